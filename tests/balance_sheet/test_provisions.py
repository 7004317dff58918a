"""Overlays, collateral, private assets, expenses, amortisation, default and buy-out, inside the simulator."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import real_funds
from hypothesis import given, settings
from hypothesis import strategies as st
from real_funds import EVERYTHING, by_hand, terms, with_only
from scipy.optimize import brentq

from alm.balance_sheet import parts
from alm.balance_sheet.best_mix import best_fixed_mix
from alm.balance_sheet.book import Book
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.simulator import simulate, simulate_each
from alm.balance_sheet.strategy import fixed_mix
from alm.balance_sheet.terms import Aim, Terms
from alm.balance_sheet.world import World
from alm.extensions.funding.amortisation import Amortisation
from alm.extensions.instruments.private import Private
from alm.extensions.provisions.collateral import Collateral, headroom

PATHS = 60
THIN, UNCOVERED = (0.05, 0.2, 0.75, 0.9), (0.0, 0.1, 0.9, 4.0)
DAILY = Path(__file__).parents[3] / "shared/fund-data/uk/boe_20y_daily_sep_oct_2022.csv"


def assert_follows(on, mix, world):
    outcome = simulate(world := with_only(world, on), terms(on), fixed_mix(mix))
    expected = pd.DataFrame([by_hand(world, path, mix, on) for path in range(world.paths)])
    found = {"cost": outcome.cost, "contributions": outcome.contributions} | outcome.paid | outcome.totals
    if "buy_out" in on:
        found["buy_out_year"] = outcome.buy_out_year
    for name in expected.columns.intersection(list(found)):
        np.testing.assert_allclose(found[name], expected[name], atol=1e-6, err_msg=name)
    return outcome


@pytest.mark.parametrize("part", EVERYTHING)
def test_each_part_follows_a_plain_projection(part):
    on = {name: EVERYTHING[name] for name in ("overlay", part)}
    outcome, world = assert_follows(on, THIN, real_funds.world(PATHS)), real_funds.world(PATHS)
    without = [
        by_hand(world, path, (*THIN[:3], 0.9 * (part != "overlay")), {"overlay": on["overlay"]})
        for path in range(PATHS)
    ]
    changed = (
        outcome.totals["members_loss"] if part == "default" else outcome.cost - pd.DataFrame(without)["cost"]
    )
    assert np.abs(changed).max() > 1


@pytest.mark.parametrize(("mix", "assets"), [(THIN, 900), (UNCOVERED, 900), (THIN, 170)])
def test_all_parts_together_follow_it(mix, assets):
    outcome = assert_follows(EVERYTHING, mix, real_funds.world(PATHS, assets=assets))
    happened = outcome.paid["sale_discounts"] if assets < 900 else outcome.paid["cut_losses"]
    assert (happened != 0).any()
    assert assets < 900 or 0 < np.isnan(outcome.buy_out_year).mean() < 1


def test_amortisation_can_leave_gains_out():
    on = {"overlay": EVERYTHING["overlay"], "rule": Amortisation(recovery_years=3, gains=False)}
    assert_follows(on, THIN, real_funds.world(PATHS))


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    seed=st.integers(0, 99),
    assets=st.floats(220, 1300),
    shares=st.lists(st.floats(0.01, 1), min_size=3, max_size=3),
    leverage=st.floats(0, 3),
    buffer=st.floats(0, 0.04),
    discount=st.floats(0, 0.5),
)
def test_money_is_conserved_with_everything_switched_on(seed, assets, shares, leverage, buffer, discount):
    changes = {"collateral": {"buffer": buffer}, "private": {"sale_discount": discount}}
    on = {name: own.model_copy(update=changes.get(name)) for name, own in EVERYTHING.items()}
    world, given_terms = real_funds.world(PATHS, seed, assets), terms(on)
    given_terms = replace(given_terms, sponsor=replace(given_terms.sponsor, refund_above=1.05, yearly_cap=30))
    outcome = simulate(
        world, given_terms, fixed_mix([*np.divide(shares, sum(shares)), leverage]), history=True
    )
    history, discounts, cash = outcome.history, world.discount, world.cash_returns
    over_cash = np.concatenate([world.returns, world.apart + 0.01 / 2], axis=1) - cash[:, None]
    over_cash[:, 3] -= 0.003 / 2
    earned = ((history.holdings * over_cash).sum(axis=1) * discounts[1:]).sum(axis=0)
    benefits = (history.running[:-1] * world.payments * discounts[1:]).sum(axis=0)
    last = history.running[:-1].sum(axis=0).astype(int), np.arange(PATHS)
    handed_over = (world.liability * discounts)[last] + outcome.surplus - outcome.shortfall
    spent = benefits + outcome.refunds + sum(outcome.paid.values()) + handed_over
    np.testing.assert_allclose(assets + outcome.contributions + earned, spent, atol=1e-8)
    funded = np.delete(history.holdings, 3, axis=1)
    np.testing.assert_allclose(funded.sum(axis=1), history.assets[:-1] * history.running[:-1], atol=1e-8)
    assert funded.min() > -1e-9


def test_private_assets_give_takahashi_and_alexanders_figures():
    nothing, fund = np.zeros((12, 1)), Private(of="shares", uncalled=100, life=12, bow=2.5)
    world = World(
        names=("cash",),
        steps_per_year=1,
        initial_assets=200,
        returns=nothing[:, None],
        cash_returns=nothing,
        payments=nothing,
        liability=np.zeros((13, 1)),
        apart=nothing[:, None] + 0.13,
    )
    history = simulate(world, Terms(apart=(parts.instrument(fund, 0),)), fixed_mix([1]), history=True).history
    values = history.tracked["private_assets"][:, 0]
    calls = -np.diff(100 * np.cumprod([1, 3 / 4, 2 / 3, *[1 / 2] * 10]))
    distributions = np.diff(history.assets[:, 0] - np.r_[0, values]) + calls
    assert (values.argmax() + 1, values.max()) == (5, pytest.approx(106.799, abs=1e-3))
    assert (distributions[7], distributions.sum()) == pytest.approx((35.784, 187.994), abs=1e-3)


def test_the_headroom_allows_for_unlike_durations():
    backed = [(20, 0), (100, 3), (150, 15), (400, 22)]
    exact = brentq(lambda rise: sum(own * np.exp(-years * rise) for own, years in backed) - 400, 0, 0.2)
    assert headroom(np, backed, 400) == pytest.approx(exact, abs=1e-4)
    assert headroom(np, [(500, 0), (400, 22)], 400) == 0.2


def through_days(rises, terms, cash):
    """A hedge of 100, day by day. Cash takes five days to come, and the manager cuts each evening."""
    hedge, gain, cut, coming = 100.0, 0.0, 0.0, [0.0] * 5
    for move in np.diff(rises):
        change = hedge * np.expm1(-20 * move)
        hedge, gain, cash = hedge + change, gain + change, cash + change + coming.pop(0)
        kept = np.clip(cash / (hedge * -np.expm1(-20 * terms.cut_below)), 0, 1) if hedge else 1
        hedge, cut = hedge * kept, 1 - (1 - cut) * kept
        coming.append(max(hedge * -np.expm1(-20 * terms.buffer) - cash - sum(coming), 0))
    return cut, 100 * np.expm1(-20 * rises[-1]) - gain


def in_one_step(rise, peak, terms, cash):
    outside = {"durations": [0, 0, 20], "rises": rise, "peaks": peak}
    amounts = {"cash": cash, "equities": 100, "ldi": 100}
    terms.settle(np, book := Book.of_today(tuple(amounts), ("ldi",), amounts, outside))
    return book.levels["hedge_cut"], book.paid["cut_losses"]


def with_headroom(points):
    return Collateral(buffer=points / 1e4, waterfall=["equities"]), 100 * -np.expm1(-20 * points / 1e4)


def test_september_2022_cuts_a_thin_hedge_and_not_a_thick_one():
    cut, lost = in_one_step(0.0059, 0.0214, *with_headroom(100))
    assert cut > 0.9
    assert lost > 10
    assert in_one_step(0.0059, 0.0214, *with_headroom(300)) == (0, 0)


@pytest.mark.skipif(not DAILY.exists(), reason="needs the Bank of England's daily yields")
@pytest.mark.parametrize("points", [100, 300])
def test_one_step_agrees_with_the_daily_yields_of_autumn_2022(points):
    yields = pd.read_csv(DAILY, index_col="date")["real_zero_20y"] / 100
    for last in ("2022-09-30", "2022-10-31"):
        rises = (yields[:last] - yields.iloc[0]).to_numpy()
        cut, lost = through_days(rises, *with_headroom(points))
        found = in_one_step(rises[-1], rises.max(), *with_headroom(points))
        assert (cut > 0.9, lost > 5) == (points == 100,) * 2
        assert found[0] == pytest.approx(cut, abs=0.05)
        # Yields jumped by 56 bp on the day of the cut, which is 8 of the hedge's 100.
        assert found[1] == pytest.approx(lost, abs=4 if points == 100 else 1e-9)


def test_a_cut_is_a_fair_bet_when_yields_wander():
    """Cutting at the peak itself, which nobody can foresee, would always lose."""
    random, count = np.random.default_rng(1), 400_000
    rises = random.normal(20 * 0.006**2 / 2, 0.006, count)
    peaks = (rises + np.sqrt(rises**2 - 2 * 0.006**2 * np.log(random.random(count)))) / 2
    cut, lost = in_one_step(rises, peaks, Collateral(buffer=0.006), with_headroom(60)[1])
    assert cut.mean() > 0.2
    assert abs(lost.mean()) < 4 * lost.std() / count**0.5


@pytest.mark.parametrize("aim", [Aim({"cost": 0, "members_loss": 1}), Aim({"cost": 1}, 3, 500)])
def test_the_optimiser_finds_what_a_grid_finds_for_each_aim(aim):
    on = {name: EVERYTHING[name] for name in ("overlay", "default", "buy_out")}
    world, given_terms = with_only(real_funds.world(2048), on), terms(on, aim=aim)
    limits = Limits.of({"cash": (0, 0), "bonds": (0, 1), "equities": (0, 1), "ldi": (0, 1)}, None, ["ldi"])
    grid = [(0, 1 - share, share, ldi) for share in np.linspace(0, 1, 11) for ldi in np.linspace(0, 1, 5)]
    objective = Objective()
    mixes = [best_fixed_mix(world, given_terms, limits, objective), *grid]
    found, *others = simulate_each(world, given_terms, [*map(fixed_mix, mixes)])
    gain, error = objective.gain(min(others, key=lambda own: objective(own.loss)).loss, found.loss)
    assert gain <= 2 * error
    held = simulate(world, given_terms, fixed_mix(mixes[0]), history=True).history.assets
    missed = ~(found.buy_out_year <= 3) * (500 + ((world.buy_out - held) * world.discount)[6])
    expected = found.cost + missed if aim.by_year else found.totals["members_loss"]
    np.testing.assert_allclose(found.loss, expected, atol=1e-9)
