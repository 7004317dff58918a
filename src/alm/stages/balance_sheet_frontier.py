"""The frontier of mean against tail cost: each kind of strategy, fitted again at each tail weight."""

from typing import Any

from alm.balance_sheet.best_mix import best_mix
from alm.balance_sheet.dynamic.fit_network import fit_network
from alm.balance_sheet.dynamic.fit_triggers import fit_triggers
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.strategy import Strategy, fixed_mix
from alm.stages.common.balance_sheet_case import load_case
from alm.stages.common.balance_sheet_strategies import (
    BEST_FIXED,
    OPTIMISED,
    TOPIC,
    TRIGGERS,
    Paths,
    load_strategies,
    save_strategies,
    trigger_shape,
)
from alm.stages.settings.balance_sheet_strategies import BalanceSheetFrontier, Training
from alm.streams import stream
from alm.workflow.task import Task


def run(task: Task[BalanceSheetFrontier]) -> None:
    case, found = load_case(task), load_strategies(task.needs["fit"])
    paths, own = Paths(case), case.objective
    problem = paths.problem()
    fitted = {name: found[name] for name in (BEST_FIXED, TRIGGERS, OPTIMISED) if name in found}
    points = {} if own.penalty else {own.tail_weight: fitted}
    for weight in task.settings.tail_weights:
        if weight not in points:
            other = problem.aiming_at(Objective(own.tail_level, weight))
            points[weight] = _point(other, fitted, task.settings.training)
    places = [(name, weight) for name in fitted for weight in sorted(points)]
    strategies = {f"{name} {weight}": points[weight][name] for name, weight in places}
    save_strategies(task, strategies)
    costs = paths.costs(case.judging(), strategies)
    rows = [
        {"strategy": name, "tail_weight": weight} | Objective(own.tail_level, weight).score(cost)
        for (name, weight), cost in zip(places, costs.values(), strict=True)
    ]
    task.write_table("balance_sheet_frontier", rows)
    mixes: dict[float, Any] = {weight: points[weight][BEST_FIXED].rule for weight in sorted(points)}
    task.write_table(
        "balance_sheet_frontier_mixes",
        (
            {"tail_weight": weight, "asset": asset, "weight": share}
            for weight, rule in mixes.items()
            for asset, share in zip(case.names, rule.weights, strict=True)
        ),
    )


def _point(problem: Problem, fitted: dict[str, Any], training: Training) -> dict[str, Strategy]:
    """One start each, with the measure and the restraints of the strategies already fitted."""
    mix = best_mix(problem, [fitted[BEST_FIXED].rule.weights])
    point = {BEST_FIXED: fixed_mix(mix)}
    if OPTIMISED in fitted:
        random, restraints = stream(training.seed, TOPIC, "frontier"), fitted[OPTIMISED].restraints
        shape = trigger_shape(training, fitted[TRIGGERS].rule.measure)
        point[TRIGGERS] = fit_triggers(problem, mix, shape, random, restraints, training.effort)
        point[OPTIMISED] = fit_network(problem, mix, random, restraints, training.effort)
    return point
