"""A year's risk to the surplus, for any mix at any funding ratio.

With x the assets' returns over cash and y the liability's, a mix w at funding ratio f has the risk
sd(f w·x − y), as a share of the liability.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import minimize

from alm.arrays import Floats
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.world import World

_OWED = np.array([-1.0])


class SurplusRisk(NamedTuple):
    covariance: Floats
    """Yearly, of x and then y."""

    @classmethod
    def of(cls, world: World, steps: slice = slice(None)) -> Self:
        """About each date's mean, over these steps."""
        owed = np.broadcast_to(world.liability_returns, (world.steps, world.paths))
        returns = np.concatenate([world.returns[steps], owed[steps, None]], axis=1)
        excess = (1 + returns) / (1 + world.cash_returns[steps, None])
        excess -= excess.mean(axis=2, keepdims=True)
        products = np.einsum("tip,tjp->ij", excess, excess)
        return cls(products * world.steps_per_year / (len(excess) * world.paths))

    def __call__(self, mix: Floats, ratio: float) -> float:
        held = np.concatenate((ratio * mix, _OWED))
        return float(max(held.dot(self.covariance).dot(held), 0) ** 0.5)

    def slope(self, mix: Floats, ratio: float) -> Floats:
        """Of the risk, by the weights."""
        return (
            ratio
            * self.covariance.dot(np.concatenate((ratio * mix, _OWED)))[:-1]
            / max(self(mix, ratio), 1e-9)
        )

    def safest(self, limits: Limits, ratio: float) -> Floats:
        rows, floors = limits.inequalities
        covariance = self.covariance / (np.trace(self.covariance) or 1.0)

        def variance(mix: Floats) -> tuple[float, Floats]:
            pull = covariance @ (held := np.append(ratio * mix, -1))
            return float(held @ pull), 2 * ratio * pull[:-1]

        found = minimize(
            variance,
            limits.nearest(np.full(len(limits.names), 1 / len(limits.names))),
            jac=True,
            method="SLSQP",
            constraints=[
                {"type": "eq", "fun": lambda mix: rows[-2] @ mix - 1, "jac": lambda _: rows[-2]},
                {
                    "type": "ineq",
                    "fun": lambda mix: rows[:-2] @ mix - floors[:-2],
                    "jac": lambda _: rows[:-2],
                },
            ],
            options={"ftol": 1e-12, "maxiter": 200},
        )
        return limits.tidy(found.x)
