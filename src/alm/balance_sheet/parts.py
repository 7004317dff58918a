"""Funding rules and instruments inside the simulator.

They see the money of the day in the fund's own unit, where the simulator's is discounted and scaled. Their
numeric settings are arguments of the compiled program, so a change to one compiles nothing.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from alm.balance_sheet.compiler import jax, jnp
from alm.balance_sheet.strategy import Array, positive
from alm.errors import InputError, blaming
from alm.risk import LARGEST_RATIO

State = dict[str, Array]
_MOVES = ("value", "cash", "exposure", "state")


@dataclass(frozen=True)
class Review:
    """The fund at a review, before the sponsor pays. Each entry but `year` has a value per path."""

    year: Array
    assets: Array
    liability: Array
    funding_ratio: Array
    shortfall: Array
    """From `target` times the liability; never negative."""
    instalment: Array
    """One review's part of the shortfall, if that is spread over `recovery_years`."""


@dataclass(frozen=True)
class Step:
    """One step, as an instrument sees it. Each entry but `year` and `years` has a value per path."""

    year: Array
    """At its start."""
    years: Array
    """Its length."""
    exposure: Array
    """The instrument's share of the fund's assets, in money, after the step's trade."""
    asset_return: Array
    """Of the asset that it follows."""
    cash_return: Array
    crash: Array = 0.0
    """1 in a crash, and otherwise 0. It is known only to a fund that holds something apart."""


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Part:
    """A funding rule, an instrument or a provision, as an argument of a compiled program."""

    numbers: dict[str, Array]
    rest: Any = field(metadata={"static": True})
    row: int = field(default=0, metadata={"static": True})
    """An instrument's place among the assets."""

    @property
    def label(self) -> str:
        return self.rest.given.label

    def number(self, name: str) -> Array:
        return self.numbers.get(name, getattr(self.rest.given, name))

    def call(self, method: str, *arguments: Any) -> Any:
        with blaming(self.label):
            try:
                return getattr(self.rest.given.model_copy(update=self.numbers), method)(jnp, *arguments)
            except jax.errors.TracerArrayConversionError:
                hint = "gives an array to NumPy. Call the same function of `xp` instead"
            except jax.errors.ConcretizationTypeError:
                hint = "uses an array as one number, as `if` and `max` do. Use `xp.where` or `xp.maximum`"
        raise InputError(f"{self.label}: `{method}` {hint}.")

    def by_path(self, what: str, values: Any, like: Array) -> Array:
        if not isinstance(values, int | float | np.number | np.ndarray | jax.Array):
            raise InputError(f"{self.label} gives {type(values).__name__} as {what}. Give numbers.")
        if jnp.shape(values) not in ((), like.shape):
            raise InputError(
                f"{self.label} gives {what} of shape {jnp.shape(values)}. Give one number, or one for each "
                f"path: {like.shape}."
            )
        return jnp.broadcast_to(jnp.asarray(values, like.dtype), like.shape)

    def state(self, given: Any, like: Array, before: State | None = None) -> State:
        if not isinstance(given, Mapping) or (before is not None and set(given) != set(before)):
            raise InputError(f"{self.label}: its state must be a dict, with the keys that `start` gives.")
        return {name: self.by_path(f"the state '{name}'", values, like) for name, values in given.items()}


class _Rest:
    """All of a part but its numbers. Parts that are equal in this share a program."""

    def __init__(self, given: Any, numbers: Mapping[str, float]) -> None:
        self.given = given
        self._key = type(given), repr([pair for pair in given if pair[0] not in numbers])

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Rest) and self._key == other._key


def funding_rule(given: Any) -> Part:
    def trial(part: Part, one: Array) -> Any:
        return review(part, start_funding(part, one, one), one[0], one, one, one, one[0], one)

    return _tried(given, trial)


def instrument(given: Any, row: int) -> Part:
    def trial(part: Part, one: Array) -> Any:
        return move(part, start_instrument(part, one), one[0], one[0], one, one, one, one)

    return replace(_tried(given, trial), row=row)


def provision(given: Any) -> Part:
    numbers = {name: value for name, value in given if isinstance(value, float)}
    return Part(numbers, _Rest(given, numbers))


def _tried(given: Any, trial: Callable[[Part, Array], Any]) -> Part:
    """A part that branches on a setting with a plain `if` works too, but compiles anew for each value."""
    numbers = {name: value for name, value in given if isinstance(value, float)}
    paths = jax.ShapeDtypeStruct((7,), np.float32)
    with suppress(InputError):
        jax.eval_shape(trial, part := Part(numbers, _Rest(given, numbers)), paths)
        return part
    jax.eval_shape(trial, part := Part({}, _Rest(given, {})), paths)
    return part


def start_funding(part: Part, assets: Array, liability: Array) -> State:
    return part.state(part.call("start", assets, liability), assets)


def start_instrument(part: Part, exposure: Array) -> State:
    return part.state(part.call("start", exposure), exposure)


def review(
    part: Part,
    state: State,
    year: Array,
    assets: Array,
    liability: Array,
    shortfall: Array,
    recovered_share: Array,
    scale: Array,
) -> tuple[Array, State]:
    """What is asked of the sponsor, and the next state. `scale` turns this money into the day's."""
    ratio = jnp.clip(assets / jnp.maximum(liability, 1e-9), -LARGEST_RATIO, LARGEST_RATIO)
    amounts = (assets, liability, shortfall, recovered_share * shortfall)
    held, owed, short, instalment = (amount * scale for amount in amounts)
    given = part.call("review", dict(state), Review(year, held, owed, ratio, short, instalment))
    if not isinstance(given, tuple) or len(given) != 2:
        raise InputError(f"{part.label}: `review` must return two things, the payment and the state.")
    # Counted from the instalment, so that a rule which asks for just that loses no digit to the scale.
    asked = amounts[-1] + (part.by_path("a payment", given[0], assets) - instalment) / scale
    return asked, part.state(given[1], assets, state)


def move(
    part: Part,
    state: State,
    year: Array,
    years: Array,
    amount: Array,
    growth: Array,
    scale_before: Array,
    scale: Array,
    crash: Array = 0.0,
) -> tuple[Array, Array, Array, State]:
    """An instrument's value, cash, exposure and state at the step's end."""
    cash = scale / scale_before
    given = part.call(
        "step", dict(state), Step(year, years, amount * scale_before, growth * cash - 1, cash - 1, crash)
    )
    if not isinstance(given, Mapping) or set(given) - set(_MOVES):
        raise InputError(f"{part.label}: `step` must return a dict of some of: {', '.join(_MOVES)}.")
    value, paid = (part.by_path(f"`{key}`", given.get(key, 0.0), amount) / scale for key in ("value", "cash"))
    exposure = part.by_path("`exposure`", given["exposure"], amount) / scale if "exposure" in given else value
    return value, paid, exposure, part.state(given.get("state", state), amount, state)


def paid_and_taken(asked: Array, assets: Array) -> tuple[Array, Array]:
    """A rule that asks for less than nothing takes a refund, of no more than there is."""
    taken = positive(jnp, -asked)
    return asked + taken, jnp.minimum(taken, assets)


def is_faulty(*results: Any) -> Array:
    """By path: whether any of a part's results is not a number."""
    return ~jnp.isfinite(jnp.stack(jax.tree.leaves(results))).all(axis=0)
