"""The UK scheme and its parts, from settings to findings."""

import numpy as np
import pytest
from small_funds import CASH, FIXED_ONLY, by_hand, half_in_shares, over_two_years, small_study

import alm
from alm.balance_sheet.dynamic.advice import MixAdviser

SMALL = {
    "market.paths": 500,
    "market.martingale_paths": 1000,
    "balance_sheet.steps_per_year": 1,
    **{f"balance_sheet.strategies.{key}": value for key, value in FIXED_ONLY.items()},
}
THIN = {"cash": 0.04, "credit": 0.56, "equities": 0.4, "ldi": 0.5}


@pytest.fixture(scope="module")
def study():
    return alm.Study.example("uk_scheme").change(SMALL)


@pytest.fixture(scope="module")
def results(study):
    return study.run()


def rows(results, name):
    return results.table(f"balance_sheet_{name}").set_index("strategy")


def test_the_example_is_the_fund_that_it_says(results):
    today = rows(results, "position").loc["current"]
    assert (today.assets, today.private_assets) == (600, 72)
    assert (today.funding_ratio, today.rate_hedge_ratio) == pytest.approx((0.92, 0.8), abs=0.01)
    assert today.buy_out_ratio == pytest.approx((600 - 0.15 * 72) / today.buy_out_price)
    assert today.buy_out_price > today.market_liability > today.liability
    assert [found.code for found in results.findings if found.severity == "warning"] == []


def test_it_answers_the_four_questions_from_its_paths(results):
    found = {one.code: one.figures for one in results.findings if one.subject == "current"}
    paths = results.paths.query("strategy == 'current'")
    assert found["buy_out"]["chance_of_buy_out"] == (paths.buy_out_year <= 12).mean()
    assert found["members_loss"]["members_loss"] == pytest.approx(paths.members_loss.mean())
    assert found["collateral"]["hedge_cut"] == 0 < found["collateral"]["forced_sales"]
    assert found["private_assets"]["chance_of_buy_out_if_liquid"] >= found["buy_out"]["chance_of_buy_out"]
    by_year = rows(results, "provisions").loc["current"].set_index("year")
    assert by_year.chance_bought_out[5] == (paths.buy_out_year <= 5).mean()
    assert by_year.members_loss[15] == pytest.approx(paths.members_loss.mean())
    assert (paths.query("buy_out_year > 0")[["shortfall", "run_off"]] == 0).all(axis=None)


def test_the_aim_decides_and_the_costs_stay_the_sponsors(study, results):
    paths, price = (
        results.paths.query("strategy == 'best_fixed'"),
        rows(results, "position").buy_out_price.max(),
    )
    cost, table = paths.cost + paths.run_off, rows(results, "strategies")
    in_time = paths.buy_out_year <= 12
    np.testing.assert_allclose(paths.aimed[in_time], cost[in_time])
    assert (paths.aimed - cost)[~in_time].min() > price
    own = table.loc["best_fixed"]
    assert own.mean_cost == pytest.approx(cost.mean())
    assert own.objective == pytest.approx(0.75 * paths.aimed.mean() + 0.25 * paths.aimed.nlargest(25).mean())
    assert study.evaluate(results.strategy("best_fixed")).objective == pytest.approx(own.objective)
    assert results.compare(results).query("subject == 'best_fixed'").this.iloc[0] == pytest.approx(
        own.objective
    )
    swept = study.change({"balance_sheet.sweeps": {"balance_sheet.collateral.sudden": [0.5]}}).run()
    advice = swept.table("sweep_advice").query("is_base and role == 'current'")
    assert advice.members_loss.item() == pytest.approx(table.members_loss["current"])
    assert advice.objective.item() == pytest.approx(table.objective["current"])


def test_each_aim_is_best_at_its_own(study, results):
    found = {
        aim: study.change({"balance_sheet.objective.aim": aim}).run() for aim in ("cost", "members_loss")
    }
    cost, members, buy_out = (rows(own, "strategies").loc["best_fixed"] for own in (*found.values(), results))
    assert buy_out.chance_of_buy_out > max(cost.chance_of_buy_out, members.chance_of_buy_out)
    assert cost.tail_cost < buy_out.tail_cost
    assert members.objective < 0.75 * buy_out.members_loss + 0.25 * buy_out.tail_members_loss


def test_a_fund_that_aims_at_buy_out_is_not_advised_to_lower_its_chance(study):
    results = study.change({"balance_sheet.objective.miss_cost": 0.1}).run()
    now, best = (rows(results, "strategies").loc[name] for name in ("current", "best_fixed"))
    assert best.objective < now.objective
    assert best.chance_of_buy_out < now.chance_of_buy_out - 0.05
    assert (results.recommendation.strategy, best.objection) == ("current", "lowers_buy_out")
    assert any(
        "lower the chance of buy-out" in one.text for one in results.findings if one.code == "reason.keep"
    )


