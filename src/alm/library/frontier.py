"""The frontier of mean against tail cost: each kind of strategy, fitted again at each tail weight."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from alm.balance_sheet.best_mix import best_mix, best_mix_in_stages
from alm.balance_sheet.dynamic.fit_network import fit_network
from alm.balance_sheet.dynamic.fit_triggers import fit_triggers
from alm.balance_sheet.dynamic.near import from_near
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.strategy import Strategy, fixed_mix
from alm.config.balance_sheet_strategies import TrainingSettings
from alm.cores import side_by_side
from alm.findings import Output
from alm.library.fit import Fitted, trigger_shape
from alm.library.given import FrontierGiven
from alm.library.names import BEST_FIXED, OPTIMISED, TRIGGERS
from alm.library.paths import Paths

TABLES = ("balance_sheet_frontier", "balance_sheet_frontier_mixes")


@dataclass(frozen=True)
class Frontier:
    strategies: dict[str, Strategy]
    """One for each row of its table."""
    output: Output


def trace(given: FrontierGiven, paths: Paths, fit: Fitted) -> Frontier:
    case, found, own, output = paths.case, fit.strategies, paths.case.objective, Output()
    problem = paths.problem(quick=given.training.shortcuts)
    fitted = {name: found[name] for name in (BEST_FIXED, TRIGGERS, OPTIMISED) if name in found}
    points = {} if own.penalty else {own.tail_weight: fitted}

    def outwards(weights: list[float]) -> dict[float, dict[str, Strategy]]:
        """With shortcuts, each point goes on from the one before."""
        chain, last = {}, fitted
        for weight in weights:
            other = problem.aiming_at(Objective(own.tail_level, weight, tie_break=own.tie_break))
            chain[weight] = _point(paths, other, last, given.training)
            last = chain[weight] if given.training.shortcuts else fitted
        return chain

    wanted = sorted(set(given.tail_weights) - set(points))
    below = [weight for weight in reversed(wanted) if weight < own.tail_weight]
    for chain in side_by_side(outwards, [below, wanted[len(below) :]]):
        points |= chain
    places = [(name, weight) for name in fitted for weight in sorted(points)]
    strategies = {f"{name} {weight}": points[weight][name] for name, weight in places}
    costs = paths.measured(paths.judging(), strategies)
    rows = [
        {"strategy": name, "tail_weight": weight} | Objective(own.tail_level, weight).score(*cost)
        for (name, weight), cost in zip(places, costs.values(), strict=True)
    ]
    output.add("balance_sheet_frontier", rows)
    mixes: dict[float, Any] = {weight: points[weight][BEST_FIXED].rule for weight in sorted(points)}
    output.add(
        "balance_sheet_frontier_mixes",
        (
            {"tail_weight": weight, "asset": asset, "weight": share}
            for weight, rule in mixes.items()
            for asset, share in zip(case.names, rule.weights, strict=True)
        ),
    )
    return Frontier(strategies, output)


def _point(
    paths: Paths, problem: Problem, fitted: dict[str, Any], training: TrainingSettings
) -> dict[str, Strategy]:
    """One start each, with the measure and the restraints of the strategies already fitted."""
    mix = (best_mix_in_stages if training.shortcuts else best_mix)(problem, [fitted[BEST_FIXED].rule.weights])
    point = {BEST_FIXED: fixed_mix(mix)}
    if OPTIMISED in fitted:
        random, restraints = paths.random("frontier"), fitted[OPTIMISED].restraints
        shape = trigger_shape(paths.case, training, fitted[TRIGGERS].rule.measure)
        table = partial(fit_triggers, problem, mix, shape, random, restraints, training.effort)
        network = partial(fit_network, problem, mix, random, restraints, training.effort, training.same_start)
        for name, train in ((TRIGGERS, table), (OPTIMISED, network)):
            point[name] = from_near(problem, mix, train, fitted[name] if training.shortcuts else None)
    return point
