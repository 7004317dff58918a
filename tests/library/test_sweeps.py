"""The advice at sweep points, the recommendation held fixed, and the tornado."""

import numpy as np
import pytest
from small_funds import CASH, YEARS, by_hand, half_in_shares, over_two_years, small_study

import alm
from alm.library import main_assumptions
from alm.shipped_files import HERE

SCALE, SHIFT = "balance_sheet.blocks.*.scale", "balance_sheet.blocks.pensions.shift_years"
ASSETS, WORTH = "balance_sheet.assets", "balance_sheet.surplus_value"


@pytest.fixture(scope="module")
def study():
    return small_study(
        sweeps={WORTH: [0, 0.1, 0.9]}, grid={SCALE: [1, 1.2], SHIFT: [-1, 0]}, sweep_strategy="both"
    )


@pytest.fixture(scope="module")
def results(study):
    return study.run()


def at(results, table, role, point):
    return results.table(table).query("role == @role and point == @point")


def test_a_point_recommends_what_a_study_of_its_own_does(study, results):
    for point, changes in (
        (f"{WORTH}=0.9", {WORTH: 0.9}),
        (f"{SCALE}=1.2, {SHIFT}=-1", {"balance_sheet.blocks.pensions.scale": 1.2, SHIFT: -1}),
    ):
        alone = study.change(changes | {"balance_sheet.sweeps": {}, "balance_sheet.grid": {}})
        own, row = alone.run().recommendation, at(results, "sweep_advice", "recommended", point).iloc[0]
        assert (row["strategy"], row["gain"]) == (own.strategy, pytest.approx(own.gain))
        mix = at(results, "sweep_mixes", "recommended", point)
        assert dict(zip(mix["asset"], mix["today"], strict=True)) == pytest.approx(own.mix)
        held = at(results, "sweep_advice", "held", point).iloc[0]
        assert held["objective"] == pytest.approx(alone.evaluate(results).objective)
        assert held["regret"] == pytest.approx(held["objective"] - row["objective"])


def test_injections_are_the_sponsors_payments_worked_out_by_hand(results):
    paid = []

    def pay(*state):
        paid.append(over_two_years(*state))
        return paid[-1]

    by_hand(results.paths.query("strategy == 'current'")["scenario"], half_in_shares, pay)
    yearly = np.reshape(paid, (-1, YEARS))
    row = at(results, "sweep_advice", "current", f"{WORTH}=0.9").iloc[0]
    for name, values in (("injections", yearly.sum(axis=1)), ("worst_year", yearly.max(axis=1))):
        expected = [values.mean(), *np.quantile(values, [0.95, 0.99])]
        assert [row[f"{name}_{key}"] for key in ("mean", "q95", "q99")] == pytest.approx(expected)


def test_a_flip_is_found_between_the_values_whose_advice_differs(results):
    rows = results.table("sweep_advice").query("role == 'recommended' and sweep == @WORTH").sort_values(WORTH)
    advice = dict(zip(rows[WORTH], rows["strategy"], strict=True))
    flips = [one.figures for one in results.findings if one.code == "sweep.advice_flips"]
    flips = [one for one in flips if one["sweep"] == WORTH]
    assert len(flips) == (rows["strategy"] != rows["strategy"].shift()).sum() - 1 > 0
    for flip in flips:
        assert [advice[value] for value in flip["between"]] == [flip["from"], flip["to"]]


def test_holding_fits_nothing_and_the_report_shows_it(monkeypatch, tmp_path):
    results = small_study(sweeps={ASSETS: [700]}, sweep_strategy="hold").run()
    monkeypatch.setattr("alm.library.sweep_point.fit", None)
    assert set(results.table("sweep_advice")["role"]) == {"held", "current"}
    (worst,) = (one for one in results.findings if one.code == "sweep.held_worst")
    assert worst.figures["point"] == f"{ASSETS}=700"
    assert "held as it is" in results.write_report(tmp_path).read_text()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"grid": {"balance_sheet.stresses.rates_up.rates": [0.02, 0.03], ASSETS: [700]}},
            "rates_up.rates' changes",
        ),
        ({"sweeps": {"fund.discount_rate": [0.01]}}, "discount_rate' changes nothing"),
        ({"sweeps": {"market.paths": [500]}}, "paths' changes nothing"),
        ({"sweeps": {"balance_sheet.strategies.effort": [2]}, "sweep_strategy": "hold"}, "not fitted again"),
        ({"sweeps": {"balance_sheet.horizon_years": [6]}, "sweep_strategy": "both"}, "cannot be held"),
        ({"sweeps": {"balance_sheet.blocks.*.scal": [2]}}, "no setting fits"),
        ({"sweeps": {"balance_sheet.blocks.pensions|pension.scale": [2]}}, "no setting 'pension'"),
    ],
)
def test_a_sweep_that_can_tell_nothing_is_refused_before_anything_runs(changes, cause):
    with pytest.raises(alm.InputError, match=cause):
        small_study(**changes)


def test_a_setting_that_a_step_is_given_but_ignores_is_named():
    results = small_study(grid={"balance_sheet.valuation.maturity": [10, 20], ASSETS: [700, 750]}).run()
    idle = [one.figures["key"] for one in results.findings if one.code == "sweep.no_effect"]
    assert idle == ["balance_sheet.valuation.maturity"]


def test_the_tornado_keeps_the_assets_and_ranks_what_separate_studies_give():
    study = small_study(assets=None, funding_ratio=0.95)
    rows, results = study.tornado(), study.run()
    assets = 0.95 * sum(100 / (1 + CASH) ** year for year in range(1, 11))
    assert set(rows["assumption"]) == {"payments", "discount_rate", "recovery", "surplus_value"}
    changes = {}
    for row in rows.itertuples():
        key, value = row.settings.split("=")
        moved = study.change({key: float(value), ASSETS: assets, "balance_sheet.funding_ratio": None})
        change = moved.evaluate(results).objective - study.evaluate(results).objective
        assert row.objective_change == pytest.approx(change)
        assert row.strategy == moved.run().recommendation.strategy
        changes.setdefault(row.assumption, [0]).append(change)
    widest = sorted(changes, key=lambda name: -np.ptp(changes[name]))
    assert list(rows.drop_duplicates("cost_rank")["assumption"]) == widest
    shown = study.change({"balance_sheet.tornado": True}).run()
    found = {one.code: one for one in shown.findings}
    assert found["tornado.matter_most"].figures["assumptions"] == widest[:3]
    flips = [one.figures["assumption"] for one in shown.findings if one.code == "tornado.advice_flips"]
    assert sorted(flips) == sorted(rows["assumption"][rows["flips"]])
    assert shown.plot("tornado").axes


def test_the_tornado_moves_an_advisers_returns(tmp_path):
    (tmp_path / "views.csv").write_text("asset,arithmetic return,volatility\nequities,0.07,0.2\n")
    study = alm.Study({"market": {"assumptions": {"file": str(tmp_path / "views.csv")}}})
    tree = main_assumptions.spelt_out(study._config, HERE, main_assumptions.ASSUMPTIONS[0])
    (_, _, down), _ = main_assumptions.sides(main_assumptions.ASSUMPTIONS[0], tree)
    assert down == {"market.assets.equities.expected_return": 0.06, "market.assets.property.premium": 0.015}
