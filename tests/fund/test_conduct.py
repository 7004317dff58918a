"""What is put forward, and how it behaves."""

from dataclasses import replace

import numpy as np
import pytest
from funds import worlds

from alm import risk
from alm.fund import published, scores
from alm.fund.penalty import Penalty
from alm.fund.rules import conduct
from alm.fund.rules.triggers import GapTable, fixed_mix
from alm.fund.rules.tuning import best_constant_mix, best_gap_multiple
from alm.fund.simulation import World, simulate
from alm.fund.state import State
from alm.markets.equity.paths import chunked, path_blocks

FUND, BS, G3 = published.fund(), published.MODELS["black_scholes"], published.PENALTIES["g3"]


def test_a_gap_table_reads_the_gap_over_the_assets():
    assets = np.array([200.0, 100, 80, 50, 0])
    state = State(0, assets, np.full(5, 10.0), assets, assets, liability=70.0, required=110.0)
    assert GapTable((0.2, 0.6), (0.1, 0.3, 0.9))(state).tolist() == [0.1, 0.3, 0.3, 0.9, 0.9]


def test_reach_counts_paths_and_months():
    def rule(state):
        return np.array([0.1, 0.1, 0.1, 0.95 if state.month == 3 else 0.5])

    rows = conduct.reach(
        [World.of(replace(FUND, months=10), np.zeros((11, 4), np.float32))], rule, (0.5, 0.95)
    )
    assert [(row["paths_reaching"], row["time_share"]) for row in rows] == [
        (0.75, 0.75),
        (0.25, 9 / 40),
        (0.25, 1 / 40),
    ]


def test_over_one_year_the_first_years_share_is_a_fixed_mix():
    world = next(worlds(replace(FUND, months=12, min_share=0.25, max_share=0.5), BS, 500))
    rows = conduct.first_year([world], fixed_mix(0.5), G3)
    assert [row["share"] for row in rows] == [0.25, 0.3, 0.4, 0.5]
    plain = np.array([G3(-simulate(world, fixed_mix(row["share"])).final).mean() for row in rows])
    assert [row["expected_penalty"] for row in rows] == pytest.approx(plain)
    assert [row["as_well"] for row in rows] == (plain <= 1.015 * plain.min()).tolist()


def test_scores_from_sorted_paths_are_the_plain_measures():
    outcome = simulate(next(worlds(replace(FUND, months=30), BS, 777)), fixed_mix(0.5), by_year=True)
    row, last = scores.score(outcome, Penalty((1,))), scores.injections_by_year(outcome)[-1]
    assert row["q05"] == pytest.approx(np.quantile(outcome.final, 0.05))
    assert row["var99"] == risk.value_at_risk(-outcome.final, 0.99)
    assert row["cvar95"] == pytest.approx(risk.conditional_value_at_risk(-outcome.final, 0.95))
    assert row["injected_q99"] == risk.value_at_risk(outcome.injected[-1], 0.99)
    assert last["q95"] == risk.value_at_risk(outcome.injected[2] - outcome.injected[1], 0.95) > 0


def test_five_seeds_fit_the_same_gap_multiple_and_fixed_mix():
    for seed in range(1, 6):
        blocks = path_blocks(BS, seed, "black_scholes", "fitting", paths=20_000, months=240, sampling="sobol")
        sample = [World.of(FUND, chunk) for chunk in chunked(blocks)]
        assert best_gap_multiple(sample, G3).coefficients == {"g": 0.9}
        assert best_constant_mix(sample, G3) == 0.33
