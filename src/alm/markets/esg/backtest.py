"""Fit up to a cut-off, project, and see where the later history fell."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from alm.arrays import MONTH, MONTHS_PER_YEAR, Floats, Ints
from alm.markets.esg.bands import bands
from alm.markets.esg.correlation import from_pairs
from alm.markets.esg.factors import FACTOR_OF_INITIAL, INDICES, RETURN_SUFFIX
from alm.markets.esg.fit import Calibration, calibrate
from alm.markets.esg.history import History
from alm.markets.esg.indices import ParBond
from alm.markets.esg.model import Economy, economy_from
from alm.markets.esg.simulate import simulate

PATHS = 4000


@dataclass(frozen=True)
class Backtest:
    rows: list[dict[str, Any]]
    """For each variable and later month: the actual value and the projected quantiles."""
    random_walks: list[str]
    """Factors that showed no mean reversion before the cut-off, and were projected without any."""


def default_cutoff(history: History) -> np.datetime64:
    first, last = history.shared_span()
    return last - (last - first + MONTH) // 4


def backtest(
    history: History,
    cutoff: np.datetime64,
    *,
    seed: int,
    bonds_earn_yield: bool = False,
    reprice_bonds: bool = False,
    **models: str,
) -> Backtest:
    """`models` are `calibrate`'s options. Nothing after the cut-off reaches the projection."""
    calibration = calibrate(history.between(None, cutoff), **models)
    start = cutoff if calibration.as_of is None else calibration.as_of
    later = history.between(start, None)
    economy = _economy(calibration, bonds_earn_yield)
    if reprice_bonds:
        economy = replace(economy, bonds=ParBond())
    blocks = list(simulate(economy, months=len(later.months) - 1, paths=PATHS, seed=seed, purpose="backtest"))
    rows = []
    for name, actual in later.values.items():
        column = name + RETURN_SUFFIX if name in (*INDICES, "property") else name
        projected = np.hstack([block[column] for block in blocks])
        dates = np.flatnonzero(np.isfinite(actual) & (later.months > cutoff))
        if name in INDICES:
            dates = dates[dates >= later.steps[name]]
            returns = _log_returns(projected, dates, later.steps[name])
            compared = {
                f"{name}_index": (np.exp(np.cumsum(actual[dates])), np.exp(np.cumsum(returns, axis=0))),
                column: (np.expm1(actual[dates]), np.expm1(returns)),
            }
        elif name == "property":
            compared = {name: (actual[dates], MONTHS_PER_YEAR * np.log1p(projected[dates]))}
        else:
            compared = {name: (actual[dates], projected[dates])}
        for variable, (observed, paths) in compared.items():
            rows += [
                {"variable": variable, "month": str(month), "actual": float(value), **band}
                for month, value, band in zip(later.months[dates], observed, bands(paths), strict=True)
            ]
    stuck = [
        name for name, fit in calibration.fits.items() if name not in INDICES and "speed" not in fit.estimates
    ]
    return Backtest(rows, stuck)


def coverage(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """How often each variable fell within the central 50% and 90% bands, and on either side of the wider."""
    result = []
    for variable in dict.fromkeys(row["variable"] for row in rows):
        own = [row for row in rows if row["variable"] == variable]
        result.append(
            {
                "variable": variable,
                "observations": len(own),
                "within_50": np.mean([row["q25"] <= row["actual"] <= row["q75"] for row in own]),
                "within_90": np.mean([row["q05"] <= row["actual"] <= row["q95"] for row in own]),
                "below_90": np.mean([row["actual"] < row["q05"] for row in own]),
                "above_90": np.mean([row["actual"] > row["q95"] for row in own]),
            }
        )
    return result


def _log_returns(monthly: Floats, dates: Ints, step: int) -> Floats:
    """Over the `step` months that end on each date."""
    return np.sum([np.log1p(monthly[dates - lag]) for lag in range(step)], axis=0)


def _economy(calibration: Calibration, bonds_earn_yield: bool) -> Economy:
    """What was not estimated is zero: a factor without history stands still, and is not compared."""
    reverting = ("mean", "speed", "volatility")
    keys = dict.fromkeys(("inflation", "real_long_rate", "property"), reverting) | {
        "real_short_rate": ("term_premium", "speed", "volatility"),
        "initial": tuple(FACTOR_OF_INITIAL),
        **dict.fromkeys(INDICES, ("drift", "volatility")),
    }
    values = {group: dict.fromkeys(names, 0.0) for group, names in keys.items()}
    for group, estimates in calibration.estimates.items():
        values.setdefault(group, {}).update({key: value for key, (value, _) in estimates.items()})
    if bonds_earn_yield and "long_rate" in calibration.estimates["initial"]:
        values["bonds"]["drift"] = math.log1p(values["initial"]["long_rate"])
    return economy_from(values, from_pairs(calibration.correlations))
