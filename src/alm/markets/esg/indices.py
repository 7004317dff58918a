"""Total-return indices. Each turns standard normal shocks, shaped (months, paths), into log returns."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alm.arrays import DT, Floats
from alm.data.indices import par_bond_returns
from alm.markets.esg.curve import Curve

_SHOCK_LIMIT = 7.0


@dataclass(frozen=True, kw_only=True)
class Lognormal:
    """The log return is (μ - σ²/2) δ + σ √δ ε."""

    drift: float
    volatility: float

    def log_returns(self, shocks: Floats) -> Floats:
        return (self.drift - self.volatility**2 / 2) * DT + self.volatility * math.sqrt(DT) * shocks


@dataclass(frozen=True)
class ParBond:
    """Bought at par at the long rate, and sold a month later at the next. It has no shock of its own."""

    maturity: float = 10

    def returns(self, long_rate: Floats) -> Floats:
        """Simple returns, shaped as the rates, with zero at the start."""
        # The paths go end to end, and what is earned across each join is dropped.
        earned = par_bond_returns(long_rate.T.ravel(), self.maturity)
        returns = np.append(0, earned).astype(long_rate.dtype).reshape(long_rate.shape[::-1]).T
        returns[0] = 0
        return returns


@dataclass(frozen=True, kw_only=True)
class Merton:
    """Lognormal, plus Poisson jumps of normal size, compensated so that μ stays the expected return.

    A log return is then a mixture of normals, and is drawn as that law's quantile at the shock's rank.
    So a shock can be read back from a return, and correlations apply to jumps too.
    """

    drift: float
    volatility: float
    jump_intensity: float
    jump_mean: float
    jump_volatility: float

    def mixture(self, years: float) -> tuple[Floats, Floats, Floats]:
        """The probability, mean and standard deviation of the log return with 0, 1, 2, ... jumps."""
        expected = self.jump_intensity * years
        jumps = np.arange(int(expected + 8 * math.sqrt(expected)) + 8)
        weights = math.exp(-expected) * np.cumprod(np.r_[1, expected / jumps[1:]])
        compensation = self.jump_intensity * math.expm1(self.jump_mean + self.jump_volatility**2 / 2)
        means = (self.drift - self.volatility**2 / 2 - compensation) * years + jumps * self.jump_mean
        variances = self.volatility**2 * years + jumps * self.jump_volatility**2
        return weights, means, np.sqrt(np.maximum(variances, 1e-12))

    def shocks(self, log_returns: Floats, years: float) -> Floats:
        from scipy.special import ndtr, ndtri

        weights, means, deviations = self.mixture(years)
        scores = (log_returns[:, None] - means) / deviations
        below, above = ndtr(scores) @ weights, ndtr(-scores) @ weights
        return np.where(below < above, ndtri(below), -ndtri(above)).clip(-_SHOCK_LIMIT - 1, _SHOCK_LIMIT + 1)

    @cached_property
    def _quantiles(self) -> Curve:
        _, means, deviations = self.mixture(DT)
        returns = np.unique(means[:, None] + deviations[:, None] * np.linspace(-8, 8, 2001))
        shocks = np.maximum.accumulate(self.shocks(returns, DT))
        return Curve(lambda points: np.interp(points, shocks, returns), _SHOCK_LIMIT)

    def log_returns(self, shocks: Floats) -> Floats:
        return self._quantiles(shocks)


@dataclass(frozen=True, kw_only=True)
class Garch:
    """The log return is (μ - σ²/2) δ + √h ε, and h' = (1 - α - β) σ² δ + (α ε² + β) h."""

    drift: float
    volatility: float
    garch_alpha: float
    garch_beta: float
    initial_volatility: float

    def log_returns(self, shocks: Floats) -> Floats:
        constant = (1 - self.garch_alpha - self.garch_beta) * self.volatility**2 * DT
        kept = self.garch_alpha * shocks**2 + self.garch_beta
        variances = np.empty_like(shocks)
        variances[0] = self.initial_volatility**2 * DT
        for month in range(1, len(shocks)):
            variances[month] = constant + kept[month - 1] * variances[month - 1]
        return (self.drift - self.volatility**2 / 2) * DT + np.sqrt(variances) * shocks
