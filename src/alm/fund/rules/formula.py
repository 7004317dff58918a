"""Rules that are a sum of coefficients times terms. A term is 1, t or t² times one of the SHAPES, in

    t = years since the start          x = (A - D) / L, the funding ratio
    g = max(gap, 0) / A                z = max(gap, 0) / L_0
    y = log(Y / Y_0), Y being the equity model's state

The shapes 1, x and x² count as zero once nothing is owed.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alm.arrays import DT, Floats
from alm.fund.months import BLOCK, Course, advance_block, block
from alm.fund.rules.terms import SHAPES, TERMS, reads_market
from alm.fund.state import State, on_path
from alm.jit import inlined, kernel
from alm.markets.equity.model import EquityModel

Weights = tuple[float, ...]

_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD


class Schedule(NamedTuple):
    """A formula for kernels, by month."""

    weights: Floats
    market: Floats
    """Y / Y_0 over the index's growth. Empty where no term reads it."""
    scale: float


@dataclass(frozen=True)
class Formula:
    coefficients: Mapping[str, float]
    """By term; a term left out is zero."""
    initial_liability: float
    model: EquityModel | None = None
    """Reads Y from the index, for the terms in y."""

    def __call__(self, state: State) -> Floats:
        return self.shares(state, self.market(state))

    def run(self, course: Course) -> None:
        _run(course, self.schedule(len(course.liability) - 1))

    def schedule(self, months: int) -> Schedule:
        weights = np.zeros((months, len(SHAPES)))
        market: Floats = np.empty(0)
        for term, coefficient in sorted(self.coefficients.items()):
            shape, power = TERMS[term]
            weights[:, shape] += coefficient * (np.arange(months) * DT) ** power
        if self._initial_state is not None and self.model is not None:
            market = self.model.states_without_growth(months) / self._initial_state
        return Schedule(weights, market, float(self.initial_liability))

    def in_words(self) -> str:
        text = " ".join(
            f"{'−' if value < 0 else '+'} {abs(value):.4g} {term}".removesuffix(" 1")
            for term, value in sorted(self.coefficients.items(), key=lambda item: TERMS[item[0]])
        )
        return f"Equity share = {text.removeprefix('+ ').replace('*', '·').replace('^2', '²')}."

    def shares(self, state: State, market: Floats) -> Floats:
        return _shares(
            self.weights(state.month),
            state.assets,
            state.injected,
            market,
            state.liability,
            state.required,
            float(self.initial_liability),
        )

    def weights(self, month: int) -> Weights:
        """What each of the SHAPES is multiplied by in this month."""
        weights = [0.0] * len(SHAPES)
        for term, coefficient in sorted(self.coefficients.items()):
            shape, power = TERMS[term]
            weights[shape] += float(coefficient) * (month * DT) ** power
        return tuple(weights)

    def market(self, state: State) -> Floats:
        """y on each path."""
        if self._initial_state is None or self.model is None:
            return np.zeros(len(state.assets))
        return np.log(self.model.state(state.growth, state.month) / self._initial_state)

    @cached_property
    def _initial_state(self) -> float | None:
        if not any(map(reads_market, self.coefficients)):
            return None
        if self.model is None or not self.model.has_state:
            raise ValueError("terms in y need an equity model with a state")
        return float(self.model.state(np.ones(1), 0)[0])


@inlined
def variables(
    assets: float, injected: float, owed: float, required: float, scale: float
) -> tuple[float, ...]:
    """The shape 1, then x, g and z."""
    gap = max(injected + required - assets, 0.0)
    return (
        1.0 if owed > 0 else 0.0,
        (assets - injected) * (1 / owed if owed > 0 else 0.0),
        gap / assets if assets > 0 else 0.0,
        gap * (1 / scale),
    )


@inlined
def multiple_of_gap(w: Weights, z: float, y: float) -> float:
    return w[3] + w[4] * z + w[5] * y


@inlined
def share_of(w: Weights, one: float, x: float, g: float, z: float, y: float) -> float:
    return w[0] * one + x * (w[1] + x * w[2]) + g * multiple_of_gap(w, z, y)


@kernel
def _shares(
    weights: Weights,
    assets: Floats,
    injected: Floats,
    market: Floats,
    liability: float | Floats,
    required: float | Floats,
    scale: float,
) -> Floats:
    shares = np.empty(len(assets))
    for path in range(len(assets)):
        one, x, g, z = variables(
            assets[path], injected[path], on_path(liability, path), on_path(required, path), scale
        )
        shares[path] = share_of(weights, one, x, g, z, market[path])
    return shares


@inlined
def weights_in(rule: Schedule, month: int) -> Weights:
    w = rule.weights[month]
    return w[0], w[1], w[2], w[3], w[4], w[5]


@inlined
def fill_shares(course: Course, rule: Schedule, first: int, month: int, market: Floats) -> None:
    """A block's shares, and its y in `market`."""
    (assets, injected, _, growth), shares = block(course, first)
    w, owed, required = weights_in(rule, month), course.liability[month], course.required[month]
    if len(rule.market):
        factor = rule.market[month]
        for path in range(len(shares)):
            market[path] = _log(growth[path] * factor)
    for path in range(len(shares)):
        one, x, g, z = variables(assets[path], injected[path], owed, required, rule.scale)
        shares[path] = share_of(w, one, x, g, z, market[path])


@inlined
def _log(x: float) -> float:
    """To 1e-15, by a series that vectorises where the library's call does not."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio, series = (mantissa - 1) / (mantissa + 1), 0.0
    for power in range(8, -1, -1):
        series = series * (ratio * ratio) + 2 / (2 * power + 1)
    return np.int32(exponent) * math.log(2) + ratio * series


@kernel
def _run(course: Course, rule: Schedule) -> None:
    market = np.zeros(BLOCK)
    for first in range(0, course.returns.shape[1], BLOCK):
        for month in range(len(rule.weights)):
            fill_shares(course, rule, first, month, market)
            advance_block(course, first, month)
