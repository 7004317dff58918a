"""The simulator's kernels. `one_month` is the fund's equation; the rest only loop over it."""

from typing import NamedTuple

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.fund.state import on_path
from alm.jit import inlined, lean_kernel

BLOCK = 512  # paths whose state stays in the fastest cache

Paths = tuple[Floats, Floats, Floats, Floats]
"""The assets, injections, equities and growth of a `State`."""


class Terms(NamedTuple):
    min_share: float
    max_share: float
    trading_cost: float


@inlined
def one_month(
    terms: Terms, assets: float, equities: float, share: float, gain: float, payment: float, floor: float
) -> tuple[float, float, float, float]:
    """The assets and equities at the month's end, the injection, and the amount traded."""
    amount = min(max(share, terms.min_share), terms.max_share) * assets
    trade = abs(amount - equities)
    after = assets + amount * gain - terms.trading_cost * trade - payment
    return max(after, floor), amount * (1 + gain), max(floor - after, 0.0), trade


@inlined
def _advance(
    terms: Terms,
    paths: Paths,
    shares: Floats,
    returns: Floats,
    payment: float | Floats,
    floor: float | Floats,
) -> tuple[float, float]:
    assets, injected, equities, growth = paths
    traded = invested = 0.0
    for path in range(len(assets)):
        gain, held = np.float64(returns[path]), assets[path]
        assets[path], equities[path], injection, trade = one_month(
            terms, held, equities[path], shares[path], gain, on_path(payment, path), on_path(floor, path)
        )
        injected[path] += injection
        growth[path] *= 1 + gain
        traded += trade
        invested += held
    return traded, invested


@lean_kernel
def advance(
    terms: Terms,
    assets: Floats,
    injected: Floats,
    equities: Floats,
    growth: Floats,
    shares: Floats,
    returns: Floats,
    payment: float | Floats,
    floor: float | Floats,
) -> tuple[float, float]:
    """One month on every path. Gives the sums of the trades and of the opening assets."""
    return _advance(terms, (assets, injected, equities, growth), shares, returns, payment, floor)


class Course(NamedTuple):
    """A whole simulation. Where the liability is certain, a strategy may run it in its own kernel.

    That kernel takes each `block` through every month: it fills in the shares, and calls `advance_block`.
    """

    terms: Terms
    returns: Floats
    payments: Floats
    floors: Floats
    liability: Floats
    required: Floats
    paths: Paths
    shares: Floats
    """Room for one block's."""
    injected_by_year: Floats
    """Without rows where it is not wanted."""
    sums: Floats
    """The trades, the opening assets, and the path-months off a policy's grid."""


@inlined
def block(course: Course, first: int) -> tuple[Paths, Floats]:
    assets, injected, equities, growth = course.paths
    own = slice(first, first + BLOCK)
    return (assets[own], injected[own], equities[own], growth[own]), course.shares[: len(assets[own])]


@inlined
def advance_block(course: Course, first: int, month: int) -> None:
    (paths, shares), end = block(course, first), month + 1
    returns = course.returns[end][first : first + BLOCK]
    traded, invested = _advance(
        course.terms, paths, shares, returns, course.payments[end], course.floors[end]
    )
    course.sums[0] += traded
    course.sums[1] += invested
    if len(course.injected_by_year) and end % MONTHS_PER_YEAR == 0:
        row = course.injected_by_year[month // MONTHS_PER_YEAR][first : first + BLOCK]
        for path in range(len(row)):
            row[path] = paths[1][path]


def advance_by_parabolas(
    terms: Terms,
    all_assets: Floats,
    all_injected: Floats,
    all_equities: Floats,
    parabolas: Floats,
    all_returns: Floats,
    payments: Floats,
    floors: Floats,
) -> tuple[float, float]:
    """`advance` for a run of months, each with a share that is a parabola in A - D."""
    sums, paths = np.zeros(2), (all_assets, all_injected, all_equities, np.ones_like(all_assets))
    for month, parabola in enumerate(parabolas):
        shares = np.polyval(parabola[::-1], all_assets - all_injected)
        sums += advance(terms, *paths, shares, all_returns[month], payments[month], floors[month])
    return float(sums[0]), float(sums[1])
