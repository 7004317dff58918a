"""What the decommissioning stages share: one model and penalty, and their stored inputs."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from alm.arrays import Floats
from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.scores import distributions, gain_kept, injections_by_year, paired, score
from alm.fund.simulation import Outcome, World
from alm.markets.equity.paths import read_paths
from alm.stages.settings.fund import OneCase, Traded
from alm.workflow.task import Task

TOPIC = "decommissioning"
# What sweeps record, each with the column of its standard error.
_HEADLINES = {
    "expected_penalty": "standard_error",
    "q01": "q01_error",
    "injected_q99": "injected_q99_error",
    "initial_share": "",
}


class Case:
    def __init__(self, task: Task[OneCase]) -> None:
        self.task = task
        self.fund = Fund.restore(task.needs["liability"].load("fund"))
        self.penalty = Penalty(tuple(task.settings.coefficients))
        self.names = {"model": task.settings.model, "penalty": task.settings.penalty}
        self.trading_cost = task.settings.trading_cost if isinstance(task.settings, Traded) else 0.0

    def worlds(self, paths: int = 10_000) -> Iterator[World]:
        for returns in read_paths(self.task.needs["paths"].artifact, paths):
            yield World.of(self.fund, returns, self.trading_cost)

    def write_table(self, name: str, rows: Iterable[Mapping[str, Any]]) -> None:
        self.task.write_table(name, [self.names | dict(row) for row in rows])

    def write_scores(self, outcomes: Mapping[str, Outcome], yardsticks: Floats) -> None:
        """`yardsticks` holds the constant mix's and the optimum's cost on each path."""
        rows = {}
        for name, outcome in outcomes.items():
            costs = self.penalty(-outcome.final)
            gains = gain_kept(costs, *yardsticks) | paired("gain_over_mix", yardsticks[0] - costs)
            rows[name] = score(outcome, self.penalty) | gains
        self.write_table("strategies", ({"strategy": name} | row for name, row in rows.items()))
        self.write_table(
            "headline",
            (
                {
                    "subject": name,
                    "metric": metric,
                    "value": row[metric],
                    "standard_error": row.get(error, 0.0),
                }
                for name, row in rows.items()
                for metric, error in _HEADLINES.items()
            ),
        )

    def write_details(self, outcomes: Mapping[str, Outcome]) -> None:
        """For outcomes that were simulated `by_year`."""
        tables = {
            "injections": {name: injections_by_year(outcome) for name, outcome in outcomes.items()},
            "final_positions": distributions({name: outcome.final for name, outcome in outcomes.items()}),
        }
        for table, rows in tables.items():
            self.write_table(table, ({"strategy": name} | row for name in rows for row in rows[name]))
