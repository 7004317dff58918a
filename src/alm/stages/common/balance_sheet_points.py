"""What lies behind each point of the frontier: its mix, its rule, its course and its stresses."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from alm.balance_sheet.dynamic.conduct import risk_covariance
from alm.balance_sheet.dynamic.triggers import Table
from alm.balance_sheet.projection import Projection, year_ends
from alm.balance_sheet.simulator import BLOCK, simulate
from alm.balance_sheet.strategy import Fixed, Strategy
from alm.balance_sheet.world import World
from alm.stages.common.balance_sheet_case import Case
from alm.stages.common.balance_sheet_publishing import band_rows, policy_rows
from alm.stages.common.balance_sheet_strategies import load_strategies
from alm.workflow.task import Rows, Task

_PATHS = 4 * BLOCK  # enough for a fan


def write_points(
    task: Task, case: Case, strategies: Mapping[str, Strategy], stresses: Callable[[dict[str, float]], Rows]
) -> None:
    """The last of `strategies` is put forward. If it is not on the frontier, it joins with no tail weight."""
    frontier = task.needs["frontier"]
    places = [(row["strategy"], row["tail_weight"]) for row in frontier.table("balance_sheet_frontier")]
    points = dict(zip(places, load_strategies(frontier).values(), strict=True))
    chosen = list(strategies)[-1]
    if case.objective.penalty or (chosen, case.objective.tail_weight) not in points:
        points[chosen, None] = strategies[chosen]
    world = World.joined(list(case.judging(paths=_PATHS)))
    covariance = risk_covariance(world)
    tables: dict[str, Rows] = defaultdict(list)
    for (name, weight), strategy in points.items():
        outcome, projection = simulate(world, case.terms, strategy, history=True), Projection()
        assert outcome.history is not None
        projection.add(world, outcome)
        mix = dict(zip(case.names, projection.first_mix.tolist(), strict=True))
        found = {
            "mixes": [{"asset": asset, "today": share} for asset, share in mix.items()],
            "projection": [
                {"year": date / world.steps_per_year, "paths": world.paths} | row
                for date, row in zip(
                    year_ends(world.steps, world.steps_per_year), projection.by_year(), strict=True
                )
            ],
            "stresses": stresses(mix),
        }
        if isinstance(strategy.rule, Table):
            found["triggers"] = band_rows(case, strategy.rule, world, outcome.history)
        elif not isinstance(strategy.rule, Fixed):
            found["policy"] = policy_rows(case, world, outcome.history, covariance)
        for table, rows in found.items():
            tables[table] += [{"strategy": name, "tail_weight": weight} | row for row in rows]
    task.write_table("balance_sheet_point_mixes", tables["mixes"])
    task.write_table("balance_sheet_point_triggers", tables["triggers"])
    task.write_table("balance_sheet_point_policy", tables["policy"])
    task.write_table("balance_sheet_point_projection", tables["projection"])
    task.write_table("balance_sheet_point_stresses", tables["stresses"])
