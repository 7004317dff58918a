from dataclasses import replace

import numpy as np
import pytest
from funds import solved, worlds
from hypothesis import given
from hypothesis import strategies as st
from plain_solver import month_ahead

from alm.fund import published, scores
from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.rules.formula import Formula
from alm.fund.rules.polynomial import PolynomialRule
from alm.fund.rules.triggers import GapTable, TriggerTable, fixed_mix
from alm.fund.simulation import World, simulate, simulate_each, start

FUND, BS = published.fund(), published.MODELS["black_scholes"]
FLAT = Fund(
    real_payments=np.array([10.0, 10, 80]),
    months=2,
    discount_rate=0,
    inflation=0,
    risk_free_rate=0,
    months_between_checks=2,
)


def returns(*months):
    return np.array([0, *months], np.float32)[:, None]


def test_two_months_worked_by_hand():
    # 100 -> 100 - 25 - 10 = 65, no check -> 65 + 8.125 - 10 = 63.125, topped up to 80.
    outcome = simulate(World.of(FLAT, returns(-0.5, 0.25)), lambda _: 0.5)
    assert outcome.injected[-1] == pytest.approx([16.875])
    assert outcome.final == pytest.approx([-16.875])
    assert outcome.turnover == pytest.approx(12 * (32.5 - 25) / (100 + 65))


def test_between_checks_the_sponsor_only_keeps_the_assets_at_zero():
    seen = []
    fund = replace(FLAT, funding_ratio=0.04)
    simulate(
        World.of(fund, returns(0, 0)), lambda _: 0, observe=lambda s, _: seen.append((*s.assets, *s.injected))
    )
    assert seen == [(4, 0), (0, 6)]


@pytest.mark.parametrize("observe", [None, lambda *_: None], ids=["compiled", "month by month"])
def test_it_agrees_with_a_plain_loop(observe):
    fund = replace(FUND, inflation=0.03, min_share=0.1, max_share=0.8)
    world = next(worlds(fund, BS, 200))
    assets, injected = np.full(200, fund.initial_assets), np.zeros(200)
    for month in range(fund.months):
        x = (assets - injected) / fund.liability[month]
        share = np.clip(0.7 + 0.01 * month / 12 - 0.4 * x - 0.1 * x**2, 0.1, 0.8)
        assets, injected = month_ahead(
            fund, month, assets, injected, share, world.returns[month + 1].astype(float)
        )
    outcome = simulate(
        world, PolynomialRule({"1": 0.7, "t": 0.01, "x": -0.4, "x^2": -0.1}), by_year=True, observe=observe
    )
    assert outcome.final == pytest.approx(assets - injected - fund.liability[-1], rel=1e-9, abs=1e-6)
    assert sum(row["mean"] for row in scores.injections_by_year(outcome)) == pytest.approx(injected.mean())


SHORT, MMM = replace(FUND, months=50, min_share=0.1), published.MODELS["mmm"]
COMPILED = {
    "polynomial": lambda: PolynomialRule(published.RULE),
    "formula": lambda: Formula({"1": 0.1, "t*x": -0.01, "g": 1, "g*z": -0.2, "g*y": -0.3}, 23_350, MMM),
    "fixed": lambda: fixed_mix(0.4),
    "table": lambda: TriggerTable((0.8, 1), (0.7, 0.4, 0.2)),
    "gap table": lambda: GapTable((0.05, 0.2), (0, 0.4, 0.8)),
    "policy": lambda: solved(SHORT, BS, Penalty((0, 1)), 0.5)[1],
    "policy with a state": lambda: solved(SHORT, MMM, Penalty((0, 1)), 0.5)[1],
}


@pytest.mark.parametrize("kind", COMPILED)
def test_a_compiled_run_is_the_run_month_by_month(kind):
    rule, world = COMPILED[kind](), replace(next(worlds(SHORT, MMM, 700)), trading_cost=0.002)
    fast, slow = (simulate(world, own, by_year=True) for own in (rule, lambda state: rule(state)))
    assert fast.final == pytest.approx(slow.final, abs=1e-2)
    assert fast.injected == pytest.approx(slow.injected, abs=1e-2)
    assert fast.turnover == pytest.approx(slow.turnover)
    state, course, _ = start(world, rule)
    rule.run(course)
    assert state.growth == pytest.approx(np.prod(1 + world.returns.astype(float), axis=0))


def test_a_compiled_policy_counts_the_months_off_its_grid():
    policy, counts = COMPILED["policy with a state"](), []
    world = next(worlds(SHORT, replace(BS, volatility=0.9), 600))
    simulate(world, policy, observe=lambda state, _: counts.append(policy.outside(state).sum()))
    assert simulate(world, policy).off_grid == sum(counts) > 0


@given(st.floats(0.1, 2), st.floats(-0.02, 0.06), st.integers(1, 420))
def test_in_bonds_the_final_loss_is_the_initial_gap(funding_ratio, inflation, months):
    fund = replace(FUND, funding_ratio=funding_ratio, inflation=inflation, months=months)
    outcome = simulate(World.of(fund, np.full((months + 1, 1), 0.1, np.float32)), lambda _: 0)
    assert outcome.final == pytest.approx([fund.initial_assets - fund.required[0]], abs=1e-6)


def test_a_fund_that_exactly_meets_its_floor_needs_no_injection():
    fund = replace(FUND, discount_rate=0)
    outcome = simulate_each(worlds(fund, BS, 100), {"": lambda _: 0}, by_year=True)[""]
    assert scores.score(outcome, Penalty((1,)))["injection_chance"] == 0


def test_the_paired_error_of_the_gain_kept_matches_its_spread():
    generator = np.random.default_rng(5)
    common, noise = generator.exponential(size=(2, 400, 2000))
    found = [scores.gain_kept(c + 0.2 * n, c + n + 0.1 * c, c) for c, n in zip(common, noise, strict=True)]
    spread = np.std([row["gain_kept"] for row in found], ddof=1)
    assert np.mean([row["gain_kept_error"] for row in found]) == pytest.approx(spread, rel=4 / np.sqrt(800))
