"""The one simulator of the fund.

A month: choose the equity share φ and trade to it; A <- A (1 + φ R) - payment; then the sponsor injects
max(L - A, 0) on a check date, and otherwise only what keeps A at zero.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self, runtime_checkable

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats, aligned_full
from alm.fund.liability import Fund
from alm.fund.months import BLOCK, Course, Terms, advance
from alm.fund.state import State, Strategy
from alm.streams import Sampling

Observer = Callable[[State, Floats], None]
"""Sees each month's state, and the share held."""
Sums = tuple[float, float]
"""Trades and opening assets, over all paths, as `advance` gives them."""


@runtime_checkable
class Compiled(Protocol):
    """A strategy that can also run a whole simulation in its own kernel, with the same results."""

    def run(self, course: Course) -> None: ...

    def __call__(self, state: State) -> Floats: ...


@dataclass(frozen=True)
class World:
    """Where strategies are judged. Arrays have a row per date from t = 0.

    The liability's arrays have a column per path where it is uncertain, as the returns always do.
    """

    fund: Fund
    returns: Floats
    payments: Floats
    liability: Floats
    required: Floats
    trading_cost: float = 0.0
    sampling: Sampling = "independent"

    @classmethod
    def of(
        cls, fund: Fund, returns: Floats, trading_cost: float = 0.0, sampling: Sampling = "independent"
    ) -> Self:
        """The fund's own liability, and these discounted equity returns."""
        return cls(fund, returns, fund.payments, fund.liability, fund.required, trading_cost, sampling)

    @cached_property
    def floors(self) -> Floats:
        """What the sponsor keeps the assets above."""
        return (self.liability.T * self.fund.is_check).T


@dataclass(frozen=True)
class Outcome:
    final: Floats
    """P_T = A_T - D_T - L_T on each path."""
    injected: Floats
    """D at the end of each year, or at the horizon alone: a row per date."""
    traded: float
    invested: float
    """Assets, summed over paths and months."""
    initial_share: float
    sampling: Sampling = "independent"
    off_grid: int = 0
    """Path-months outside a compiled policy's grid."""

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.final)

    @property
    def turnover(self) -> float:
        """Equities bought or sold in a year, as a share of the average assets."""
        return MONTHS_PER_YEAR * self.traded / self.invested

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(
            np.concatenate([part.final for part in parts]),
            np.concatenate([part.injected for part in parts], axis=1),
            sum(part.traded for part in parts),
            sum(part.invested for part in parts),
            parts[0].initial_share,
            parts[0].sampling,
            sum(part.off_grid for part in parts),
        )


def simulate(
    world: World, strategy: Strategy, *, by_year: bool = False, observe: Observer | None = None
) -> Outcome:
    state, course, shares = start(world, strategy, by_year=by_year)
    initial_share = float(state.equities[0] / state.assets[0])
    if world.liability.ndim == 1 and not observe and isinstance(strategy, Compiled):
        strategy.run(course)
    else:
        _month_by_month(course, state, strategy, shares, observe)
    injected = course.injected_by_year if by_year else np.empty((1, len(shares)))
    injected[-1] = state.injected
    final = state.assets - state.injected - world.liability[world.fund.months]
    traded, invested, off_grid = course.sums.tolist()
    return Outcome(final, injected, traded, invested, initial_share, world.sampling, int(off_grid))


def start(world: World, strategy: Strategy, *, by_year: bool = False) -> tuple[State, Course, Floats]:
    """The state at t = 0, the course that holds its arrays, and the first shares."""
    fund, paths = world.fund, world.returns.shape[1]
    terms = Terms(float(fund.min_share), float(fund.max_share), float(world.trading_cost))
    state = State.at_start(fund, paths)
    state.liability, state.required = world.liability[0], world.required[0]
    shares = _shares(strategy, state)
    # The fund starts with its first mix, at no cost.
    state.equities[:] = shares.clip(terms.min_share, terms.max_share) * state.assets
    course = Course(
        terms,
        world.returns,
        world.payments,
        floors=world.floors,
        liability=world.liability,
        required=world.required,
        paths=(state.assets, state.injected, state.equities, state.growth),
        shares=aligned_full(BLOCK, 0),
        injected_by_year=np.empty((math.ceil(fund.months / MONTHS_PER_YEAR) * by_year, paths)),
        sums=np.zeros(3),
    )
    return state, course, shares


def simulate_each(
    worlds: Iterable[World], strategies: Mapping[str, Strategy], *, by_year: bool = False
) -> dict[str, Outcome]:
    """Every strategy on the same paths, which come a chunk at a time."""
    parts: dict[str, list[Outcome]] = {name: [] for name in strategies}
    for world in worlds:
        for name, strategy in strategies.items():
            parts[name].append(simulate(world, strategy, by_year=by_year))
    return {name: Outcome.joined(parts.pop(name)) for name in strategies}


def _shares(strategy: Strategy, state: State) -> Floats:
    share = strategy(state)
    return share if isinstance(share, np.ndarray) else np.full(len(state.assets), float(share))


def _month_by_month(
    course: Course, state: State, strategy: Strategy, shares: Floats, observe: Observer | None
) -> None:
    terms, traded, invested = course.terms, 0.0, 0.0
    for month in range(len(course.liability) - 1):
        if month:
            state.month, state.liability, state.required = (
                month,
                course.liability[month],
                course.required[month],
            )
            shares = _shares(strategy, state)
        if observe:
            observe(state, shares.clip(terms.min_share, terms.max_share))
        end = month + 1
        bought, held = advance(
            terms, *course.paths, shares, course.returns[end], course.payments[end], course.floors[end]
        )
        traded, invested = traded + bought, invested + held
        if len(course.injected_by_year) and end % MONTHS_PER_YEAR == 0:
            course.injected_by_year[month // MONTHS_PER_YEAR] = state.injected
    course.sums[:2] = traded, invested
