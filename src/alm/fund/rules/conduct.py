"""How a rule behaves: the shares that it reaches, and how much today's share matters."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.fund.penalty import Penalty
from alm.fund.scores import paired
from alm.fund.simulation import World, simulate, simulate_each
from alm.fund.state import State, Strategy
from alm.risk import AS_WELL

_SHARE_STEP = 0.1


def reach(worlds: Iterable[World], rule: Strategy, edges: Sequence[float]) -> list[dict[str, float]]:
    """For the shares below the first edge, then from each edge up: how often the rule holds them.

    `paths_reaching` do so in some month, and `time_share` is of all months. A fund with no assets holds none.
    """
    ever, months, paths = np.zeros(len(edges) + 1), np.zeros(len(edges) + 1), 0
    bounds = np.array([-1, *edges, 2])[:, None] - 1e-9
    for world in worlds:
        seen = np.zeros((len(ever), world.returns.shape[1]), np.int16)

        def record(state: State, share: Floats, seen: np.ndarray = seen) -> None:
            above = (share >= bounds) & (state.assets > 0)
            seen += above[:-1] ^ above[1:]

        simulate(world, rule, observe=record)
        ever, months, paths = ever + (seen > 0).sum(axis=1), months + seen.sum(axis=1), paths + seen.shape[1]
    return [
        {"paths_reaching": count / paths, "time_share": time / months.sum()}
        for count, time in zip(ever, months, strict=True)
    ]


def first_year(worlds: Iterable[World], rule: Strategy, penalty: Penalty) -> list[dict[str, float]]:
    """What it costs to hold each round share for a year, and only then follow the rule.

    `as_well` marks the shares that cost hardly more than the best of them.
    """
    world = next(worlds := iter(worlds))
    low, high = world.fund.min_share, world.fund.max_share
    steps = range(math.ceil(low / _SHARE_STEP), math.floor(high / _SHARE_STEP) + 1)
    shares = sorted({low, high, *(round(step * _SHARE_STEP, 10) for step in steps)})

    def held(share: float) -> Strategy:
        return lambda state: share if state.month < MONTHS_PER_YEAR else rule(state)

    outcomes = simulate_each(chain([world], worlds), {str(share): held(share) for share in shares})
    found = [penalty(-outcome.final) for outcome in outcomes.values()]
    best = min(found, key=lambda own: float(own.mean()))
    return [
        {"share": share, "expected_penalty": float(own.mean())}
        | paired("extra_penalty", own - best, world.sampling)
        | {"as_well": bool(own.mean() <= (1 + AS_WELL) * best.mean())}
        for share, own in zip(shares, found, strict=True)
    ]
