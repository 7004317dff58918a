"""The optimised strategy trained again: under restraints, across the harder worlds, and seeing markets."""

from typing import Any

from alm.balance_sheet.dynamic.conduct import restraints_for
from alm.balance_sheet.dynamic.fit_network import fit_network, refit
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.simulator import BLOCK
from alm.balance_sheet.strategy import Restraints, Strategy
from alm.stages.common.balance_sheet_case import load_case
from alm.stages.common.balance_sheet_strategies import (
    BEST_FIXED,
    MARKET_TIMING,
    OPTIMISED,
    ROBUST,
    TOPIC,
    Paths,
    load_strategies,
    save_strategies,
)
from alm.stages.settings.balance_sheet_strategies import BalanceSheetVariants
from alm.streams import stream
from alm.workflow.task import Task

_PRICED_TURNOVER = 0.2


def run(task: Task[BalanceSheetVariants]) -> None:
    settings, fitted = task.settings, load_strategies(task.needs["fit"])
    paths, training = Paths(load_case(task)), settings.training
    strategies: dict[str, Strategy] = {}
    restrained: dict[str, Strategy] = {}
    rows = []
    if OPTIMISED in fitted:
        problem, optimised = paths.problem(), fitted[OPTIMISED]
        fixed: Any = fitted[BEST_FIXED].rule
        starts = task.needs["fit"].table("balance_sheet_starts")
        kept = next(row["start"] for row in starts if row["kept"] and row["strategy"] == OPTIMISED)

        def train(problem: Problem, restraints: Restraints | None) -> Strategy:
            """From the start that was kept, so that the difference is the variant's and not the start's."""
            random = stream(training.seed, TOPIC, OPTIMISED, kept)
            return fit_network(problem, fixed.weights, random, restraints, training.effort)

        if settings.price_restraints:
            in_force, limit = (
                (training.never_add_risk_after_fall, training.max_turnover),
                training.max_turnover or _PRICED_TURNOVER,
            )
            names = {(False, None): "none", (True, None): "no_added_risk", (False, limit): "turnover"}
            for pair, name in ({in_force: "both"} | names).items():
                restraints = restraints_for(paths.fitting.take(slice(2 * BLOCK)), *pair)
                restrained[name] = optimised if pair == in_force else train(problem, restraints)
                rows.append({"restraint": name, "max_turnover": pair[1], "in_force": pair == in_force})
        if settings.robust:
            pooled = problem.across([paths.harder(name, "fitting") for name in paths.harder_worlds])
            strategies[ROBUST] = refit(pooled, optimised, training.effort)
        if settings.see_market and paths.fitting.market is None:
            task.warn(TOPIC, "strategies.see_market is set, but the scenarios have no yield curves to see.")
        elif settings.see_market:
            strategies[MARKET_TIMING] = train(paths.problem(market=True), optimised.restraints)
    save_strategies(task, strategies)
    save_strategies(task, restrained, "restrained")
    task.save(
        "restraints",
        sorted(
            rows,
            key=lambda row: (row["max_turnover"] is not None, row["restraint"] in ("no_added_risk", "both")),
        ),
    )
