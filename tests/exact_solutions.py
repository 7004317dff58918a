"""Problems whose optimum is known without the optimiser: for its tests, and for its benchmark."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from alm.fund import published
from alm.fund.liability import present_values


def short_run_off():
    """The published liability, paid evenly over eight years, and followed for five."""
    payments = np.ones(96)
    payments *= published.LIABILITY / present_values(payments, 0.026)[0]
    return replace(published.fund(), real_payments=payments, months=60)


def tree_optimum(outcomes, steps, assets, owed, limits, objective, surplus_value):
    """The least objective over all strategies on a tree, by a linear programme in each node's holdings."""
    growth, count = 1 + np.array(outcomes), len(outcomes[0])
    nodes = [node for step in range(steps) for node in itertools.product(range(len(growth)), repeat=step)]
    leaves = list(itertools.product(range(len(growth)), repeat=steps))
    # The unknowns: each node's holdings, each leaf's cost, its excess over the threshold, the threshold.
    eye = np.eye(len(nodes) * count + 2 * len(leaves) + 1)
    held = {node: eye[number * count : (number + 1) * count] for number, node in enumerate(nodes)}
    costs, excesses = np.split(eye[len(nodes) * count : -1], 2)
    budgets = [held[node].sum(0) - (growth[node[-1]] @ held[node[:-1]] if node else 0) for node in nodes]
    rows = []
    for holdings in held.values():
        for members, low, high in zip(limits.members, limits.lower, limits.upper, strict=True):
            rows += [((low - members) @ holdings, 0)] if np.isfinite(low) else []
            rows += [((members - high) @ holdings, 0)] if np.isfinite(high) else []
    for leaf, cost, excess in zip(leaves, costs, excesses, strict=True):
        final = growth[leaf[-1]] @ held[leaf[:-1]]
        rows += [(-slope * final - cost, -slope * owed) for slope in (1, surplus_value)]
        rows += [(cost - eye[-1] - excess, 0), (-excess, 0)]
    tail = eye[-1] + excesses.mean(0) / (1 - objective.tail_level)
    aim = (1 - objective.tail_weight) * costs.mean(0) + objective.tail_weight * tail
    found = linprog(
        aim, *zip(*rows, strict=True), budgets, assets * np.eye(len(nodes))[0], bounds=(None, None)
    )
    assert found.success
    return found.fun
