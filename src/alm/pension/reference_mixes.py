"""Well-known mixes, brought within the limits.

Each keeps its principle among the asset classes that are not held at a limit: equal weights, equal marginal
variances, or equal contributions to the variance.
"""

import math

import numpy as np

from alm.arrays import Floats
from alm.pension.frontier import VarianceFrontier
from alm.pension.limits import Limits
from alm.roots import root_between


def reference_mixes(covariance: Floats, limits: Limits) -> dict[str, Floats]:
    count = len(covariance)
    mixes = {
        "equal_weight": limits.nearest(np.full(count, 1 / count)),
        "minimum_variance": VarianceFrontier(np.zeros(count), covariance, limits).least_risk(),
        "risk_parity": risk_parity(covariance, limits),
    }
    return {name: limits.tidy(mix) for name, mix in mixes.items()}


def risk_parity(covariance: Floats, limits: Limits) -> Floats:
    """Minimise w'Σw/2 - b Σ log w_i between the limits, with the budget b that makes the weights sum to 1."""
    # The ridge gives a riskless class a little variance, and so a finite weight.
    scaled = covariance / max(covariance.diagonal().max(), 1e-16) + 1e-10 * np.eye(len(covariance))

    def weights_at(log_budget: float) -> Floats:
        budget, weights = math.exp(log_budget), limits.lower.astype(float)
        for _ in range(2000):
            before = weights.copy()
            for asset, row in enumerate(scaled):
                others = row @ weights - row[asset] * weights[asset]
                best = (math.sqrt(others**2 + 4 * row[asset] * budget) - others) / (2 * row[asset])
                weights[asset] = min(max(best, limits.lower[asset]), limits.upper[asset])
            if np.abs(weights - before).max() < 1e-13:
                break
        return weights

    def excess(log_budget: float) -> float:
        return float(weights_at(log_budget).sum() - 1)

    return limits.nearest(weights_at(root_between(excess, -40, 5, width=1e-11)))
