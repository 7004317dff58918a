"""Against the throw-away Slurm of `make test-cluster`."""

import json
import re
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from house_plugin import house_study
from small_funds import cash_flows, scenarios
from small_funds import settings as small_fund
from small_study import SMALL, changed, snakemake, tables, write_config
from support import ROOT, alm, run_jobs
from tables_agree import assert_same

from alm import Results, Study

pytestmark = pytest.mark.cluster

QUICK_POLLING = ("--seconds-between-status-checks", "1", "--slurm-init-seconds-before-status-checks", "1")


def slurm_jobs(folder):
    """Each job submitted from a folder, oldest first."""
    fields = ("id", "comment", "nodes", "memory", "limit", "state", "partition", "folder")
    listing = subprocess.check_output(
        ["squeue", "-h", "-t", "all", "-S", "i", "-o", "%i|%k|%D|%m|%l|%T|%P|%Z"], text=True
    )
    jobs = [dict(zip(fields, line.split("|"), strict=True)) for line in listing.splitlines()]
    return [
        job | {"rule": re.sub(r"^rule_|_wildcards.*", "", job["comment"])}
        for job in jobs
        if job["folder"] == str(folder)
    ]


def solves(folder):
    return [job for job in slurm_jobs(folder) if job["rule"] == "solve"]


def ranks_used(results):
    return json.loads(next(results.glob("work/solve/*/summary.json")).read_text())["ranks"]


def test_the_literal_command_from_a_study_folder_matches_a_local_run(tmp_path, monkeypatch):
    study = tmp_path / "étude un"
    alm("init", study)
    write_config(study, SMALL)
    done = snakemake(study, "--profile", "cluster")
    assert done.returncode == 0, done.stderr
    assert (study / "results/report.html").is_file()
    assert [job["nodes"] for job in solves(study)] == ["2"]
    assert ranks_used(study / "results") == 2
    assert not {job["rule"] for job in slurm_jobs(study)} & {"liability", "calibrate", "tables"}
    monkeypatch.chdir(study)
    run_jobs(tmp_path / "local", SMALL)
    assert tables(study / "results") == tables(tmp_path / "local")


def test_one_rank_from_a_fresh_clone_on_the_sites_partition(tmp_path):
    clone = tmp_path / "clone"
    subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
    write_config(clone, changed(SMALL, ranks=1))
    profile = clone / "cluster/config.yaml"
    profile.write_text(
        profile.read_text().replace("# slurm_partition: \"'compute'\"", "slurm_partition: \"'other'\"")
    )
    done = snakemake(clone, "--profile", "cluster", *QUICK_POLLING, "--until", "solve")
    assert done.returncode == 0, done.stderr
    assert [(job["nodes"], job["partition"]) for job in solves(clone)] == [("1", "other")]
    assert ranks_used(clone / "results") == 1


def test_a_killed_job_is_retried_with_more_memory_and_time(tmp_path):
    alm("init", ".")
    write_config(tmp_path, SMALL)
    command = [sys.executable, "-m", "snakemake", "--profile", "cluster", *QUICK_POLLING, "--until", "solve"]
    with (tmp_path / "run.log").open("w") as log:
        run = subprocess.Popen(command, stdout=log, stderr=log)
    while run.poll() is None and not [job for job in solves(tmp_path) if job["state"] == "RUNNING"]:
        time.sleep(0.1)
    subprocess.run(["scancel", "--signal=KILL", "--full", solves(tmp_path)[0]["id"]], check=True)
    assert run.wait(timeout=300) == 0, (tmp_path / "run.log").read_text()
    first, second = solves(tmp_path)
    assert (first["state"] != "COMPLETED", second["state"]) == (True, "COMPLETED")
    assert int(second["memory"].rstrip("M")) == 2 * int(first["memory"].rstrip("M"))
    assert int(second["limit"].split(":")[0]) == 2 * int(first["limit"].split(":")[0])


