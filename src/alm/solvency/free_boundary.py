"""The free-boundary problem with withdrawals, integrated exactly downwards from the threshold x*.

Write p = -θ g' for the worth of one more unit in the fund, and a = -x g''/g' for the risk aversion. The best
share is min(μ/(σ² a), 1). At x*, p = λ and a = 0; both rise as x falls, and x = 1 is where p reaches 1.
The equation is scale-invariant, and linear in each of two zones:

- Just below x* the share is 1, and p is a sum of two powers of x.
- Once a passes μ/σ² the share is below 1, and x is a sum of two powers of p.

In both, `depth` is how far log x lies below the zone's top, and `rise` is how far log p lies above it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from alm.roots import root_between
from alm.solvency.problem import Problem, larger_root


@dataclass(frozen=True)
class _FullZone:
    """p/λ = (down exp(up depth) + up exp(-down depth)) / (up + down)."""

    up: float
    down: float

    def rise(self, depth: float) -> float:
        up, down = self.up, self.down
        if up * depth > 500:
            return up * depth + math.log((down + up * math.exp(-(up + down) * depth)) / (up + down))
        return math.log1p((down * _exp_tail(up * depth) + up * _exp_tail(-down * depth)) / (up + down))

    def aversion(self, depth: float) -> float:
        fade = -(self.up + self.down) * depth
        return -self.up * self.down * math.expm1(fade) / (self.down + self.up * math.exp(fade))

    def depth_at_aversion(self, aversion: float) -> float:
        if aversion >= self.up:
            return math.inf
        return (math.log1p(aversion / self.down) - math.log1p(-aversion / self.up)) / (self.up + self.down)

    def depth_at_rise(self, rise: float) -> float:
        return _invert(self.rise, rise, 2 * (rise + math.log1p(self.up / self.down)) / self.up)


@dataclass(frozen=True)
class _MixedZone:
    """exp(-depth) = (1 - weight) exp(-slow rise) + weight exp(-(slow + gap) rise)."""

    slow: float
    gap: float
    weight: float

    def depth(self, rise: float) -> float:
        return self.slow * rise - math.log1p(self.weight * math.expm1(-self.gap * rise))

    def aversion(self, rise: float) -> float:
        fast = self.weight * math.exp(-self.gap * rise)
        return 1 / (self.slow + self.gap * fast / (1 - self.weight + fast))


class FreeBoundary:
    def __init__(self, problem: Problem) -> None:
        self._benefit = problem.withdrawal_benefit
        self._full, self._mixed = _full_zone(problem), _mixed_zone(problem)
        total_rise = -math.log(self._benefit)
        depth = self._full.depth_at_aversion(problem.kelly_share)
        self._mixed_rise = max(total_rise - self._full.rise(depth), 0.0)
        self.log_switch = self._mixed.depth(self._mixed_rise)
        """Of the funding ratio from which the share is 1."""
        self.log_threshold = self.log_switch + (
            depth if self._mixed_rise else self._full.depth_at_rise(total_rise)
        )

    def worth_and_aversion(self, log_ratio: float) -> tuple[float, float]:
        """p and a, at a log funding ratio between 0 and `log_threshold`."""
        if log_ratio >= self.log_switch:
            depth = self.log_threshold - log_ratio
            return self._benefit * math.exp(self._full.rise(depth)), self._full.aversion(depth)
        rise = _invert(self._mixed.depth, self.log_switch - log_ratio, self._mixed_rise)
        return math.exp(rise - self._mixed_rise), self._mixed.aversion(rise)


def _full_zone(problem: Problem) -> _FullZone:
    half_variance = problem.sigma**2 / 2
    margin = problem.theta - problem.mu
    up = larger_root(half_variance, problem.delta - problem.mu - half_variance, -margin)
    return _FullZone(up, down=margin / (half_variance * up))


def _mixed_zone(problem: Problem) -> _MixedZone:
    # The powers are the roots of m b² - (θ + m) b + δ, with m = μ²/2σ².
    growth = problem.kelly_growth
    spread = math.sqrt((problem.theta - growth) ** 2 + 4 * growth * problem.net_discount)
    slow, gap = 2 * problem.delta / (problem.theta + growth + spread), spread / growth
    return _MixedZone(slow, gap, weight=max(1 / problem.kelly_share - slow, 0) / gap)


def _exp_tail(z: float) -> float:
    """exp(z) - 1 - z, accurate near 0, where λ near 1 puts it."""
    return z * z / 2 * (1 + z / 3 * (1 + z / 4 * (1 + z / 5))) if abs(z) < 1e-3 else math.expm1(z) - z


def _invert(increasing: Callable[[float], float], target: float, upper: float) -> float:
    return root_between(lambda point: increasing(point) - target, 0, upper)
