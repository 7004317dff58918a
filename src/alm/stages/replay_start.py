"""One start of a walk-forward: the advice from what was known then, and how it fared."""

from alm.library.replay.given import StartGiven
from alm.library.replay.start import walk
from alm.markets.replay.record import MarketRecord
from alm.stages.common.stored_balance_sheet import load_paths, save_strategies
from alm.workflow.task import Task


def run(task: Task[StartGiven]) -> None:
    record = MarketRecord.from_json(task.needs["record"].load("record"))
    started = walk(task.settings, record, load_paths(task).case)
    save_strategies(task, started.strategies)
    task.keep(started.output)
