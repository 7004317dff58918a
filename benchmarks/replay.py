"""Thirty start dates of a walk-forward, beside thirty sweep points that each calibrate the market anew.

Both go through the pipeline from nothing to the report, on the illustrative scheme on few paths. A sweep
point goes on from the unswept strategies, which a past date must not see. With `--afresh` neither takes that
shortcut. `--count` replaces the thirty.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.runs import run

_LAST_START = 2008


def study(afresh: bool, **more: object) -> object:
    strategies = {"shortcuts": not afresh, "frontier": [], "price_restraints": False, "robust": False}
    return {
        "studies": ["balance_sheet"],
        "market": {"paths": 500, "years": 10, "steps_per_year": 1, "martingale_paths": 1000},
        "balance_sheet": {"horizon_years": 10, "steps_per_year": 1, "strategies": strategies} | more,
    }


def main(count: int, afresh: bool) -> None:
    premia = np.linspace(0.0051, 0.0089, count).round(7).tolist()
    walked = study(
        afresh, replay={"walk_forward": {"from": _LAST_START + 1 - count, "to": _LAST_START, "years": 10}}
    )
    with tempfile.TemporaryDirectory() as name:
        run(folder := Path(name), study(afresh))  # compiles, and makes the unswept case that both share
        starts = run(folder, walked, keep=True).seconds
        points = run(folder, study(afresh, sweeps={"market.model.bond_premium": premia}), keep=True).seconds
    print(f"{count} start dates: {starts:.1f} s")
    print(f"{count} sweep points and their calibrations: {points:.1f} s")
    print(f"The start dates take {starts / points:.2f} times as long; the aim is at most 1.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--count", type=int, default=30)
    parser.add_argument("--afresh", action="store_true")
    main(**vars(parser.parse_args()))
