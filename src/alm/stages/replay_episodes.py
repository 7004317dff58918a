"""Today's fund and each of its strategies, through named episodes."""

from alm.library.replay.episodes import replay
from alm.library.replay.given import EpisodesGiven
from alm.stages.common.stored_balance_sheet import load_paths, load_strategies
from alm.workflow.task import Task


def run(task: Task[EpisodesGiven]) -> None:
    given, paths = task.settings, load_paths(task)
    code = {
        name: paths.plain(own.mix, own.label, given.training).rule for name, own in given.choice.own.items()
    }
    fitted, shown = (load_strategies(task.needs[name], code=code) for name in ("fit", "strategies"))
    task.keep(replay(given, task.files, paths, fitted, shown))
