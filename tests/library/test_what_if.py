"""Blocks that are scaled or moved, and a fitted strategy followed in another study."""

import numpy as np
import pytest
from small_funds import CASH, FIXED_ONLY, assert_follows, by_hand, over_two_years, small_study

import alm
from alm.balance_sheet.dynamic.stored import load_strategy

TABLE = {"bands": [{"mix": {"cash": 0.4, "shares": 0.6}}, {"from_ratio": 0.97, "mix": {"cash": 1}}]}
BLOCK = "balance_sheet.blocks.pensions"


def position(study):
    return study.run().table("balance_sheet_position").iloc[0]


def annuity(years):
    return sum(100 / (1 + CASH) ** year for year in years)


@pytest.fixture(scope="module")
def study():
    return small_study(strategies=FIXED_ONLY | {"own_table": TABLE})


@pytest.fixture(scope="module")
def table(study):
    return study.run().strategy("own_table")


def test_a_scaled_and_shifted_block_changes_the_liability_and_not_the_assets():
    study = small_study(assets=None, funding_ratio=0.9)
    later = position(study.change({f"{BLOCK}.scale": 1.2, f"{BLOCK}.shift_years": 3}))
    assert later["liability"] == pytest.approx(1.2 * annuity(range(4, 14)))
    assert later["assets"] == pytest.approx(0.9 * annuity(range(1, 11)))
    earlier = position(study.change({f"{BLOCK}.shift_years": -2}))
    assert earlier["liability"] == pytest.approx(annuity([1 / 12, 1 / 12, *range(1, 9)]))


def test_members_payments_cannot_be_shifted():
    with pytest.raises(alm.InputError, match="shift_years"):
        alm.Study.example("closed_scheme").change({"balance_sheet.blocks.deferred.shift_years": 2})


def test_a_table_from_other_results_is_followed_as_it_is(study, table, tmp_path):
    def earn(held, shares, owed, year):
        share = 0.6 * (held / owed < 0.97)
        return held * (1 + share * shares + (1 - share) * CASH)

    poorer = study.change({"balance_sheet.assets": 750})
    paths = poorer.evaluate(table).paths
    assert_follows(paths, by_hand(paths["scenario"], earn, over_two_years, assets=750))
    table.save(tmp_path / "table.json")
    assert poorer.evaluate(load_strategy(tmp_path / "table.json")).paths.equals(paths)


def test_results_stand_for_their_recommendation_and_further_assets_are_left_empty(study):
    results = study.run()
    own = results.table("balance_sheet_strategies").query("put_forward")["objective"].item()
    assert study.evaluate(results).objective == pytest.approx(own)
    cash_alone = small_study(limits={"cash": {}}, current_mix=None).run()
    np.testing.assert_allclose(
        study.evaluate(cash_alone).paths["contributions"], study.evaluate({"cash": 1}).paths["contributions"]
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"limits": {"cash": {}}, "current_mix": None}, "fitted with shares"),
        ({"money_unit": "k$"}, "counts money in units"),
        ({"valuation_date": "2028-01"}, "counts its years from 2027-01"),
    ],
)
def test_a_strategy_that_does_not_fit_is_refused(table, changes, cause):
    with pytest.raises(alm.InputError, match=cause):
        small_study(**changes).evaluate(table)


def test_a_strategy_must_last_to_the_horizon_and_exist(study):
    shorter = study.change({"balance_sheet.horizon_years": 4}).run()
    with pytest.raises(alm.InputError, match="ends after 4 years"):
        study.evaluate(shorter.strategy("own_table"))
    with pytest.raises(alm.InputError, match="no strategy 'triggers'"):
        shorter.strategy("triggers")
