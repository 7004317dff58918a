"""Simulate a fund that is reflected at its liability, and at a threshold above it.

Over a step the share is held and the liability grows at a constant rate, so the log funding ratio is a
Brownian motion with drift. Given its end, its lowest point is drawn exactly from the Brownian bridge, and the
least injection is what lifts that point to the floor. Withdrawals come from the highest point in the same
way. Testing solvency only on the dates would leave a bias of order √step; this leaves one of order step.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from alm.arrays import Floats
from alm.errors import InputError
from alm.streams import BLOCK_PATHS, blocks

ShareRule = Callable[[float, Floats], ArrayLike]
"""From the time and each path's funding ratio, the share of the fund in the risky asset."""

# The two extremes of a step are drawn apart, which is sound only if it seldom touches both boundaries.
BAND_DEVIATIONS = 3


@dataclass(frozen=True, kw_only=True)
class Fund:
    mu: float
    sigma: float
    share: ShareRule | float
    threshold: float | None = None
    """The funding ratio above which capital is withdrawn."""
    funding_ratio: float = 1.0
    """At the first date. A shortfall or an excess is settled at once."""

    def __post_init__(self) -> None:
        if not (math.isfinite(self.mu) and 0 <= self.sigma < math.inf):
            raise InputError(f"mu is {self.mu} and sigma is {self.sigma}. Give finite rates, and sigma >= 0.")
        if self.threshold is not None and not 1 < self.threshold < math.inf:
            raise InputError(f"threshold is {self.threshold}. Give a funding ratio above 1, or None.")
        if not 0 <= self.funding_ratio < math.inf:
            raise InputError(f"funding_ratio is {self.funding_ratio}. Give a finite ratio of 0 or more.")

    @property
    def opening_share(self) -> float:
        """At time 0, with the fund at its floor."""
        return _share(self, 0.0, np.ones(1)).item()


@dataclass(frozen=True)
class Paths:
    """All but `times` are (paths, dates). A flow or a shock is that of the step which ends at the date."""

    times: Floats
    liability: Floats
    funding_ratio: Floats
    share: Floats
    """Held from the date on."""
    injections: Floats
    withdrawals: Floats
    shocks: Floats
    """Increments of the asset's Brownian motion."""

    @property
    def wealth(self) -> Floats:
        return self.funding_ratio * self.liability

    def present_value(self, flows: Floats, rate: float) -> Floats:
        """Per path, at time 0, with each flow placed in the middle of its step."""
        middles = self.times - np.diff(self.times, prepend=self.times[0]) / 2
        return flows @ np.exp(-rate * middles)


def simulate(fund: Fund, times: ArrayLike, liability: ArrayLike, *, paths: int, seed: int) -> Paths:
    """`liability` is (dates,) or (paths, dates). To make it jump, give the same time twice."""
    parts = list(simulate_blocks(fund, times, liability, paths=paths, seed=seed))
    joined = (np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Paths)[1:])
    return Paths(parts[0].times, *joined)


def simulate_blocks(
    fund: Fund, times: ArrayLike, liability: ArrayLike, *, paths: int, seed: int
) -> Iterator[Paths]:
    """The same paths, a thousand at a time. With one seed and the same times, all funds meet one market."""
    return simulate_each([fund], times, liability, paths=paths, seed=seed)


def simulate_each(
    funds: Sequence[Fund], times: ArrayLike, liability: ArrayLike, *, paths: int, seed: int
) -> Iterator[Paths]:
    """Each fund in turn on a thousand paths, then on the next thousand, so that a market is drawn once."""
    dates, owed = np.asarray(times, dtype=float), np.asarray(liability, dtype=float)
    _check_inputs(dates, owed, paths)
    draws = np.empty((len(dates) - 1, 3, BLOCK_PATHS))
    for number, (random, count) in enumerate(blocks(seed, "solvency", paths=paths)):
        for step in draws:
            random.standard_normal(out=step[0])
            random.standard_exponential(out=step[1:])
        first = number * BLOCK_PATHS
        block_owed = owed[first : first + count].T if owed.ndim == 2 else owed[:, None]
        for fund in funds:
            block = _simulate_block(fund, dates, block_owed, draws[:, :, :count])
            _check_steps(fund, block)
            yield block


