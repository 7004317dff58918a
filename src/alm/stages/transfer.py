"""Run the rules fitted at one sweep point in the worlds of the others."""

from dataclasses import replace

from alm.arrays import Floats
from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.rules.choice import BEST_MIX
from alm.fund.rules.polynomial import PolynomialRule
from alm.fund.simulation import World
from alm.markets.equity.paths import StoredPaths
from alm.progress import progress
from alm.stages.common.fund_contest import Entrant, Judged, constant_mix, judge
from alm.stages.common.fund_rules import fitted_rules
from alm.stages.settings.fund import Transfer
from alm.workflow.task import Rows, Task

# So many Sobol paths give a mean more exactly than 50,000 independent ones.
_LONG_SWEEP_PATHS = 12_288
_WITH_SAME_ASSETS = (
    "expected_penalty",
    "standard_error",
    "q01",
    "q01_error",
    "injected_mean",
    "injected_q99",
    "injected_q99_error",
    "initial_share",
)


def run(task: Task[Transfer]) -> None:
    points = task.settings.points
    quadratics = [
        Entrant("quadratic", point.label, PolynomialRule(task.needs[f"rules {n}"].load("rules")["quadratic"]))
        for n, point in enumerate(points)
    ]
    adopted = [
        Entrant(name, points[0].label, rule) for name, rule in fitted_rules(task.needs["tuning"]).items()
    ]
    funds = [Fund.restore(task.needs[f"liability {n}"].load("fund")) for n in range(len(points))]
    rows: Rows = []
    for own, point in enumerate(progress(points, "Crossing rules and worlds")):
        only_visitor = task.settings.is_pair and own == 0
        entrants = [constant_mix(point.constant_mix), *quadratics]
        entrants += [one for one in adopted if one.name == BEST_MIX or not only_visitor]
        judged, same_assets, day_one_cost = _at_point(task, own, funds[own], funds[0], entrants)
        rows += [
            {"sweep": task.settings.sweep, "model": point.model, "penalty": point.penalty}
            | {"world": point.label, "strategy": one.entrant.name, "fitted_at": one.entrant.fitted_under}
            | one.over("extra_penalty", judged[1 + own])
            | one.scores
            | {"day_one_cost": day_one_cost}
            | {f"same_assets_{column}": same.scores[column] for column in _WITH_SAME_ASSETS}
            for one, same in zip(judged, same_assets, strict=True)
            if one.entrant is quadratics[-1] or not only_visitor
        ]
    task.write_table("rule_transfer", rows)


def _at_point(
    task: Task[Transfer], number: int, fund: Fund, unswept: Fund, entrants: list[Entrant]
) -> tuple[list[Judged], list[Judged], float]:
    """A point starts at its funding ratio, so a larger liability brings assets that someone must pay for.

    Gives the results with those assets and without them, and their amount.
    """
    point, paths = task.settings.points[number], StoredPaths.open(task.needs[f"paths {number}"].artifact)
    part: list[Floats] = (
        [paths.first(_LONG_SWEEP_PATHS)] if task.settings.is_long and paths.sampling == "sobol" else []
    )

    def judged(own: Fund) -> list[Judged]:
        worlds = (
            World.of(own, chunk, point.trading_cost, paths.sampling) for chunk in part or paths.chunks()
        )
        return judge(worlds, entrants, Penalty(tuple(point.coefficients)))

    found, ratio = judged(fund), float(unswept.liability[0] / fund.liability[0])
    if abs(ratio - 1) < 1e-9:
        return found, found, 0.0
    return (
        found,
        judged(replace(fund, funding_ratio=fund.funding_ratio * ratio)),
        fund.initial_assets * (1 - ratio),
    )
