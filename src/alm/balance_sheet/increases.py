"""The value of future increases that are capped, floored or a share of inflation.

Under the pricing measure, log inflation X in a year ahead is normal, with variance v and covariance c with
all the years before it together. Given the year's forward inflation f, a block's expected index grows by

    G(f) = E h(X),  X ~ N(f - v / 2 - (1 - δ) c, v),

where h is the year's increase and δ its elasticity to prices. With h = exp this is exp(f), the index-linked
bond. The term in c is what increases gain from coming in runs. G is Black's formula, and is tabulated.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from alm.arrays import DT, Floats
from alm.balance_sheet.blocks import Indexation
from alm.balance_sheet.ladder import look_up

_LOW, _STEP = -0.15, 0.001
_FORWARDS = _LOW + _STEP * np.arange(451)
_NEGLIGIBLE_VARIANCE = 1e-12
_SCORES = np.linspace(-9, 9, 7201)
_NORMAL = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES])


@dataclass(frozen=True, eq=False)
class InflationRisk:
    """Of log inflation in each year ahead, from any date. The last year given stands for all later ones."""

    variance: Floats
    covariance_with_past: Floats

    @classmethod
    def of(cls, log_index_covariance: Floats) -> Self:
        """From the covariance of the log price index at the end of each year ahead."""
        yearly = np.diff(np.diff(log_index_covariance, axis=0, prepend=0), axis=1, prepend=0)
        return cls(np.maximum(np.diag(yearly), 0), np.tril(yearly, -1).sum(axis=1))

    @classmethod
    def independent(cls, volatility: float) -> Self:
        return cls(np.array([volatility**2]), np.zeros(1))

    @property
    def is_nil(self) -> bool:
        return bool(self.variance.max() < _NEGLIGIBLE_VARIANCE)

    def ahead(self, ends: Floats) -> tuple[Floats, Floats]:
        """For the years that end so many years from now."""
        known = np.arange(len(self.variance) + 1)
        return (
            np.interp(ends, known, np.append(0, self.variance)),
            np.interp(ends, known, np.append(0, self.covariance_with_past)),
        )


def expected_increases(
    indexation: Indexation, risk: InflationRisk, months_gone: int, forwards: Floats
) -> tuple[Floats, Floats]:
    """log G and its slope, for this year and each later one. The first forward includes what has accrued."""
    if risk.is_nil or not indexation.share:
        up, down = (indexation.log_growth(forwards + nudge) for nudge in (1e-7, -1e-7))
        return indexation.log_growth(forwards), (up - down) / 2e-7
    years = 64 * math.ceil(len(forwards) / 64)  # so that most dates share a table
    values, slopes = np.empty_like(forwards), np.empty_like(forwards)
    look_up(_tables(indexation, risk, months_gone, years), _LOW, _STEP, forwards, values, slopes)
    return values, slopes


@lru_cache(maxsize=256)
def _tables(indexation: Indexation, risk: InflationRisk, months_gone: int, years: int) -> Floats:
    variance, covariance = (part[:, None] for part in risk.ahead(np.arange(1, years + 1) - months_gone * DT))
    deviation = np.sqrt(np.maximum(variance, _NEGLIGIBLE_VARIANCE))
    elasticity: Floats = np.ones(1)
    for _ in range(3):
        prices = np.exp(_FORWARDS - (1 - elasticity) * covariance)
        growth, elasticity = _collar(indexation, prices, deviation)
    return np.log(growth)


def _collar(indexation: Indexation, prices: Floats, deviation: Floats) -> tuple[Floats, Floats]:
    """The mean increase and its elasticity, for lognormal growth in prices with the mean `prices`."""
    share = indexation.share
    growth, slope = 1 + share * (prices - 1), np.ones_like(prices)
    if indexation.floor is not None:
        strike = 1 + indexation.floor / share
        call, slope = _call(prices, strike, deviation)
        growth = growth + share * (call - prices + strike)
    if indexation.cap is not None:
        call, delta = _call(prices, 1 + indexation.cap / share, deviation)
        growth, slope = growth - share * call, slope - delta
    return growth, share * slope * prices / growth


def _call(forward: Floats, strike: float, deviation: Floats) -> tuple[Floats, Floats]:
    if strike <= 0:
        return forward - strike, np.ones_like(forward)
    score = np.log(forward / strike) / deviation + deviation / 2
    delta = np.interp(score, _SCORES, _NORMAL)
    return forward * delta - strike * np.interp(score - deviation, _SCORES, _NORMAL), delta