def test_the_tail_cost_is_explained_without_a_large_remainder(results):
    parts = rows(results, "tail_sources").loc["current"].set_index("source")
    assert parts["mean"]["expenses"] == pytest.approx(rows(results, "strategies").mean_expenses["current"])
    assert abs(parts["tail"]["other"]) < 0.15 * parts["tail"]["total"]


def test_a_fund_that_misses_its_buffer_is_told_so_and_is_cut_in_the_crisis(study):
    results = study.change({"balance_sheet.current_mix": THIN}).run()
    (missed,) = (found for found in results.findings if found.code == "collateral_buffer_missed")
    assert missed.subject == "current"
    assert missed.figures["headroom_bp"] < 100 < missed.figures["buffer_sales"] * 2
    assert rows(results, "position").headroom_bp["best_fixed"] > 349.5
    stresses = rows(results, "stresses").query("stress == 'gilt_crisis'").loc["current"]
    assert stresses.hedge_cut > 0.5
    loose = study.change({"balance_sheet.current_mix": THIN, "balance_sheet.collateral": None})
    before = loose.change({"balance_sheet.stresses": {"same": {"rates": 0.0059}}}).run()
    assert "no_collateral" in [found.code for found in before.findings]
    change = rows(before, "stresses").query("stress == 'same'").surplus_change["current"]
    assert stresses.surplus_change == pytest.approx(change - stresses.collateral_loss)


def test_private_assets_are_not_traded(results, tmp_path):
    mixes = rows(results, "mixes").loc["best_fixed"].set_index("asset")
    assert mixes.amount[~mixes.is_overlay].sum() == pytest.approx(600 - 72)
    results.strategy("best_fixed").save(tmp_path / "strategy.json")
    adviser = MixAdviser(tmp_path / "strategy.json")
    assert adviser.advise(date="2026-07", assets=600).amounts == pytest.approx(dict(mixes.amount))
    later = adviser.advise(date="2028-07", holdings={"cash": 550, "private_credit": 50})
    assert later.amounts["ldi"] == pytest.approx(600 * mixes.today["ldi"])
    assert sum(later.trades.values()) - later.trades["ldi"] == pytest.approx(0, abs=1e-6)
    with pytest.raises(alm.InputError, match="holds 'private_credit' apart"):
        adviser.advise(date="2028-07", assets=600)


def test_the_report_asks_the_four_questions(results, tmp_path):
    page = results.write_report(tmp_path).read_text(encoding="utf-8")
    for words in ("buy out?", "September 2022?", "in the way?", "sponsor fails?"):
        assert words in page
    assert "never to fail" not in page


def test_expenses_and_default_run_on_plain_scenarios():
    sponsor = {"recovery_years": 2, "default": {"yearly_rate": 0.1, "recovery": 0.25}}
    paths = (
        small_study(expenses={"of_assets": 0.01}, sponsor=sponsor)
        .evaluate({"cash": 0.5, "shares": 0.5})
        .paths
    )
    losses = []

    def pay(held, owed, year, memory):
        losses.append(0.1 * 0.9 ** (year - 1) * 0.75 * max(owed - held, 0) / (1 + CASH) ** year)
        return over_two_years(held, owed, year, memory)

    expected = by_hand(paths.scenario, lambda held, *rest: half_in_shares(held, *rest) - 0.01 * held, pay)
    np.testing.assert_allclose(paths.contributions, expected.contributions, atol=1e-4)
    np.testing.assert_allclose(
        paths.members_loss, np.reshape(losses, (len(paths), -1)).sum(axis=1), atol=1e-4
    )
    assert paths.buy_out_year.isna().all()


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("instruments.private_credit.uncalled", 560, "add up to 632, more than the fund's 600"),
        ("instruments.ldi.of", "gilts", "instruments.ldi.of: the asset 'gilts' has no scenarios"),
        ("instruments.ldi.of", "rates", "needs a `maturity`"),
        ("instruments.private_credit.age", 12, "has reached its life"),
        ("limits.private_credit", {}, "held apart"),
        ("collateral.eligible", ["ldi"], "'ldi' is not a liquid asset"),
        ("collateral.waterfall", ["cash"], "listed twice"),
        ("collateral.buffer", 250, "250 basis points write 0.025"),
        ("buy_out", None, "needs its price"),
        ("objective.by_year", 2038, "years from the valuation date"),
        ("objective.by_year", None, "needs `by_year`"),
    ],
)
def test_bad_settings_are_named_before_anything_runs(study, key, value, words):
    with pytest.raises(alm.InputError, match=words):
        study.change({f"balance_sheet.{key}": value})._work()
