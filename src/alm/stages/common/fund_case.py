"""What the decommissioning stages share: one model and penalty, and their stored inputs."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from alm.arrays import Floats
from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.scores import distributions, gain_kept, injections_by_year, paired, score, upside, wins
from alm.fund.simulation import Outcome, World
from alm.markets.equity.paths import StoredPaths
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
        self.paths = StoredPaths.open(task.needs["paths"].artifact)

    def worlds(self) -> Iterator[World]:
        return map(self._world, self.paths.chunks())

    def first_world(self, paths: int) -> World:
        return self._world(self.paths.first(paths))

    def _world(self, returns: Floats) -> World:
        return World.of(self.fund, returns, self.trading_cost, self.paths.sampling)

    def write_table(self, name: str, rows: Iterable[Mapping[str, Any]]) -> None:
        self.task.write_table(name, [self.names | dict(row) for row in rows])

    def write_scores(self, outcomes: Mapping[str, Outcome], mix: Outcome, optimal: Outcome) -> None:
        rows, sampling = {}, self.paths.sampling
        mix_costs, least_costs = self.penalty(-mix.final), self.penalty(-optimal.final)
        for name, outcome in outcomes.items():
            costs = self.penalty(-outcome.final)
            rows[name] = (
                score(outcome, self.penalty)
                | gain_kept(costs, mix_costs, least_costs, sampling)
                | paired("gain_over_mix", mix_costs - costs, sampling)
                | wins(outcome, mix)
                | upside(outcome)
            )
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
