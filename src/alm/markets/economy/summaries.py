"""What a set of scenarios looks like, alone and beside history. Rates here are compounded yearly."""

from typing import Any

import numpy as np

from alm.arrays import DT, MONTHS_PER_YEAR, Floats
from alm.markets.economy.assets import RETURN_SUFFIX
from alm.markets.economy.backtest import INFLATION, rate_forecast
from alm.markets.economy.dynamics import SHOCKS
from alm.markets.economy.history import MarketHistory
from alm.markets.economy.model import MarketModel
from alm.markets.economy.path_curves import rate_column
from alm.markets.economy.scenario_file import MarketFile
from alm.markets.economy.simulate import CASH_RETURN, PRICE_INDEX
from alm.risk import standard_error

Rows = list[dict[str, Any]]
MOST_PATHS = 20_000
DECADE = 10
_QUANTILES = (5, 25, 50, 75, 95)
_RATES = ((1, False), (10, False), (30, False), (10, True))
_VOLATILITIES = ((1, False), (5, False), (10, False), (30, False), (10, True), (20, True))


class Yearly:
    """A file's first paths, year by year."""

    def __init__(self, file: MarketFile) -> None:
        self.assets, self.years = file.assets, file.months // MONTHS_PER_YEAR
        chunks = file.chunks(file.columns, 1000, MONTHS_PER_YEAR)
        parts = [chunk for _, chunk in zip(range(MOST_PATHS // 1000), chunks, strict=False)]
        block = {name: np.hstack([part[name] for part in parts]).astype(float) for name in file.columns}
        self.cash = block[CASH_RETURN][1:]
        self.returns = {name: block[name + RETURN_SUFFIX][1:] for name in file.assets}
        self.rates: dict[str, Floats] = {}
        for years, real in _RATES:
            if any(name.startswith(rate_column(1, real)[:-1]) for name in block):
                logs = [
                    file.curves.log_discount(block, row, row * MONTHS_PER_YEAR, [years], real)[0]
                    for row in range(self.years + 1)
                ]
                self.rates[rate_column(years, real)] = np.expm1(np.array(logs) / -years)
        self.inflation = (
            block[PRICE_INDEX][1:] / block[PRICE_INDEX][:-1] - 1 if PRICE_INDEX in block else None
        )


def curve_rows(file: MarketFile) -> Rows:
    """Today's curves, as the scenarios start from them."""
    years, rates = np.arange(1, 121) / 2, {}
    start = next(file.chunks(file.columns, 1, months=0))
    for kind in ("nominal", "real"):
        if any(name.startswith(rate_column(1, kind == "real")[:-1]) for name in file.columns):
            rates[kind] = np.expm1(
                file.curves.log_discount(start, 0, 0, years, kind == "real")[:, 0] / -years
            )
    if len(rates) == 2:
        rates["breakeven"] = (1 + rates["nominal"]) / (1 + rates["real"]) - 1
    return [
        {"curve": kind, "maturity": float(maturity), "zero_rate": float(rate)}
        for kind, own in rates.items()
        for maturity, rate in zip(years, own, strict=True)
    ]


def fan_rows(paths: Yearly) -> Rows:
    rows = []
    variables = {CASH_RETURN: paths.cash, **paths.rates, INFLATION: paths.inflation}
    for variable, values in variables.items():
        for year, own in enumerate(() if values is None else values, int(variable not in paths.rates)):
            quantiles = zip(_QUANTILES, np.percentile(own, _QUANTILES), strict=True)
            rows.append(
                {"variable": variable, "year": year, "mean": own.mean()}
                | {f"q{q:02}": v for q, v in quantiles}
            )
    return rows


def asset_rows(paths: Yearly) -> Rows:
    """Over the first ten years, and the premium over the last ten too."""
    rows = []
    for name, whole in paths.returns.items():
        returns, excess = whole[:DECADE], (1 + whole) / (1 + paths.cash) - 1
        logs = np.log1p(np.maximum(returns, -0.999999))
        rows.append(
            {
                "asset": name,
                "type": paths.assets[name].type,
                "maturity": paths.assets[name].maturity or None,
                "years": len(returns),
                "arithmetic_return": returns.mean(),
                "arithmetic_return_error": standard_error(returns.mean(axis=0)),
                "compound_return": np.expm1(logs.mean()),
                "premium": excess[:DECADE].mean(),
                "late_premium": excess[-DECADE:].mean(),
                "volatility": np.sqrt(logs.var(axis=1).mean()),
                "worst_in_100": np.quantile(returns, 0.01),
            }
        )
    return rows


def correlation_rows(paths: Yearly) -> Rows:
    """Of yearly returns over cash, and of changes in the ten-year rates, in the first ten years."""
    series = {name: own - paths.cash for name, own in paths.returns.items()}
    series |= {name: np.diff(own, axis=0) for name, own in paths.rates.items() if name.endswith("_10")}
    if paths.inflation is not None:
        series[INFLATION] = paths.inflation
    centred = {name: (own - own.mean(axis=1, keepdims=True))[:DECADE].ravel() for name, own in series.items()}
    moving = {name: own / own.std() for name, own in centred.items() if own.std() > 1e-6}
    return [
        {"one": one, "other": other, "correlation": float(moving[one] @ moving[other]) / len(moving[one])}
        for one in moving
        for other in moving
    ]


def history_rows(model: MarketModel, paths: Yearly, history: MarketHistory) -> Rows:
    """`fitted_period` is the history from its `start`, and `whole_history` all of it."""
    rows = []

    def add(statistic: str, value: Any, past: Floats, summary: Any) -> None:
        row: dict[str, Any] = {"statistic": statistic, "model": float(value)}
        for name, own in (
            ("fitted_period", past[history.months[-len(past) :] >= history.start]),
            ("whole_history", past),
        ):
            known = own[np.isfinite(own)]
            row[name] = float(summary(known)) if len(known) >= 2 * MONTHS_PER_YEAR else None
        rows.append(row)

    unknown = np.full(len(history.months), np.nan)

    def past_rate(years: float, real: bool) -> Floats:
        rates = history.real if real else history.nominal
        return rates.at(np.array([years]))[:, 0] if rates else unknown

    for years, real in _VOLATILITIES:
        deviation = rate_forecast(model, 1, years, real)[1]
        add(
            f"volatility_{rate_column(years, real)}",
            deviation / DT**0.5,
            np.diff(past_rate(years, real)) / DT**0.5,
            np.std,
        )
    add(
        "spread_zero_10",
        rate_forecast(model, 20 * MONTHS_PER_YEAR, 10, False)[1],
        past_rate(10, False),
        np.std,
    )
    short = past_rate(1, False)
    add("short_rate_below_zero", np.mean(paths.cash < 0), short, lambda own: np.mean(own < 0))
    add("short_rate_below_minus_1", np.mean(paths.cash < -0.01), short, lambda own: np.mean(own < -0.01))
    assert paths.inflation is not None
    prices = unknown if history.log_prices is None else history.log_prices
    yearly = np.expm1(prices[MONTHS_PER_YEAR:] - prices[:-MONTHS_PER_YEAR])
    add("inflation_above_4", np.mean(paths.inflation > 0.04), yearly, lambda own: np.mean(own > 0.04))
    add("inflation_below_zero", np.mean(paths.inflation < 0), yearly, lambda own: np.mean(own < 0))
    if paths.years >= DECADE and len(prices) > (span := DECADE * MONTHS_PER_YEAR):
        late = np.log1p(paths.inflation[-DECADE:]).mean(axis=0)
        add("spread_decade_inflation", late.std(), (prices[span:] - prices[:-span]) / DECADE, np.std)
    return rows


def parameter_values(model: MarketModel) -> dict[str, float]:
    """By their keys under market.model."""
    dynamics = model.dynamics
    values = {
        name: getattr(dynamics, name)
        for name in ("decay", "level_decay", "level_reversion", "inflation_reversion")
    }
    values |= {f"volatilities.{name}": own for name, own in zip(SHOCKS, dynamics.volatilities, strict=True)}
    for row, one in enumerate(SHOCKS):
        values |= {
            f"correlations.{one}.{SHOCKS[at]}": dynamics.correlations[row][at]
            for at in range(row + 1, len(SHOCKS))
        }
    return values