def test_a_launcher_that_starts_lone_ranks_is_detected(tmp_path):
    alm("init", ".")
    write_config(tmp_path, SMALL)
    profile = tmp_path / "cluster/config.yaml"
    profile.write_text(profile.read_text().replace("--mpi=pmi2", "--mpi=none"))
    done = snakemake(tmp_path, "--profile", "cluster", *QUICK_POLLING, "--until", "solve", "--retries", 0)
    assert done.returncode == 1
    assert "2 ranks were started" in "".join(
        log.read_text() for log in tmp_path.glob("results/logs/solve/*.log")
    )
    assert not list(tmp_path.glob("results/policies/*.npz"))


def test_requests_follow_the_problems_size(tmp_path):
    def requested(accuracy):
        write_config(tmp_path, changed(SMALL, decommissioning={"models": ["mmm"], "accuracy": accuracy}))
        done = snakemake(tmp_path, "--profile", "cluster", "--dry-run")
        found = re.search(r"mem_mb_per_cpu=(\d+), runtime=(\d+)", done.stdout + done.stderr)
        return int(found[1]), int(found[2])

    alm("init", ".")
    small, large = requested(1), requested(8)
    assert large[0] > 4 * small[0]
    assert large[1] > small[1]


def test_a_sweep_goes_in_one_job_and_asking_for_arrays_still_solves_each_case(tmp_path):
    study = {"compare_penalties": True, "sweeps": {"fund.inflation": [0.01, 0.015, 0.025, 0.03]}}
    settings = changed(SMALL, decommissioning=study)
    alm("init", ".")
    write_config(tmp_path, settings)
    flags = ("--slurm-array-jobs", "all", "--retries", 0)
    done = snakemake(tmp_path, "tables", "--profile", "cluster", *QUICK_POLLING, *flags)
    assert done.returncode == 0, done.stderr
    assert sorted(job["rule"] for job in slurm_jobs(tmp_path)) == ["solve", "solve", "solve", "sweep"]
    run_jobs(tmp_path / "local", settings)
    assert tables(tmp_path / "results") == tables(tmp_path / "local")


OWN_RULE = """
rule sized:
    input: "results/work/liability/fund"
    output: touch("size{n}")
    resources: mem_mb=lambda wildcards: 500 * int(wildcards.n), runtime=lambda wildcards: 5 * int(wildcards.n)
    shell: "true"
"""


def test_jobs_keep_their_own_requests_when_arrays_are_asked_for(tmp_path):
    alm("init", ".")
    write_config(tmp_path, SMALL)
    with (tmp_path / "Snakefile").open("a") as snakefile:
        snakefile.write(OWN_RULE)
    flags = ("--slurm-array-jobs", "all", "--retries", 0)
    done = snakemake(tmp_path, "size1", "size2", "--profile", "cluster", *QUICK_POLLING, *flags)
    assert done.returncode == 0, done.stderr
    assert "--slurm-array-jobs is ignored" in done.stderr
    requests = {(job["memory"], job["limit"]) for job in slurm_jobs(tmp_path)}
    assert requests == {("500M", "5:00"), ("1000M", "10:00")}


def test_a_home_without_a_cache_stops_neither_snakemake_nor_its_jobs(tmp_path, monkeypatch):
    alm("init", ".")
    write_config(tmp_path, SMALL)
    (tmp_path / "no-cache").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "no-cache"))
    done = snakemake(tmp_path, "--profile", "cluster", *QUICK_POLLING, "--until", "solve", "--retries", 0)
    assert done.returncode == 0, done.stderr
    assert ranks_used(tmp_path / "results") == 2


@pytest.mark.parametrize("plugin", ["pmi2", "pmix"])
def test_solves_run_inside_a_step_of_slurms(tmp_path, plugin):
    step = ["srun", "-n1", f"--mpi={plugin}"]
    if plugin == "pmix":  # as that plugin leaves it; Debian's Slurm has it only with further packages
        step = ["srun", "-n1", "env", "PMIX_RANK=0", "PMIX_NAMESPACE=slurm.pmix.1.0"]
    alm("init", ".")
    write_config(tmp_path, SMALL)
    for arguments in (
        "run --until solve --cores 2 --set-threads solve=2 --set-resources solve:tasks=2",
        "solve --model black_scholes --penalty g3 --output alone.npz",
    ):
        command = [*step, sys.executable, "-m", "alm", *arguments.split()]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
    assert ranks_used(tmp_path / "results") == 2
    assert (tmp_path / "alone.npz").read_bytes() == next(tmp_path.glob("results/policies/*")).read_bytes()


