"""The optimised strategy against the exact dynamic programme, whose policy runs on the same judging paths."""

from dataclasses import replace

import numpy as np
import pytest
from balance_sheet_worlds import decommissioning, long_only
from exact_solutions import short_run_off
from funds import solved

from alm import risk
from alm.balance_sheet.best_mix import best_mix
from alm.balance_sheet.dynamic.fit_network import fit_network
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.simulator import simulate
from alm.fund import published, simulation
from alm.markets.equity.paths import path_blocks

MODEL = published.MODELS["black_scholes"]
FITTING_PATHS = 42_000  # what the study trains on for this case, by default
CASES = {
    "g1": (published.fund(), "g1", 0.005),
    "g2": (published.fund(), "g2", 0.005),
    "g3": (published.fund(), "g3", 0.005),
    "underfunded": (replace(published.fund(), funding_ratio=0.8), "g3", 0.015),
    "short run-off": (short_run_off(), "g3", 0.015),
}


def returns(fund, purpose, paths, sampling):
    return np.hstack(list(path_blocks(MODEL, 1, purpose, paths=paths, months=fund.months, sampling=sampling)))


@pytest.mark.parametrize("case", CASES)
def test_it_comes_close_to_the_exact_programme(case):
    fund, name, tolerance = CASES[case]
    penalty = published.PENALTIES[name]
    value, policy = solved(fund, MODEL, penalty)
    world, terms = decommissioning(fund, returns(fund, "fitting", FITTING_PATHS, "independent"))
    problem = Problem(world, terms, long_only(world.names), Objective(penalty=penalty.coefficients))
    optimised = fit_network(problem, best_mix(problem, [np.full(2, 0.5)]), np.random.default_rng(1))

    judging = returns(fund, "judging", 36_000, "sobol")
    exact = penalty(-simulation.simulate(simulation.World.of(fund, judging), policy).final)
    excess = (penalty(simulate(*decommissioning(fund, judging), optimised).cost) - exact) / value
    error = risk.standard_error(excess, "sobol")
    print(f"{excess.mean():+.2%} ± {error:.2%}")
    assert error < tolerance / 2
    assert abs(excess.mean()) < tolerance
