"""The US months for which rates, prices, equities and credit are all built in."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats, Months
from alm.data.built_in import built_in_series, corporate_yields
from alm.data.us_table import us_columns, us_yields
from alm.markets.curves.bootstrap import Convention, zero_rates

MATURITIES = np.array([1.0, 5.0, 10.0, 20.0, 30.0])
_MEMORY = 60
"""In months: how long past inflation lingers in the estimate of breakevens."""


@dataclass(frozen=True)
class UsMonths:
    """Levels are at the end of each of `months`. Returns and inflation, in logs, are of all but the first."""

    months: Months
    nominal: Floats
    breakevens: Floats
    """Both of shape (months, `MATURITIES`). Before 2003 the changes in breakevens are an estimate."""
    inflation: Floats
    equities: Floats
    """Over cash."""
    baa_spread: Floats
    """Over the ten-year Treasury."""
    quality_spread: Floats
    """Of Baa over Aaa."""


def expected_inflation(logs: Floats) -> Floats:
    """A fading average of past years' inflation, from monthly log prices. It stands in for breakevens."""
    yearly = np.pad(logs[MONTHS_PER_YEAR:] - logs[:-MONTHS_PER_YEAR], (MONTHS_PER_YEAR, 0), "edge")
    expected = yearly.copy()
    for at in range(1, len(expected)):
        expected[at] = expected[at - 1] + (yearly[at] - expected[at - 1]) / _MEMORY
    return expected


@cache
def us_months() -> UsMonths:
    months, _, prices = us_columns("prices")
    stocks, bills = (built_in_series(name)[0] for name in ("equities", "short_rate"))
    months = months[months <= stocks.months[-1]]

    def zeros(kind: str) -> Floats:
        """A maturity that was not quoted lies between its neighbours, or with the nearest."""
        maturities, yields = us_yields(kind)
        rows = zero_rates(maturities, yields[: len(months)], Convention("par", 2))
        found = np.full((len(months), len(MATURITIES)), np.nan)
        for row, own in zip(found, rows, strict=True):
            if (given := np.isfinite(own)).any():
                row[:] = np.interp(MATURITIES, maturities[given], own[given])
        return found

    nominal, logs = zeros("nominal"), np.log(prices[: len(months), 0])
    expected = expected_inflation(logs)
    quoted = np.diff(nominal - zeros("real"), axis=0)
    changes = np.where(np.isfinite(quoted), quoted, np.diff(expected)[:, None])
    aaa, baa = (own.on(months) for own in corporate_yields())
    return UsMonths(
        months,
        nominal,
        expected[0] + np.pad(np.cumsum(changes, axis=0), ((1, 0), (0, 0))),
        np.diff(logs),
        np.diff(np.log(stocks.on(months))) - np.log1p(bills.on(months)[1:] / MONTHS_PER_YEAR),
        baa - us_columns("nominal_10")[2][: len(months), 0] / 100,
        baa - aaa,
    )
