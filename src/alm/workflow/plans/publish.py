"""All the jobs of a config: the studies, their sweeps, and the tables and report that gather them."""

from collections import Counter
from dataclasses import dataclass

from alm.config.root import Config
from alm.config.sweeps import Point, sweep_points
from alm.errors import InputError
from alm.library.what_if_given import NEAR, UNSWEPT
from alm.stages.settings.publish import SweptPoint, Tables
from alm.studies.names import of_each_study
from alm.studies.tables import TABLE_NAMES
from alm.workflow.job import Job, Stage, StudyPlan, with_needs

TABLES = Stage("tables", publishes=rf"tables/(?:{'|'.join(TABLE_NAMES)})\.csv")
REPORT = Stage("report", publishes=r"figures/[\w.-]+")

PLANS: dict[str, StudyPlan] = {name: one.PLAN for name, one in of_each_study("alm.workflow.plans").items()}


@dataclass(frozen=True)
class Planned:
    report: Job
    """The last job, which needs all the others."""
    unswept: list[Job]
    of_one_point: dict[str, list[Job]]
    """For each sweep point, the jobs that no other point needs."""


def all_jobs(config: Config) -> Planned:
    unswept = _unswept_jobs(config)
    points: list[SweptPoint] = []
    by_point: dict[str, list[Job]] = {}
    across: list[tuple[str | None, Job]] = []
    for study in (name for name in PLANS if name in config.studies):
        swept = _swept_jobs(config, study)
        for point, jobs in swept:
            by_point[_key(study, point)] = jobs
            points.append(
                SweptPoint(
                    study=study,
                    sweep=point.sweep,
                    point=point.label,
                    is_base=point.is_base,
                    values=point.values,
                    jobs=[job.identity for job in jobs],
                )
            )
        if compare := PLANS[study].across_points:
            across += [
                (_key(study, owner) if owner and not owner.is_base else None, job)
                for owner, job in compare(config, [point for point, _ in swept])
            ]
    comparing = [job for _, job in across]
    everything = with_needs([*unswept, *(job for jobs in by_point.values() for job in jobs), *comparing])
    settings = Tables(
        config=config.plain(), unswept=[job.identity for job in [*unswept, *comparing]], points=points
    )
    files = {str(path): path for job in everything for path in job.files.values()}
    needs = {job.identity: job for job in everything}
    tables = Job(TABLES, "all", settings, needs, files, seconds=0.5 + len(points) / 300)
    report = Job(REPORT, "all", needs={"tables": tables}, memory_mb=1500, seconds=8 + len(points) / 100)

    for owner_key, job in across:
        if owner_key:
            by_point[owner_key] = with_needs([*by_point[owner_key], job])
    users = Counter(job.identity for jobs in [unswept, *by_point.values()] for job in jobs)
    own = {key: [job for job in jobs if users[job.identity] == 1] for key, jobs in by_point.items()}
    own |= {f"{job.stage.name} {job.label}": [job] for job in unswept if job.stage.is_point}
    return Planned(report, unswept, {key: jobs for key, jobs in own.items() if jobs})


def _key(study: str, point: Point) -> str:
    return f"{study} {point.sweep} {point.label}"


def _unswept_jobs(config: Config) -> list[Job]:
    asked = [plan for name, plan in PLANS.items() if name in config.studies]
    jobs = with_needs(job for plan in asked for job in plan.jobs(config, config))
    used = {job.stage for job in jobs}
    unasked = [plan for plan in PLANS.values() if plan.describes in used]
    return with_needs([*jobs, *(job for plan in unasked for job in plan.jobs(config, config))])


def _swept_jobs(config: Config, study: str) -> list[tuple[Point, list[Job]]]:
    plan, points = PLANS[study], sweep_points(config, study)
    if plan.check_sweeps:
        plan.check_sweeps(config, points)
    planned = [(point, with_needs(plan.jobs(point.config, config), but=(UNSWEPT, NEAR))) for point in points]
    unswept = {job.identity for point, jobs in planned if point.is_base for job in jobs}
    for point, jobs in planned:
        if not point.is_base and all(job.identity in unswept for job in jobs):
            raise InputError(
                f"{study}: the sweep point {point.label} changes nothing in this study. "
                "Remove it, or sweep it under the study that uses it."
            )
    return planned
