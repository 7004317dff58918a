"""Give each job its place on disk and its fingerprint, and gather the jobs into units for Snakemake.

Jobs of the unswept case have plain names, so users can rely on their paths. A job that only a sweep
point needs carries a hash of its settings too. The fingerprint covers a job's settings, code, input
files and needs.
"""

import json
import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from alm.config.root import Config
from alm.files import digest, sha256
from alm.source import source_hash
from alm.workflow.batches import BATCH_SECONDS, batches
from alm.workflow.job import Job, with_needs
from alm.workflow.plans.publish import all_jobs
from alm.workflow.unit import SWEEP, Unit

JOB_FILES = Path(".snakemake/alm")


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.results = Path(config.results)
        planned = all_jobs(config)
        self.report = planned.report
        self.jobs = with_needs([self.report])
        self._file_hash = cache(sha256)
        self._fingerprints: dict[str, str] = {}
        for job in self.jobs:
            self._fingerprints[job.identity] = self._fingerprint(job)
        self._names = _names(self.jobs, plain=[*planned.unswept, self.report, *self.report.needs.values()])

        # The rule and name of the unit that holds each job.
        self._homes = {job.identity: (job.stage.name, self.name(job)) for job in self.jobs}
        seconds = {
            point: sum(job.seconds for job in jobs)
            * BATCH_SECONDS
            / max(job.stage.batch_seconds for job in jobs)
            for point, jobs in planned.of_one_point.items()
        }
        for batch, points in batches(seconds).items():
            self._homes |= {
                job.identity: (SWEEP, batch) for point in points for job in planned.of_one_point[point]
            }
        self._members: dict[tuple[str, str], list[Job]] = defaultdict(list)
        for job in self.jobs:
            self._members[self._homes[job.identity]].append(job)
        self._units: dict[tuple[str, str], Unit] = {}
        self._specs: dict[str, str] = {}
        self._add_unit(self._homes[self.report.identity])
        self.units = list(self._units.values())
        """Each after those that it reads."""

    def name(self, job: Job) -> str:
        return self._names[job.identity]

    def fingerprint(self, job: Job) -> str:
        return self._fingerprints[job.identity]

    def folder(self, job: Job) -> Path:
        rule, name = self._homes[job.identity]
        folder = self.results / "work" / rule / name
        return folder / f"{job.stage.name}-{self.name(job)}" if rule == SWEEP else folder

    def unit(self, job: Job) -> Unit:
        return self._units[self._homes[job.identity]]

    def spec(self, unit: Unit) -> str:
        """The content of its job file: all that `alm.workflow.execute` needs, as JSON."""
        return self._specs[unit.job_file]

    def _fingerprint(self, job: Job) -> str:
        files = {name: [str(path), self._file_hash(path)] for name, path in job.files.items()}
        needs = {name: self.fingerprint(need) for name, need in job.needs.items()}
        return digest([_code(job), job.plain_settings, files, needs])

    def _add_unit(self, home: tuple[str, str]) -> Unit:
        if home in self._units:
            return self._units[home]
        jobs = self._members[home]
        homes = {self._homes[need.identity] for job in jobs for need in job.needs.values()}
        needs = [self._add_unit(other) for other in sorted(homes - {home})]
        inputs: dict[str, list[str]] = defaultdict(list)
        for need in needs:
            inputs[need.rule] += [need.folder, *(need.artifacts if need.rule != SWEEP else ())]
        spec: dict[str, Any] = {
            "folder": str(self.results.joinpath("work", *home)),
            "results": str(self.results),
            "fingerprint": digest(sorted(map(self.fingerprint, jobs))),
            "needs": {need.folder: need.fingerprint for need in needs},
            "jobs": [self._job_spec(job) for job in jobs],
        }
        text = json.dumps(spec, sort_keys=True)
        self._units[home] = unit = Unit(
            *home,
            folder=spec["folder"],
            artifacts=[job["artifact"] for job in spec["jobs"] if job["artifact"]],
            parts="|".join(filter(None, (self._parts(job, home[0]) for job in jobs))),
            stages=sorted({job.stage.name for job in jobs}),
            inputs=dict(inputs),
            files=sorted({str(path) for job in jobs for path in job.files.values()}),
            fingerprint=spec["fingerprint"],
            job_file=str(JOB_FILES / f"{digest(text)[:32]}.json"),
            memory_mb=max(job.memory_mb for job in jobs),
            seconds=sum(job.seconds for job in jobs),
        )
        self._specs[unit.job_file] = text
        return unit

    def _parts(self, job: Job, rule: str) -> str:
        if rule == SWEEP:
            return re.escape((job.stage.artifact or "").format(name=self.name(job)))
        return job.stage.publishes if self.name(job) == job.label else ""

    def _job_spec(self, job: Job) -> dict[str, Any]:
        kind = type(job.settings)
        return self._stored(job) | {
            "stage": job.stage.name,
            "name": self.name(job),
            "code": _code(job),
            "settings_class": [kind.__module__, kind.__name__],
            "settings": job.plain_settings,
            "needs": {name: self._stored(need) for name, need in job.needs.items()},
            "files": {
                name: {"path": str(path), "sha256": self._file_hash(path)} for name, path in job.files.items()
            },
        }

    def _stored(self, job: Job) -> dict[str, Any]:
        artifact = job.stage.artifact and str(self.results / job.stage.artifact.format(name=self.name(job)))
        return {"folder": str(self.folder(job)), "artifact": artifact}


def _code(job: Job) -> str:
    return source_hash(f"alm.stages.{job.stage.name}")


def _names(jobs: list[Job], plain: list[Job]) -> dict[str, str]:
    """By the jobs' identities. No two jobs get the same folder or file, even where case is ignored."""
    names, taken, unhashed = {}, set(), {job.identity for job in plain}
    for job in jobs:
        # Users' names reach neither a shell nor Snakemake's patterns.
        name = re.sub(r"[^A-Za-z0-9_-]+", "_", job.label)[:60].lstrip("-")
        place = job.stage.artifact or job.stage.name
        if name != job.label or job.identity not in unhashed or (place, name.lower()) in taken:
            name = f"{name}-{job.identity[:10]}"
        taken.add((place, name.lower()))
        names[job.identity] = name
    return names
