"""Fitting a trigger table directly: its edges are blurred, sharpened as training goes on, then rounded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.dynamic.descent import descend, training_steps
from alm.balance_sheet.dynamic.one_way import OneWay
from alm.balance_sheet.dynamic.triggers import MEASURES, ONE_WAY, Table
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.simulator import BLOCK, accounts_of, costs_of, history_of
from alm.balance_sheet.strategy import Restraints, Strategy
from alm.balance_sheet.terms import Terms
from alm.balance_sheet.world import World

_SHARE_OF_STEPS = 0.6  # of a network's: a table has far fewer numbers to learn
_NEAR_STEPS = 1 / 3  # of the usual
_TIE = 1e-3  # of a step of rounding
_RARE = 0.01  # of a period's dates
_FIRST_BLUR, _LAST_BLUR = 0.5, 0.06  # in spreads of the funding measure


@dataclass(frozen=True)
class Shape:
    measure: str
    bands: int = 4
    periods: int = 2
    mix_step: float = 0.01
    ratio_step: float = 0.01
    buffer: float | None = None
    growth: tuple[bool, ...] | None = None
    """For a table that only takes risk off: by asset, whether it is a growth asset."""
    period_years: int | None = None
    """In place of equal parts of the horizon."""
    same_start: bool = False
    """Whether the band that the fund is in today must keep the mix that the table starts from."""


def fit_triggers(
    problem: Problem,
    mix: Floats,
    shape: Shape,
    random: np.random.Generator,
    restraints: Restraints | None = None,
    effort: float = 1.0,
    near: Strategy | None = None,
) -> Strategy:
    """Every band starts with `mix`, and the edges at random quantiles of the measure under that mix.

    `near` was fitted to a similar problem. If it has the same shape, it spares most of the training.
    """
    world, net = problem.world, float(MEASURES.index(shape.measure))
    count = min(shape.periods, world.steps)
    # Periods are whole years where there are enough of them.
    unit = world.steps_per_year if world.steps >= count * world.steps_per_year else 1
    firsts: Any = unit * np.round(np.arange(count) * world.steps / count / unit)
    if shape.period_years:
        firsts = np.arange(0, world.steps, shape.period_years * world.steps_per_year)[: shape.periods]
        count = len(firsts)
    periods = np.searchsorted(firsts, np.arange(world.steps), "right") - 1
    ratios = np.array([accounts.funding_ratio(np, net) for accounts in problem.accounts_under(mix)])
    one_way = OneWay(world, problem.limits, periods, np.array(shape.growth)) if shape.growth else None
    ratios = np.maximum.accumulate(ratios) if shape.buffer == ONE_WAY else ratios
    levels = (np.arange(1, shape.bands) + random.uniform(-0.5, 0.5, shape.bands - 1)) / shape.bands
    spread = max(float(np.median(ratios.std(axis=1))), 0.02)
    edges = np.array([np.quantile(ratios[periods == period], levels) for period in range(count)])
    edges += spread * (levels - 0.5)  # apart, even if the mix leaves the measure no room to move
    edges = one_way.edges(edges) if one_way else edges
    start = Table(periods, edges, np.tile(mix, (count, shape.bands, 1)), net, buffer=shape.buffer)

    first_blur = _FIRST_BLUR
    if near and near.rule.net == net and near.rule.portfolios.shape == start.portfolios.shape:
        mixes = np.apply_along_axis(problem.limits.nearest, -1, near.rule.portfolios)
        edges = one_way.edges(near.rule.edges) if one_way else near.rule.edges
        start = start._replace(edges=edges, portfolios=mixes)
        effort, first_blur = _NEAR_STEPS * effort, _FIRST_BLUR / 2

    def today(edges: Floats) -> int:
        return int((edges[0] <= ratios[0, 0] + 1e-9).sum())

    def constrain(fields: dict[str, Floats]) -> dict[str, Floats]:
        own, mixes = fields.get("edges", edges), fields["portfolios"]
        if one_way:
            mixes = one_way.nudged(own := one_way.edges(own), mixes)
        if shape.same_start:
            mixes[0, today(own)] = mix
        return {"portfolios": mixes} | ({"edges": own} if own.size else {})

    fitted: Any = descend(
        problem,
        Strategy(start, restraints, problem.unit),
        {"portfolios": 0.04} | ({"edges": 0.05 * spread} if shape.bands > 1 else {}),
        training_steps(problem, _SHARE_OF_STEPS * effort),
        lambda gone: {"blur": np.array(spread * first_blur * (_LAST_BLUR / first_blur) ** gone)},
        constrain=constrain,
    ).rule
    tables = [
        Strategy(table, restraints, problem.unit) for table in _roundings(fitted, problem.limits, shape)
    ]
    sample = world.take(slice(4 * BLOCK))
    best: Any = tables[int(np.argmin([*map(problem.objective, costs_of(sample, problem.terms, tables))]))]
    accounts = accounts_of(sample, history_of(sample, problem.terms, best), problem.unit)
    table = without_rare_bands(best.rule, best.rule.visits(accounts))
    if shape.same_start:  # with the rare bands that took its mix
        first = table.portfolios[0]
        first[(first == first[today(table.edges)]).all(axis=1)] = problem.limits.rounded(mix, shape.mix_step)
    if one_way:
        table = table._replace(portfolios=one_way.settled(table.edges, table.portfolios, shape.mix_step))
    return best._replace(rule=table)


def without_rare_bands(table: Table, visits: Floats) -> Table:
    """A band that few paths reach has learnt its mix from noise, so it takes that of the nearest busy one."""
    places, mixes = np.arange(visits.shape[1]), []
    for own, shares in zip(table.portfolios, visits, strict=True):
        busy = places[shares >= min(_RARE, shares.max())]
        mixes.append(own[busy[np.abs(places[:, None] - busy).argmin(axis=1)]])
    return table._replace(portfolios=np.array(mixes))


def without_triggers(strategy: Strategy, world: World, terms: Terms, objective: Objective) -> Strategy:
    """A table that holds one of its mixes for each period, whatever the funding. Each is tried in turn."""
    table: Any = strategy.rule
    periods, bands, _ = table.portfolios.shape

    def holding(picks: Sequence[int]) -> Strategy:
        mixes = np.repeat(table.portfolios[np.arange(periods), picks][:, None], bands, axis=1)
        return strategy._replace(rule=table._replace(portfolios=mixes))

    picks = [bands // 2] * periods
    for period in [*range(periods)] * min(periods, 2):
        options = [[*picks[:period], band, *picks[period + 1 :]] for band in range(bands)]
        picks = options[int(np.argmin([*map(objective, costs_of(world, terms, [*map(holding, options)]))]))]
    return holding(picks)


def rounded(mix: Floats, limits: Limits, step: float) -> Floats:
    """As `Limits.rounded`. Most often the largest remainders give its answer, in a hundredth of its time."""
    below, part = np.divmod(mix / step, 1)
    order, ups = np.argsort(-part), round(1 / step - below.sum())
    if limits.funded.all() and 0 < ups < len(mix) and part[order[ups - 1]] - part[order[ups]] > _TIE:
        below[order[:ups]] += 1
        rows, floors = limits.inequalities
        if (rows @ below >= floors / step - 1e-9).all():
            return np.round(below * step, 10) + 0.0
    return limits.rounded(mix, step)


def _roundings(table: Table, limits: Limits, shape: Shape) -> Iterator[Table]:
    """Each mix to its nearest; and all shifted alike first, so that a weight which hardly varies stays put.

    Otherwise 2.4% and 2.6% of a costly asset can become 0 and 5%, and be traded at every change of band.
    """
    edges = np.round(np.round(table.edges / shape.ratio_step) * shape.ratio_step, 10)
    middle = table.portfolios.mean(axis=(0, 1))
    for shift in (0, limits.rounded(middle, shape.mix_step) - middle):
        mixes = np.apply_along_axis(rounded, -1, table.portfolios + shift, limits, shape.mix_step)
        yield table._replace(edges=edges, portfolios=mixes)
