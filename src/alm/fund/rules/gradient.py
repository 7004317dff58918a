"""The exact gradient of a formula's simulated penalty in its coefficients.

The simulator runs forwards while its states are recorded. The penalty's sensitivities to the assets A, the
injections D and the equities held E are then carried backwards through each month (the adjoint method).
"""

from collections.abc import Sequence

import numpy as np

from alm.arrays import DT, Floats
from alm.fund.months import BLOCK, Course, advance_block, block
from alm.fund.penalty import Penalty
from alm.fund.rules.formula import (
    Formula,
    Schedule,
    Weights,
    fill_shares,
    multiple_of_gap,
    share_of,
    variables,
    weights_in,
)
from alm.fund.rules.terms import SHAPES, TERMS
from alm.fund.simulation import World, start
from alm.jit import lean_kernel


def penalty_and_gradient(worlds: Sequence[World], rule: Formula, penalty: Penalty) -> tuple[float, Floats]:
    """The mean over all paths, in worlds whose liability is certain. The gradient is in the rule's order."""
    months, total = worlds[0].fund.months, 0.0
    by_shape, schedule = np.zeros((months, len(SHAPES))), rule.schedule(months)
    tape, sensitivities = np.zeros((months + 1, 4, BLOCK)), np.zeros((3, BLOCK))
    for world in worlds:
        state, course, _ = start(world, rule)
        for first in range(0, len(state.assets), BLOCK):
            _forwards(course, schedule, first, tape)
            loss = (
                state.injected[first : first + BLOCK] - state.assets[first : first + BLOCK]
            ) + world.liability[-1]
            total += float(penalty(loss).sum())
            sensitivities[:, : len(loss)] = np.outer([-1, 1, 0], penalty.slope(loss))
            _backwards(course, schedule, first, tape, sensitivities, by_shape)
    paths, years = sum(world.returns.shape[1] for world in worlds), np.arange(months) * DT
    gradient = [
        by_shape[:, shape] @ years**power for shape, power in map(TERMS.__getitem__, rule.coefficients)
    ]
    return total / paths, np.array(gradient) / paths


@lean_kernel
def _forwards(course: Course, rule: Schedule, first: int, tape: Floats) -> None:
    """Run a block of paths. The tape gets their assets, injections, equities and y at each date."""
    paths, months = block(course, first)[0], len(rule.weights)
    for month in range(months + 1):
        for number in range(3):
            row, now = tape[month, number], paths[number]
            for path in range(len(now)):
                row[path] = now[path]
        if month < months:
            fill_shares(course, rule, first, month, tape[month, 3])
            advance_block(course, first, month)


@lean_kernel
def _backwards(
    course: Course, rule: Schedule, first: int, tape: Floats, sensitivities: Floats, by_shape: Floats
) -> None:
    terms = course.terms
    for month in range(len(by_shape) - 1, -1, -1):
        found = _step_back(
            sensitivities[0],
            sensitivities[1],
            sensitivities[2],
            weights_in(rule, month),
            tape[month, 0],
            tape[month, 1],
            tape[month + 1, 1],
            tape[month, 2],
            tape[month, 3],
            course.returns[month + 1][first : first + BLOCK],
            (course.liability[month], course.required[month], rule.scale),
            (terms.min_share, terms.max_share, terms.trading_cost if month else 0.0),
        )
        for shape in range(len(found)):
            by_shape[month, shape] += found[shape]


@lean_kernel
def _step_back(
    to_assets: Floats,
    to_injected: Floats,
    to_equities: Floats,
    w: Weights,
    assets: Floats,
    injected: Floats,
    injected_next: Floats,
    equities: Floats,
    market: Floats,
    returns: Floats,
    amounts: tuple[float, float, float],
    limits: tuple[float, float, float],
) -> Weights:
    """Move the three sensitivities from the month's end to its start, and give those to the weights."""
    (owed, required, scale), (low, high, cost) = amounts, limits
    per_owed = 1 / owed if owed > 0 else 0.0
    d_one = d_x = d_xx = d_g = d_gz = d_gy = 0.0
    for path in range(len(returns)):
        held, y, gain = assets[path], market[path], np.float64(returns[path])
        one, x, g, z = variables(held, injected[path], owed, required, scale)
        wanted = share_of(w, one, x, g, z, y)
        share = min(max(wanted, low), high)
        # Where the sponsor tops the fund up, one unit more at the month's end is one unit less injected.
        if_topped_up, if_not = -to_injected[path], to_assets[path]
        rounding = 1e-13 * (held + injected[path])
        to_end = if_topped_up if injected_next[path] > injected[path] + rounding else if_not
        fee = cost if share * held > equities[path] else -cost
        to_amount = to_end * (gain - fee) + to_equities[path] * (1 + gain)
        free = to_amount if share == wanted else 0.0
        to_share = free * held
        # x and the gap depend on A - D alone; g also has A below the line.
        multiple = multiple_of_gap(w, z, y)
        to_gap = free * (multiple + w[4] * z) if g > 0 else 0.0
        to_net = to_share * (w[1] + 2 * w[2] * x) * per_owed - to_gap
        to_assets[path] = to_end + to_amount * share + to_net - free * g * multiple
        to_injected[path] -= to_net
        to_equities[path] = to_end * fee
        d_one += to_share * one
        d_x += to_share * x
        d_xx += to_share * x * x
        d_g += to_share * g
        d_gz += to_share * g * z
        d_gy += to_share * g * y
    return d_one, d_x, d_xx, d_g, d_gz, d_gy
