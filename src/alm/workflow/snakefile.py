"""The plan as the rules need it: for each, its jobs' names, inputs, settings and resources."""

import json
import math
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from alm import machine
from alm.errors import AlmError
from alm.files import digest, read_json, require_writable, write_text
from alm.workflow import checksums, events, slurm, stored, warm, warm_server
from alm.workflow.unit import Unit

RUN = "{PYTHON:q} -m alm stage {params.job:q} --log {log:q} --threads {threads}"
PYTHON = sys.executable
_PLAN = "ALM_PLAN"
_OVERHEAD_MB = 400  # on a cluster, Snakemake itself runs within each job
_WORTH_SUBMITTING_SECONDS = 5
_WORTH_RANKS_SECONDS = 2


@contextmanager
def _one_message() -> Iterator[None]:
    try:
        yield
    except AlmError as error:
        if not events.tell_mistake(error):
            print(f"Error: {error}", file=sys.stderr, flush=True)
        # Snakemake would wrap any exception in a traceback. It holds no lock yet, so leaving is safe.
        os._exit(error.exit_code)


class Pipeline:
    """Validates the config and plans every job, or stops with one message before any job starts."""

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._is_prepared = workflow, False
        self._is_settled = False
        self._job_files: dict[str, str] = {}
        os.environ.pop(warm.VARIABLE, None)  # a submitted job must stay within its allocation
        if workflow.remote_exec and Path(os.environ.get(_PLAN, "")).is_file():
            plan = read_json(Path(os.environ[_PLAN]))
        else:
            with _one_message():
                plan = self._plan()
        self._described = plan
        self.results = Path(plan["results"])
        self.units = [Unit(**unit) for unit in plan["units"]]
        self.wanted_ranks: int = plan["ranks"]
        self.studies: int = plan["studies"]

    def _plan(self) -> dict[str, Any]:
        from alm.workflow.plan import Plan
        from alm.workflow.snakemake_config import config_of

        plan = Plan(config_of(self._workflow))
        self._job_files = {unit.job_file: plan.spec(unit) for unit in plan.units}
        units = [asdict(unit) for unit in plan.units]
        counts = {"ranks": plan.config.ranks, "studies": len(plan.config.studies)}
        return {"results": str(plan.results), "units": units} | counts

    def step(self, rule: str) -> "Step":
        return Step(self, rule)

    def everything(self, wildcards: Any) -> list[str]:
        """Snakemake would not miss a deleted intermediate result unless it is asked for."""
        self.prepare()
        wanted = [unit.folder for unit in self.units]
        if any(word.startswith("--delete-all") for word in sys.argv):
            wanted += [
                str(path)
                for unit in self.units
                for path in checksums.stored_files(Path(unit.folder))
                if re.fullmatch(unit.parts, str(path.relative_to(self.results)))
            ]
        return wanted

    @property
    def parts(self) -> str:
        """A pattern for the files that jobs write beside their declared outputs, within the results."""
        return "|".join(unit.parts for unit in self.units if unit.parts)

    def maker_of_part(self, wildcards: Any) -> str:
        self.prepare()
        folder = next(unit.folder for unit in self.units if re.fullmatch(unit.parts, wildcards.part))
        if not Path(folder).exists():
            self._workflow.dag.forcefiles.add(folder)  # whatever lies there under the part's name is older
        return ancient(folder) if (self.results / wildcards.part).exists() else folder

    @property
    def on_cluster(self) -> bool:
        return bool(self._workflow.non_local_exec or self._workflow.remote_exec)

    @property
    def cores(self) -> float:
        return math.inf if self.on_cluster else self._workflow.resource_settings.cores or math.inf

    def prepare(self) -> None:
        """Called from input functions, when Snakemake first knows whether and where jobs will run."""
        workflow = self._workflow
        if self._is_prepared:
            return
        self._is_prepared = True
        # An input dated ahead of the clock would fail its job. Checksums, not dates, vouch for results here.
        workflow.dag.check_output_mtime = _accept_any_date
        if not workflow.is_main_process:
            return
        stale = stored.tell_snakemake(workflow, self.units)
        self._is_settled = not (stale or workflow.dag.forcefiles or workflow.dag.forcerules)
        if workflow.executor_plugin and not workflow.dryrun:
            with _one_message():
                self._before_jobs(stale)

    def _before_jobs(self, stale: list[Unit]) -> None:
        if self.on_cluster:
            slurm.require_plain_paths(self._workflow)
        available = machine.largest_node_mb() if self.on_cluster else machine.memory_mb()
        for unit in stale:
            parts = self.wanted_ranks if self.on_cluster and unit.rule == "solve" else 1
            machine.require_memory(f"The job {unit.rule} ({unit.name})", unit.memory_mb / parts, available)
            folders = [Path(path).parent for path in (unit.folder, *unit.artifacts)]
            for folder in (self.results, self.results / "logs", *folders):
                require_writable(folder)
        if self.on_cluster:
            slurm.adapt(self._workflow)
            text = json.dumps(self._described)
            os.environ[_PLAN] = str(Path(self.units[0].job_file).with_name(f"plan-{digest(text)[:32]}.json"))
            self._job_files[os.environ[_PLAN]] = text
        for name, text in self._job_files.items():
            if not Path(name).is_file() or Path(name).read_text(encoding="utf-8") != text:
                write_text(Path(name), text)
        if (len(stale) > 2 or self._workflow.dag.forcerules) and not self._workflow.touch:
            warm_server.start(list({unit.rule: unit.job_file for unit in stale}.values()))
        events.tell("plan", results=str(self.results), report=asdict(self.units[-1]))

    def dated(self, path: str) -> str:
        """A date ahead of the clock is no reason to run. But `ancient` would also hide real reasons."""
        return ancient(path) if self._is_settled and Path(path).stat().st_mtime > time.time() else path

    def after_success(self) -> None:
        if self._workflow.touch:
            stored.accept(self._workflow, self.units)


