"""The solver's error against its time, and its kernel's arithmetic rate."""

import numpy as np

from alm.fund.solver.grid import Grid
from benchmarks.common import BLACK_SCHOLES, FUND, MMM, PAPERS_GRID, timed, timed_solve

# Counted in the source, as additions, multiplications and divisions.
_PER_NODE = 45  # its slope, the limit on it, and its cubic
_PER_CHOICE = 16  # the bounds and the Newton step
_PER_CHOICE_AND_SHOCK = 31  # the cell, the cubic with two derivatives, and the three sums


def error_against_time() -> None:
    for name, model, settings in (
        ("Black-Scholes", BLACK_SCHOLES, (0.5, 1, 2, 8)),
        ("MMM", MMM, (0.5, 1, 2)),
    ):
        grids = [Grid.for_problem(FUND, model, accuracy) for accuracy in settings]
        results = [timed_solve(model, grid, 3 if grid.nodes < 1e5 else 1) for grid in grids]
        for accuracy, grid, (seconds, value) in zip(settings, grids, results, strict=True):
            error = f"{value / results[-1][1] - 1:+.2%}" if grid is not grids[-1] else "(the yardstick)"
            print(
                f"{name:14} accuracy {accuracy:<4}{grid.nodes:10,} nodes {seconds:8.3f} s  "
                f"{value:.5g}  {error}"
            )


def arithmetic_rate() -> None:
    grid = PAPERS_GRID
    choices = np.sum(np.searchsorted(grid.gap.nodes, grid.injected.nodes[:, None] + FUND.required[:-1]) - 1)
    operations = _PER_NODE * grid.nodes * FUND.months
    operations += int(choices) * (_PER_CHOICE + _PER_CHOICE_AND_SHOCK * grid.quadrature_nodes)
    rate = operations / timed_solve(BLACK_SCHOLES, grid)[0]
    matrix = np.random.default_rng(0).random((2000, 2000))
    peak = 2 * len(matrix) ** 3 / timed(lambda: matrix @ matrix)[0]
    print(f"Kernel {rate / 1e9:.1f} GFLOP/s, matrix multiply {peak / 1e9:.1f} GFLOP/s: {rate / peak:.0%}")


def main() -> None:
    error_against_time()
    arithmetic_rate()


if __name__ == "__main__":
    main()
