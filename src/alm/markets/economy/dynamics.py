"""The Gaussian factors behind rates and prices: arbitrage-free Nelson-Siegel, with inflation.

Under the pricing measure the five factors x start at 0 and follow dx = -K x dt + dW:

    level, slow inflation              decay at `level_decay`
    slope, curvature, fast inflation   decay at `decay`, and the slope is pulled towards the curvature

The short rate moves with level + slope, and expected inflation with slow + fast. The state adds two running
sums: X, of the short rate's moves, and J, of expected inflation's moves and of the shock to prices.
In the real world only the level and slow inflation differ: they revert at speeds of their own.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import expm

from alm.arrays import DT, Floats, Ints

SHOCKS = ("level", "slope", "curvature", "slow_inflation", "fast_inflation", "prices")
LEVEL, SLOPE, CURVATURE, SLOW, FAST, PRICES, CASH = range(7)
FACTORS, STATES = 5, 7


@dataclass(frozen=True)
class Dynamics:
    decay: float
    level_decay: float
    level_reversion: float
    inflation_reversion: float
    volatilities: tuple[float, ...]
    correlations: tuple[tuple[float, ...], ...]
    """Both in the order of `SHOCKS`."""

    @property
    def covariance(self) -> Floats:
        return np.outer(self.volatilities, self.volatilities) * self.correlations

    def loadings(self, years: Floats, real: bool = False) -> Floats:
        return loadings(self.decay, self.level_decay, years, real)

    def drift(self, pricing: bool) -> Floats:
        """A, where the state s follows ds = A s dt + shocks."""
        slow = [self.level_decay] * 2 if pricing else [self.level_reversion, self.inflation_reversion]
        matrix = -np.diag([slow[0], self.decay, self.decay, slow[1], self.decay, 0.0, 0.0])
        matrix[SLOPE, CURVATURE] = self.decay
        matrix[CASH, [LEVEL, SLOPE]] = matrix[PRICES, [SLOW, FAST]] = 1
        return matrix

    def step(self, years: float, pricing: bool) -> tuple[Floats, Floats]:
        return exact_step(self.drift(pricing), np.pad(self.covariance, (0, 1)), years)

    def state_covariances(self, months: int, pricing: bool) -> Floats:
        """Of the state at months 0, 1, ..., `months`."""
        return _state_covariances(self, 600 * (months // 600 + 1), pricing)[: months + 1]

    def joint_covariance(self, months: Ints, pricing: bool) -> Floats:
        """C, where C[i, j] is the covariance of the state at `months[i]` with that at `months[j]`."""
        months = np.asarray(months, int)
        own = self.state_covariances(months.max(), pricing)[months]
        gaps = np.subtract.outer(months, months)
        distinct, position = np.unique(np.maximum(gaps, 0), return_inverse=True)
        later = expm(distinct[:, None, None] * DT * self.drift(pricing))[position.reshape(gaps.shape)] @ own
        return np.where((gaps >= 0)[:, :, None, None], later, later.transpose(1, 0, 3, 2))


def loadings(decay: float, level_decay: float, years: Floats, real: bool = False) -> Floats:
    """B, of shape (maturities, factors): a move dx changes a zero-coupon bond's log price by -B dx."""
    years = np.asarray(years, float)
    slow, fast = (-np.expm1(-speed * years) / speed for speed in (level_decay, decay))
    return np.stack([slow, fast, fast - years * np.exp(-decay * years), -slow * real, -fast * real], axis=-1)


def exact_step(drift: Floats, covariance: Floats, years: float) -> tuple[Floats, Floats]:
    """The transition matrix and the covariance of a linear system's step, by Van Loan's exponential."""
    size = len(drift)
    whole = expm(np.block([[-drift, covariance], [np.zeros_like(drift), drift.T]]) * years)
    transition = whole[size:, size:].T
    return transition, transition @ whole[:size, size:]


def lower_root(covariance: Floats) -> Floats:
    """Cholesky's factor, also where a shock has no variance of its own."""
    root = np.zeros_like(covariance)
    for j in range(len(covariance)):
        rest = covariance[j:, j] - root[j:, :j] @ root[j, :j]
        if rest[0] > max(1e-12 * covariance[j, j], 1e-24):
            root[j:, j] = rest / np.sqrt(rest[0])
    return root


@lru_cache(maxsize=16)
def _state_covariances(dynamics: Dynamics, months: int, pricing: bool) -> Floats:
    transition, added = dynamics.step(DT, pricing)
    covariances = np.zeros((months + 1, STATES, STATES))
    for month in range(months):
        covariances[month + 1] = transition @ covariances[month] @ transition.T + added
    covariances.flags.writeable = False
    return covariances
