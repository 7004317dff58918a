"""Run every model's rules under every model, and on resampled history."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from alm.arrays import Floats
from alm.config.harder_worlds import HISTORY
from alm.data.monthly import MonthlySeries
from alm.errors import InputError
from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.scores import distributions, paired
from alm.fund.simulation import World
from alm.markets.bootstrap import resampled
from alm.markets.equity.history import discounted_index
from alm.markets.equity.paths import read_paths
from alm.progress import progress
from alm.stages.common.fund_case import TOPIC
from alm.stages.common.fund_contest import judge, travellers, write_headline
from alm.stages.settings.fund import Regret, Resampling
from alm.workflow.task import Task

_COLUMNS = (
    "expected_penalty",
    "standard_error",
    "gain_over_mix",
    "gain_over_mix_error",
    "q01",
    "injected_q99",
)
_BLOCKS_PER_CHUNK = 10
_FEW_BLOCKS = 10


def run(task: Task[Regret]) -> None:
    settings = task.settings
    fund, penalty = (
        Fund.restore(task.needs["liability"].load("fund")),
        Penalty(tuple(settings.coefficients)),
    )
    returns = {model: read_paths(task.needs[f"paths {model}"].artifact) for model in settings.models}
    if settings.bootstrap:
        returns[HISTORY] = _resampled(settings.bootstrap, _history(task, settings.bootstrap), fund.months)
    entrants, rows, positions = travellers(task, fund), [], []
    for name, chunks in progress(returns.items(), "Crossing rules and worlds"):
        judged = judge((World.of(fund, chunk, settings.trading_cost) for chunk in chunks), entrants, penalty)
        best = min(judged, key=lambda one: one.scores["expected_penalty"])
        rows += [
            {"world": name, "fitted_under": one.entrant.fitted_under, "strategy": one.entrant.name}
            | {"penalty": settings.penalty}
            | {column: one.scores[column] for column in _COLUMNS}
            | paired("regret", one.costs - best.costs)
            for one in judged
        ]
        quadratics = {
            str(one.entrant.fitted_under): one.final for one in judged if one.entrant.name == "quadratic"
        }
        positions += [
            {"world": name, "fitted_under": model, "strategy": "quadratic"} | row
            for model, bins in distributions(quadratics).items()
            for row in bins
        ]
        if name == HISTORY:
            write_headline(task, judged, "on resampled history")
    task.write_table("regret", rows)
    task.write_table("regret_positions", positions)


def _history(task: Task[Regret], given: Resampling) -> Floats:
    equities, rate = (
        MonthlySeries.from_json(task.needs[key].load("series")) for key in ("series", "short_rate")
    )
    try:
        months, index = discounted_index(equities, rate, given.start, given.end)
    except InputError as error:
        raise InputError(f"decommissioning.bootstrap: {error} Or set `enabled: false`.") from None
    returns, block = index[1:] / index[:-1] - 1, given.block_months
    if block > len(returns):
        raise InputError(
            f"decommissioning.bootstrap.block_months: found {block}, but history.{equities.name} gives only "
            f"{len(returns)} monthly returns. Use shorter blocks."
        )
    if block * _FEW_BLOCKS > len(returns):
        task.warn(
            TOPIC,
            f"The resampled history rests on only {len(returns)} months, in blocks of {block}. "
            "Its paths repeat a few episodes, and say little about the tail.",
        )
    task.remark(
        TOPIC,
        f"The resampled history draws blocks of {block} months from {equities.name}, {months[0]} to "
        f"{months[-1]}, when equities beat the short rate by {12 * returns.mean():.1%} a year on average. "
        "Its standard errors take that history as given.",
    )
    return returns


def _resampled(given: Resampling, history: Floats, months: int) -> Iterator[Floats]:
    blocks = resampled(history, given.seed, block_months=given.block_months, months=months, paths=given.paths)
    while chunk := list(islice(blocks, _BLOCKS_PER_CHUNK)):
        yield np.hstack(chunk)
