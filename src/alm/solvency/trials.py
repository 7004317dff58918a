"""Try the optimal strategy, and its neighbours, on the same simulated markets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from alm.arrays import DT, Floats
from alm.solvency.simulation import BAND_DEVIATIONS, Fund, Paths, simulate, simulate_each
from alm.solvency.solution import Solution

_MAX_STEPS = 3000
_KNOTS = 400
_MAX_DRAWN_STEPS = 1000
_SHARE_FACTORS = {"lower_share": 0.75, "higher_share": 1.25}
_BAND_FACTORS = {"lower_threshold": 0.6, "higher_threshold": 1.5}


@dataclass(frozen=True)
class Trial:
    """Per path, in units of today's liability."""

    costs: Floats
    """Their mean estimates g(1) for the strategy. Market luck is taken out, so their spread is no risk."""
    injections: Floats
    """Present value, up to the last date."""
    withdrawals: Floats


class _Table:
    """Linear interpolation between funding ratios whose logs rise as squares. That spares the search."""

    def __init__(self, ratios: Floats, values: Floats) -> None:
        gaps = np.diff(ratios, append=ratios[-1])
        self._slopes = np.diff(values, append=values[-1]) / np.where(gaps > 0, gaps, np.inf)
        self._ratios, self._values = ratios, values
        self._scale = (len(ratios) - 1) ** 2 / max(math.log(ratios[-1]), 1e-300)

    def __call__(self, ratio: Floats) -> Floats:
        knot = np.sqrt(np.minimum(np.log(ratio) * self._scale, (len(self._ratios) - 1) ** 2)).astype(np.intp)
        return self._values.take(knot) + self._slopes.take(knot) * (ratio - self._ratios.take(knot))


class Trials:
    def __init__(self, solution: Solution) -> None:
        self._solution, problem = solution, solution.problem
        # The solution is tabulated, since a root search per path and step would be slow.
        width = math.log(solution.threshold) if solution.threshold else 40 / (1 + problem.decay)
        self._ratios = np.exp(width * np.linspace(0, 1, _KNOTS) ** 2)
        self._shares = solution.share(self._ratios)
        self._slopes = _Table(self._ratios, solution.slope(self._ratios))
        self.times = self._graded_times()

    def strategies(self) -> dict[str, Fund]:
        """The optimum first."""
        optimal = self._fund(1)
        funds = {"optimal": optimal}
        for name, factor in _SHARE_FACTORS.items():
            if factor < 1 or self._shares.min() < 1:
                funds[name] = self._fund(factor)
        if optimal.threshold:
            for name, factor in _BAND_FACTORS.items():
                funds[name] = replace(optimal, threshold=optimal.threshold**factor)
        return funds

    def run(self, fund: Fund, *, paths: int, seed: int) -> Trial:
        """Follow `fund` up to the last date, and the optimum from then on."""
        return self.run_each({"": fund}, paths=paths, seed=seed)[""]

    def run_each(self, funds: Mapping[str, Fund], *, paths: int, seed: int) -> dict[str, Trial]:
        liability = np.exp(self._solution.problem.delta * self.times)
        found = simulate_each([*funds.values()], self.times, liability, paths=paths, seed=seed)
        parts = list(map(self._measure, found))
        return {
            name: Trial(*np.concatenate(parts[place :: len(funds)], axis=1))
            for place, name in enumerate(funds)
        }

    def typical_path(self, years: float, seed: int) -> dict[str, Floats]:
        """Of 101 optimal paths, the one whose injections are the median. Flows are cumulative."""
        problem = self._solution.problem
        step = min(DT, self._longest_step())
        times = step * np.arange(min(round(years / step), _MAX_DRAWN_STEPS) + 1)
        found = simulate(self._fund(1), times, np.exp(problem.delta * times), paths=101, seed=seed)
        median = np.argsort(found.present_value(found.injections, problem.theta))[50]
        return {
            "year": times,
            "liability": found.liability[median],
            "wealth": found.wealth[median],
            "share": found.share[median],
            "injected": found.injections[median].cumsum(),
            "withdrawn": found.withdrawals[median].cumsum(),
        }

    def _fund(self, share_factor: float) -> Fund:
        problem = self._solution.problem
        shares = _Table(self._ratios, np.minimum(share_factor * self._shares, 1))
        return Fund(
            mu=problem.mu,
            sigma=problem.sigma,
            share=lambda _, ratio: shares(ratio),
            threshold=self._solution.threshold,
        )

    def _longest_step(self) -> float:
        """Short beside the discounting, and beside the time taken to cross the narrowest band tried."""
        problem, threshold = self._solution.problem, self._solution.threshold
        limits = [0.25, 0.02 / max(problem.theta, problem.delta)]
        if threshold:
            band = min(_BAND_FACTORS.values()) * math.log(threshold)
            limits.append((band / ((BAND_DEVIATIONS + 1) * problem.sigma)) ** 2)
            limits.append(band / (10 * max(problem.mu, problem.delta)))
        return min(limits)

    def _graded_times(self) -> Floats:
        """Steps start so short that the share barely changes within one, and grow as discounting allows."""
        net, longest = self._solution.problem.net_discount, self._longest_step()
        gaps = np.diff(np.log(self._ratios))
        steepness = np.max(np.diff(self._shares)[gaps > 0] / gaps[gaps > 0], initial=1e-9)
        first = np.clip((0.05 / (self._solution.problem.sigma * steepness)) ** 2, 0.01, DT)
        times = [0.0]
        # Stop when a positive net discount leaves a thousandth, or a negative one favours rare paths.
        while len(times) <= _MAX_STEPS and -1 < net * times[-1] < math.log(1000):
            times.append(times[-1] + min(first * math.exp(max(net, 0) * times[-1] / 2), longest))
        return np.array(times)

    def _measure(self, block: Paths) -> Floats:
        problem, times = self._solution.problem, block.times
        injections = block.present_value(block.injections, problem.theta)
        withdrawals = block.present_value(block.withdrawals, problem.theta)
        discount = np.exp(-problem.net_discount * times)
        remainder = discount[-1] * self._solution.value(block.funding_ratio[:, -1])
        # A control variate. Each shock is weighted by what was known before it, so the mean is zero
        # whether or not the solution is right.
        ratio, share, shocks = block.funding_ratio.T[:-1], block.share.T[:-1], block.shocks.T[1:]
        luck = np.zeros(len(injections))
        for first in range(0, len(ratio), 16):  # a few dates at a time, to stay in the processor's cache
            own = slice(first, first + 16)
            exposure = self._slopes(ratio[own]) * ratio[own] * share[own]
            luck += problem.sigma * discount[:-1][own] @ (exposure * shocks[own])
        net = (injections - problem.withdrawal_benefit * withdrawals) / problem.theta
        return np.array([net + remainder - luck, injections, withdrawals])
