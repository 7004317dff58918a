"""The MMM solve on one rank and on two, and a projection to a cluster."""

import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from alm.fund.policy import STORED, write_policy
from alm.fund.solver.check import floor_terms, inject
from alm.fund.solver.grid import Grid
from alm.fund.solver.solve import solve
from alm.mpi import Ranks
from benchmarks.common import FUND, G3, MMM, timed

FINE_ACCURACY = 8
# Assumed, not measured: an ordinary InfiniBand network.
LATENCY, BANDWIDTH = 2e-6, 10e9


def on_two_ranks(accuracy: float) -> None:
    """Take turns at three ways to solve, so that a busy host disturbs them alike."""
    from mpi4py import MPI

    ranks, grid = Ranks.join(), Grid.for_problem(FUND, MMM, accuracy)
    ways = {"one": Ranks() if ranks.is_leader else None, "two": ranks, "twice": Ranks()}
    solve(FUND, MMM, G3, Grid.for_problem(FUND, MMM, 0.5))
    seconds: dict[str, list[float]] = {name: [] for name in ways}
    megabytes = {}
    for _ in range(25 if accuracy == 1 else 5):
        for name, group in ways.items():
            started = time.perf_counter()
            solution = solve(FUND, MMM, G3, grid, group) if group else None
            megabytes[name] = psutil.Process().memory_info().rss / 2**20
            meeting = MPI.COMM_WORLD.Ibarrier()
            while not meeting.Test():
                time.sleep(0.0005)  # a spinning wait would take from the other rank
            seconds[name].append(time.perf_counter() - started)
            del solution
    if ranks.is_leader:
        print(json.dumps([seconds, megabytes]))


def measured(accuracy: float) -> list[dict]:
    mpiexec = Path(sys.executable).with_name("mpiexec")
    command = [mpiexec, "-n", "2", sys.executable, "-m", "mpi4py", "-m", __spec__.name, str(accuracy)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def project(seconds_per_node: float) -> None:
    grid = Grid.for_problem(FUND, MMM, FINE_ACCURACY)
    columns, checks = len(grid.injected), int(FUND.is_check[:-1].sum())
    # The same work per node for every column: a simplification, since low columns have fewer choices.
    column_seconds = seconds_per_node * grid.nodes / columns
    values, gaps = np.ones((1, len(grid.state), len(grid.gap))), len(grid.gap)
    arguments = (np.arange(1), np.zeros(gaps, int), np.ones((gaps, 4)))
    message = floor_terms(values, *arguments).nbytes
    check_seconds = timed(lambda: inject(values, np.ones(1), np.ones(gaps), floor_terms(values, *arguments)))[
        0
    ]
    with tempfile.TemporaryDirectory() as folder:
        column = np.ones((FUND.months, *values.shape[1:]), STORED)
        storing = columns * timed(lambda: write_policy(Path(folder, "p"), {}, column.shape, [column]), 3)[0]
    print(
        f"Projection, not measured: accuracy {FINE_ACCURACY}, {grid.nodes:,} nodes in {columns} columns, "
        f"{checks} messages of {message / 2**20:.1f} MB, an assumed network of {LATENCY * 1e6:.0f} µs and "
        f"{BANDWIDTH / 1e9:.0f} GB/s. Storing the policy adds {storing:.0f} s on any number of ranks."
    )
    for ranks in (1, 64, columns, 512):
        exchange = 2 * (LATENCY * math.log2(ranks) + message / BANDWIDTH * (ranks - 1) / ranks)
        seconds = math.ceil(columns / ranks) * column_seconds + checks * (exchange + check_seconds)
        memory = math.ceil(columns / ranks) / columns * grid.memory_mb(FUND.months)
        print(
            f"  {ranks:4} ranks {seconds:7.1f} s {columns * column_seconds / seconds:5.0f}x "
            f"{memory:8,.0f} MB a rank"
        )


def main() -> None:
    for accuracy in (1, 2):
        seconds, megabytes = measured(accuracy)
        print(f"Accuracy {accuracy}: {megabytes['one']:.0f} MB on one rank, {megabytes['two']:.0f} MB on two")
        for label, summary in (("best", min), ("median", np.median)):
            one, two, twice = (summary(times) for times in seconds.values())
            print(
                f"  {label:7}1 rank {one:.3f} s, 2 ranks {two:.3f} s: {one / two:.2f}x; "
                f"two separate solves at once reach {2 * one / twice:.2f}x"
            )
    project(one / Grid.for_problem(FUND, MMM, accuracy).nodes)


if __name__ == "__main__":
    on_two_ranks(float(sys.argv[1])) if sys.argv[1:] else main()
