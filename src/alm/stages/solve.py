"""Solve the dynamic programme, on one rank or several, and store the policy."""

import time
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from alm import machine
from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.policy import STORED, Policy, write_policy
from alm.fund.solver.grid import Grid
from alm.fund.solver.solve import solve
from alm.fund.state import State
from alm.markets.equity.registry import restore
from alm.mpi import Ranks
from alm.stages.settings.fund import Solve
from alm.workflow.task import Task


def run(task: Task[Solve]) -> None:
    ranks = Ranks.already_joined()
    summary = solve_and_store(ranks.from_leader(lambda: problem(task, ranks)), task.artifact, ranks)
    if ranks.is_leader:
        task.save("summary", summary)


def problem(task: Task[Solve], ranks: Ranks) -> dict[str, Any]:
    """All that the policy depends on, as it is stored with it. A grid that cannot fit is refused."""
    liability = task.needs["liability"]
    fund, model = liability.load("fund"), task.needs["model"].load("model")
    grid = Grid.for_problem(Fund.restore(fund), restore(model), task.settings.accuracy)
    needed = grid.memory_mb(fund["months"]) * ranks.on_this_machine / ranks.size
    machine.require_memory(f"A solve on {grid.nodes:,} nodes", needed, machine.memory_mb())
    return {
        "settings": task.settings.plain(),
        "valuation_date": liability.load("valuation_date"),
        "fund": fund,
        "model": model,
        "grid": asdict(grid),
    }


def solve_and_store(about: Mapping[str, Any], path: Path, ranks: Ranks) -> dict[str, Any]:
    """The summary is empty on all but the leader."""
    with ranks.failing_together():
        started = time.perf_counter()
        fund, model, grid = Fund.restore(about["fund"]), restore(about["model"]), Grid.restore(about["grid"])
        solution = solve(fund, model, Penalty(tuple(about["settings"]["coefficients"])), grid, ranks)
        columns = ranks.in_turn(solution.amounts.astype(STORED), len(grid.injected))
        if not ranks.is_leader:
            list(columns)
            return {}
        stored = {**about, "unit": solution.unit, "expected_penalty": solution.expected_penalty}
        write_policy(path, stored, (len(grid.injected), *solution.amounts.shape[1:]), columns)
        # The start lies in the first column, which the leader holds.
        first_column = Policy(fund, model, grid, solution.amounts[:1], solution.unit, stored)
        share = first_column(State.at_start(fund, paths=1))[0]
        return {
            "expected_penalty": solution.expected_penalty,
            "initial_share": float(np.clip(share, fund.min_share, fund.max_share)),
            "initial_liability": float(fund.liability[0]),
            "seconds": time.perf_counter() - started,
            "ranks": ranks.size,
        }
