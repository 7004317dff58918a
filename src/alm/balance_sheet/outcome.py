"""What the simulator gives back, in the fund's own money."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.world import World

PAID, FLOW, CHANCE, LEVEL = "paid ", "flow ", "chance ", "level "
"""How the names of a `book.Book`'s records start."""


@dataclass(frozen=True)
class History:
    """In the money of each day. Paths lie along the last axis."""

    assets: Floats
    """(steps + 1, paths): after each date's payment, contribution and refund."""
    contributions: Floats
    """(steps, paths): at each step's end, `unpaid` included."""
    refunds: Floats
    unpaid: Floats
    """What the fund could not pay."""
    mixes: Floats
    """(steps, assets, paths)."""
    agreed: Floats | None = None
    """The part of `contributions` that was agreed beforehand."""
    traded: Floats | None = None
    """At each step's start: half of all purchases and sales."""
    amounts: Floats | None = None
    """Where they are not just the mix times the assets: see `holdings`."""
    running: Floats | None = None
    """(steps + 1, paths): 0 from the date of a buy-out. `assets` then keep that date's funding ratio."""
    tracked: dict[str, Floats] = field(default_factory=dict)
    """(steps, paths): what the provisions record, by name. Once a path has ended, a level is NaN."""

    @property
    def holdings(self) -> Floats:
        """(steps, assets, paths): after each trade. What is held apart comes last."""
        return self.mixes * self.assets[:-1, None] if self.amounts is None else self.amounts


@dataclass(frozen=True)
class Outcome:
    """One entry per path. Money is discounted by that path's cash account."""

    cost: Floats
    contributions: Floats
    refunds: Floats
    unpaid: Floats
    shortfall: Floats
    surplus: Floats
    turnover: Floats
    """Half of all purchases and sales in a year, over the average assets."""
    mix_changes: Floats
    """The share of the fund that changes of mix move in a year, rebalancing apart."""
    history: History | None = None
    agreed: Floats | None = None
    """The part of `contributions` that was agreed beforehand."""
    aftermath: Floats | None = None
    """What the world's adds to the last liability. The cost, shortfall and surplus count it."""
    aimed: Floats | None = None
    """With `cost_weight`, what `loss` is made of."""
    cost_weight: Floats | None = None
    buy_out_year: Floats | None = None
    """NaN where there is none."""
    paid: dict[str, Floats] = field(default_factory=dict)
    """What the provisions took from the surplus, by cause."""
    totals: dict[str, Floats] = field(default_factory=dict)
    """Of the other money and the chances that they record."""

    @property
    def loss(self) -> Floats:
        """What strategies are judged by: the cost, unless `objective.aim` is another."""
        return (
            self.cost
            if self.aimed is None or self.cost_weight is None
            else self.cost_weight * self.cost + self.aimed
        )

    def with_aftermath(self, aftermath: Floats | float, surplus_value: float) -> Self:
        """The same paths with another; with 0, as they stand at the horizon."""
        if self.buy_out_year is not None:
            aftermath = aftermath * np.isnan(self.buy_out_year)
        net = self.surplus - self.shortfall + (0 if self.aftermath is None else self.aftermath) - aftermath
        shortfall, surplus = np.maximum(-net, 0), np.maximum(net, 0)
        cost = self.cost + shortfall - self.shortfall - surplus_value * (surplus - self.surplus)
        return replace(self, cost=cost, shortfall=shortfall, surplus=surplus, aftermath=aftermath + 0 * net)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return _joined(parts)


def _joined(parts: Sequence[Any]) -> Any:
    if parts[0] is None:
        return None
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts, axis=-1)
    if isinstance(parts[0], dict):
        return {name: _joined([part[name] for part in parts]) for name in parts[0]}
    return type(parts[0])(*(_joined([getattr(part, f.name) for part in parts]) for f in fields(parts[0])))


