"""Training a network through the funding rule's extension point, beside version 0.2, which had none."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from alm.balance_sheet.problem import Problem
from alm.shipped_files import ROOT
from benchmarks.runs import released_code
from benchmarks.strategies import ASSETS, STEPS, closed_scheme, seconds

ROUNDS = 5


def train(tie_break: float | None) -> float:
    """None is for the released code."""
    problem = closed_scheme(ASSETS, STEPS, 4096)
    if tie_break is not None:
        from alm.balance_sheet.parts import funding_rule
        from alm.extensions.funding.recovery_plan import RecoveryPlan

        terms = replace(
            problem.terms, sponsor=replace(problem.terms.sponsor, rule=funding_rule(RecoveryPlan()))
        )
        problem = Problem(
            problem.world, terms, problem.limits, replace(problem.objective, tie_break=tie_break), quick=True
        )
    return min(seconds(problem, np.full(ASSETS, 1 / ASSETS), 1.0) for _ in range(2))


def timed(code: Path, tie_break: float | None) -> float:
    command = [sys.executable, "-c", f"from benchmarks.training import train; print(train({tie_break}))"]
    return float(
        subprocess.check_output(command, cwd=ROOT, env=os.environ | {"PYTHONPATH": str(code / "src")})
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cases = (released_code(Path(folder), "bbfb4f5"), None), (ROOT, 0.0), (ROOT, 1.0)
        then, same, tied = np.min([[timed(*case) for case in cases] for _ in range(ROUNDS)], axis=0)
    print(f"Version 0.2: {then:.2f} s. Now {same / then:.2f} times that; with ties broken, {tied / then:.2f}")


if __name__ == "__main__":
    main()