def _simulate_block(fund: Fund, times: Floats, owed: Floats, draws: Floats) -> Paths:
    """Works on arrays of (dates, paths)."""
    ratio, share, injections, withdrawals, shocks = np.zeros((5, len(times), draws.shape[2]))
    ceiling = fund.threshold or math.inf
    ratio[0] = min(max(fund.funding_ratio, 1), ceiling)
    injections[0] = max(1 - fund.funding_ratio, 0) * owed[0]
    withdrawals[0] = max(fund.funding_ratio - ceiling, 0) * owed[0]
    share[0] = _share(fund, times[0], ratio[0])
    level, top, growth = np.log(ratio[0]), math.log(ceiling), np.diff(np.log(owed), axis=0)

    for date, step in enumerate(np.diff(times), start=1):
        normal, dip, peak = draws[date - 1]
        shocks[date] = math.sqrt(step) * normal
        volatility = fund.sigma * share[date - 1]
        variance = volatility**2 * step
        move = fund.mu * step * share[date - 1] - variance / 2 + volatility * shocks[date] - growth[date - 1]
        squared, spread = move * move, 2 * variance
        lifted = np.maximum((np.sqrt(squared + spread * dip) - move) / 2 - level, 0)
        middle = (owed[date - 1] + owed[date]) / 2
        if fund.threshold:
            lowered = np.maximum((np.sqrt(squared + spread * peak) + move) / 2 + level - top, 0)
            # In a step that touches both boundaries, one push can call for more of the other.
            free = level + move + lifted - lowered
            level = np.minimum(np.maximum(free, 0), top)
            lifted += np.maximum(level - free, 0)
            withdrawals[date] = (lowered + np.maximum(free - level, 0)) * (ceiling * middle)
        else:
            level = np.maximum(level + move + lifted, 0)
        injections[date] = lifted * middle if step else -np.expm1(-lifted) * owed[date]
        ratio[date] = np.minimum(np.exp(level), ceiling)
        share[date] = _share(fund, times[date], ratio[date])

    arrays = (np.broadcast_to(owed, ratio.shape), ratio, share, injections, withdrawals, shocks)
    return Paths(times, *(array.T for array in arrays))


def _share(fund: Fund, time: float, ratio: Floats) -> Floats:
    share = np.asarray(fund.share(time, ratio.copy()) if callable(fund.share) else fund.share, dtype=float)
    if share.shape not in ((), ratio.shape) or not np.isfinite(share).all():
        raise InputError(f"share: at time {time:g} it is not one finite number, or one per path. Make it so.")
    return share


def _check_inputs(times: Floats, owed: Floats, paths: int) -> None:
    if paths < 1:
        raise InputError(f"paths is {paths}. Give at least 1.")
    if times.ndim != 1 or len(times) < 2 or not np.isfinite(times).all() or (np.diff(times) < 0).any():
        raise InputError("times: give two or more finite times in years, oldest first.")
    if owed.shape not in (times.shape, (paths, len(times))):
        raise InputError(
            f"liability: its shape is {owed.shape}. Give {times.shape} or {(paths, len(times))}."
        )
    if not (np.isfinite(owed).all() and (owed > 0).all()) or (np.diff(owed) < 0).any():
        raise InputError(
            "liability: it falls, or is not a positive number. Give a positive, increasing path."
        )


def _check_steps(fund: Fund, block: Paths) -> None:
    if fund.threshold is None:
        return
    volatility = fund.sigma * np.abs(block.share[:, :-1]).max(axis=0)
    room = math.log(fund.threshold) / BAND_DEVIATIONS
    if (volatility * np.sqrt(np.diff(block.times)) > room).any():
        raise InputError(
            f"times: a step could cross the whole band from 1 to {fund.threshold:.6g}, which would bias the "
            f"flows. Use steps below {(room / volatility.max()) ** 2:.3g} years."
        )
