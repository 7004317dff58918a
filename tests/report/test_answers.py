"""The first screen says what the tables say, however unflattering."""

import pandas as pd
import pytest

from alm.advice import Adviser
from alm.fund.rules.choice import ADOPTABLE, put_forward
from alm.report.sections.decommissioning import fund, other_worlds, published
from alm.report.sections.decommissioning.answers import answers
from alm.report.sections.decommissioning.view import View

MIX_COST, OPTIMAL_COST = 100.0, 50.0


def league(results, error=0.5, **costs):
    """Set expected penalties; a strategy left out costs what the constant mix does."""
    table = results.tables["strategies"]
    cost = table["strategy"].map({"optimal": OPTIMAL_COST} | costs).fillna(MIX_COST)
    gain = MIX_COST - OPTIMAL_COST
    table[["standard_error", "gain_over_mix_error", "gain_kept_error"]] = error, error, error / gain
    table["expected_penalty"], table["gain_kept"] = cost, (MIX_COST - cost) / gain
    choice = results.tables["rule_choice"]
    cost = choice["expected_penalty"] = choice["strategy"].map(costs).astype(float).fillna(MIX_COST)
    choice["gain_over_mix"] = MIX_COST - cost
    choice["gain_over_best_mix"] = costs.get("best_constant_mix", MIX_COST) - cost
    choice[["gain_over_mix_error", "gain_over_best_mix_error"]] = error
    chosen = put_forward({row["strategy"]: row for row in choice.to_dict("records")})
    choice["put_forward"] = choice["strategy"] == chosen


def score(results, strategy, **values):
    table = results.tables["strategies"]
    table.loc[table["strategy"] == strategy, list(values)] = list(values.values())


def elsewhere(results, cost=80.0, best_mix=MIX_COST, **worlds):
    for name in ("regret", "moving_rate", "rule_transfer"):
        table = results.tables[name]
        table["expected_penalty"] = table["world"].map(worlds).fillna(cost).astype(float)
        table["gain_over_mix"], table["gain_over_mix_error"] = MIX_COST - table["expected_penalty"], 1.0
        table["gain_over_best_mix"], table["gain_over_best_mix_error"] = (
            best_mix - table["expected_penalty"],
            1.0,
        )


def said(results):
    return [f"{one.headline} | {one.text}".replace("\xa0", " ") for one in answers(View(results))]


@pytest.mark.parametrize(
    ("costs", "error", "rule"),
    [
        ({"trigger_table": 56, "quadratic": 52}, 0.5, "trigger_table"),
        ({"trigger_table": 70, "quadratic": 52}, 0.5, "quadratic"),
        ({"quadratic": 80, "tuned": 75, "gap": 51}, 0.5, "gap"),
        ({"gap_multiple": 54, "gap_table": 53, "gap": 51}, 0.5, "gap_multiple"),
        (
            {"best_constant_mix": 60, "trigger_table": 55, "gap": 51},
            0.5,
            "gap",
        ),  # by the gain over the best mix
        ({"tuned": 90}, 5, None),  # within sampling error
        ({"tuned": 99}, 0.01, None),  # certain, but too small to matter
        (dict.fromkeys(ADOPTABLE, 130), 0.5, None),
    ],
)
def test_the_simplest_rule_that_clearly_gains_is_put_forward(results, costs, error, rule):
    league(results, error, **costs)
    for name in ADOPTABLE:
        score(results, name, initial_share=0.12 if name == rule else 0.9)
    today, by_what, *_ = said(results)
    assert View(results).rule == rule
    assert today.startswith("12% equities, 88% bonds" if rule else "50% equities, 50% bonds | Keep")
    assert by_what.startswith("No rule clearly beats") == (rule is None)
    assert rule is None or f"by {100 - costs[rule]}%" in by_what


def test_a_losing_rule_and_a_good_fixed_share_are_named(results):
    league(results, **dict.fromkeys(ADOPTABLE, 130))
    assert "raises the expected penalty by 30%" in said(results)[1]
    league(results, quadratic=50, best_constant_mix=62.5)
    assert "but by only 20% against the best fixed mix" in said(results)[1]


