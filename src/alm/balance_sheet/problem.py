"""The objective on the fitting paths and its gradient, a block of paths at a time, in single precision.

CVaR is the least over θ of θ + mean(max(cost - θ, 0)) / (1 - level). With the threshold θ as one more
parameter, the objective is a plain mean over paths, so any block gives an unbiased gradient.

Where cost cannot choose, a small charge for the surplus's variance does, and then a tiny one for trades.
"""

import copy
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from alm.arrays import Floats, Ints
from alm.balance_sheet.compiler import jax, jit, jnp
from alm.balance_sheet.dynamic.network import Network
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.simulator import (
    BLOCK,
    Setting,
    Steps,
    accounts_of,
    as_precision,
    hinge,
    history_of,
    prepare,
    run,
    simulate,
)
from alm.balance_sheet.strategy import Accounts, Array, Fixed, Rule, Strategy, fixed_mix
from alm.balance_sheet.terms import Terms
from alm.balance_sheet.world import World
from alm.errors import InputError

_TRADES = 2e-5  # against a year's variance: enough to choose only between mixes of the same risk


class _Block(NamedTuple):
    setting: Setting
    steps: Steps
    weights: Array
    """A path that is repeated to fill the last block counts for less each time."""


class _Aim(NamedTuple):
    tail_level: Array
    tail_weight: Array
    penalty: Array | None
    tie_break: Array | None = None
    """Each step's weight: for a strategy that changes its mix, and then for a fixed mix."""


class Slope(NamedTuple):
    """The objective on one block, in the problem's unit."""

    value: float
    by_parameter: dict[str, Floats]
    by_threshold: float
    costs: Floats
    tie_break: float = 0.0
    """Its part of `value`."""


class _Undifferentiated(NamedTuple):
    """A rule whose response to the accounts is left out of the gradient.

    At the optimum of a flexible rule that part averages zero (the envelope theorem), but under a polynomial
    penalty it brings most of the noise: doubling down multiplies a path's weight.
    """

    rule: Rule

    def mix(self, xp: Any, accounts: Accounts) -> Array:
        return self.rule.mix(xp, jax.lax.stop_gradient(accounts))


@jit
def _slope(
    parameters: dict[str, Array], threshold: Array, softness: Array, strategy: Any, aim: _Aim, block: _Block
) -> Any:
    def objective(parameters: dict[str, Array], threshold: Array) -> tuple[Array, Any]:
        rule = strategy.rule._replace(**parameters)
        if aim.penalty is not None and isinstance(rule, Network) and strategy.restraints is None:
            rule = _Undifferentiated(rule)
        changed = strategy._replace(rule=rule)
        costs, records = run(block.setting, changed, block.steps, softness)
        if aim.penalty is None:
            tail = threshold + hinge(costs - threshold, softness) / (1 - aim.tail_level)
            terms = (1 - aim.tail_weight) * costs + aim.tail_weight * tail
        else:
            terms = jnp.polyval(aim.penalty, jnp.maximum(costs, 0))
        if aim.tie_break is None:
            return (block.weights * terms).sum(), (costs, 0.0)
        surprises = records["change"] - records["change"].mean(axis=1, keepdims=True)
        ties = aim.tie_break[int(isinstance(rule, Fixed))] @ surprises**2
        ties += _TRADES * aim.tie_break[1, 0] * records["traded"].sum(axis=0)
        return (block.weights * (terms + ties)).sum(), (costs, (block.weights * ties).sum())

    return jax.value_and_grad(objective, argnums=(0, 1), has_aux=True)(parameters, threshold)


