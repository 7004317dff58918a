"""What a change reruns: a job runs again exactly when its fingerprint is new."""

import json
import os
import subprocess
import sys
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import editable_copy

from alm.config.load import load_config
from alm.config.root import Config
from alm.errors import InputError
from alm.workflow.batches import BATCH_SECONDS, batches
from alm.workflow.plan import Plan

PUBLISHING = {"tables", "report"}


def fingerprints(settings):
    plan = Plan(load_config(overrides=settings))
    return {plan.fingerprint(job): job.stage.name for job in plan.jobs}


def rerun(after, before=None):
    old = fingerprints(before or {})
    return Counter(stage for key, stage in fingerprints(after).items() if key not in old)


@pytest.mark.parametrize(
    ("settings", "stages"),
    [
        ({"ranks": 8}, set()),
        ({"fund": {"money_unit": "m"}}, set()),
        ({"pension": {"ldi": {"liability_weight": 0.5}}}, {"pension_ldi"}),
        ({"pension": {"mesh": 0.05}}, {"pension_search", "pension_ranking", "pension_ldi"}),
        ({"solvency": {"mu": 0.04}}, {"solvency", "solvency_simulation"}),
        ({"penalties": {"g1": [1, 0.5]}}, {"solve", "regress", "evaluate"}),
        ({"decommissioning": {"own_rules": {"ours": {"coefficients": {"1": 0.3}}}}}, None),
    ],
)
def test_a_setting_reruns_only_the_stages_that_use_it(settings, stages):
    found = set(rerun(settings)) - PUBLISHING
    if stages is None:
        assert "league" in found
        assert not found & {"solve", "regress", "tune", "evaluate", "paths"}
    else:
        assert found == stages


def test_the_seed_solves_nothing_and_the_fund_draws_no_paths():
    assert "paths" in rerun({"seed": 1})
    assert "solve" not in rerun({"seed": 1})
    assert "solve" in rerun({"fund": {"inflation": 0.03}})
    assert "paths" not in rerun({"fund": {"inflation": 0.03}})


def test_a_new_sweep_value_solves_only_that_point():
    found = rerun({"decommissioning": {"sweeps": {"fund.discount_rate": [0.022, 0.028, 0.03]}}})
    assert found == Counter(["liability", "solve", "regress", "evaluate", "transfer", *PUBLISHING])


def test_a_model_does_not_depend_on_which_others_are_configured():
    found = rerun({"decommissioning": {"models": ["mmm"], "compare_penalties": False, "sweeps": {}}})
    assert not set(found) & {"paths", "solve", "regress", "evaluate"}


def test_grid_points_share_their_stages():
    grid = {"equity_models.black_scholes.drift": [0.06, 0.08], "decommissioning.trading_cost": [0.001, 0.002]}
    found = rerun({"decommissioning": {"sweeps": {}, "grid": grid}})
    assert (found["solve"], found["paths"], found["evaluate"]) == (2, 4, 4)


def test_reordered_keys_rerun_nothing():
    def backwards(tree):
        return {key: backwards(tree[key]) for key in reversed(tree)} if isinstance(tree, dict) else tree

    settings = Config().plain()
    settings["decommissioning"]["sweeps"]["fund.inflation"] = [0.03]
    settings["pension"]["grid"] = {"pension.opening_reserve": [900], "esg.paths": [500, 600]}
    settings["pension"]["stresses"] |= {"b": {"inflation": 0.01}, "a": {"long_rate": 0.01}}
    assert not rerun(backwards(settings), settings)


def test_an_input_files_content_counts_and_its_date_does_not(tmp_path):
    schedule, settings = tmp_path / "own.csv", {"fund": {"schedule": "own.csv"}}
    schedule.write_text("year,amount\n2030,100\n")
    before = fingerprints(settings)
    os.utime(schedule, (0, 0))
    assert fingerprints(settings) == before
    schedule.write_text("year,amount\n2030,101\n")
    stages = {stage for key, stage in fingerprints(settings).items() if key not in before}
    assert {"liability", "solve", "report"} <= stages
    assert not stages & {"paths", "calibrate", "pension_search", "esg_scenarios", "solvency"}