@pytest.mark.parametrize("table", [61.5, 70], ids=["hardly better", "worse"])
def test_the_best_fixed_mix_is_the_first_candidate(results, table):
    league(results, trigger_table=table, best_constant_mix=62)
    score(results, "best_constant_mix", initial_share=0.33)
    today, by_what, *_ = said(results)
    assert today.startswith("33% equities, 67% bonds")
    assert by_what.startswith(
        "A fixed 33% in equities | It lowers the expected penalty on a final shortfall by 38%"
    )


def test_market_aware_is_never_put_forward_and_its_belief_is_stated(results):
    results.tables["strategies"].replace({"strategy": {"cppi": "market_aware"}}, inplace=True)
    league(results, market_aware=50)
    assert View(results).rule is None
    assert "by 50%, but that gain depends on believing the MMM" in said(results)[1]


def test_larger_injections_and_lost_upside_are_shown(results):
    league(results, quadratic=60)
    exact = {"injected_q99_error": 0, "q01_error": 0}
    score(results, "quadratic", injected_q99=900, injected_mean=300, mean_position=-200, **exact)
    score(results, "constant_mix", injected_q99=700, injected_mean=100, mean_position=400, **exact)
    text = said(results)[2]
    assert text.startswith("900 ") and "forgoes upside" in text
    assert text.index("300") < text.index("100 =") < text.index("−200") < text.index("400")
    assert answers(View(results))[2].details[:2] == (("Quadratic rule", "900"), ("50% constant mix", "700"))
    score(results, "quadratic", mean_position=500)
    assert "upside" not in said(results)[2]


def test_a_fixed_mix_with_the_safer_tail_is_named(results):
    league(results, quadratic=60, best_constant_mix=70)
    exact = {"injected_q99_error": 1, "q01_error": 1}
    score(results, "quadratic", injected_q99=900, q01=-800, **exact)
    score(results, "best_constant_mix", injected_q99=600, q01=-790, **exact)
    assert "safer in 1 case of 100: its injections are 600" in said(results)[2]
    assert "final position is −790" not in said(results)[2]
    score(results, "best_constant_mix", injected_q99=950, q01=-500)
    assert "safer in 1 case of 100: its final position is −500" in said(results)[2]
    score(results, "best_constant_mix", q01=-900)
    assert "safer" not in said(results)[2]


def test_todays_share_comes_with_the_other_models(results, names):
    league(results, quadratic=60)
    table = results.tables["strategies"]
    table["initial_share"] = table["model"].map({"black_scholes": 0.16, names["model"]: 0.36})
    assert said(results)[0].startswith("16% equities")
    assert f"Fitted to {names['model']} instead, it would start at 36%" in said(results)[0]


def test_an_opening_deficit_is_said_to_fall_due(results):
    assert "deficit" not in fund.summary(View(results))
    results.config["fund"]["funding_ratio"] = 0.92
    results.tables["liability"].loc[0, "liability"] = 1000.0
    assert "deficit is 80" in fund.summary(View(results))


def test_a_swept_world_shows_injections_from_todays_assets_for_both_mixes(results):
    league(results, quadratic=60)
    score(results, "best_constant_mix", initial_share=0.14)
    table = results.tables["rule_transfer"]
    table["same_assets_injected_q99"] = table["strategy"].map({"quadratic": 900, "best_constant_mix": 600})
    table[["injected_q99", "same_assets_injected_q99_error"]] = 100.0, 0.0
    row = other_worlds.blocks(View(results))[1].frame.set_index("World").loc["Discount rate 3%"]
    assert row[["Injected, rule", "Injected, 14% mix"]].tolist() == ["900", "600"]


