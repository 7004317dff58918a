"""The best fixed mix, by sequential quadratic programming on the simulator's gradient."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.optimize import minimize

from alm import risk
from alm.arrays import Floats
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.strategy import fixed_mix
from alm.balance_sheet.terms import Terms
from alm.balance_sheet.world import World
from alm.cores import side_by_side

_STARTS = 2
_JUST_ABOVE = 1e-6


def best_fixed_mix(world: World, terms: Terms, limits: Limits, objective: Objective) -> Floats:
    return best_mix(Problem(world, terms, limits, objective))


def best_mix(problem: Problem, starts: Sequence[Floats] = ()) -> Floats:
    """The best of the minima found from `starts`.

    The problem need not be convex. So by default the even mix and each asset's largest holding are tried,
    and the search starts from the best two.
    """
    surface, limits = _Surface(problem), problem.limits
    if not starts:
        count = len(limits.names)
        corners = [limits.nearest(weights) for weights in (np.full(count, 1 / count), *np.eye(count))]
        starts = sorted(corners, key=surface.value)[:_STARTS]
    return min((surface.descend(start) for start in starts), key=surface.value)


class _Surface:
    """The objective over all fitting paths, as a function of the weights."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.strategy = problem.ready(fixed_mix(np.zeros(len(problem.limits.names))))
        self._seen: dict[bytes, tuple[float, Floats, Floats, float]] = {}

    def at(self, weights: Floats, threshold: float) -> tuple[float, Floats, Floats, float]:
        """The objective, its gradient by the weights and then the threshold, the costs, and the tie-break."""
        problem = self.problem
        on_block = partial(problem.slope, self.strategy, {"weights": weights}, threshold)
        slopes = side_by_side(on_block, range(problem.blocks))
        gradient = np.mean([[*slope.by_parameter["weights"], slope.by_threshold] for slope in slopes], axis=0)
        costs = np.concatenate([slope.costs for slope in slopes])[: problem.world.paths].astype(float)
        value, ties = np.mean([(slope.value, slope.tie_break) for slope in slopes], axis=0).tolist()
        return value, gradient, costs, ties

    def _without_threshold(self, weights: Floats) -> tuple[float, Floats, Floats, float]:
        if (key := weights.tobytes()) not in self._seen:
            self._seen[key] = self.at(weights, 0.0)
        return self._seen[key]

    def value(self, weights: Floats) -> float:
        problem, (value, _, costs, ties) = self.problem, self._without_threshold(weights)
        if problem.objective.penalty and ties:
            return value
        return problem.objective(problem.unit * costs) + problem.unit * ties

    def descend(self, start: Floats) -> Floats:
        limits, objective = self.problem.limits, self.problem.objective
        value, _, costs, ties = self._without_threshold(start)
        # A riskless start has no spread of its own to scale by.
        least = np.clip(max(10 * ties, 1e-2 * abs(costs.mean())), 1e-7, 1e-2) if ties else 1e-2
        spread = float(max(costs.std(), least))
        # Most paths of a rich fund cost exactly nothing, and a threshold in that corner would stall.
        lowest = _JUST_ABOVE / spread if ties and not self.problem.terms.surplus_value else None
        scale = max(value, 1e-12) if objective.penalty else spread

        def scaled(point: Floats) -> tuple[float, Floats]:
            value, gradient, *_ = self.at(point[:-1], spread * point[-1])
            return value / scale, np.append(gradient[:-1], spread * gradient[-1]) / scale

        rows, floors = limits.inequalities
        rows, floors, total = np.pad(rows[:-2], ((0, 0), (0, 1))), floors[:-2], np.append(rows[-2], 0.0)
        found = minimize(
            scaled,
            np.append(
                start, max(risk.value_at_risk(costs, objective.tail_level) / spread, lowest or -np.inf)
            ),
            jac=True,
            bounds=None if lowest is None else [(None, None)] * len(start) + [(lowest, None)],
            method="SLSQP",
            constraints=[
                {"type": "eq", "fun": lambda point: total @ point - 1, "jac": lambda _: total},
                {"type": "ineq", "fun": lambda point: rows @ point - floors, "jac": lambda _: rows},
            ],
            options={"ftol": 1e-6, "maxiter": 60},
        )
        return min(limits.tidy(found.x[:-1]), limits.tidy(start), key=self.value)
