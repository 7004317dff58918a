"""Scenario generation: against pyesg in memory, and at ten times the size to a file. One core each."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from alm.arrays import DT
from alm.config.load import load_config
from alm.markets.esg.correlation import from_pairs
from alm.markets.esg.model import economy_from
from alm.markets.esg.simulate import simulate
from alm.workflow import checksums
from alm.workflow.plan import Plan

PATHS, MONTHS = 10_000, 240
VALUES = {
    "inflation": {"mean": 0.02, "speed": 0.4, "volatility": 0.01},
    "real_short_rate": {"term_premium": 0.01, "speed": 0.5, "volatility": 0.012},
    "real_long_rate": {"mean": 0.02, "speed": 0.2, "volatility": 0.008},
    "equities": {"drift": 0.07, "volatility": 0.16},
    "bonds": {"drift": 0.04, "volatility": 0.05},
    "property": {"mean": 0.04, "speed": 0.6, "volatility": 0.05},
    "initial": {"inflation": 0.03, "short_rate": 0.03, "long_rate": 0.04, "property": 0.02},
}
ECONOMY = economy_from(VALUES, from_pairs({"real_long_rate": {"bonds": -0.7, "inflation": -0.5}}))
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def with_alm() -> tuple[np.ndarray, np.ndarray]:
    """Final inflation and log equity index, having held all eight columns in memory."""
    blocks = list(simulate(ECONOMY, months=MONTHS, paths=PATHS, seed=1))
    inflation = np.concatenate([block["inflation"][-1] for block in blocks])
    return inflation, np.concatenate([np.log1p(block["equities_return"]).sum(axis=0) for block in blocks])


def with_pyesg() -> tuple[np.ndarray, np.ndarray]:
    """The same six factors from pyesg's own processes. It does less: no correlation, no derived columns."""
    from pyesg import GeometricBrownianMotion, OrnsteinUhlenbeckProcess

    size = {"dt": DT, "n_scenarios": PATHS, "n_steps": MONTHS, "random_state": np.random.RandomState(1)}
    reverting = [
        OrnsteinUhlenbeckProcess(mu=one.mean, sigma=one.volatility, theta=one.speed).scenarios(
            one.initial, **size
        )
        for one in (ECONOMY.inflation, ECONOMY.real_short_rate, ECONOMY.real_long_rate, ECONOMY.property)
    ]
    indices = [
        GeometricBrownianMotion(mu=one.drift, sigma=one.volatility).scenarios(1.0, **size)
        for one in (ECONOMY.equities, ECONOMY.bonds)
    ]
    return reverting[0][:, -1], np.log(indices[0][:, -1])


def timed(name: str, generate: Callable[[], tuple[np.ndarray, np.ndarray]]) -> float:
    seconds = []
    for _ in range(5):
        started = time.process_time()
        inflation, equities = generate()
        seconds.append(time.process_time() - started)
    print(
        f"  {name:6}{min(seconds):6.3f} s   final inflation "
        f"{inflation.mean():.4f} (sd {inflation.std():.4f}), "
        f"log equity index {equities.mean():.3f} (sd {equities.std():.3f})"
    )
    return min(seconds)


def stage_costs(paths: int, folder: Path) -> dict[str, tuple[float, float]]:
    """Seconds and peak megabytes of each generator stage, each in a process of its own."""
    plan = Plan(load_config(overrides={"results": str(folder), "studies": ["esg"], "esg": {"paths": paths}}))
    run = "import json, sys; from alm.workflow.execute import execute; execute(json.load(sys.stdin))"
    costs = {}
    for unit in plan.units:
        if unit.rule in ("tables", "report") or checksums.is_current(Path(unit.folder), unit.fingerprint):
            continue
        started, spec = time.perf_counter(), plan.spec(unit)
        subprocess.run(
            [sys.executable, "-c", run], input=spec, text=True, check=True, env=os.environ | ONE_THREAD
        )
        costs[unit.rule] = time.perf_counter() - started, checksums.read(Path(unit.folder))["peak_mb"]
    return costs


def main() -> None:
    # First, since a child's recorded peak starts from its parent's size.
    print("To a Parquet file, start-up included:")
    with tempfile.TemporaryDirectory() as folder:
        usual, large = (stage_costs(paths, Path(folder)) for paths in (PATHS, 10 * PATHS))
    for stage in ("esg_scenarios", "esg_outlook"):
        (seconds, megabytes), (more_seconds, more_megabytes) = usual[stage], large[stage]
        print(
            f"  {stage:14}{seconds:5.2f} s, {megabytes:.0f} MB; "
            f"ten times the scenarios: {more_seconds:.2f} s "
            f"({more_seconds / seconds:.1f}x), {more_megabytes:.0f} MB ({more_megabytes / megabytes:.2f}x)"
        )
    print(f"{PATHS:,} scenarios of {MONTHS} months in memory, best of five, CPU time:")
    ratio = timed("pyesg", with_pyesg) / timed("alm", with_alm)
    print(f"  alm is {ratio:.1f}x pyesg per core")


if __name__ == "__main__":
    main()
