"""Tell Snakemake what it cannot see for itself: damaged results, and those that it has no true record of."""

import sys
from pathlib import Path
from typing import Any

from snakemake.io import IOFile
from snakemake.settings.enums import RerunTrigger

from alm.workflow import checksums
from alm.workflow.unit import Unit


def tell_snakemake(workflow: Any, units: list[Unit]) -> list[Unit]:
    """Adds such results to those that it must rebuild, and changes no file. Returns all that are stale."""
    dag, stale = workflow.dag, []
    forced_rules = {rule.name for rule in dag.forcerules}
    for unit in units:
        folder = Path(unit.folder)
        is_planned = checksums.read(folder)["fingerprint"] == unit.fingerprint
        damaged = checksums.damaged_file(folder)
        if damaged and is_planned and damaged.exists() and not workflow.touch:
            print(f"Warning: {damaged} is damaged or was edited, and will be rebuilt.", file=sys.stderr)
        if damaged or not is_planned:
            stale.append(unit)
        params = workflow.persistence.params(IOFile(unit.folder, rule=workflow.get_rule(unit.rule)))
        is_recorded_as_older = params is not None and unit.job_file not in str(params)
        is_unseen = (
            not is_planned and not is_recorded_as_older and RerunTrigger.PARAMS in workflow.rerun_triggers
        )
        has_left_files = (
            folder.exists() or params is not None or any(map(Path.exists, map(Path, unit.artifacts)))
        )
        if ((damaged or is_unseen) and has_left_files) or forced_rules.intersection(unit.stages):
            dag.forcefiles.add(unit.folder)
    return stale


def accept(workflow: Any, units: list[Unit]) -> None:
    """After `--touch`: the files of the touched jobs count as current, just as they are."""
    touched = {str(path) for job in workflow.dag.finished_jobs for path in job.output}
    for unit in units:
        folder = Path(unit.folder)
        record, files = checksums.read(folder), checksums.stored_files(folder)
        if unit.folder in touched and files and all(path.is_file() for path in files):
            checksums.write(
                folder, unit.fingerprint, files, seconds=record["seconds"], peak_mb=record["peak_mb"]
            )