class Step:
    """One rule's jobs. Methods that take `wildcards` are for Snakemake to call."""

    def __init__(self, pipeline: Pipeline, rule: str) -> None:
        self._pipeline, self._rule = pipeline, rule
        self._units = {unit.name: unit for unit in pipeline.units if unit.rule == rule}
        self._declared: set[str] = set()
        self.names = "|".join(self._units) or "(?!)"
        self.log = str(pipeline.results / "logs" / rule / "{name}.log")
        self.is_light = sum(unit.seconds for unit in self._units.values()) < _WORTH_SUBMITTING_SECONDS
        """All its jobs together take less time than a cluster takes to start one."""

    def _unit(self, wildcards: Any) -> Unit:
        self._pipeline.prepare()
        return self._units[wildcards.get("name", "all")]

    def reads(self, *rules: str) -> Callable[[Any], list[str]]:
        """What the job needs of these rules' outputs; with none named, of any rule's."""
        self._declared.update(rules or (unit.rule for unit in self._pipeline.units))

        def paths(wildcards: Any) -> list[str]:
            inputs = self._unit(wildcards).inputs
            return [self._pipeline.dated(path) for rule in rules or inputs for path in inputs.get(rule, ())]

        return paths

    def users_files(self, wildcards: Any) -> list[str]:
        """Their content counts, through the job's file, and not their dates."""
        # Slurm's plugin passes inputs through a shell, so a name with other signs is left undeclared.
        return [
            ancient(name) for name in self._unit(wildcards).files if re.fullmatch(r"[\w./][\w./-]*", name)
        ]

    def job_file(self, wildcards: Any) -> str:
        """Holds the job's settings and its code's hash, and its name changes exactly when they do."""
        unit = self._unit(wildcards)
        if undeclared := unit.inputs.keys() - self._declared:
            raise LookupError(f"the rule {self._rule} reads from {sorted(undeclared)}, but does not say so")
        return unit.job_file

    def ranks(self, wildcards: Any) -> int:
        """On one machine, a short solve is over before a second rank has started."""
        if not self._pipeline.on_cluster and self._unit(wildcards).seconds < _WORTH_RANKS_SECONDS:
            return 1
        return int(min(self._pipeline.wanted_ranks, self._pipeline.cores))

    def mpi(self, wildcards: Any) -> str:
        """Slurm's plugin refuses an MPI job of one task."""
        return "yes" if self.ranks(wildcards) > 1 else ""

    def spare_cores(self, wildcards: Any) -> int:
        """For a job that runs when no other can."""
        return 1 if self._pipeline.on_cluster else int(min(self._pipeline.cores, 4))

    def cores_if_alone(self, wildcards: Any) -> int:
        """For a job that all the rest of its study waits for. Other studies make better use of the cores."""
        return self.spare_cores(wildcards) if self._pipeline.studies == 1 else 1

    def memory_mb(self, wildcards: Any, attempt: int) -> int:
        return _doubling(_OVERHEAD_MB + self._unit(wildcards).memory_mb, attempt)

    def memory_mb_per_rank(self, wildcards: Any, attempt: int) -> int:
        return _doubling(_OVERHEAD_MB + self._unit(wildcards).memory_mb / self.ranks(wildcards), attempt)

    def minutes(self, wildcards: Any, attempt: int) -> int:
        """Six times the estimate, for slower nodes, and five minutes for start-up and compilation."""
        ranks = self.ranks(wildcards) if self._rule == "solve" else 1
        return _doubling(5 + self._unit(wildcards).seconds / 10 / ranks, attempt)


async def _accept_any_date(*arguments: Any) -> None:
    pass


def _doubling(request: float, attempt: int) -> int:
    return math.ceil(request) * 2 ** (attempt - 1)
