"""What a Snakemake user expects of its flags, and what stored results may suffer between runs."""

import json
import os
import re
import shutil
import subprocess
import sys
import time

import pytest
from small_study import TINY, changed, finished, snakemake, tables, would_run, write_config
from support import ROOT, alm, can_mount, editable_copy

EVERY_RULE = {"solvency", "solvency_simulation", "tables", "report"}
OTHER = changed(TINY, solvency={"paths": 120})


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("snakemake")
    assert alm("init", folder).returncode == 0
    write_config(folder, TINY)
    done = alm("run", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder, done


@pytest.fixture
def results(first_run, tmp_path):
    """Of a finished study, in the test's own folder."""
    shutil.copytree(first_run[0], tmp_path, dirs_exist_ok=True)
    return tmp_path / "results"


def pending(*flags):
    return would_run(alm("run", "-n", *flags))


def test_a_run_shows_one_bar_and_ends_with_the_report(first_run):
    lines = [line for line in first_run[1].stderr.splitlines() if line]
    assert all(line.startswith("Running:") for line in lines[:-2])
    assert "100%" in lines[-3]
    assert lines[-2:] == ["Brief: results/brief.html", "Report: results/report.html"]


def test_the_warnings_come_before_the_reports_path_also_when_nothing_ran(tmp_path):
    alm("init", ".")
    write_config(tmp_path, {"studies": ["pension"], "esg": {"paths": 100}, "pension": {"mesh": 0.05}})
    for _ in range(2):
        *warnings, last = alm("run").stderr.splitlines()
        assert sum(line.startswith("Warning: With 100 scenarios") for line in warnings) == 1
        assert last == "Report: results/report.html"
    assert "Report:" not in alm("run", "--config", "seed=1", "--until", "series").stderr


@pytest.mark.parametrize(
    ("name", "rules"),
    [
        ("tables/solvency_curves.csv", {"tables", "report"}),
        ("work/solvency_simulation/trials/tables/headline.json", EVERY_RULE - {"solvency"}),
        ("report.html", {"report"}),
        ("brief.html", {"report"}),
    ],
)
def test_a_dry_run_sees_a_cut_edited_or_deleted_file_and_changes_none(results, name, rules):
    path, before = results / name, set(results.rglob("*"))
    path.write_bytes(path.read_bytes()[::-1])
    assert pending() == rules
    os.truncate(path, 10)
    assert pending() == rules
    path.unlink()
    assert pending() == rules
    assert set(results.rglob("*")) == before - {path}


def test_without_snakemakes_records_only_what_changed_is_redone(results, tmp_path):
    shutil.rmtree(tmp_path / ".snakemake")
    assert pending() == set()
    write_config(tmp_path, OTHER)
    assert pending() == EVERY_RULE - {"solvency"}


def test_results_put_back_from_another_config_are_not_taken_for_current(results, tmp_path):
    shutil.copytree(results, tmp_path / "backup")
    write_config(tmp_path, OTHER)
    assert alm("run", "tables").returncode == 0
    shutil.rmtree(results)
    shutil.copytree(tmp_path / "backup", results)
    assert pending("tables") == {"solvency_simulation", "tables"}


def test_touch_accepts_the_stored_results(results, tmp_path):
    before = tables(results)
    write_config(tmp_path, OTHER)
    assert finished(snakemake(tmp_path, "--cores", 1, "--touch")) == []
    assert (pending(), tables(results)) == (set(), before)


def test_delete_all_output_leaves_logs_and_the_users_own_files(results, tmp_path):
    (results / "tables/mine.csv").touch()
    done = snakemake(tmp_path, "--cores", 1, "--delete-all-output")
    assert done.returncode == 0, done.stderr
    assert [path.name for path in results.rglob("*.*") if path.suffix != ".log"] == ["mine.csv"]


def test_a_table_is_a_target(results, tmp_path):
    table = "results/tables/solvency_strategies.csv"
    assert pending(table) == set()
    before = (tmp_path / table).read_text()
    shutil.rmtree(results)
    assert finished(alm("run", "--verbose", table)) == sorted(EVERY_RULE - {"report"})
    assert (tmp_path / table).read_text() == before
    done = alm("run", "results/tables/allocations.csv")
    assert done.returncode == 1
    assert "this config gives no results/tables/allocations.csv" in done.stderr


def test_snakemakes_own_report_holds_ours(results, tmp_path):
    done = snakemake(tmp_path, "--report", "provenance.html")
    assert done.returncode == 0, done.stderr
    assert "report.xlsx" in (tmp_path / "provenance.html").read_text(encoding="utf-8")


def test_the_manuals_rule_graph_is_the_default_studys(tmp_path):
    graph = alm("run", "--rulegraph").stdout
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[one], names[other]) for one, other in re.findall(r"(\d+) -> (\d+)", graph)}
    assert {("liability", "solve"), ("solve", "regress"), ("tables", "report")} <= edges
    drawn = re.findall(r">(\w+)</text>", (ROOT / "docs/images/rules.svg").read_text(encoding="utf-8"))
    assert set(drawn) == set(names.values()) - {"all"}, "run `make rule-graph`"


def test_results_dated_ahead_of_the_clock_can_be_rebuilt(results, tmp_path):
    ahead = time.time() + 3 * 3600
    for path in results.rglob("*"):
        os.utime(path, (ahead, ahead))
    write_config(tmp_path, OTHER)
    assert finished(alm("run", "--verbose")) == sorted(EVERY_RULE - {"solvency"})
    assert pending() == set()


def test_an_input_dated_ahead_neither_fails_nor_reruns(tmp_path):
    schedule = tmp_path / "costs.csv"
    schedule.write_text("year,amount\n2030,100\n")
    write_config(tmp_path, {"studies": ["decommissioning"], "fund": {"schedule": schedule.name}})
    for hours, ran in ((3, ["liability"]), (4, [])):
        os.utime(schedule, (time.time() + hours * 3600,) * 2)
        assert finished(alm("run", "--verbose", "--until", "liability")) == ran


@pytest.mark.skipif(not can_mount(), reason="root ignores permissions")
def test_a_read_only_results_folder_is_named(results, tmp_path):
    write_config(tmp_path, OTHER)
    script = 'mount --bind -o ro results results && "$0" -m alm run'
    done = subprocess.run(
        ["unshare", "--mount", "sh", "-c", script, sys.executable], capture_output=True, text=True
    )
    assert done.returncode == 2
    assert re.fullmatch(r"Error: Cannot write in results: \S+ is read-only.*\n", done.stderr)


def test_a_failed_report_leaves_the_last_page_and_is_tried_again(results, tmp_path):
    environment, page = editable_copy(tmp_path / "code"), (results / "report.html").read_bytes()
    with (tmp_path / "code/src/alm/report/page.py").open("a") as file:
        file.write("raise RuntimeError('no ink')\n")
    done = alm("run", env=environment)
    assert done.returncode == 1
    assert "no ink" in done.stderr
    assert (results / "report.html").read_bytes() == page
    assert would_run(alm("run", "-n", "results/report.html", env=environment)) == {"report"}


def test_old_tables_go_even_without_the_manifest(results):
    for name in ("allocations.csv", "mine.csv"):
        (results / "tables" / name).write_text("a\n1\n")
    (results / "manifest.json").unlink()
    assert alm("run", "tables").returncode == 0
    listed = json.loads((results / "manifest.json").read_text())["tables"]
    assert set(tables(results)) == {*listed, "mine.csv"}
