"""Option-based portfolio insurance: the floor K in bonds, and the rest in a call struck at K.

No options are traded. Each month the fund finds the holding X of the index whose Black-Scholes call it can
afford, call(X, K) = A - K, and holds that call's hedge, X N(d1), in equities.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from alm.arrays import DT, MONTHS_PER_YEAR, Floats
from alm.fund.state import State
from alm.fund.strategies.known import Known, as_share, percent

_CELLS = 4096


@dataclass(kw_only=True)
class Obpi(Known):
    floor: float
    term_years: float
    volatility: float

    def __call__(self, state: State) -> Floats:
        term = max(round(self.term_years * MONTHS_PER_YEAR), 1)
        left = min(term - state.month % term, self.horizon_months - state.month)
        shares, steps = _hedges(self.volatility * math.sqrt(left * DT))
        place = np.clip(as_share(np.asarray(self.floor * state.liability), state), 0, 1) * _CELLS
        cell = place.astype(np.intp)
        return shares[cell] + (place - cell) * steps[cell]

    def in_words(self) -> str:
        return (
            f"Portfolio insurance: keep {percent(self.floor)} of the liability in bonds, and with the rest "
            f"replicate a {self.term_years:g}-year call on equities at {percent(self.volatility)} "
            "volatility, renewed when it ends."
        )


@cache
def _hedges(deviation: float) -> tuple[Floats, Floats]:
    """The equity share at even steps of K / A from 0 to 1, and its change over each."""
    d1 = np.linspace(5 + deviation, -5, 201)
    holding = np.exp(d1 * deviation - deviation**2 / 2)
    hedge = holding * _normal_below(d1)
    assets = 1 + hedge - _normal_below(d1 - deviation)
    shares = np.interp(np.linspace(0, 1, _CELLS + 1), np.r_[0, 1 / assets, 1], np.r_[1, hedge / assets, 0])
    return shares, np.diff(shares, append=0)


def _normal_below(points: Floats) -> Floats:
    return np.array([math.erfc(-point / math.sqrt(2)) / 2 for point in points])
