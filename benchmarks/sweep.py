"""A Black-Scholes sweep of the discount rate, from nothing to the report, beside the released commit."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.runs import released_code, run


def swept(points: int, *more: float) -> object:
    rates = [*np.linspace(0.0151, 0.0349, points).round(7).tolist(), *more]
    study = {"models": ["black_scholes"], "compare_penalties": False, "sweeps": {"fund.discount_rate": rates}}
    return {"studies": ["decommissioning"], "decommissioning": study}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        released = released_code(folder)
        run(folder, swept(1))  # compiles
        one, hundred = run(folder, swept(1)), run(folder, swept(100))
        print(f"1 point: {one.seconds:.1f} s", flush=True)
        print(f"100 points: {hundred.seconds:.1f} s, in {len(hundred.jobs['sweep'])} batches", flush=True)
        print(f"One more value: {run(folder, swept(100, 0.04), keep=True).seconds:.1f} s", flush=True)
        thousand = run(folder, swept(1000))
        each = [(many.seconds - one.seconds) / (n - 1) for many, n in ((hundred, 100), (thousand, 1000))]
        print(f"1,000 points: {thousand.seconds:.0f} s; {each[1]:.3f} s a point, {each[0]:.3f} at 100")
        run(folder, swept(1), code=released)
        before = run(folder, swept(100), code=released).seconds
        print(f"100 points, released: {before:.0f} s, {before / hundred.seconds:.1f} times as long")


if __name__ == "__main__":
    main()
