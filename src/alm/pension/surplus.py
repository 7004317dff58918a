"""Sharpe and Tint's surplus return, w'r - (k / F) r_L, and Keel and Müller's split of its best portfolio.

F is the opening funding ratio, r_L the liability's return and k the weight given to the liability.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from alm import risk
from alm.arrays import Floats
from alm.pension.economy import Economy
from alm.pension.scheme import Scheme, liability, liability_returns


def pooled(yearly: Floats) -> Floats:
    """(..., years, paths) as one sample of a typical year. Foreseeable changes between years are not risk."""
    means = yearly.mean(axis=-1, keepdims=True)
    return (yearly - means + means.mean(axis=-2, keepdims=True)).reshape(*yearly.shape[:-2], -1)


def covariance_of(samples: Floats) -> Floats:
    return np.atleast_2d(np.cov(samples))


@dataclass(frozen=True)
class Surplus:
    returns: Floats
    """The assets' yearly returns, as (assets, samples)."""
    liability_return: Floats
    leverage: float
    """k / F."""

    @classmethod
    def of(cls, scheme: Scheme, economy: Economy, years: int, liability_weight: float = 1) -> "Surplus":
        # A value taken along future rates never surprises, so there would be nothing to hedge.
        scheme = replace(scheme, future_rates=False)
        funding_ratio = scheme.opening_reserve / liability(scheme, economy, 0).mean()
        owed = liability_returns(scheme, economy, years)
        owing = np.isfinite(owed[:, 0])
        return cls(
            pooled(economy.asset_returns(years)[:, owing]),
            pooled(owed[owing]),
            liability_weight / funding_ratio,
        )

    def shifted(self, means: Floats) -> "Surplus":
        return replace(self, returns=self.returns + means[:, None])

    @cached_property
    def owed(self) -> Floats:
        return self.leverage * self.liability_return

    @cached_property
    def means(self) -> Floats:
        return self.returns.mean(axis=1)

    @cached_property
    def joint_covariance(self) -> Floats:
        """Of the assets' returns and, last, the liability's."""
        return covariance_of(np.vstack([self.returns, self.liability_return]))

    @property
    def covariance(self) -> Floats:
        return self.joint_covariance[:-1, :-1]

    @property
    def hedge(self) -> Floats:
        """The covariance of each asset's return with what is owed."""
        return self.leverage * self.joint_covariance[:-1, -1]

    def volatility(self, weights: Floats, *, of_surplus: bool) -> float:
        held = np.append(weights, -self.leverage if of_surplus else 0)
        return float(np.sqrt(max(held @ self.joint_covariance @ held, 0)))

    def cvar(self, weights: Floats, level: float) -> float:
        return float(risk.conditional_value_at_risk(self.owed - weights @ self.returns, level))


@dataclass(frozen=True)
class Split:
    """The mix of least surplus variance for a return, free of all limits, is the sum of these three."""

    minimum_variance: Floats
    """The assets' own least risky mix. Its weights sum to 1."""
    liability_hedge: Floats
    """What the liability adds to that. Its weights sum to 0."""
    performance: Floats
    """What reaches the return. Its weights sum to 0."""


def keel_muller(means: Floats, covariance: Floats, hedge: Floats, target: float) -> Split | None:
    """None where no unique split exists: some mix is riskless, or all asset classes earn the same."""
    eigenvalues = np.linalg.eigvalsh(covariance)
    if eigenvalues[0] <= max(1e-10 * eigenvalues[-1], 1e-16) or np.ptp(means) < 1e-9:
        return None
    ones, hedging, earning = np.linalg.solve(
        covariance, np.column_stack([np.ones(len(means)), hedge, means])
    ).T
    minimum = ones / ones.sum()
    correction = hedging - hedging.sum() * minimum
    direction = earning - earning.sum() * minimum
    missing = target - means @ (minimum + correction)
    return Split(minimum, correction, direction * missing / (means @ direction))