class Problem:
    """What is to be minimised, on which paths, and within which limits."""

    def __init__(
        self,
        world: World,
        terms: Terms,
        limits: Limits,
        objective: Objective,
        *,
        market: bool = False,
        quick: bool = False,
    ) -> None:
        """`quick` changes only the last digit of a slope, which training can magnify."""
        if world.names != limits.names:
            raise ValueError(f"the world has the assets {world.names}, but the limits {limits.names}")
        self.world, self.terms, self.limits, self.market = world, terms, limits, market
        self.unit, self._quick = world.size, quick
        self._blocks = self._cut(world)
        self._aim_at(objective)

    @property
    def blocks(self) -> int:
        return len(self._blocks)

    def aiming_at(self, objective: Objective) -> Self:
        """The same paths, under another objective."""
        other = copy.copy(self)
        other._aim_at(objective)
        return other

    def in_one_block(self) -> Self:
        """The same problem, with all the paths in every slope."""
        other = copy.copy(self)
        other._blocks = self._cut(self.world, self.world.paths)
        return other

    def on_first(self, blocks: int) -> Self:
        """The same problem, on fewer of its paths."""
        other = copy.copy(self)
        other.world = self.world.take(slice(blocks * BLOCK))
        other._blocks = self._cut(other.world)
        return other

    def across(self, worlds: Sequence[World]) -> Self:
        """The same problem, on paths drawn evenly from this world and those."""
        other, count = copy.copy(self), min(world.paths for world in worlds)
        other.world = World.joined([world.take(slice(count)) for world in (self.world, *worlds)])
        other._blocks = self._cut(
            other.world, order=np.arange(other.world.paths).reshape(-1, count).T.ravel()
        )
        return other

    def slope(
        self,
        strategy: Strategy,
        parameters: Mapping[str, Floats],
        threshold: float,
        block: int,
        softness: float = 0.0,
    ) -> Slope:
        """With `parameters` in place of the rule's fields of those names. See `ready` for `strategy`."""
        single = {name: values.astype(np.float32) for name, values in parameters.items()}
        with jax.enable_x64(False):
            (value, (costs, ties)), (slopes, by_threshold) = _slope(
                single,
                np.float32(threshold),
                np.float32(max(softness, 1e-9)),
                strategy,
                self._aim,
                self._blocks[block % self.blocks],
            )
        slopes = {name: np.asarray(values).astype(float) for name, values in slopes.items()}
        if self.terms.parts and not np.isfinite(float(value) + sum(own.sum() for own in slopes.values())):
            # A part that gives NaN itself is named here.
            tried = Strategy(strategy.rule._replace(**parameters), strategy.restraints, self.unit)
            simulate(self.world, self.terms, tried)
            raise InputError(
                f"{' or '.join(part.label for part in self.terms.parts)} has a slope that is not finite, "
                "so nothing can be trained. Look for a root, logarithm or division at zero, even in the "
                "unused branch of `xp.where`."
            )
        return Slope(float(value), slopes, float(by_threshold), np.asarray(costs), float(ties))

    def accounts_under(self, mix: Floats) -> list[Accounts]:
        """Each step's accounts under a fixed mix, on the first of the paths."""
        world = self.world.take(slice(2 * BLOCK))
        history = history_of(world, self.terms, fixed_mix(mix))
        return accounts_of(world, history, self.unit, market=self.market)

    def ready(self, strategy: Strategy) -> Strategy:
        """A strategy converted once, for many calls of `slope`."""
        return as_precision(strategy, np.float32)

    def _aim_at(self, objective: Objective) -> None:
        penalty = None
        if objective.penalty:
            scaled = np.array((0, *objective.penalty)) * self.unit ** np.arange(len(objective.penalty) + 1)
            penalty = scaled[::-1] / np.abs(scaled).sum()
        self.objective = objective
        # A fixed mix is advice for today, and must not hedge less now because the fund will be richer later.
        steps, each_year = self.world.steps, self.world.steps_per_year
        weights = np.array([np.full(steps, min(each_year / steps, 1)), np.arange(steps) < each_year])
        weights *= objective.tie_break * (1 if penalty is None else penalty[-2])
        aim = _Aim(objective.tail_level, objective.tail_weight, penalty, weights if weights.any() else None)
        self._aim = as_precision(aim, np.float32)

    def _cut(self, world: World, most: int = BLOCK, order: Ints | None = None) -> list[_Block]:
        size = min(most, world.paths)
        paths: Any = np.arange(math.ceil(world.paths / size) * size).reshape(-1, size) % world.paths
        paths = paths if order is None else order[paths]
        weights = len(paths) / world.paths / np.bincount(paths.ravel())
        blocks = []
        for some in paths:
            setting, steps = prepare(world.take(some), self.terms, self.unit, market=self.market)
            setting = setting._replace(stores_sums=1.0 if self._quick else None)
            blocks.append(as_precision(_Block(setting, steps, weights[some]), np.float32))
        return blocks
