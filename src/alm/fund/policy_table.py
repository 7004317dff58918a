"""The kernels that read a policy's amounts, linearly between the nodes of its grid."""

import math
from typing import NamedTuple, Self

import numpy as np

from alm.arrays import Floats, Ints
from alm.fund.months import BLOCK, Course, advance_block, block
from alm.fund.solver.axis import Locator, position
from alm.fund.solver.grid import Grid
from alm.fund.state import on_path
from alm.jit import inlined, lean_kernel

Scratch = tuple[Ints, Floats]


class Table(NamedTuple):
    """Tuples are in the order D, Y, G."""

    amounts: Floats
    """Flat, by (D, month, Y, G)."""
    sizes: tuple[int, int, int]
    months: int
    locators: tuple[Locator, Locator, Locator]
    unit: float
    limits: tuple[float, float, float, float]
    """The grid's most D, its least and most Y, and its most G."""

    @classmethod
    def of(cls, amounts: Floats, unit: float, grid: Grid, has_state: bool) -> Self:
        columns, months, rows, size = amounts.shape
        low, high = grid.states[[0, -1]].tolist() if has_state else (0.0, math.inf)
        return cls(
            amounts.ravel(),
            (columns, rows, size),
            months,
            (grid.injected.locator, grid.state.locator, grid.gap.locator),
            float(unit),
            (float(grid.injected.nodes[-1]), low, high, float(grid.gap.nodes[-1])),
        )


@inlined
def _cell(x: float, locator: Locator, size: int) -> tuple[int, np.float32]:
    """The node below, and the way to the next."""
    place = position(x, locator)
    place = min(place, size - 1.0) if place > 0 else 0.0
    below = np.int32(min(place, max(size - 2.0, 0.0)))
    return int(below), np.float32(place - below)


@inlined
def _plane(amounts: Floats, corner: int, next_column: int, across: float, along: float) -> float:
    # Unsigned, so that numba need not allow for indices from the end.
    near, far = amounts[np.uint64(corner)], amounts[np.uint64(corner + next_column)]
    near += along * (amounts[np.uint64(corner + 1)] - near)
    far += along * (amounts[np.uint64(corner + next_column + 1)] - far)
    return near + across * (far - near)


@inlined
def _fill(
    table: Table,
    month: int,
    paths: tuple[Floats, Floats, Floats, float],
    required: float | Floats,
    scratch: Scratch,
    shares: Floats,
) -> int:
    """Gives the number of paths off the grid. Y is `market` times `factor`.

    The loops are apart, since a look-up among them would keep all from vectorising.
    """
    (assets, injected, market, factor), (corners, fractions) = paths, scratch
    (columns, rows, size), (on_d, on_y, on_g), amounts = table.sizes, table.locators, table.amounts
    (most_d, least_y, most_y, most_g), outside = table.limits, 0
    across, up, along = fractions[0], fractions[1], fractions[2]
    next_column = table.months * rows * size if columns > 1 else 0
    for path in range(len(shares)):
        column, across[path] = _cell(injected[path], on_d, columns)
        node, along[path] = _cell(injected[path] + on_path(required, path) - assets[path], on_g, size)
        corners[path] = column * next_column + month * rows * size + node
    for path in range(len(shares)):
        y, gap = market[path] * factor, injected[path] + on_path(required, path) - assets[path]
        outside += (gap > most_g) | (injected[path] > most_d) | (y < least_y) | (y > most_y)
    if rows > 1:
        for path in range(len(shares)):
            row, up[path] = _cell(market[path] * factor, on_y, rows)
            corners[path] += row * size
        for path in range(len(shares)):
            low = _plane(amounts, corners[path], next_column, across[path], along[path])
            high = _plane(amounts, corners[path] + size, next_column, across[path], along[path])
            up[path] = low + up[path] * (high - low)
    else:
        for path in range(len(shares)):
            up[path] = _plane(amounts, corners[path], next_column, across[path], along[path])
    for path in range(len(shares)):
        share = up[path] * table.unit / assets[path]
        shares[path] = share if assets[path] > 0 else 0.0
    return outside


def scratch_for(paths: int) -> Scratch:
    return np.empty(paths, np.int64), np.empty((3, paths), np.float32)


@lean_kernel
def look_up(
    table: Table,
    month: int,
    paths: tuple[Floats, Floats, Floats, float],
    required: float | Floats,
    scratch: Scratch,
    shares: Floats,
) -> None:
    _fill(table, month, paths, required, scratch, shares)


@lean_kernel
def run(course: Course, table: Table, states_without_growth: Floats, scratch: Scratch) -> None:
    # Months are the outer loop here, so that each month's amounts are fetched once.
    for month in range(len(course.liability) - 1):
        for first in range(0, course.returns.shape[1], BLOCK):
            (assets, injected, _, growth), shares = block(course, first)
            paths = assets, injected, growth, states_without_growth[month]
            course.sums[2] += _fill(table, month, paths, course.required[month], scratch, shares)
            advance_block(course, first, month)
