"""The best fixed mix, by sequential quadratic programming on the simulator's gradient."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from scipy.linalg import block_diag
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

_STARTS, _FEW_BLOCKS = 2, 3
_PROBE, _CURVATURES = 0.05, (0.03, 1e4)  # in weights, and in spreads of the cost
_NOISE = 5e-5  # of single precision, in those spreads. A search for less only wanders
_JUST_ABOVE = 1e-6


def best_fixed_mix(world: World, terms: Terms, limits: Limits, objective: Objective) -> Floats:
    return best_mix(Problem(world, terms, limits, objective))


def best_mix(problem: Problem, starts: Sequence[Floats] = ()) -> Floats:
    """The best of the minima found from `starts`.

    The problem need not be convex. So by default the even mix and each asset's largest holding are tried,
    and the search starts from the best two.
    """
    return _Surface(problem).lowest(starts)


def best_mix_in_stages(problem: Problem, starts: Sequence[Floats] = ()) -> Floats:
    """First on a few of the paths, whose curvature then leads to the minimum on all of them in a few steps.

    With few paths, or a penalty, which rare paths carry, it is `best_mix`. Only then are `starts` used.
    """
    if problem.blocks < 3 * _FEW_BLOCKS or problem.objective.penalty:
        return best_mix(problem, starts)
    few = _Surface(problem.on_first(_FEW_BLOCKS), _NOISE)
    return _Surface(problem, _NOISE).descend(few.lowest(()), few)


def _corners(limits: Limits) -> list[Floats]:
    count = len(limits.names)
    return [limits.nearest(weights) for weights in (np.full(count, 1 / count), *np.eye(count))]


class _Surface:
    """The objective over all fitting paths, as a function of the weights."""

    def __init__(self, problem: Problem, tolerance: float = 1e-6) -> None:
        self.problem, self._tolerance = problem, tolerance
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

    def lowest(self, starts: Sequence[Floats]) -> Floats:
        starts = starts or sorted(_corners(self.problem.limits), key=self.value)[:_STARTS]
        return min(map(self.descend, starts), key=self.value)

    def descend(self, start: Floats, guide: Self | None = None) -> Floats:
        """`guide` is a like surface that is cheaper to measure."""
        limits, objective = self.problem.limits, self.problem.objective
        value, _, costs, ties = self._without_threshold(start)
        # A riskless start has no spread of its own to scale by.
        least = np.clip(max(10 * ties, 1e-2 * abs(costs.mean())), 1e-7, 1e-2) if ties else 1e-2
        spread = float(max(costs.std(), least))
        # Most paths of a rich fund cost exactly nothing, and a threshold in that corner would stall.
        lowest = _JUST_ABOVE / spread if ties and not self.problem.terms.surplus_value else None
        scale = max(value, 1e-12) if objective.penalty else spread

        def scaled(surface: Self, point: Floats) -> tuple[float, Floats]:
            value, gradient, *_ = surface.at(point[:-1], spread * point[-1])
            return value / scale, np.append(gradient[:-1], spread * gradient[-1]) / scale

        rows, floors = limits.inequalities
        rows, floors, total = np.pad(rows[:-2], ((0, 0), (0, 1))), floors[:-2], np.append(rows[-2], 0.0)
        first = np.append(
            start, max(risk.value_at_risk(costs, objective.tail_level) / spread, lowest or -np.inf)
        )
        if guide is None:
            bounds = None if lowest is None else [(None, None)] * len(start) + [(lowest, None)]
            found = self._least(partial(scaled, self), first, total, rows, floors, bounds)
        else:
            axes = _round_axes(lambda point: scaled(guide, point)[1], first, _corners(limits))
            if lowest is not None:
                rows, floors = np.vstack([rows, np.eye(len(first))[-1]]), np.append(floors, lowest)

            def along_axes(place: Floats) -> tuple[float, Floats]:
                value, gradient = scaled(self, axes @ place)
                return value, gradient @ axes

            found = axes @ self._least(
                along_axes, np.linalg.solve(axes, first), total @ axes, rows @ axes, floors
            )
        return min(limits.tidy(found[:-1]), limits.tidy(start), key=self.value)

    def _least(
        self,
        function: Callable[[Floats], tuple[float, Floats]],
        first: Floats,
        total: Floats,
        rows: Floats,
        floors: Floats,
        bounds: Any = None,
    ) -> Floats:
        return minimize(
            function,
            first,
            jac=True,
            bounds=bounds,
            method="SLSQP",
            constraints=[
                {"type": "eq", "fun": lambda point: total @ point - 1, "jac": lambda _: total},
                {"type": "ineq", "fun": lambda point: rows @ point - floors, "jac": lambda _: rows},
            ],
            options={"ftol": self._tolerance, "maxiter": 60},
        ).x


def _round_axes(slope: Callable[[Floats], Floats], point: Floats, corners: Sequence[Floats]) -> Floats:
    """Columns along which the curvature at `point` is about 1, as the search first takes it to be.

    It is measured in short moves towards the corners, which stay within the limits, and of the threshold.
    """
    ways = np.array(corners) - point[:-1]
    ways *= _PROBE / np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), _PROBE)
    moves = block_diag(ways, _PROBE)
    changes, inverse = (
        np.array([slope(point + move) for move in moves]) - slope(point),
        np.linalg.pinv(moves, 1e-4),
    )
    curvature = inverse @ changes @ inverse @ moves
    sizes, axes = np.linalg.eigh(curvature + curvature.T)
    return axes / np.sqrt(np.clip(abs(sizes) / 2, *_CURVATURES))
