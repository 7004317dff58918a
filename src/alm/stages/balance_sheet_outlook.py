"""Each strategy's position today, its stresses, its first year's risk, and its course to the horizon."""

from alm.library import points
from alm.library.frontier import Frontier
from alm.library.given import OutlookGiven
from alm.library.outlook import Standing, look_ahead
from alm.stages.common.stored_balance_sheet import load_paths, load_shown, load_strategies
from alm.workflow.task import Task


def run(task: Task[OutlookGiven]) -> None:
    case = (paths := load_paths(task)).case
    paths.forget("unjudged", "on curves")  # an earlier job of this process may have left them
    standing = Standing(task.settings, case)
    shown = load_shown(task.needs["strategies"], task.settings.choice.own, paths)
    if frontier := task.needs.get("frontier"):
        task.keep(
            points.describe(standing, paths, shown, Frontier(load_strategies(frontier), frontier.output()))
        )
    task.keep(look_ahead(standing, shown))
