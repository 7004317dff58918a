"""Run one unit's jobs from the file that describes them."""

import re
import resource
import shutil
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from alm import cores
from alm.config.validation import validate
from alm.errors import AlmError, InputError
from alm.extensions.plugins import PREFIX, plugged_in
from alm.files import remove_partials, sha256
from alm.source import source_files, source_hash
from alm.workflow import checksums
from alm.workflow.task import Result, Task

if TYPE_CHECKING:
    from alm.workflow.job import Job


def execute(spec: Mapping[str, Any], *, threads: int = 1, leader: bool = True) -> None:
    """Of several MPI ranks, only the leader touches the stored files."""
    started, folder, results = time.perf_counter(), Path(spec["folder"]), Path(spec["results"])
    if not leader:
        for job in spec["jobs"]:
            _run(job["stage"], _task(job, results, threads))
        return
    require_planned_code(spec)
    is_as_planned = _check_inputs(spec)
    shutil.rmtree(folder, ignore_errors=True)
    written = [path for job in spec["jobs"] for path in _run_and_store(job, results, threads)]
    require_planned_code(spec)
    written += [path for path in folder.rglob("*") if path.is_file()]
    fingerprint = spec["fingerprint"] if is_as_planned else None
    checksums.write(folder, fingerprint, written, seconds=time.perf_counter() - started, peak_mb=peak_mb())


def prepare_in_place(job: "Job", scratch: Path) -> Task[Any]:
    """Run all that a job needs in this process, and give the job's own task."""
    from alm.workflow.job import with_needs

    tasks: dict[str, Task[Any]] = {}
    for step in with_needs([job]):
        needs = {name: tasks[need.identity] for name, need in step.needs.items()}
        folder = scratch / step.identity
        artifact = folder / Path(step.stage.artifact).name if step.stage.artifact else None
        tasks[step.identity] = Task(folder, artifact, settings=step.settings, needs=needs, files=step.files)
        if step is not job:
            _run(step.stage.name, tasks[step.identity])
    return tasks[job.identity]


def _run(stage: str, task: Task[Any]) -> None:
    with cores.using(task.threads):
        import_module(f"alm.stages.{stage}").run(task)


def _run_and_store(job: Mapping[str, Any], results: Path, threads: int) -> list[Path]:
    """Returns what it wrote outside its folder."""
    started, task = time.perf_counter(), _task(job, results, threads)
    if task.artifact_path:
        remove_partials(task.artifact_path)
    _run(job["stage"], task)
    if task.findings:
        task.write_table("findings", (found.row() for found in task.findings))
    print(f"Finished {job['stage']} {job['name']} in {time.perf_counter() - started:.2f} s", file=sys.stderr)
    return [*task.published, *([task.artifact_path] if task.artifact_path else [])]


def _task(job: Mapping[str, Any], results: Path, threads: int) -> Task[Any]:
    module, name = job["settings_class"]
    stored = _result(job)
    with plugged_in(Path(file["path"]) for key, file in job["files"].items() if key.startswith(PREFIX)):
        settings = validate(getattr(import_module(module), name), job["settings"])
    return Task(
        stored.folder,
        stored.artifact_path,
        settings=settings,
        needs={name: _result(need) for name, need in job["needs"].items()},
        files={name: Path(file["path"]) for name, file in job["files"].items()},
        results=results,
        threads=threads,
    )


def _result(spec: Mapping[str, Any]) -> Result:
    return Result(Path(spec["folder"]), Path(spec["artifact"]) if spec["artifact"] else None)


def require_planned_code(spec: Mapping[str, Any]) -> None:
    """The code must be the plan's, and untouched since this process first looked, even if restored."""
    with suppress(OSError, ModuleNotFoundError):
        if all(
            all(_first_seen(file) == file.stat().st_ctime_ns for file in source_files(module))
            and source_hash(module) == planned
            for module, planned in {f"alm.stages.{job['stage']}": job["code"] for job in spec["jobs"]}.items()
        ):
            return
    raise InputError("alm's code changed while the workflow was running. Run again.")


@cache
def _first_seen(file: Path) -> int:
    return file.stat().st_ctime_ns


def _check_inputs(spec: Mapping[str, Any]) -> bool:
    """Whether all that the unit reads was made for this plan. Snakemake can be told to accept older."""
    for path, planned in {
        file["path"]: file["sha256"] for job in spec["jobs"] for file in job["files"].values()
    }.items():
        if not Path(path).is_file() or sha256(Path(path)) != planned:
            raise InputError(f"{path} changed while the workflow was running. Run again.")
    for folder in spec["needs"]:
        if fault := checksums.damaged_file(Path(folder)):
            raise AlmError(f"{fault} is damaged. Run again: it will be rebuilt.")
    return all(
        checksums.read(Path(need))["fingerprint"] == planned for need, planned in spec["needs"].items()
    )


def peak_mb() -> float:
    # On Linux, getrusage would also count the process that started this one.
    status = Path("/proc/self/status")
    if status.is_file() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) / 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