def test_worlds_where_the_rule_fails_are_named(results):
    league(results, quadratic=60)
    elsewhere(results)
    assert said(results)[3].startswith("Yes, in all 6 tests")
    elsewhere(results, **{"history": 125, "fund.discount_rate=0.03": 98})
    text = said(results)[3]
    assert text.startswith("Not always: worse in 1 of 6 tests")
    assert "does better in: Resampled history. No clear gain in: Discount rate 3%." in text
    assert dict(answers(View(results))[3].details)["History"] == "+25%"
    elsewhere(results, history=99)
    assert said(results)[3].startswith("In 5 of 6 tests | No clear gain in: Resampled history.")
    elsewhere(results, 110)
    assert said(results)[3].startswith("In none of 6 tests")
    elsewhere(results, 80, best_mix=85, stress_lower_premium=92)
    assert said(results)[3].startswith(
        "Not always: worse in 1 of 6 tests | A fixed mix does better in: Premium 2%."
    )
    assert dict(answers(View(results))[3].details)["Premium 2%"] == "+8%"


def test_a_moving_rate_is_set_against_the_same_equity_paths(results):
    league(results, quadratic=60)
    elsewhere(results, fixed=90, rate=90.1, rate_and_inflation=99)
    results.tables["moving_rate"][["extra_penalty_error", "injected_q99"]] = 0.2, 500.0
    text = said(results)[3]
    assert "a moving discount rate makes no clear difference; with moving inflation too, it raises" in text
    assert "raises the expected penalty by 10%" in text
    assert "Moving rate" not in dict(answers(View(results))[3].details)


def test_a_sweep_of_the_moving_rate_counts_as_a_test(results):
    league(results, quadratic=60)
    elsewhere(results)
    results.tables["sweeps"] = pd.DataFrame(
        {
            "subject": [
                f"{name} with a moving rate" for name in ("constant_mix", "best_constant_mix", "quadratic")
            ],
            "model": [None, "black_scholes", "black_scholes"],
            "value": [100.0, 100.0, 140.0],
        }
    ).assign(
        study="decommissioning",
        sweep="esg.paths",
        point="esg.paths=9",
        is_base=False,
        metric="expected_penalty",
        standard_error=1.0,
    )
    assert said(results)[3].startswith(
        "Not always: worse in 1 of 7 tests | A fixed mix does better in: Paths 9, with a"
    )


def test_what_was_not_tested_is_not_claimed(results):
    del results.tables["moving_rate"], results.tables["rule_transfer"]
    results.tables["regret"] = results.table("regret", world="black_scholes")
    assert said(results)[3].startswith("Not tested")


def test_a_fund_that_never_falls_short(results):
    league(results)
    zeros = ["expected_penalty", "standard_error", "injection_chance", "injected_q99", "injected_mean"]
    results.tables["strategies"][zeros] = 0.0
    results.tables["strategies"][["gain_kept", "gain_kept_error"]] = float("nan")
    _, by_what, injections, _ = said(results)
    assert "none of the 2,000 paths ends in a shortfall" in by_what
    assert injections.startswith("None on any path")


def test_a_horizon_before_the_first_check_is_not_taken_for_safety(results):
    results.tables["strategies"][["injection_chance", "injected_q99", "injected_mean"]] = 0.0
    results.config["fund"] |= {"horizon_years": 0.25, "checks_per_year": 2}
    assert "ends before the first funding check" in said(results)[2]


def test_differences_from_the_paper_follow_the_table(results):
    assert published.blocks(View(results)) == []
    rows = [("constant_mix", 3, -0.62, -0.61), ("optimal", 2, -0.60, -0.75)]
    results.tables["published_comparison"] = pd.DataFrame(
        rows, columns=["strategy", "paper_table", "published", "ours"]
    ).assign(model="black_scholes", penalty="g3", level=0.01, scale=1000.0)
    text = published.blocks(View(results))[2].text
    assert "constant mix within 0.010" in text
    assert "by up to 0.150 (our 1% tail is heavier: −0.75 against −0.60)" in text


def test_the_adviser_finds_the_rule_of_every_policy_whatever_its_name(folder, results):
    rules = [Adviser(path).advise(date="2030-01", assets=1e7).rule for path in folder.glob("policies/*.npz")]
    chosen = results.table("rule_choice", put_forward=True)["strategy"].tolist()
    assert sorted(filter(None, rules)) == sorted(chosen) and None in rules  # a sweep point has none


def test_todays_answer_gives_its_share_without_its_headline(results):
    answer = answers(View(results))[0]
    assert answer.headline.split()[0] in answer.text.split(".")[0]
