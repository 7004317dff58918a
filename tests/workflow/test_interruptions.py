"""What may happen while a run is alive. One of its jobs waits here until the test lets it go on."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from small_study import TINY, changed, finished, would_run, write_config
from support import alm, editable_copy

GATE = """

def run(task, unhindered=run):
    import pathlib, time
    pathlib.Path("waiting").touch()
    while not pathlib.Path("go").exists():
        time.sleep(0.05)
    if pathlib.Path("fail").exists():
        raise RuntimeError("asked to")
    unhindered(task)
"""
COMMAND = ("run", "--cores", "1", "tables")


@pytest.fixture
def environment(tmp_path):
    found = editable_copy(tmp_path / "code")
    with (tmp_path / "code/src/alm/stages/solvency_simulation.py").open("a") as file:
        file.write(GATE)
    write_config(tmp_path, TINY)
    return found


@pytest.fixture
def run(environment):
    with subprocess.Popen(
        [sys.executable, "-m", "alm", *COMMAND, "--prioritize", "solvency"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=environment,
        start_new_session=True,
    ) as process:
        while not Path("waiting").exists():
            assert process.poll() is None, process.stdout.read()
            time.sleep(0.05)
        yield process
        Path("go").touch()


def stored():
    return {path: path.read_bytes() for path in Path("results").rglob("*") if path.is_file()}


def test_a_second_run_is_refused_and_disturbs_nothing(run, environment):
    before = stored()
    assert any(path.name == "checksums.json" for path in before)
    second = alm(*COMMAND, "--config", "solvency={mu: 0.04}", env=environment)
    assert second.returncode == 1
    assert "cannot be locked" in second.stderr
    assert stored() == before
    Path("go").touch()
    assert run.wait(timeout=120) == 0
    assert would_run(alm(*COMMAND, "-n", env=environment)) == set()


@pytest.mark.parametrize("module", ["solvency/trials.py", "stages/tables.py"])
def test_code_that_is_edited_and_restored_leaves_nothing_marked_as_current(run, environment, module):
    """The first is the running job's code, and is restored before it ends; the second is a later job's."""
    path = Path("code/src/alm", module)
    code = path.read_text()
    path.write_text(f"{code}\nFORMAT_VERSION = 0\n")
    if module.startswith("solvency"):
        path.write_text(code)
    Path("go").touch()
    assert "code changed while the workflow was running" in run.communicate(timeout=120)[0]
    path.write_text(code)
    assert "tables" in finished(alm(*COMMAND, "--verbose", env=environment))


@pytest.mark.parametrize("stop", ["ctrl-c", "kill"])
def test_stopping_the_command_stops_everything_and_frees_the_lock(run, environment, stop):
    started = psutil.Process(run.pid).children(recursive=True)
    if stop == "ctrl-c":
        os.killpg(run.pid, signal.SIGINT)
    else:
        run.terminate()
    assert "run the same command" in run.communicate(timeout=60)[0]
    assert run.returncode == 1
    assert all(one.status() == psutil.STATUS_ZOMBIE for one in psutil.wait_procs(started, timeout=5)[1])
    Path("go").touch()
    assert finished(alm(*COMMAND, "--verbose", env=environment)) == ["solvency_simulation", "tables"]


def test_snakemake_does_not_go_on_after_a_kill_that_cannot_be_caught(run):
    started = psutil.Process(run.pid).children(recursive=True)
    run.kill()
    run.wait()
    Path("go").touch()
    assert all(one.status() == psutil.STATUS_ZOMBIE for one in psutil.wait_procs(started, timeout=20)[1])
    assert not Path("results/manifest.json").exists()


def test_a_job_that_fails_after_the_output_has_closed_ends_the_command(run):
    run.stdout.close()
    Path("fail").touch()
    Path("go").touch()
    assert run.wait(timeout=60) == 1


def test_a_config_edited_during_the_run_counts_only_for_the_next(run, environment, tmp_path):
    write_config(tmp_path, changed(TINY, solvency={"paths": 120}))
    Path("go").touch()
    assert run.wait(timeout=120) == 0
    assert would_run(alm(*COMMAND, "-n", env=environment)) == {"solvency_simulation", "tables"}
