import os
import re
import shutil
import subprocess
import sys

import pytest
from small_study import SMALL, changed, snakemake, tables, write_config
from support import ROOT, alm, can_mount, run_jobs, run_unit

from alm.config.load import load_config
from alm.errors import AlmError
from alm.workflow.plan import Plan


@pytest.fixture
def study(tmp_path):
    assert alm("init", ".").returncode == 0
    write_config(tmp_path, SMALL)
    return tmp_path


def last_line(done):
    assert "Traceback" not in done.stderr
    return done.stderr.splitlines()[-1]


def test_a_bad_config_stops_before_any_job(study):
    write_config(study, changed(SMALL, fund={"discount_rate": 2.6}))
    for done in (alm("run"), snakemake(study, "--cores", 1)):
        assert done.returncode == 2
        assert last_line(done).startswith("Error: fund.discount_rate: found 2.6")
    assert not (study / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "folder", "advice"),
    [
        (["config/config.yaml"], ".", "--configfile config/config.yaml"),
        (["--config", "config/config.yaml"], ".", "--configfile"),
        (["--config", "fund.inflation=0.03"], ".", "top-level key"),
        ([], "config", "inside the study"),
    ],
)
def test_a_config_that_would_be_overlooked_is_refused(study, arguments, folder, advice):
    done = alm("run", "-n", *arguments, cwd=study / folder)
    assert done.returncode == 2
    assert advice in last_line(done)


def test_a_config_outside_its_folder_does_not_give_way_to_the_defaults(tmp_path):
    (tmp_path / "config.yaml").write_text("seed: 1")
    assert "--configfile config.yaml" in last_line(alm("run", "-n"))


def test_a_windows_path_is_explained(study):
    write_config(study, changed(SMALL, fund={"schedule": r"config\decommissioning_costs.csv"}))
    assert "with / between its folders" in last_line(alm("run", "-n"))


def test_a_schedule_scaled_out_of_recognition_draws_a_warning(tmp_path, capsys):
    (tmp_path / "own.csv").write_text("year,amount\n2030,40000000\n")
    plan = Plan(load_config(overrides={"fund": {"schedule": "own.csv"}, "studies": ["decommissioning"]}))
    job = next(job for job in plan.jobs if job.stage.name == "liability")
    run_unit(plan, plan.unit(job))
    assert "Warning: The schedule is worth" in capsys.readouterr().err


def test_a_mistake_found_inside_a_job_is_the_runs_last_word(study):
    (study / "config/decommissioning_costs.csv").write_text("year,amount\n2030,100\n2031,ten\n")
    done = alm("run", "--until", "liability")
    assert done.returncode == 2
    assert "decommissioning_costs.csv" in last_line(done)
    assert "ten" in last_line(done)


def test_a_problem_too_large_for_memory_is_refused_up_front(study):
    write_config(study, changed(SMALL, decommissioning={"models": ["mmm"], "accuracy": 60}))
    done = alm("run")
    assert done.returncode == 2
    assert re.search(r"solve \(mmm-g3\) needs about \d,\d{3}\.\d GB", last_line(done))
    assert not (study / "results").exists()


@pytest.mark.parametrize("where", ["study", "checkout"])
def test_without_slurm_the_cluster_profile_names_the_local_command(study, where):
    (study / "bin").mkdir()
    for program in ("which", "bash"):
        (study / "bin" / program).symlink_to(shutil.which(program))
    environment = os.environ | {"PATH": str(study / "bin")}
    flags = ("--profile", "cluster", "--config", f"results={study}/results")
    done = snakemake(study if where == "study" else ROOT, *flags, env=environment)
    assert done.returncode == 2
    assert "needs Slurm" in last_line(done)
    assert "alm run" in last_line(done)


def test_a_path_that_slurm_would_hand_to_a_shell_is_refused(tmp_path):
    assert alm("init", "a$(touch ran)").returncode == 0
    done = snakemake(tmp_path / "a$(touch ran)", "--profile", "cluster")
    assert done.returncode == 2
    assert "holds the character '$'" in last_line(done)


def test_a_job_refuses_an_input_damaged_during_the_run(study):
    plan = Plan(load_config())
    paths = next(job for job in plan.jobs if job.stage.name == "paths")
    run_unit(plan, plan.unit(paths.needs["model"]))
    os.truncate(plan.folder(paths.needs["model"]) / "model.json", 10)
    with pytest.raises(AlmError, match=r"model\.json is damaged"):
        run_unit(plan, plan.unit(paths))


@pytest.mark.skipif(not can_mount(), reason="needs a small file system of its own")
def test_a_full_disk_leaves_nothing_half_written(study):
    script = """
        mkdir results && mount -t tmpfs -o size=150k tmpfs results
        "$0" -m alm run --until tables 2>first.log && exit 1
        find results -name '*.partial' -o -name 'black_scholes.parquet' -o -name '*.csv' >left.txt
        mount -o remount,size=100m results
        "$0" -m alm run --until tables && mkdir kept && cp -r results/tables kept
    """
    done = subprocess.run(
        ["unshare", "--mount", "bash", "-c", script, sys.executable], capture_output=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    assert "No space left on device. Check the free space" in (study / "first.log").read_text()
    assert (study / "left.txt").read_text() == ""
    run_jobs(study / "clean", {})
    assert tables(study / "kept") == tables(study / "clean")


def test_init_overwrites_nothing(study):
    before = (study / "config/config.yaml").read_text()
    done = alm("init", ".")
    assert (done.returncode, (study / "config/config.yaml").read_text()) == (2, before)
