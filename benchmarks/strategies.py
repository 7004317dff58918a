"""A frontier point of the optimised strategy, and how its time grows with assets and steps.

Times are of one core, after compiling. `python -m benchmarks.strategies 0.1` scales the training.
"""

import sys
import time

import numpy as np

from alm.balance_sheet.best_mix import best_mix
from alm.balance_sheet.dynamic.fit_network import fit_network
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.terms import Sponsor, Terms
from alm.balance_sheet.world import World

ASSETS, STEPS, PATHS = 6, 60, 12_000


def closed_scheme(assets: int, steps: int, paths: int) -> Problem:
    """90% funded, on quarterly steps. The assets run from a close hedge to equities."""
    random, dt = np.random.default_rng(1), 0.25
    rates, own = random.standard_normal((steps, 1, paths)), random.standard_normal((steps, assets, paths))
    growth = np.linspace(0, 1, assets)[:, None]
    shocks = 0.08 * (1 - growth) * rates + 0.16 * growth * own
    returns = np.expm1((0.03 + 0.03 * growth**0.5) * dt + shocks * dt**0.5)
    liability = 1000 * np.cumprod(np.pad((1 + returns[:, 0]) * 0.99, ((1, 0), (0, 0)), constant_values=1), 0)
    names = tuple(f"asset {number}" for number in range(assets))
    world = World(
        names=names,
        steps_per_year=4,
        initial_assets=900,
        returns=returns,
        cash_returns=np.full((steps, 1), 0.007),
        payments=liability[1:] / 99,
        liability=liability,
    )
    terms = Terms(sponsor=Sponsor(), trading_costs=dict.fromkeys(names, 0.001))
    limits = Limits.of(dict.fromkeys(names, (0, 1)), {"growth": (names[assets // 2 :], None, 0.6)})
    return Problem(world, terms, limits, Objective())


def seconds(problem: Problem, mix: np.ndarray, effort: float) -> float:
    fit_network(problem, mix, np.random.default_rng(1), effort=0.01)
    started = time.process_time()
    fit_network(problem, mix, np.random.default_rng(1), effort=effort)
    return time.process_time() - started


def main(effort: float) -> None:
    problem = closed_scheme(ASSETS, STEPS, PATHS)
    point = seconds(problem, best_mix(problem), effort) / effort
    print(f"A frontier point, {ASSETS} assets and {STEPS} steps: {point:.1f} s")
    for assets, steps in ((2 * ASSETS, STEPS), (4 * ASSETS, STEPS), (ASSETS, 2 * STEPS), (ASSETS, 4 * STEPS)):
        taken = seconds(closed_scheme(assets, steps, 2048), np.full(assets, 1 / assets), effort) / effort
        size = assets * steps / (ASSETS * STEPS)
        print(f"{assets} assets, {steps} steps: {taken / point:.1f} times as long (linear: at most {size:g})")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 1.0)
