"""The solver beside StOpt (Debian's libstopt-dev), on one core."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import map_coordinates

from alm.arrays import Floats
from alm.fund.solver.grid import Grid
from alm.streams import stream
from benchmarks.common import BLACK_SCHOLES, FUND, G3, MMM, PAPERS_GRID, even_grid, timed_solve

SHARES = 21
SAMPLES, SAMPLED_STEPS = 4000, 2
FLOORS = np.where(FUND.is_check, FUND.liability, -1e18)
START = FUND.required[0] - FUND.initial_assets


def build(folder: Path) -> Path | None:
    if not (Path("/usr/include/StOpt").is_dir() and shutil.which("g++")):
        return None
    source, program = Path(__file__).with_name("stopt_driver.cpp"), folder / "driver"
    # The library is built with Eigen's default alignment, which -march=native would otherwise raise.
    flags = ["-O3", "-march=native", "-DNDEBUG", "-DEIGEN_MAX_ALIGN_BYTES=16", "-I/usr/include/eigen3"]
    subprocess.run(["g++", *flags, source, "-o", program, "-lstopt"], check=True)
    return program


def run(
    program: Path, grid: Grid, returns: Floats, weights: Floats, steps: int = FUND.months
) -> tuple[float, float]:
    """Seconds and value."""
    words = [
        FUND.months,
        steps,
        grid.gap.nodes[1],
        grid.gap.last,
        grid.injected.nodes[1],
        grid.injected.last,
        SHARES,
        START,
    ]
    for values in (G3.coefficients, returns, weights, FUND.required, FLOORS):
        words += [len(values), *values]
    done = subprocess.run(
        program, input=" ".join(map(str, words)), capture_output=True, text=True, check=True
    )
    value, seconds = map(float, done.stdout.split())
    return seconds, value


def same_scheme_in_numpy(grid: Grid, returns: Floats, weights: Floats) -> float:
    """The driver's scheme, written from the fund's own equations in A and D."""
    gap, injected = np.meshgrid(grid.gap.nodes, grid.injected.nodes, indexing="ij")
    shares = np.linspace(0, 1, SHARES)[:, None, None, None] * (gap > 0)

    def read(values: Floats, gaps: Floats, injections: Floats) -> Floats:
        places = [gaps / grid.gap.nodes[1], injections / grid.injected.nodes[1]]
        return np.asarray(map_coordinates(values, places, order=1, mode="nearest"))

    values = G3(gap)
    for month in reversed(range(FUND.months)):
        assets = injected + FUND.required[month] - gap
        assets = assets + shares * np.maximum(assets, 0) * returns[:, None, None] - FUND.payments[month + 1]
        injection = np.maximum(FLOORS[month + 1] - assets, 0)
        later = read(values, injected + FUND.required[month + 1] - assets, injected + injection)
        values = np.einsum("q,sqgd->sgd", weights, later).min(axis=0)
    return float(read(values, np.array([START]), np.zeros(1))[0])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = build(Path(folder))
        if program is None:
            print("Skipped: install libstopt-dev, libeigen3-dev, libboost-dev and g++ to compare with StOpt.")
            return
        rule = BLACK_SCHOLES.quadrature(np.ones(1), PAPERS_GRID.quadrature_nodes)
        quadrature, coarse = (rule.returns[0], rule.weights[0]), even_grid(2000, 4000)
        difference = run(program, coarse, *quadrature)[1] / same_scheme_in_numpy(coarse, *quadrature) - 1
        if abs(difference) > 1e-9:
            raise SystemExit(f"The driver solves another problem: it is {difference:.2e} from NumPy.")
        print(f"The driver against the same scheme in NumPy, on a coarse grid: {difference:.0e} apart")
        theirs, their_value = run(program, PAPERS_GRID, *quadrature)
        # A full step at 4,000 samples takes minutes. Its cost is per node, so time a grid with fewer.
        draws, sparse = BLACK_SCHOLES.returns(stream(0, "benchmark"), 1, SAMPLES)[0], even_grid(2000, 4000)
        sampled = run(program, sparse, draws, np.full(SAMPLES, 1 / SAMPLES), SAMPLED_STEPS)[0]
        sampled *= _searched_nodes(PAPERS_GRID, FUND.months) / _searched_nodes(sparse, SAMPLED_STEPS)

    converged = timed_solve(BLACK_SCHOLES, Grid.for_problem(FUND, BLACK_SCHOLES, 6), 1)[1]
    rows = {
        f"StOpt, 200 x 500 grid, {SHARES} shares, 5 nodes": (theirs, their_value),
        "alm, same grid and nodes": timed_solve(BLACK_SCHOLES, PAPERS_GRID),
        "alm, its own default grid": timed_solve(BLACK_SCHOLES),
    }
    for name, (seconds, value) in rows.items():
        print(f"{name:44}{seconds:9.3f} s {theirs / seconds:7,.0f}x   error {value / converged - 1:+.2%}")
    seconds = timed_solve(MMM)[0]
    print(f"{'alm, the MMM by default':44}{seconds:9.3f} s {theirs / seconds:7,.0f}x")
    print(
        f"StOpt with {SAMPLES:,} samples, extrapolated from {SAMPLED_STEPS} steps: "
        f"{sampled / 3600:.0f} core-hours"
    )


def _searched_nodes(grid: Grid, steps: int) -> int:
    funds = grid.injected.nodes[:, None] + FUND.required[FUND.months - steps : FUND.months]
    return int(np.sum(np.searchsorted(grid.gap.nodes, funds) - 1))


if __name__ == "__main__":
    main()