def outcome_of(block: World, unit: float, cost: Floats, records: dict[str, Floats], history: bool) -> Outcome:
    discount, years = block.discount[:, : len(cost)], block.steps / block.steps_per_year
    assets = np.vstack([np.full(len(cost), block.initial_assets), unit * records["assets"]])
    flows = [unit * records[name] for name in ("contributions", "refunds", "unpaid")]
    contributions, refunds, unpaid = flows
    surplus = assets[-1] - block.liability[-1, : len(cost)] * discount[-1]
    aftermath = (0 * cost if block.aftermath is None else block.aftermath[: len(cost)]) * discount[-1]
    surplus -= aftermath
    agreed, average = unit * records["agreed"], assets[:-1].mean(axis=0)
    outcome = Outcome(
        cost=unit * cost,
        contributions=contributions.sum(axis=0),
        refunds=refunds.sum(axis=0),
        unpaid=unpaid.sum(axis=0),
        shortfall=np.maximum(-surplus, 0),
        surplus=np.maximum(surplus, 0),
        turnover=unit * records["traded"].sum(axis=0) / np.where(average > 0, average, np.inf) / years,
        mix_changes=np.abs(np.diff(records["mixes"], axis=0)).sum(axis=(0, 1)) / 2 / years,
        history=History(
            assets / discount,
            contributions / discount[1:],
            refunds / discount[1:],
            unpaid / discount[1:],
            records["mixes"],
            agreed / discount[1:],
            unit * records["traded"] / discount[:-1],
        )
        if history
        else None,
        agreed=agreed.sum(axis=0),
        aftermath=aftermath,
    )
    return _with_book(outcome, block, unit, records) if "running" in records else outcome


def _with_book(outcome: Outcome, block: World, unit: float, records: dict[str, Floats]) -> Outcome:
    """`outcome` takes every path to run to the horizon, and the aim to be the cost."""
    count, running = len(outcome.cost), np.vstack([np.ones_like(outcome.cost), records["running"]])
    last, discount = running[:-1].sum(axis=0).astype(int), block.discount[:, :count]
    paid, flows, chances, levels = (
        {name.removeprefix(kind): rows for name, rows in records.items() if name.startswith(kind)}
        for kind in (PAID, FLOW, CHANCE, LEVEL)
    )
    if history := outcome.history:
        owed = np.broadcast_to(block.liability[:, :count], running.shape)
        held, then = (rows[last, np.arange(count)] for rows in (history.assets, owed))
        kept = np.where(then > 0, held / np.where(then > 0, then, 1) * owed, held)
        tracked = {name: unit * rows / discount[1:] for name, rows in (paid | flows).items()} | chances
        history = replace(
            history,
            assets=np.where(running > 0, history.assets, kept),
            amounts=unit * records["holdings"] / discount[:-1, None],
            running=running,
            tracked=tracked | {name: np.where(running[:-1], rows, np.nan) for name, rows in levels.items()},
        )
    assets = np.vstack([np.full(count, block.initial_assets), unit * records["assets"][:-1]])
    held_years = (assets * running[:-1]).sum(axis=0) / block.steps_per_year
    return replace(
        outcome,
        cost=unit * records["cost"][-1],
        aimed=unit * records["aimed"][-1] if "aimed" in records else None,
        cost_weight=records["cost_weight"][-1] if "aimed" in records else None,
        shortfall=running[-1] * outcome.shortfall,
        surplus=running[-1] * outcome.surplus + unit * records["banked"][-1],
        aftermath=running[-1] * outcome.aftermath,
        turnover=unit * records["traded"].sum(axis=0) / np.where(held_years > 0, held_years, np.inf),
        mix_changes=outcome.mix_changes * block.steps / last,
        history=history,
        buy_out_year=np.where(running[-1], np.nan, last / block.steps_per_year),
        paid={name: unit * rows.sum(axis=0) for name, rows in paid.items()},
        totals={name: unit * rows.sum(axis=0) for name, rows in flows.items()}
        | {name: rows.sum(axis=0) for name, rows in chances.items()},
    )
