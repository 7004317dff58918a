"""The Lee-Carter model of death rates q at age x in year t, fitted by maximum likelihood.

    logit q[x, t] = a[x] + b[x] k[t],    sum b = 1,    sum k = 0,

with binomial deaths out of an initial exposure, which is the central one plus half the deaths.
The index k is a random walk with drift.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, gammaln, logit

from alm.arrays import Bools, Floats, Ints
from alm.errors import InputError
from alm.mortality.tables import Trend, at_all_ages

FEWEST_YEARS = 10
_MOST_ROUNDS = 2000


@dataclass(frozen=True)
class LeeCarter:
    ages: Ints
    years: Ints
    a: Floats
    b: Floats
    k: Floats
    log_likelihood: float

    @property
    def parameters(self) -> int:
        return 2 * len(self.ages) + len(self.years) - 2

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def span(self) -> int:
        return int(self.years[-1] - self.years[0])

    @property
    def drift(self) -> float:
        return float(self.k[-1] - self.k[0]) / self.span

    @property
    def volatility(self) -> float:
        """Of a year's step. A step over years that were left out has their variance too."""
        gaps = np.diff(self.years)
        return float(np.sqrt(((np.diff(self.k) - self.drift * gaps) ** 2 / gaps).sum() / (len(gaps) - 1)))

    @property
    def drift_error(self) -> float:
        return self.volatility / self.span**0.5

    def trend(self) -> Trend:
        return Trend(at_all_ages(int(self.ages[0]), self.b), self.drift, self.volatility, self.span)


def fit_lee_carter(ages: Ints, years: Ints, deaths: Floats, exposures: Floats, clip: int = 3) -> LeeCarter:
    """`deaths` and central `exposures` are (ages, years). The `clip` first and last cohorts get no weight."""
    if len(years) < FEWEST_YEARS or len(ages) < clip + 2:
        raise InputError(
            f"a trend needs at least {FEWEST_YEARS} years and {clip + 2} ages, "
            f"but {len(years)} and {len(ages)} are left. Widen `years` (--years) or `ages` (--ages)."
        )
    cohorts = years - ages[:, None]
    used = (cohorts >= cohorts.min() + clip) & (cohorts <= cohorts.max() - clip) & (exposures > 0)
    lives = np.where(used, np.maximum(exposures + deaths / 2, deaths), 0)
    deaths = np.where(used, deaths, 0)
    for axis, labels, words in ((1, ages, "at age"), (0, years, "in")):
        for label in labels[deaths.sum(axis=axis) == 0]:
            raise InputError(
                f"there are no deaths to fit {words} {label}. Narrow `ages` (--ages) or `years` (--years)."
            )
    a, b, k = _maximise(deaths, lives, used)
    q = expit(a[:, None] + np.outer(b, k))
    whole_lives, whole_deaths = np.round(lives), np.round(deaths)
    ways = gammaln(whole_lives + 1) - gammaln(whole_deaths + 1) - gammaln(whole_lives - whole_deaths + 1)
    likelihood = deaths * np.log(q) + (lives - deaths) * np.log1p(-q) + ways
    return LeeCarter(ages, years, a, b, k, float(likelihood.sum()))


def _maximise(deaths: Floats, lives: Floats, used: Bools) -> tuple[Floats, Floats, Floats]:
    """Newton steps in a, k and b by turns, from the first singular vectors of the crude rates."""
    a = logit((deaths.sum(axis=1) + 0.5) / (lives.sum(axis=1) + 1))
    crude = np.where(used, logit((deaths + 0.5) / (lives + 1)) - a[:, None], 0)
    left, sizes, right = np.linalg.svd(crude, full_matrices=False)
    b, k = left[:, 0], sizes[0] * right[0]

    def step(slope: Floats, axis: int) -> Floats:
        q = expit(a[:, None] + np.outer(b, k))
        curvature = (lives * q * (1 - q) * slope**2).sum(axis=axis)
        return np.clip(((deaths - lives * q) * slope).sum(axis=axis) / np.maximum(curvature, 1e-300), -1, 1)

    for _ in range(_MOST_ROUNDS):
        before = a[:, None] + np.outer(b, k)
        a = a + step(np.ones(1), 1)
        k = k + step(b[:, None], 0)
        a, k = a + b * k.mean(), k - k.mean()
        b = b + step(k, 1)
        if np.abs(a[:, None] + np.outer(b, k) - before).max() < 1e-10:
            if abs(b.sum()) < 0.1 * np.abs(b).sum():
                break
            return a, b / b.sum(), k * b.sum()
    raise InputError(
        "these death rates show no trend that their ages share. "
        "Use a larger population, or ages with more deaths (`ages`, --ages)."
    )
