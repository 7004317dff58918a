"""Training that goes on from a strategy fitted to a similar problem, where that serves."""

from collections.abc import Callable

from alm.arrays import Floats
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.simulator import BLOCK, costs_of
from alm.balance_sheet.strategy import Strategy, fixed_mix


def from_near(
    problem: Problem, mix: Floats, train: Callable[..., Strategy], near: Strategy | None
) -> Strategy:
    """Goes on from `near`. If that ends behind the fixed `mix`, it was not near, so it starts afresh."""
    if near is not None:
        found = train(near=near)
        costs = costs_of(problem.world.take(slice(4 * BLOCK)), problem.terms, [found, fixed_mix(mix)])
        if problem.objective(costs[0]) <= problem.objective(costs[1]):
            return found
    return train()
