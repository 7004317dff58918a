"""How a strategy is judged: a blend of the mean cost and its CVaR, or a polynomial penalty on the cost."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from alm import risk
from alm.arrays import Floats


@dataclass(frozen=True)
class Objective:
    tail_level: float = 0.95
    tail_weight: float = 0.25
    penalty: tuple[float, ...] | None = None
    """c1, c2, ... of c1 x + c2 x² + ..., where x is the cost if positive. It replaces the blend."""
    tie_break: float = 0.0
    """Fitting adds this times a year's variance of the surplus, over the fund's size. Scores do not."""

    def by_path(self, costs: Floats) -> Floats:
        """Terms whose mean is the objective, and whose standard error is the objective's."""
        if self.penalty:
            return polynomial.polyval(np.maximum(costs, 0), (0, *self.penalty))
        return (1 - self.tail_weight) * costs + self.tail_weight * risk.tail_terms(costs, self.tail_level)

    def __call__(self, costs: Floats) -> float:
        return float(self.by_path(costs).mean())

    def score(self, costs: Floats, losses: Floats | None = None) -> dict[str, float]:
        """The objective, the mean cost and the tail cost, with errors. The first is of any `losses`."""
        terms = {
            "objective": self.by_path(costs if losses is None else losses),
            "mean_cost": costs,
            "tail_cost": risk.tail_terms(costs, self.tail_level),
        }
        row: dict[str, float] = {}
        for name, values in terms.items():
            row |= {name: float(values.mean()), f"{name}_error": _error(values)}
        return row

    def gain(self, costs: Floats, over: Floats) -> tuple[float, float]:
        """How far the objective lies below that of other costs on the same paths, and the error of that."""
        differences = self.by_path(over) - self.by_path(costs)
        return float(differences.mean()), _error(differences)


def _error(values: Floats) -> float:
    """A single path is a certain one."""
    return float(risk.standard_error(values)) if len(values) > 1 else 0.0
