"""The pension study's time and memory: the default, ten times the paths, and a fine mesh.

Every stage runs in a process of its own, as in the workflow, so times include imports.
"""

import json
import multiprocessing
import resource
import tempfile
from pathlib import Path

from alm.config.load import load_config
from alm.workflow import checksums
from alm.workflow.execute import execute
from alm.workflow.plan import Plan


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _run(folder: str, paths: int, **study: object) -> dict[str, float]:
    """CPU seconds of each pension stage that had to run."""
    settings = {"studies": ["pension"], "esg": {"paths": paths}, "pension": study}
    config = load_config(overrides=settings | {"results": folder})
    plan, seconds, peak_mb = Plan(config), {}, 0.0
    for unit in plan.units:
        is_needed = unit.rule not in ("esg_checks", "esg_outlook", "tables", "report")
        if not is_needed or checksums.is_current(Path(unit.folder), unit.fingerprint):
            continue
        before, spec = _children_seconds(), json.loads(plan.spec(unit))
        process = multiprocessing.get_context("spawn").Process(target=execute, args=(spec,))
        process.start()
        process.join()
        if process.exitcode:
            raise SystemExit(f"{unit.rule} failed")
        if unit.rule.startswith("pension_"):
            seconds[unit.rule.removeprefix("pension_")] = _children_seconds() - before
            peak_mb = max(peak_mb, checksums.read(Path(unit.folder))["peak_mb"])
    stages = ", ".join(f"{stage} {spent:.1f}" for stage, spent in seconds.items())
    print(
        f"{config.pension.allocation_count} mixes x {len(config.pension.stresses) + 1} scenario sets x "
        f"{paths:,} paths: {sum(seconds.values()):.1f} CPU s ({stages}), peak {peak_mb:.0f} MB"
    )
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = _run(folder, 10_000), _run(folder, 100_000)
        print(
            f"Ten times the paths: {sum(large.values()) / sum(small.values()):.1f} times as long; "
            f"the search alone {large['search'] / small['search']:.1f} times"
        )
        # Scenario sets run one after another, so two of them show the peak memory of any number.
        fewer = dict.fromkeys(["equity_fall", "property_fall", "inflation_rise"])
        _run(folder, 100_000, mesh=0.005, stresses=fewer)


if __name__ == "__main__":
    main()
