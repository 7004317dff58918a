"""Score the rules on the generator's scenarios, with the liability fixed and revalued on each path."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from alm.arrays import DT, MONTHS_PER_YEAR, Floats
from alm.config.harder_worlds import MovingRateSettings
from alm.fund.liability import Fund
from alm.fund.moving_rate import discount_rates, price_levels, with_prices, with_rates
from alm.fund.penalty import Penalty
from alm.fund.simulation import World
from alm.markets.store import ScenarioFile
from alm.stages.common.fund_case import TOPIC
from alm.stages.common.fund_contest import headline, judge, travellers
from alm.stages.settings.fund import MovingRate
from alm.workflow.task import Task

FIXED, RATE, BOTH = "fixed", "rate", "rate_and_inflation"
_CHUNK_PATHS = 5000
_FAN_LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


class _Economy:
    """The scenario file, as the fund's worlds."""

    def __init__(self, task: Task[MovingRate], fund: Fund) -> None:
        given = task.settings.moving_rate
        self.file, self.fund = ScenarioFile(task.needs["scenarios"].artifact), fund
        self.trading_cost = task.settings.trading_cost
        self.window = max(round(given.window_years * MONTHS_PER_YEAR), 1)
        # What is taken from each column to leave its surprises.
        self.neutral_rate = (
            self._mean("real_long_rate") if given.spread is None else fund.discount_rate - given.spread
        )
        self.neutral_inflation = self._mean("inflation") if given.centre_inflation else fund.inflation
        self.seen: dict[str, list[Floats]] = {"discount_rate": [], "liability": []}

    def column(self, name: str) -> Iterator[Floats]:
        return (chunk[name][: self.fund.months + 1] for chunk in self.file.chunks([name], _CHUNK_PATHS))

    def _mean(self, name: str) -> Any:
        return (
            sum(chunk.sum(axis=1, dtype=float, keepdims=True) for chunk in self.column(name))
            / self.file.paths
        )

    def worlds(self, name: str) -> Iterator[World]:
        fund, discount = self.fund, math.exp(-self.fund.risk_free_rate * DT)
        columns = map(self.column, ("equities_return", "real_long_rate", "inflation"))
        for equities, long_rate, inflation in zip(*columns, strict=True):
            returns = ((1 + equities.astype(float)) * discount - 1).astype(np.float32)
            world = World.of(fund, returns, self.trading_cost)
            if name != FIXED:
                rates = discount_rates(fund, long_rate - self.neutral_rate, self.window)
                world = with_rates(world, rates)
            if name == BOTH:
                world = with_prices(world, price_levels(inflation - self.neutral_inflation))
                self.seen["discount_rate"].append(rates[fund.yearly_dates])
                self.seen["liability"].append(world.liability[fund.yearly_dates])
            yield world


def run(task: Task[MovingRate]) -> None:
    fund = Fund.restore(task.needs["liability"].load("fund"))
    economy, entrants = _Economy(task, fund), travellers(task, fund)
    penalty = Penalty(tuple(task.settings.coefficients))
    judged = {name: judge(economy.worlds(name), entrants, penalty) for name in (FIXED, RATE, BOTH)}
    task.write_table(
        "moving_rate",
        (
            {"world": name, "fitted_under": one.entrant.fitted_under, "strategy": one.entrant.name}
            | {"penalty": task.settings.penalty}
            | one.scores
            | one.over("extra_penalty", fixed)
            for name in judged
            for one, fixed in zip(judged[name], judged[FIXED], strict=True)
        ),
    )
    task.write_table("headline", headline(task, judged[BOTH], "with a moving rate"))
    _write_fan(task, economy)
    task.assume(TOPIC, _in_words(task.settings.moving_rate, economy.window))


def _write_fan(task: Task[MovingRate], economy: _Economy) -> None:
    fund = economy.fund
    fixed = {"discount_rate": np.full(fund.months + 1, fund.discount_rate), "liability": fund.liability}
    task.write_table(
        "moving_rate_fan",
        (
            {"variable": name, "year": date * DT, "fixed": fixed[name][date], "mean": values.mean()}
            | {f"q{level * 100:02.0f}": np.quantile(values, level) for level in _FAN_LEVELS}
            for name, chunks in economy.seen.items()
            for date, values in zip(fund.yearly_dates, np.hstack(chunks), strict=True)
        ),
    )


def _in_words(given: MovingRateSettings, window: int) -> str:
    spread = "centred on fund.discount_rate" if given.spread is None else f"plus {given.spread:.2%}"
    inflation = ", centred on fund.inflation" if given.centre_inflation else ""
    return (
        f"In the moving-rate test the discount rate follows a {window}-month average of the scenarios' real "
        f"long rate, {spread}. Equities are the scenarios' too, as is inflation{inflation}. "
        "Bonds still earn fund.risk_free_rate, so they hedge neither risk."
    )
