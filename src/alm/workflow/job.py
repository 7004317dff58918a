"""A job: one run of one stage, described by everything that its result depends on."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from alm.config.base import Settings
from alm.extensions.plugins import PREFIX, plugins_of
from alm.files import digest
from alm.stages.settings.base import StageSettings
from alm.workflow.batches import BATCH_SECONDS

if TYPE_CHECKING:
    from alm.config.root import Config
    from alm.config.sweeps import Point


@dataclass(frozen=True)
class Stage:
    name: str
    """Its Snakemake rule, and the module under `alm.stages` whose `run(task)` does the work."""
    artifact: str | None = None
    """A file for users to keep, under the results folder, such as `scenarios/{name}.parquet`."""
    publishes: str = ""
    """A pattern for further files there, whose names depend on the results: its task's `published`."""
    batch_seconds: float = BATCH_SECONDS
    """How much of its work fills a batch of sweep points. A stage that is slow to start needs more."""
    is_point: bool = False
    """Whether its jobs are many and alike, and so are batched as sweep points are."""


@dataclass(frozen=True, eq=False)
class Job:
    stage: Stage
    label: str
    """Tells the stage's jobs apart within one config, and names their files."""
    settings: StageSettings | Settings = field(default_factory=StageSettings)
    """All that the stage uses, and nothing else, since any change reruns it."""
    needs: Mapping[str, "Job"] = field(default_factory=dict)
    files: Mapping[str, Path] = field(default_factory=dict)
    """Users' input files. Their content decides a rerun."""
    memory_mb: float = 1000
    """Estimated peak memory, of all its processes together."""
    seconds: float = 0.02
    """Estimated time on one core of a laptop, without start-up. It sizes batches and cluster requests."""

    def __post_init__(self) -> None:
        """The plug-ins that its settings use are input files too."""
        if plugins := {f"{PREFIX}{path}": path for path in plugins_of(self.settings)}:
            object.__setattr__(self, "files", {**self.files, **plugins})

    @cached_property
    def plain_settings(self) -> dict[str, Any]:
        return self.settings.plain()

    @cached_property
    def identity(self) -> str:
        """Equal for jobs that do the same work, so sweep points share them."""
        needs = {name: job.identity for name, job in self.needs.items()}
        files = {name: str(path) for name, path in self.files.items()}
        return digest([self.stage.name, self.label, self.plain_settings, needs, files])


@dataclass(frozen=True)
class StudyPlan:
    """What `alm.workflow.plans.<study>` offers as `PLAN`."""

    jobs: Callable[["Config", "Config"], list[Job]]
    """The last jobs of a config, which is the unswept one given second, or one of its sweep points."""
    across_points: Callable[["Config", list["Point"]], list[tuple["Point | None", Job]]] | None = None
    """Jobs that compare sweep points, each with the point that it belongs to, if it belongs to one."""
    describes: Stage | None = None
    """The study also runs, unasked, whenever another study uses this stage."""
    check_sweeps: Callable[["Config", list["Point"]], None] | None = None
    """Raises for points that cannot tell anything."""


def with_needs(jobs: Iterable[Job], but: Container[str] = ()) -> list[Job]:
    """The jobs and all that they need, each once, and after its needs. Needs named in `but` are left out."""
    found: dict[str, Job] = {}

    def visit(job: Job) -> None:
        if job.identity not in found:
            for name, need in job.needs.items():
                if name not in but:
                    visit(need)
            found[job.identity] = job

    for job in jobs:
        visit(job)
    return list(found.values())
