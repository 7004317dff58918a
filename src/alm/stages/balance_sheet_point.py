"""One point of a sweep: what is recommended there, and how the unswept recommendation fares."""

from alm.library.sweep_point import at_point
from alm.library.what_if_given import NEAR, UNSWEPT, PointGiven
from alm.stages.common.stored_balance_sheet import load_fit, load_paths, load_shown, write_paths
from alm.workflow.task import Task


def run(task: Task[PointGiven]) -> None:
    paths, fitted = load_paths(task), load_fit(task) if "fit" in task.needs else None
    unswept = load_shown(task.needs[UNSWEPT], task.settings.own, paths) if UNSWEPT in task.needs else None
    found = at_point(
        task.settings, paths, fitted, unswept, load_fit(task, NEAR) if NEAR in task.needs else None
    )
    task.keep(found.output)
    write_paths(task.artifact, paths, found.outcomes)
