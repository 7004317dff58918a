"""The generator's factors, the series behind them, and the columns of its scenario files."""

from collections.abc import Mapping
from typing import Any, Literal, get_args

Factor = Literal["inflation", "real_short_rate", "real_long_rate", "equities", "bonds", "property"]
FACTORS: tuple[str, ...] = get_args(Factor)
INDICES = ("equities", "bonds")

SERIES = {
    "inflation": ("cpi",),
    "real_short_rate": ("cpi", "short_rate", "long_rate"),
    "real_long_rate": ("cpi", "long_rate"),
    "equities": ("equities",),
    "bonds": ("bonds",),
    "property": ("property",),
}
EQUITY_PARAMETERS = {
    "merton": ("jump_intensity", "jump_mean", "jump_volatility"),
    "garch": ("garch_alpha", "garch_beta"),
}
FACTOR_OF_INITIAL = {
    "inflation": "inflation",
    "short_rate": "real_short_rate",
    "long_rate": "real_long_rate",
    "property": "property",
    "equity_volatility": "equities",
}

RETURN_SUFFIX = "_return"
RETURN_UNIT = "the month's simple nominal total return; zero at month 0"
UNITS = {
    "inflation": "year-on-year log change of prices",
    "short_rate": "nominal, decimal per year",
    "long_rate": "nominal, decimal per year",
    "real_short_rate": "(1 + short_rate) / (1 + inflation) - 1",
    "real_long_rate": "(1 + long_rate) / (1 + inflation) - 1",
    "bonds_return": RETURN_UNIT,
    "equities_return": RETURN_UNIT,
    "property_return": RETURN_UNIT,
}

Given = Mapping[str, Mapping[str, float | None]]


def real_rate(nominal: Any, inflation: Any) -> Any:
    return (nominal - inflation) / (1 + inflation)


def series_needed(parameters: Given, correlations: Mapping[Any, Any], *, has_property: bool) -> list[str]:
    """The market series without which something that is not given cannot be fitted."""
    available = set(FACTORS) - (set() if has_property else {"property"})
    factors = {factor for factor in FACTORS if None in parameters.get(factor, {}).values()}
    factors |= {FACTOR_OF_INITIAL[key] for key, value in parameters["initial"].items() if value is None}
    for first, row in correlations.items():
        for second, value in row.items():
            if value is None and {first, second} <= available:
                factors |= {first, second}
    if None in parameters["copula"].values():
        factors = available
    return sorted({name for factor in factors & available for name in SERIES[factor]})
