"""How far the long yield rises inside each step, which is what calls for collateral.

Between a step's two ends the yield is a Brownian bridge. With the rise r and the variance v, its highest
point M has

    P(M > m) = exp(-2 m (m - r) / v).

v is the variance of the scenarios' own rises. Now and then a crisis adds years' worth of it to one step, and
is gone by that step's end.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from alm.arrays import DT, Floats, Ints
from alm.balance_sheet.revisions import path_normals
from alm.markets.economy.path_curves import PathCurves
from alm.markets.economy.simulate import CASH_RETURN

MATURITY = 20.0
YEARS_BETWEEN_CRISES = 25
"""Gilts have had one since 1997."""
_REAL_CRISIS_YEARS, _NOMINAL_CRISIS_YEARS = 10.0, 2.8
"""The squared daily changes of 20-year gilt yields in September and October 2022, over a year's variance."""


@dataclass(frozen=True)
class LongYield:
    real: bool
    step: int
    """In months."""
    seed: int

    def rises(self, curves: PathCurves, columns: Mapping[str, Floats]) -> Floats:
        years = np.array([MATURITY])
        logs = [
            curves.log_discount(columns, date, date * self.step, years, self.real)
            for date in range(len(columns[CASH_RETURN]))
        ]
        return -np.diff(np.concatenate(logs), axis=0) / MATURITY

    def peaks(self, rises: Floats, variance: float, scenarios: Ints) -> Floats:
        """`variance` is that of one ordinary step's rise."""
        years = self.step * DT
        crises, heights = (
            path_normals(self.seed, name, len(rises), scenarios) for name in ("crises", "peaks")
        )
        added = (_REAL_CRISIS_YEARS if self.real else _NOMINAL_CRISIS_YEARS) / years
        variances = variance * (1 + added * (crises < ndtri(years / YEARS_BETWEEN_CRISES)))
        peaks = (rises + np.sqrt(rises**2 - 2 * variances * log_ndtr(heights))) / 2
        return np.maximum(peaks, np.maximum(rises, 0))
