"""What makes the library quick changes no result, or none beyond its error."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from small_funds import small_study

from alm import cores
from alm.balance_sheet.best_mix import best_mix, best_mix_in_stages
from alm.balance_sheet.dynamic.fit_triggers import rounded
from alm.balance_sheet.dynamic.near import from_near
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.simulator import BLOCK, simulate_each
from alm.balance_sheet.strategy import fixed_mix
from alm.balance_sheet.terms import Sponsor, Terms
from alm.balance_sheet.world import World
from alm.library import fit
from alm.library.case import Case

RECOVERY = "balance_sheet.sponsor.recovery_years"
DYNAMIC = {"frontier": [0.1, 0.5], "effort": 0.1, "robust": False, "glide_path": False}


def dynamic_study(**changes):
    return small_study(paths=1400, strategies=DYNAMIC, **changes)


def test_pieces_run_at_once_in_their_own_lanes_and_come_back_in_order():
    both = threading.Barrier(2, timeout=30)

    def piece(number):
        both.wait()
        return number, cores.lane.get()

    with cores.using(2):
        numbers, lanes = zip(*cores.side_by_side(piece, range(4)), strict=True)
    assert numbers == (0, 1, 2, 3) and set(lanes) == {0, 1}


def test_neither_the_cores_nor_what_ran_before_moves_a_digit(monkeypatch):
    alone = dynamic_study().change({RECOVERY: 4}).run()
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    (first := dynamic_study()).run()
    after = first.change({RECOVERY: 4}).run()
    assert after.recommendation == alone.recommendation
    assert after.paths.equals(alone.paths)


def test_a_what_if_makes_no_world_again_and_trains_no_yardstick(monkeypatch):
    (study := dynamic_study()).run()
    monkeypatch.setattr(fit, "fit_network", None)
    monkeypatch.setattr(Case, "worlds", None)
    changes = {RECOVERY: 4, "balance_sheet.surplus_value": 0.1, "balance_sheet.objective.tail_weight": 0.5}
    assert study.change(changes).run().recommendation.gain != study.run().recommendation.gain


@pytest.mark.parametrize(
    "changes", [{"assets": 700}, {"objective.run_off": False}, {"limits.cash.max": 0.7}], ids=str
)
def test_worlds_are_not_shared_across_a_change_that_they_depend_on(changes):
    changes, mix = {f"balance_sheet.{key}": own for key, own in changes.items()}, {"cash": 0.6, "shares": 0.4}
    before = (study := small_study()).evaluate(mix).objective
    assert (
        study.change(changes).evaluate(mix).objective == small_study().change(changes).evaluate(mix).objective
    )
    assert study.evaluate(mix).objective == before


def test_frontier_and_sweep_points_with_shortcuts_are_as_good_as_without():
    study = dynamic_study(sweeps={RECOVERY: [4]})
    quick, slow = (study.change({"balance_sheet.strategies.shortcuts": own}).run() for own in (True, False))
    ours, theirs = (own.table("balance_sheet_frontier") for own in (quick, slow))
    assert not ours.equals(theirs)
    assert (ours["objective"] < theirs["objective"] + 2 * theirs["objective_error"] + 1e-6).all()
    ours, theirs = (own.table("sweeps").query("metric == 'objective'") for own in (quick, slow))
    assert not ours.equals(theirs)
    assert (ours["value"] < theirs["value"] + 2 * theirs["standard_error"] + 1e-6).all()


@pytest.fixture(scope="module")
def problem():
    random, steps, names = np.random.default_rng(1), 4, ("bonds", "credit", "shares")
    shocks = random.standard_normal((steps, 3, 10 * BLOCK)) * np.array([[0.04], [0.07], [0.16]])
    world = World(
        names=names,
        steps_per_year=1,
        initial_assets=95,
        returns=shocks + np.array([[0.01], [0.025], [0.05]]),
        cash_returns=np.zeros((steps, 1)),
        payments=np.zeros((steps, 1)),
        liability=np.full((steps + 1, 1), 100.0),
    )
    return Problem(world, Terms(sponsor=Sponsor()), Limits.of(dict.fromkeys(names, (0, 0.7))), Objective())


@pytest.mark.parametrize("weight", [0.0, 0.25, 1.0])
def test_the_search_in_stages_ends_where_the_whole_one_does(problem, weight):
    own = problem.aiming_at(replace(problem.objective, tail_weight=weight))
    mixes = best_mix_in_stages(own), best_mix(own)
    staged, whole = (one.cost for one in simulate_each(own.world, own.terms, [*map(fixed_mix, mixes)]))
    assert own.objective(staged) < own.objective(whole) + 0.1 * own.objective.score(whole)["objective_error"]
    assert mixes[0] == pytest.approx(mixes[1], abs=0.02)


def test_a_start_that_is_not_near_is_dropped(problem):
    best, poor, afresh = best_mix(problem), np.array([0.3, 0.0, 0.7]), object()

    def train(near=afresh):
        return near

    assert from_near(problem, best, train, fixed_mix(poor)) is afresh
    assert from_near(problem, poor, train, good := fixed_mix(best)) is good


def test_largest_remainders_round_as_the_integer_programme_does():
    limits = Limits.of(dict.fromkeys("abcd", (0, 0.52)), {"pair": (("a", "b"), 0.23, 0.61)})
    for aim in np.random.default_rng(1).normal(0.25, 0.3, (60, 4)):
        mix = limits.nearest(aim)
        assert np.array_equal(rounded(mix, limits, 0.05), limits.rounded(mix, 0.05))
