"""The one simulator: strategies on a world's paths, a block at a time. `step` holds its equations."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.arguments import Setting, Steps, prepare
from alm.balance_sheet.compiler import for_programs, jax, jit
from alm.balance_sheet.outcome import History, Outcome, outcome_of
from alm.balance_sheet.plain_rule import PlainRule
from alm.balance_sheet.step import advance, cost_of, hinge, run, start
from alm.balance_sheet.strategy import Accounts, Array, Strategy
from alm.balance_sheet.terms import Terms
from alm.balance_sheet.world import World
from alm.cores import side_by_side
from alm.errors import InputError

__all__ = [
    "BLOCK",
    "Setting",
    "Steps",
    "accounts_of",
    "as_precision",
    "costs_of",
    "hinge",
    "history_of",
    "prepare",
    "run",
    "simulate",
    "simulate_each",
]

BLOCK = 512
"""Paths simulated at once. Every block has this shape, so one compiled program serves them all."""


def as_precision(tree: Any, precision: type) -> Any:
    """Every number in `tree` as an array of that precision; those that count or flag still do."""

    def convert(leaf: Any) -> Any:
        kind = leaf.dtype.kind if isinstance(leaf, np.ndarray) else "f"
        return for_programs(leaf, {"b": bool, "i": np.int32}.get(kind, precision))

    return jax.tree.map(convert, tree)


_judge, _compiled_start, _compiled_step, _compiled_cost = jit(run), jit(start), jit(advance), jit(cost_of)


class _Given(NamedTuple):
    weights: Array

    def mix(self, xp: Any, accounts: Accounts) -> Array:
        return self.weights


def _judge_plain(setting: Setting, strategy: Strategy, steps: Steps) -> tuple[Array, dict[str, Array]]:
    """As `run`, but stopping at each step to ask a rule that cannot be compiled."""
    fund, records = _compiled_start(setting, steps), []
    restraints = as_precision(strategy.restraints, float)
    last = np.zeros(fund.mix.shape) + (0 if setting.current_mix is None else np.asarray(setting.current_mix))
    for number in steps.number:
        *money, scale = map(np.asarray, (*fund[:4], fund.scale))
        year = float(number) / float(setting.steps_per_year)
        asked = Strategy(
            _Given(strategy.rule.ask(Accounts(number, *money), year, scale, last)), restraints, 1.0
        )
        now = jax.tree.map(itemgetter(number), steps)
        fund, record = _compiled_step(setting, as_precision(asked, float), fund, now)
        last = np.asarray(fund.mix)
        records.append(record)
    return _compiled_cost(setting, fund), {
        name: np.array([own[name] for own in records]) for name in records[0]
    }


def simulate(world: World, terms: Terms, strategy: Strategy, *, history: bool = False) -> Outcome:
    return simulate_each(world, terms, [strategy], history=history)[0]


def history_of(world: World, terms: Terms, strategy: Strategy) -> History:
    history = simulate(world, terms, strategy, history=True).history
    assert history is not None
    return history


def accounts_of(world: World, history: History, unit: float, *, market: bool = False) -> list[Accounts]:
    """What a strategy with this unit saw at the start of each step."""
    value = world.discount / unit
    contributed, refunded = (
        np.cumsum(np.pad(flow, ((1, 0), (0, 0))) * value, axis=0)
        for flow in (history.contributions, history.refunds)
    )
    assets = history.assets * value
    liability = np.broadcast_to(world.liability * value, assets.shape)
    rates = world.market if market and world.market is not None else [None] * world.steps
    return [
        Accounts(step, assets[step], liability[step], contributed[step], refunded[step], rates[step])
        for step in range(world.steps)
    ]


def simulate_each(
    world: World, terms: Terms, strategies: Sequence[Strategy], *, history: bool = False
) -> list[Outcome]:
    """Several strategies on the same paths, in double precision."""
    found = _by_block(world, terms, strategies, partial(outcome_of, history=history))
    return [*map(Outcome.joined, found)]


def costs_of(world: World, terms: Terms, strategies: Sequence[Strategy]) -> list[Floats]:
    """Of each outcome, only what is to be minimised."""
    return [*map(np.concatenate, _by_block(world, terms, strategies, lambda _, unit, cost, __: unit * cost))]


def _by_block(
    world: World, terms: Terms, strategies: Sequence[Strategy], keep: Callable[..., Any]
) -> Iterable[Sequence[Any]]:
    """For each strategy, what `keep` makes of each block, the unit, and the results of `run`."""
    is_plain = [isinstance(strategy.rule, PlainRule) for strategy in strategies]
    ready = [
        own if plain else as_precision(own, float) for own, plain in zip(strategies, is_plain, strict=True)
    ]

    def on_block(first: int) -> list[Any]:
        count = min(BLOCK, world.paths - first)
        block = world.take(
            slice(first, first + BLOCK) if count == BLOCK else first + np.arange(BLOCK) % count
        )
        prepared: dict[tuple[float, bool], Any] = {}
        kept = []
        for strategy, plain in zip(ready, is_plain, strict=True):
            key = unit, market = float(strategy.unit), getattr(strategy.rule, "sees_market", False)
            with jax.enable_x64():
                if key not in prepared:
                    prepared[key] = as_precision(prepare(block, terms, unit, market=market), float)
                setting, steps = prepared[key]
                cost, records = (_judge_plain if plain else _judge)(setting, strategy, steps)
            records = {name: np.asarray(values)[..., :count] for name, values in records.items()}
            if records["faults"].any():
                step, part, _ = np.argwhere(records["faults"])[0]
                raise InputError(
                    f"{terms.parts[part].label} gives NaN or infinity in the step that ends in year "
                    f"{(step + 1) / world.steps_per_year:g}. It must give numbers on every path."
                )
            kept.append(keep(block, unit, np.asarray(cost)[:count], records))
        return kept

    # A user's own function may not expect to be called from two threads at once.
    each: Any = map if any(is_plain) else side_by_side
    return zip(*each(on_block, range(0, world.paths, BLOCK)), strict=True)
