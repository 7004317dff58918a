"""Find a table with round numbers: copy a smooth rule, then try each number's neighbours in turn.

The penalty counts only losses, so a better funded position never calls for more equities. Tables are held
to that, since a zigzag could only be fitted to the sample's own noise.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise, product

import numpy as np

from alm.arrays import Floats
from alm.fund.penalty import Penalty
from alm.fund.rules.triggers import TriggerTable
from alm.fund.rules.tuning import mean_penalty
from alm.fund.simulation import World, simulate
from alm.fund.state import State, Strategy

_RATIO_STEP = 0.05
_SPAN = (0.02, 0.99)  # quantiles of the ratio, weighted by money, between which the first bands are laid
_MOST_ROUNDS = 4
_MOST_MOVES = 8

Steps = tuple[int, ...]
"""A table in whole steps: its shares, then its ratios."""


def fit_trigger_table(
    worlds: Sequence[World],
    guide: Strategy,
    best_mix: float,
    penalty: Penalty,
    *,
    bands: int,
    share_step: float,
    kind: type[TriggerTable] = TriggerTable,
) -> TriggerTable:
    """Never worse on these paths than the best constant mix, rounded to the step."""
    low, high = worlds[0].fund.min_share, worlds[0].fund.max_share

    def table(steps: Steps) -> TriggerTable:
        return kind(
            tuple(round(step * _RATIO_STEP, 10) for step in steps[bands:]),
            tuple(min(max(round(step * share_step, 10), low), high) for step in steps[:bands]),
        ).merged()

    simulated = cache(lambda rule: mean_penalty(worlds, rule, penalty))

    rising = 1 if kind.on_gap else -1

    def cost(steps: Steps) -> float:
        is_ordered = all(a < b for a, b in pairwise(steps[bands:]))
        is_monotone = all(rising * (b - a) >= 0 for a, b in pairwise(steps[:bands]))
        return simulated(table(steps)) if is_ordered and is_monotone else math.inf

    ratios, shares = _copy_of(guide, worlds[0], kind, bands, best_mix)
    flat = (round(best_mix / share_step),) * bands
    copied = sorted((round(share / share_step) for share in shares), key=lambda step: rising * step)
    return table(_descend(min((*flat, *ratios), (*copied, *ratios), key=cost), cost))


def _copy_of(
    guide: Strategy, world: World, kind: type[TriggerTable], bands: int, otherwise: float
) -> tuple[Steps, list[float]]:
    """Bands of equal width, and the guide's mean share in each."""
    seen: list[Floats] = []

    def record(state: State, share: Floats) -> None:
        if state.month % max(world.fund.months // 40, 1) == 0 and np.all(state.liability > 0):
            seen.append(np.array([kind.ratio(state), share, np.minimum(state.assets, state.liability)]))

    simulate(world, guide, observe=record)
    ratios, shares, weights = np.hstack(seen)
    order = np.argsort(ratios)
    low, high = np.interp(_SPAN, np.cumsum(weights[order]) / weights.sum(), ratios[order])
    steps: list[int] = []
    for cut in np.linspace(low, high, bands + 1)[1:-1]:
        step = round(cut / _RATIO_STEP)
        steps.append(max(step, steps[-1] + 1) if steps else step)
    band = np.searchsorted(np.array(steps) * _RATIO_STEP, ratios, side="right")
    held, money = np.bincount(band, weights * shares, bands), np.bincount(band, weights, bands)
    return tuple(steps), [float(a / b) if b else otherwise for a, b in zip(held, money, strict=True)]


def _descend(steps: Steps, cost: Callable[[Steps], float]) -> Steps:
    for _ in range(_MOST_ROUNDS):
        before = steps
        for place, direction in product(range(len(steps)), (1, -1)):
            for _ in range(_MOST_MOVES):
                moved = (*steps[:place], steps[place] + direction, *steps[place + 1 :])
                if not cost(moved) < cost(steps):
                    break
                steps = moved
        if steps == before:
            break
    return steps
