"""The value of future increases that are capped, floored or a share of inflation.

Under the pricing measure, log inflation X in a year ahead has variance v, and covariance c with all the years
before it together. In the Gaussian model it is normal. Given the year's forward inflation f, a block's
expected index grows by

    G(f) = E h(X),  X ~ N(f - v / 2 - (1 - δ) c, v),

where h is the year's increase and δ its elasticity to prices. With h = exp this is exp(f), the index-linked
bond. The term in c is what increases gain from coming in runs. G is Black's formula, and is tabulated.

In other models each year's distribution is that of their own paths, moved to the mean that f gives. Its
variance grows with f as a gamma distribution's does with its shape, so that prices keep their floor.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from alm.arrays import DT, Floats
from alm.balance_sheet.blocks import Indexation
from alm.balance_sheet.ladder import look_up
from alm.markets.economy.interface import Model
from alm.markets.economy.simulate import CASH_RETURN, PRICE_INDEX, gather, simulate

_LOW, _STEP = -0.15, 0.001
_FORWARDS = _LOW + _STEP * np.arange(451)
_NEGLIGIBLE_VARIANCE = 1e-12
_SCORES = np.linspace(-9, 9, 7201)
_NORMAL = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES])


STRIKES = np.linspace(-8, 12, 401)
_SAMPLE_PATHS, _SAMPLE_YEARS, _FAR = 20_000, 30, 200
LEAST_VARIANCE = 0.1
"""As a share of that at today's forwards."""


@dataclass(frozen=True, eq=False)
class Sample:
    """By year ahead, for the growth of prices less its mean, in standard deviations."""

    calls: Floats
    chances: Floats
    """The mean excess over each of `STRIKES`, and the chance of one."""
    scales: Floats
    """The rise in variance for a rise in the forward."""
    forwards: Floats
    """Today's, by year from the valuation date."""

    def call(self, forward: Floats, strike: float, deviation: Floats) -> tuple[Floats, Floats]:
        """As `lognormal_call`, with a row for each year ahead."""
        scores = (strike / forward - 1) / deviation
        rows = np.minimum(np.arange(len(scores)), len(self.calls) - 1)[:, None]
        position = np.clip((scores - STRIKES[0]) / (STRIKES[1] - STRIKES[0]), 0, len(STRIKES) - 1.000001)
        below = position.astype(np.intp)
        call, chance = (
            own[rows, below] + (position - below) * np.diff(own)[rows, below]
            for own in (self.calls, self.chances)
        )
        call += np.maximum(STRIKES[0] - scores, 0)
        return forward * deviation * call, chance + deviation * (call + scores * chance)


@dataclass(frozen=True, eq=False)
class InflationRisk:
    """Of log inflation in each year ahead, from any date. The last year given stands for all later ones."""

    variance: Floats
    covariance_with_past: Floats
    sample: "Sample | None" = None
    """Where it is not normal."""
    whole: "InflationRisk | None" = None
    """The same sample, with all the years up to each in place of that year alone."""
    is_given: bool = False
    """Whether it is the user's figure, which then holds for every index."""

    @classmethod
    def sampled(cls, inflation: Floats, discounts: Floats, forwards: Floats) -> Self:
        """From yearly log inflation and discount factors of shape (years, paths), and today's forwards."""
        weights = discounts / discounts.sum(axis=1, keepdims=True)
        before, rows = np.cumsum(inflation, axis=0) - inflation, []
        calls, chances = np.empty((2, len(inflation), len(STRIKES)))
        for year, (logs, own) in enumerate(zip(inflation, weights, strict=True)):
            growth = np.exp(logs) / (own @ np.exp(logs)) - 1
            variance = max(own @ growth**2, _NEGLIGIBLE_VARIANCE)
            order = np.argsort(-growth)
            scores = growth[order] / variance**0.5
            above = np.searchsorted(-scores, -STRIKES)
            chances[year] = np.append(0, np.cumsum(own[order]))[above]
            calls[year] = np.append(0, np.cumsum(own[order] * scores))[above] - STRIKES * chances[year]
            rows.append((variance, own @ (growth * before[year]), max(own @ growth**3 / variance / 2, 0)))
        variances, covariances, scales = np.array(rows).T
        return cls(variances, covariances, Sample(calls, chances, scales, forwards))

    @classmethod
    def of(cls, log_index_covariance: Floats) -> Self:
        """From the covariance of the log price index at the end of each year ahead."""
        yearly = np.diff(np.diff(log_index_covariance, axis=0, prepend=0), axis=1, prepend=0)
        return cls(np.maximum(np.diag(yearly), 0), np.tril(yearly, -1).sum(axis=1))

    @classmethod
    def independent(cls, volatility: float) -> Self:
        return cls(np.array([volatility**2]), np.zeros(1), is_given=True)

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


