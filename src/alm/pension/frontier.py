"""Frontiers: the least risky allowed mix for each expected return.

The return is fixed by equality, so the points below the least risky mix's return are dominated.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from alm import risk
from alm.arrays import Floats
from alm.errors import AlmError, InputError
from alm.pension.limits import TOLERANCE, Limits
from alm.pension.quadratic import minimise

_SAME_RETURN = 1e-7
_MAX_PLANES = 20_000


@dataclass(frozen=True)
class Point:
    expected_return: float
    weights: Floats
    efficient: bool


class Frontier(ABC):
    def __init__(self, means: Floats, limits: Limits) -> None:
        self.means, self.limits = means, limits
        self.lowest, self.highest = limits.return_range(means)
        # Centred and scaled, so that means which all but tie still give a well-posed constraint.
        spread = np.ptp(means)
        self._earning = (means - means.mean()) / spread if spread > 1e-12 else None

    @abstractmethod
    def _solve(self, rows: Floats, start: Floats) -> Floats:
        """The least risky allowed mix for which `rows @ weights` is as for `start`."""

    def _checked(self, target: float | None) -> Floats:
        """The least risky allowed mix with this expected return, or with any."""
        low, high = self.limits.highest(-self.means), self.limits.highest(self.means)
        rows, start = np.ones((1, len(low))), (low + high) / 2
        if target is not None and self._earning is not None and self.highest > self.lowest:
            rows = np.vstack([rows, self._earning])
            start = low + (high - low) * (target - self.lowest) / (self.highest - self.lowest)
        weights = self._solve(rows, start)
        if not (self.limits.allow(weights) and np.abs(rows @ (weights - start)).max() <= TOLERANCE):
            raise AlmError(f"The optimiser's mix {weights.round(6).tolist()} breaks its constraints.")
        return self.limits.tidy(weights)

    def least_risk(self) -> Floats:
        return self._checked(None)

    def at(self, target: float) -> Floats:
        if not self.lowest - _SAME_RETURN <= target <= self.highest + _SAME_RETURN:
            raise InputError(
                f"a return of {target:.3%} is out of reach. Within the limits, expected returns run from "
                f"{self.lowest:.3%} to {self.highest:.3%}. Choose one between them, or widen the limits."
            )
        return self._checked(min(max(target, self.lowest), self.highest))

    def points(self) -> list[Point]:
        """Both ends, the least risky mix, and the round returns in between, in order of return."""
        safest = self.least_risk()
        turn = float(self.means @ safest)
        points = [Point(turn, safest, efficient=True)]
        for target in (self.lowest, self.highest, *_round_returns(self.lowest, self.highest)):
            if all(abs(target - point.expected_return) > _SAME_RETURN for point in points):
                points.append(Point(target, self.at(target), efficient=target > turn))
        return sorted(points, key=lambda point: point.expected_return)


def _round_returns(low: float, high: float) -> list[float]:
    """Quarter points, halved or doubled until 8 to 16 steps span the range."""
    if high - low < 100 * _SAME_RETURN:
        return []
    step = 0.0025 * 2 ** math.floor(math.log2((high - low) / 8 / 0.0025))
    return [round(n * step, 12) for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


class VarianceFrontier(Frontier):
    """Minimises w'Σw - 2 w'c: the variance of the assets' return less one that covaries with them by c."""

    def __init__(
        self, means: Floats, covariance: Floats, limits: Limits, hedge: Floats | None = None
    ) -> None:
        super().__init__(means, limits)
        # The solver's tolerances suit numbers near 1.
        scale = max(covariance.diagonal().max(), 1e-16)
        self._hessian = covariance / scale
        self._linear = np.zeros(len(means)) if hedge is None else hedge / scale

    def _solve(self, rows: Floats, start: Floats) -> Floats:
        return minimise(self._hessian, self._linear, rows, start, self.limits)


class TailFrontier(Frontier):
    """Minimises the CVaR of `owed - w @ returns`, for returns as (assets, samples).

    The CVaR is the largest of many linear functions of w, one per choice of tail. Only those that bind are
    added (Künzi-Bay and Mayer's cutting planes), so the time grows linearly with the samples.
    """

    def __init__(self, returns: Floats, owed: Floats, limits: Limits, level: float) -> None:
        super().__init__(returns.mean(axis=1), limits)
        self._returns, self._owed, self._level = returns, owed, level
        self._scale = 100 / max(returns.std(axis=1).max(), np.ptp(self.means), 1e-4)
        self._planes: list[Floats] = []
        self._add_plane(limits.highest(self.means))

    def _add_plane(self, weights: Floats) -> float:
        """Add the plane that touches the CVaR at `weights`, and return its height there."""
        losses = self._owed - weights @ self._returns
        threshold = risk.value_at_risk(losses, self._level)
        tail = np.flatnonzero(losses >= threshold)
        border = losses[tail] == threshold
        shares = np.full(len(tail), 1 / ((1 - self._level) * len(losses)))
        shares[border] = (1 - shares[~border].sum()) / border.sum()
        # The weights sum to 1, so the plane's constant folds into its slopes.
        self._planes.append(self._scale * ((self._owed[tail] - self._returns[:, tail]) @ shares))
        return float(self._planes[-1] @ weights)

    def _solve(self, rows: Floats, start: Floats) -> Floats:
        import highspy

        # The unknowns are the weights and, last, the height that lies above every plane.
        solver, count = highspy.Highs(), len(start)
        solver.silent()
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("presolve", "off")
        lower, upper = np.append(self.limits.lower, -np.inf), np.append(self.limits.upper, np.inf)
        solver.addVars(count + 1, lower, upper)
        solver.changeColCost(count, 1)
        unknowns = np.arange(count + 1, dtype=np.int32)
        for row in rows:
            solver.addRow(row @ start, row @ start, count, unknowns[:-1], row)
        added = 0
        while added < _MAX_PLANES:
            for plane in self._planes[added:]:
                solver.addRow(-np.inf, 0, count + 1, unknowns, np.append(plane, -1))
            added = len(self._planes)
            solver.run()
            if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            weights = np.array(solver.getSolution().col_value[:count])
            modelled = (np.array(self._planes) @ weights).max()
            if self._add_plane(weights) <= modelled + 1e-4:
                return weights
        raise AlmError(f"The optimiser found no mix on the frontier, with {added} cutting planes.")