@pytest.fixture
def forgetful_slurm():
    def remember(seconds):
        path = Path("/etc/slurm/slurm.conf")  # the throw-away one's
        path.write_text(re.sub(r"MinJobAge=\d+", f"MinJobAge={seconds}", path.read_text()))
        subprocess.run(["scontrol", "reconfigure"], check=True)

    assert "ClusterName=test" in Path("/etc/slurm/slurm.conf").read_text()
    remember(9)
    yield
    remember(3600)


def test_a_slurm_that_soon_forgets_its_jobs_does_not_hang_the_run(tmp_path, forgetful_slurm):
    alm("init", ".")
    write_config(tmp_path, SMALL)
    profile = tmp_path / "cluster/config.yaml"
    profile.write_text(profile.read_text().replace("  disk_mb: 0", "  slurm_extra: \"'--begin=now+25'\""))
    done = snakemake(tmp_path, "--profile", "cluster", "--until", "solve")
    assert done.returncode == 0, done.stderr
    assert ranks_used(tmp_path / "results") == 2


def test_a_plugins_classes_run_on_the_nodes_as_in_the_library(tmp_path):
    alm("init", ".")
    settings = house_study(tmp_path)
    settings["balance_sheet"]["strategies"] |= {"effort": 1, "starts": 3}  # or it is too light to submit
    write_config(tmp_path, settings)
    done = snakemake(tmp_path, "--profile", "cluster", *QUICK_POLLING, "--until", "balance_sheet_trials")
    assert done.returncode == 0, done.stderr
    assert "balance_sheet_fit" in {job["rule"] for job in slurm_jobs(tmp_path)}
    stored = pd.read_parquet(tmp_path / "results/balance_sheet/paths.parquet")
    pd.testing.assert_frame_equal(stored, Study(settings).run().paths)


def test_a_balance_sheets_points_go_in_batches_and_a_killed_run_resumes(tmp_path):
    alm("init", ".")
    scenarios().to_parquet("paths.parquet")
    cash_flows().to_csv("flows.csv", index=False)
    grid = {"balance_sheet.assets": list(range(700, 900, 20)), "balance_sheet.surplus_value": [0, 0.1, 0.2]}
    grid["balance_sheet.sponsor.recovery_years"] = [1, 3, 4]
    given = small_fund(cash_flows="flows.csv", grid=grid) | {"market": {"scenario_file": "paths.parquet"}}
    write_config(tmp_path, given)
    flags = ("tables", "--profile", "cluster", *QUICK_POLLING, "--jobs", "1")
    with (tmp_path / "run.log").open("w") as log:
        run = subprocess.Popen([sys.executable, "-m", "snakemake", *flags], stdout=log, stderr=log)
    while run.poll() is None and len(batches(tmp_path)) < 2:
        time.sleep(0.1)
    run.kill()
    run.wait()
    subprocess.run(["scancel", batches(tmp_path)[1]["id"]], check=True)
    while batches(tmp_path)[1]["state"] != "CANCELLED":
        time.sleep(0.1)
    assert snakemake(tmp_path, "--unlock").returncode == 0
    done = snakemake(tmp_path, *flags)
    assert done.returncode == 0, done.stderr
    first, killed, *later = (job["comment"] for job in batches(tmp_path))
    assert first not in later
    assert killed in later
    assert len(later) < 9
    advice = Results.load("results").table("sweep_advice")
    assert advice["point"].nunique() == 91
    assert_same("sweep_advice", advice, Study(given).run().table("sweep_advice"), 1e-12)


def batches(folder):
    return [job for job in slurm_jobs(folder) if job["rule"] == "sweep"]
