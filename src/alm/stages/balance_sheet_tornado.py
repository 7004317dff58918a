"""One assumption moved down and up: what the recommended strategy then costs, and what would be advised."""

from alm.library.tornado import Unswept, swing
from alm.library.what_if_given import NEAR, UNSWEPT, TornadoGiven, under
from alm.stages.common.stored_balance_sheet import load_fit, load_paths, load_shown
from alm.stages.common.stored_market import load_market, load_series
from alm.workflow.task import Task


def run(task: Task[TornadoGiven]) -> None:
    paths, needs = load_paths(task), task.needs
    series = {name: load_series(need) for name, need in under("series", needs).items()}
    members = {side: need.load("totals") for side, need in under("members", needs).items()}
    shown = load_shown(needs[UNSWEPT], task.settings.own, paths)
    near = load_fit(task, NEAR) if NEAR in needs else None
    task.keep(
        swing(
            task.settings,
            Unswept(paths, shown, near, load_market(needs["market"]), series, task.files),
            members,
        )
    )