def risk_of(model: Model, steps_per_year: int, *, whole: bool = False) -> InflationRisk:
    """From the model's own paths. The seed is fixed, so that a valuation does not depend on the study's."""
    sizes = {"paths": _SAMPLE_PATHS, "years": _SAMPLE_YEARS, "steps_per_year": steps_per_year}
    blocks = simulate(
        model, seed=0, purpose="floors", pricing=True, columns=[CASH_RETURN, PRICE_INDEX], **sizes
    )
    paths = gather(
        {
            "inflation": np.diff(np.log(own[PRICE_INDEX][::steps_per_year], dtype=float), axis=0),
            "discounts": 1
            / np.cumprod(1 + own[CASH_RETURN], axis=0, dtype=float)[steps_per_year::steps_per_year],
        }
        for own in blocks
    )
    years = np.arange(_FAR + 1)
    forwards = np.diff(model.real.log_discount(years) - model.nominal.log_discount(years))
    risk = InflationRisk.sampled(paths["inflation"], paths["discounts"], forwards)
    if not whole:
        return risk
    sums = np.cumsum(paths["inflation"], axis=0)
    return replace(risk, whole=InflationRisk.sampled(sums, paths["discounts"], forwards))


def expected_increases(
    indexation: Indexation, risk: InflationRisk, months_gone: int, forwards: Floats, year: int = 0
) -> tuple[Floats, Floats]:
    """log G and its slope, for this year and each later one. The first forward includes what has accrued."""
    if risk.is_nil or not indexation.share:
        up, down = (indexation.log_growth(forwards + nudge) for nudge in (1e-7, -1e-7))
        return indexation.log_growth(forwards), (up - down) / 2e-7
    years = 64 * math.ceil(len(forwards) / 64)  # so that most dates share a table
    values, slopes = np.empty_like(forwards), np.empty_like(forwards)
    tables = _tables(indexation, risk, months_gone, years, year if risk.sample else 0)
    look_up(tables, _LOW, _STEP, forwards, values, slopes)
    return values, slopes


@lru_cache(maxsize=512)
def _tables(indexation: Indexation, risk: InflationRisk, months_gone: int, years: int, year: int) -> Floats:
    ends = np.arange(1, years + 1) - (months_gone + indexation.lag) * DT
    variance, covariance = (part[:, None] for part in risk.ahead(ends))
    ahead, further = np.arange(years)[:, None], indexation.index
    dates = year + np.append(months_gone * DT, ahead + 1)
    call: Callable = lognormal_call
    if sample := risk.sample:
        call, centres = sample.call, sample.forwards.take(ahead + year, mode="clip")
        centres += np.diff(further.drift(dates))[:, None] if further else 0
        moved = sample.scales.take(ahead, mode="clip") * (_FORWARDS - centres)
        moved[0] *= not months_gone  # what has accrued this year says little of the rest
        share = np.maximum(1 + moved / risk.variance.take(ahead, mode="clip"), LEAST_VARIANCE)
        variance, covariance = variance * share, covariance * share
    if further and not risk.is_given:
        variance = variance + np.diff(further.variance(dates))[:, None]
    deviation = np.sqrt(np.maximum(variance, _NEGLIGIBLE_VARIANCE))
    elasticity: Floats = np.ones(1)
    for _ in range(3):
        prices = np.exp(_FORWARDS - (1 - elasticity) * covariance)
        growth, elasticity = _collar(indexation, prices, deviation, call)
    return np.log(growth)


def _collar(
    indexation: Indexation, prices: Floats, deviation: Floats, priced: Callable
) -> tuple[Floats, Floats]:
    """The mean increase and its elasticity, for growth in prices with the mean `prices`."""
    share = indexation.share
    growth, slope = 1 + share * (prices - 1), np.ones_like(prices)
    if indexation.floor is not None:
        strike = 1 + indexation.floor / share
        call, slope = priced(prices, strike, deviation)
        growth = growth + share * (call - prices + strike)
    if indexation.cap is not None:
        call, delta = priced(prices, 1 + indexation.cap / share, deviation)
        growth, slope = growth - share * call, slope - delta
    return growth, share * slope * prices / growth


def lognormal_call(forward: Floats, strike: float, deviation: Floats) -> tuple[Floats, Floats]:
    if strike <= 0:
        return forward - strike, np.ones_like(forward)
    score = np.log(forward / strike) / deviation + deviation / 2
    delta = np.interp(score, _SCORES, _NORMAL)
    return forward * delta - strike * np.interp(score - deviation, _SCORES, _NORMAL), delta
