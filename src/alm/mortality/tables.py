"""Death rates by age and year: a life table, and the improvement that moves it through time."""

from dataclasses import dataclass, replace

import numpy as np

from alm.arrays import Floats, Ints

LAST_AGE = 120
"""Nobody outlives the year after this birthday."""
AGES = np.arange(LAST_AGE + 1)
SEXES = ("male", "female")
_NO_TREND_FROM_AGE = 110


@dataclass(frozen=True)
class Trend:
    """The logit of the death rate at age x moves by b[x] times a random walk with drift."""

    b: Floats
    drift: float
    volatility: float
    span: int
    """The years that the drift was estimated over, so that its error is volatility / sqrt(span)."""


@dataclass(frozen=True)
class Scale:
    """The share by which the death rate at each of AGES falls from the year before to each of `years`."""

    years: Ints
    """Consecutive. The first and the last also stand for those before and after them."""
    falls: Floats

    @classmethod
    def flat(cls, fall: float) -> "Scale":
        return cls(np.zeros(1, dtype=int), np.full((len(AGES), 1), fall))

    def factors(self, base_year: int, starts: Floats) -> Floats:
        """(ages, starts): the rate over a year from each start, such as 2026.5, over the base year's."""
        years = np.arange(min(base_year, int(starts.min())), max(base_year, int(starts.max())) + 2)
        falls = self.falls[:, np.clip(years, self.years[0], self.years[-1]) - self.years[0]]
        logs = np.log1p(-falls).cumsum(axis=1)
        logs -= logs[:, [base_year - years[0]]]
        return np.exp([np.interp(starts, years, row) for row in logs])


@dataclass(frozen=True)
class Basis:
    """The mortality of one sex."""

    rates: Floats
    """At each of AGES, in `year`."""
    year: int
    trend: Trend
    scale: Scale | None = None
    """Without one, the rates follow the trend's drift."""

    def times(self, multiplier: float) -> "Basis":
        return replace(self, rates=np.where(self.rates < 1, np.minimum(self.rates * multiplier, 1), 1))

    def projected(self, start: float) -> Floats:
        """(ages, years): the best estimate of the rates in each year from `start`, such as 2026.5."""
        starts = start + np.arange(len(AGES), dtype=float)
        today = self.rates[:, None]
        if self.scale:
            rates = today * self.scale.factors(self.year, starts)
        else:
            odds = np.exp(np.outer(self.trend.b, self.trend.drift * (starts - self.year)))
            rates = today * odds / (1 - today + today * odds)
        rates = np.where(today < 1, np.minimum(rates, 1), 1)
        rates[LAST_AGE] = 1
        return rates


def at_all_ages(first_age: int, b: Floats) -> Floats:
    """Younger ages move as the first fitted one does. Above the last, the trend fades out."""
    ages = first_age + np.arange(len(b))
    return np.interp(AGES, [*ages, max(_NO_TREND_FROM_AGE, ages[-1] + 1)], [*b, 0])


def whole_table(ages: Ints, rates: Floats, shape: Floats) -> Floats:
    """Rates at all of AGES. Beyond its ends a table follows `shape`, scaled to meet it."""
    ages, rates = ages[ages <= LAST_AGE], rates[ages <= LAST_AGE]
    whole = shape * np.where(ages[0] > AGES, rates[0] / shape[ages[0]], rates[-1] / shape[ages[-1]])
    whole[ages] = rates
    if rates[-1] == 1:
        whole[ages[-1] :] = 1
    whole[LAST_AGE] = 1
    return np.minimum(whole, 1)


def along_cohorts(by_age_and_year: Floats) -> Floats:
    """(age today, years from now), from (age then, years from now)."""
    return by_age_and_year[np.minimum(AGES[:, None] + AGES, LAST_AGE), AGES]


def survival(rates: Floats) -> Floats:
    """(age today, years + 1): the chance of living so many more years, from rates along cohorts."""
    return np.concatenate([np.ones((len(rates), 1)), np.cumprod(1 - rates, axis=1)], axis=1)


def life_expectancy(basis: Basis, age: int, start: float) -> float:
    """Of the cohort that has this age at `start`, with the improvements to come."""
    return float(survival(along_cohorts(basis.projected(start)))[age].sum() - 0.5)
