"""`alm compare`, on folders written by hand and by real runs."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from small_study import SMALL, TINY, changed, write_config
from support import alm, released_copy, run_jobs

from alm.comparison.run import Answer, Run
from alm.comparison.summary import summary
from alm.comparison.verdicts import Verdict, verdict
from alm.errors import InputError


def folder(name, *, assets=90, cost=50, chosen="best_fixed", seed=1, unit="M$", **manifest):
    """A balance sheet's results, and the solvency study's."""
    tables = {
        "solvency_solution": "value\n1",
        "headline": "subject,metric,value,standard_error\nsolvency,share,0.6,",
        "balance_sheet_position": "valuation_date,assets,liability,market_liability,funding_ratio\n"
        f"2026-07,{assets},100,,0.9",
        "balance_sheet_mixes": f"strategy,asset,today\n{chosen},equities,{cost / 200}",
        "balance_sheet_strategies": "strategy,put_forward,objective,objective_error,mean_cost,tail_cost\n"
        f"{chosen},True,{cost},{3 if name == 'a' else 4},1,2",
    }
    config = {"seed": seed, "results": name, "balance_sheet": {"assets": assets, "money_unit": unit}}
    config["pension"] = {"opening_reserve": assets}
    content = {"format_version": 1, "config": config, "inputs": {}, "versions": {}}
    Path(name, "tables").mkdir(parents=True)
    for table, text in tables.items():
        Path(name, "tables", f"{table}.csv").write_text(text)
    content["tables"] = [f"{table}.csv" for table in tables]
    Path(name, "manifest.json").write_text(json.dumps(content | manifest))
    return Path(name)


def compared(a, b, **options):
    return re.sub(r"\s+", " ", summary(Run.open(Path(a)), Run.open(Path(b)), **options))


@pytest.mark.parametrize(("cost", "words"), [(59.9, "+9.9 +/- 5.0 within"), (60.1, "+10.1 +/- 5.0 beyond")])
def test_a_change_is_set_against_both_runs_errors(cost, words):
    text = compared(folder("a"), folder("b", cost=cost))
    assert f"objective 50.0 {cost} {words} sampling error" in text
    assert re.search(r"equities today 25.0% \S+% \S+ pt error not measured", text)


def test_chance_alone_takes_one_answer_in_twenty_beyond():
    pairs = np.random.default_rng(0).normal(size=(4000, 2)) * [1, 3]
    share = np.mean([verdict(Answer("", a, 1), Answer("", b, 3)) is Verdict.BEYOND for a, b in pairs])
    assert share == pytest.approx(0.0455, abs=4 * (0.0455 * 0.9545 / 4000) ** 0.5)


def test_it_says_what_the_verdict_assumes():
    assert "share their draws" in compared(folder("a"), folder("b", cost=51))
    text = compared("a", folder("c", cost=51, seed=2))
    assert "seed: 1 -> 2" in text and "different seeds" in text and "share their draws" not in text


def test_inputs_come_first_and_only_those_that_matter():
    a = folder("a", inputs={"flows.csv": "1", "old/curve.csv": "2", "gone.csv": "3"}, versions={"alm": "1"})
    b = folder("b", assets=90.001, inputs={"flows.csv": "4", "curve.csv": "2"}, versions={"alm": "2"})
    text = compared(a, b)
    assert text.startswith(
        "A: a B: b Settings balance_sheet.assets: 90 -> 90.001 Input files flows.csv: its content changed "
        "gone.csv: only in A Versions alm: 1 -> 2 Balance sheet"
    )
    assert "Assets 90.000 90.001 +0.001 changed" in text and "Liability" not in text
    assert "Liability 100.0 100.0 same" in compared(a, b, everything=True)


def test_equal_runs_and_changes_that_no_input_explains():
    text = compared(folder("a"), folder("b"))
    assert text.count("the same") == 5 and "sampling" not in text and "No recorded" not in text
    text = compared("a", folder("c", chosen="triggers"))
    assert "put forward best_fixed triggers changed" in text and "No recorded input differs" in text


def test_amounts_in_different_units_draw_a_caution():
    assert "money units differ" in compared(folder("a"), folder("b", unit="k$"))


def test_a_change_of_yardstick_is_repeated_under_the_answers():
    def study(name, spread, assets):
        sheet = {"assets": assets, "money_unit": "M$", "valuation": {"spread": spread}}
        return folder(name, config={"balance_sheet": sheet})

    a, b, c = study("a", 0, 90), study("b", 0.005, 95), study("c", 0, 95)
    assert (
        compared(a, b)
        .partition("like for like: ")[2]
        .startswith("balance_sheet.valuation.spread: 0 -> 0.005")
    )
    assert "like for like" not in compared(a, c)


def test_runs_of_different_studies():
    text = compared(folder("a"), folder("b", tables=["solvency_solution.csv", "headline.csv"], assets=5))
    assert "Only in A, so not compared: Balance sheet" in text and "assets" not in text
    assert "no study in common" in compared("b", folder("c", tables=["market_scenarios.csv"]))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda: shutil.rmtree("b"), "b does not exist"),
        (lambda: Path("b/manifest.json").unlink(), "b has no manifest.json"),
        (lambda: Path("b/manifest.json").rename("b/tables/manifest.json"), "Did you mean b/tables"),
        (lambda: Path("b/manifest.json").write_text("[1"), "manifest.json is damaged"),
        (lambda: Path("b/manifest.json").write_text('{"name": "an app"}'), "is not alm's"),
        (lambda: Path("b/manifest.json").write_text('{"format_version": 9}'), "a later alm"),
        (lambda: Path("b/tables/headline.csv").unlink(), "headline.csv: No such file"),
        (lambda: Path("b/tables/headline.csv").write_text(""), "headline.csv is damaged"),
        (lambda: Path("b/tables/headline.csv").write_text("subject;metric\na;b"), "no column 'subject'"),
        (
            lambda: Path("b/tables/headline.csv").write_text("subject,metric,value\nsolvency,share,60%"),
            "found '60%' under value",
        ),
    ],
)
def test_bad_input_gets_a_message(damage, message):
    folder("a"), folder("b")
    damage()
    with pytest.raises(InputError, match=message):
        compared("a", "b")


def test_real_runs_of_the_other_studies():
    def run(name, seed):
        studies = ["decommissioning", "pension"]
        run_jobs(name, changed(SMALL, studies=studies, seed=seed, esg={"paths": 200}, pension={"mesh": 0.05}))
        return name

    text = compared(run("a", 1), run("b", 2))
    for label in (
        "Optimum: expected penalty",
        "Recommended mix: mean reserve",
        "Equities: mean return per year",
    ):
        assert re.search(rf"{label} \S+ \S+ \S+ \+/- \S+ (pt )?(within|beyond)", text)


def test_the_released_versions_results_against_todays(tmp_path):
    write_config(tmp_path, TINY)
    assert alm("run", env=released_copy(tmp_path / "release")).returncode == 0
    run_jobs("today", {"solvency": {"sigma": 0.2}})
    done = alm("compare", "results", "today")
    assert "solvency.sigma: 0.18 -> 0.2" in done.stdout
    assert re.search(r"Risky share when fully funded +67.0% +\S+% +-\S+ pt +changed", done.stdout)