def test_a_sweep_that_changes_nothing_is_refused():
    with pytest.raises(InputError, match=r"solvency: the sweep point fund\.inflation=0\.03 changes nothing"):
        fingerprints({"solvency": {"sweeps": {"fund.inflation": [0.03]}}})


@pytest.mark.parametrize("study", ["decommissioning", "pension", "solvency"])
def test_every_numeric_setting_of_a_study_can_be_swept(study):
    def numbers(tree, key):
        for name, value in tree.items():
            if isinstance(value, dict) and name not in ("sweeps", "current_mix"):
                yield from numbers(value, f"{key}.{name}")
            elif isinstance(value, int | float) and not isinstance(value, bool):
                yield f"{key}.{name}", value

    sections = [study, *(["fund"] if study == "decommissioning" else [])]
    special = {
        "pension.mesh": 0.05,
        "pension.ranking.risk_level": 0.9,
        "fund.horizon_years": 19,
        "fund.checks_per_year": 4,
    }
    swept = {
        key: [special.get(key, value + 1 if isinstance(value, int) else value * 0.99 or 0.01)]
        for section in sections
        for key, value in numbers(Config().plain()[section], section)
    }
    points = Plan(load_config(overrides={study: {"sweeps": swept}})).report.needs["tables"].settings.points
    assert {point.sweep for point in points} >= set(swept)


def test_a_change_of_code_reruns_the_stages_that_import_it(tmp_path):
    environment = editable_copy(tmp_path)
    script = """
import json
from alm.config.load import load_config
from alm.workflow.plan import Plan
plan = Plan(load_config())
print(json.dumps({plan.fingerprint(job): job.stage.name for job in plan.jobs}))
"""

    def of_the_copy():
        return json.loads(subprocess.check_output([sys.executable, "-c", script], env=environment))

    def after_editing(name):
        before = of_the_copy()
        with (tmp_path / "src/alm" / name).open("a") as file:
            file.write("\n")
        return {stage for key, stage in of_the_copy().items() if key not in before}

    assert after_editing("report/style.py") == after_editing("report/templates/page.html") == {"report"}
    assert after_editing("solvency/problem.py") == {"solvency", "solvency_simulation", *PUBLISHING}
    solver = after_editing("fund/solver/step.py")
    assert {"solve", "evaluate", *PUBLISHING} <= solver
    assert not solver & {"paths", "liability", "pension_search", "solvency"}


def swept_plan(values):
    study = {
        "models": ["black_scholes"],
        "compare_penalties": False,
        "sweeps": {"fund.discount_rate": values},
    }
    return Plan(load_config(overrides={"studies": ["decommissioning"], "decommissioning": study}))


def test_light_points_share_few_processes_and_a_new_one_disturbs_one_batch():
    values = [0.015 + step / 5000 for step in range(100)]
    before = swept_plan(values)
    assert len(before.units) < len(swept_plan([0.03]).units) + 20
    known = {unit.job_file for unit in before.units}
    for changed in ([*values, 0.0401], [0.001, *values], values[1:], values[:40] + values[41:]):
        redone = [unit for unit in swept_plan(changed).units if unit.job_file not in known]
        assert {unit.rule for unit in redone} <= {"sweep", *PUBLISHING}
        assert sum(unit.seconds for unit in redone if unit.rule == "sweep") < BATCH_SECONDS + 1


def test_a_heavy_point_keeps_its_own_solve_and_so_its_ranks():
    study = {"models": ["mmm"], "compare_penalties": False, "sweeps": {"decommissioning.accuracy": [0.5, 4]}}
    plan = Plan(load_config(overrides={"studies": ["decommissioning"], "decommissioning": study}))
    homes = {job.settings.accuracy: plan.unit(job).rule for job in plan.jobs if job.stage.name == "solve"}
    assert homes == {0.5: "sweep", 1: "solve", 4: "solve"}


@given(st.dictionaries(st.text(max_size=4), st.floats(0, 2 * BATCH_SECONDS), max_size=40))
def test_batches_hold_each_light_point_once_and_no_more_than_their_share(seconds):
    found = batches(seconds).values()
    light = [point for point in seconds if seconds[point] <= BATCH_SECONDS]
    assert sorted(point for points in found for point in points) == sorted(light)
    assert all(sum(seconds[point] for point in points) <= BATCH_SECONDS for points in found)
