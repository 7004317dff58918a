"""Run the rules fitted at one sweep point in the worlds of the others."""

from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.rules.polynomial import PolynomialRule
from alm.fund.scores import paired
from alm.fund.simulation import World
from alm.markets.equity.paths import read_paths
from alm.progress import progress
from alm.stages.common.fund_contest import Entrant, constant_mix, judge
from alm.stages.common.fund_rules import fitted_rules
from alm.stages.settings.fund import Transfer
from alm.workflow.task import Task


def run(task: Task[Transfer]) -> None:
    points = task.settings.points
    quadratics = [
        Entrant("quadratic", point.label, PolynomialRule(task.needs[f"rules {n}"].load("rules")["quadratic"]))
        for n, point in enumerate(points)
    ]
    adopted = [
        Entrant(name, points[0].label, rule) for name, rule in fitted_rules(task.needs["tuning"]).items()
    ]
    rows = []
    for own, point in enumerate(progress(points, "Crossing rules and worlds")):
        fund = Fund.restore(task.needs[f"liability {own}"].load("fund"))
        only_visitor = task.settings.is_pair and own == 0
        chunks = read_paths(task.needs[f"paths {own}"].artifact)
        judged = judge(
            (World.of(fund, returns, point.trading_cost) for returns in chunks),
            [constant_mix(point.constant_mix), *quadratics, *(() if only_visitor else adopted)],
            Penalty(tuple(point.coefficients)),
        )
        at_home = next(one for one in judged if one.entrant is quadratics[own])
        rows += [
            {"sweep": task.settings.sweep, "model": point.model, "penalty": point.penalty}
            | {"world": point.label, "strategy": one.entrant.name, "fitted_at": one.entrant.fitted_under}
            | paired("extra_penalty", one.costs - at_home.costs)
            | one.scores
            for one in (judged[-1:] if only_visitor else judged)
        ]
    task.write_table("rule_transfer", rows)
