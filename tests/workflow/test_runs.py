"""Real runs of Snakemake, in a study folder with an awkward name. The tests share it, and leave it whole."""

import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from small_study import SMALL, changed, finished, snakemake, tables, would_run, write_config
from support import alm, run_jobs

from alm.config.load import load_config
from alm.files import sha256
from alm.fund.policy import Policy
from alm.workflow.plan import Plan

SCHEDULE = 'côut "$(touch ran)" {x}.csv'
MODEL = "=it's $(touch ran) é"
SETTINGS = changed(
    SMALL,
    results="mes résultats",
    equity_models={MODEL: {"type": "black_scholes", "drift": 0.07, "volatility": 0.18}},
    fund={"schedule": SCHEDULE},
    decommissioning={"models": [MODEL]},
)
UP_TO_TABLES = ("--verbose", "--until", "tables")
TWO_RANKS = ("--set-threads", "solve=2", "--set-resources", "solve:tasks=2")


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / 'l\'étude $(touch ran) "2"'
    assert alm("init", folder).returncode == 0
    (folder / "config/decommissioning_costs.csv").rename(folder / SCHEDULE)
    write_config(folder, SETTINGS)
    assert "report" in finished(alm("run", "--verbose", cwd=folder))
    return folder, tables(folder / SETTINGS["results"])


@pytest.fixture
def study(first_run):
    write_config(first_run[0], SETTINGS)
    return first_run[0]


@pytest.fixture
def results(study):
    return study / SETTINGS["results"]


def test_awkward_names_stay_text(study, results):
    assert (results / "report.html").stat().st_size > 0
    assert set(pd.read_csv(results / "tables/strategies.csv").model) == {f"'{MODEL}"}
    assert not list(study.parent.rglob("ran"))


def test_a_second_run_does_nothing(study):
    done = snakemake(study, "--cores", 1)
    assert finished(done) == []
    assert "Nothing to be done" in done.stdout + done.stderr


def test_the_manifest_records_what_made_the_results(study, results):
    manifest = json.loads((results / "manifest.json").read_text())
    assert (manifest["seed"], manifest["config"]["fund"]["inflation"]) == (2016, 0.02)
    assert manifest["inputs"] == {SCHEDULE: sha256(study / SCHEDULE)}
    assert manifest["versions"]["pandas"] == pd.__version__


def test_the_same_inputs_give_the_same_tables_on_one_rank_without_snakemake(first_run, tmp_path):
    (tmp_path / SCHEDULE).write_bytes((first_run[0] / SCHEDULE).read_bytes())
    run_jobs(tmp_path / "again", SETTINGS | {"results": "again"})
    assert tables(tmp_path / "again") == first_run[1]


def test_a_dry_run_of_another_config_costs_no_result(study):
    done = snakemake(study, "-n", "--config", "fund={inflation: 0.03}")
    assert "rule solve" in done.stdout + done.stderr
    assert finished(snakemake(study, "--cores", 1)) == []


def test_a_removed_sweep_value_leaves_the_tables(study, results, first_run):
    def sweep(*values):
        swept = {"decommissioning.constant_mix": list(values)} if values else {}
        write_config(study, changed(SETTINGS, decommissioning={"sweeps": swept}))
        return finished(alm("run", *UP_TO_TABLES, cwd=study))

    assert sweep(0.3, 0.4) == ["evaluate", "evaluate", "tables", "transfer"]
    assert sweep(0.3) == ["evaluate", "tables", "transfer"]
    assert set(pd.read_csv(results / "tables/sweeps.csv")["decommissioning.constant_mix"]) == {0.3, 0.5}
    assert sweep() == ["tables"]
    assert tables(results) == first_run[1]


def test_a_truncated_file_is_named_and_rebuilt(study, results, first_run):
    scenarios = min((results / "scenarios").glob("*.parquet"), key=lambda path: "fitting" in path.name)
    os.truncate(scenarios, 1000)
    assert "paths" in would_run(alm("run", "-n", cwd=study))
    assert scenarios.stat().st_size == 1000
    done = alm("run", *UP_TO_TABLES, cwd=study)
    assert "paths" in finished(done)
    assert "solve" not in finished(done)
    assert f"{scenarios.name} is damaged" in done.stderr
    assert tables(results) == first_run[1]


def test_a_policy_or_scenario_file_is_a_target_also_for_a_batched_point(tmp_path):
    alm("init", ".")
    write_config(tmp_path, changed(SMALL, decommissioning={"sweeps": {"fund.inflation": [0.03]}}))
    policy = "results/policies/black_scholes-g3.npz"
    assert would_run(alm("run", "-n", policy)) == {"liability", "calibrate", "solve"}
    assert would_run(alm("run", "-n", "results/scenarios/black_scholes.parquet")) == {"calibrate", "paths"}
    (swept,) = next(unit for unit in Plan(load_config()).units if unit.rule == "sweep").artifacts
    assert alm("run", swept).returncode == 0
    assert Policy.load(tmp_path / swept).fund.inflation == 0.03
    assert not (tmp_path / policy).exists()
    assert "sweep" in would_run(alm("run", "-n", "--forcerun", "solve", "--", swept))


def test_a_killed_rank_fails_the_run_and_the_next_one_finishes(study, results, first_run):
    next((results / "policies").glob("*.npz")).unlink()
    command = [sys.executable, "-m", "alm", "run", "--cores", "2", *TWO_RANKS, "--until", "tables"]
    run = subprocess.Popen(command, cwd=study, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    os.kill(_second_rank(run), signal.SIGKILL)
    output = run.communicate(timeout=120)[0]
    assert run.returncode == 1
    assert "logs/solve/" in output
    assert not list((results / "policies").glob("*.npz"))
    assert "solve" in finished(alm("run", *TWO_RANKS, *UP_TO_TABLES, cwd=study))
    assert json.loads(next(results.glob("work/solve/*/summary.json")).read_text())["ranks"] == 2
    assert tables(results) == first_run[1]


def _second_rank(run):
    """Its process id, once it has joined the other."""
    while run.poll() is None:
        for child in psutil.Process(run.pid).children(recursive=True):
            try:
                if child.environ().get("PMI_RANK") == "1" and any(
                    "numba" in m.path for m in child.memory_maps()
                ):
                    return child.pid
            except psutil.Error:
                continue
        time.sleep(0.01)
    pytest.fail(f"the run ended before a second rank was seen: {run.communicate()[0]}")
