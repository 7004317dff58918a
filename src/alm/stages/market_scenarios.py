"""Read today's curves, fit the model and write its scenarios; or check and rewrite the user's own."""

from dataclasses import asdict

from alm.library.market.given import ScenariosGiven
from alm.library.market.scenarios import make
from alm.stages.common.stored_market import load_series
from alm.workflow.task import Task


def run(task: Task[ScenariosGiven]) -> None:
    series = {name: load_series(need) for name, need in task.needs.items()}
    market = make(task.settings, task.files, series, task.artifact, scratch=task.folder)
    task.save("history", market.history and asdict(market.history) | {"start": str(market.history.start)})
    task.keep(market.output)
