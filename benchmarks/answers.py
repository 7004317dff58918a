"""How long the closed scheme's answers take on two cores, each beside version 0.2 in the same run.

`python -m benchmarks.answers library sweep` runs some of the parts: pipeline, library, sweep and growth. The
first three need version 0.2's run, and add only their own time to it. `--points 10` shortens the sweep.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from alm.config.load import merge
from alm.shipped_files import ROOT
from benchmarks.runs import Run, released_code, run

PARTS = ("pipeline", "library", "sweep", "growth")
RECOVERY, RELEASED_POINTS = "balance_sheet.sponsor.recovery_years", 6
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"))


@dataclass
class Side:
    """One version's study, in a folder of its own."""

    folder: Path
    code: Path
    changes: dict[str, Any]
    example: str = "closed_scheme"

    @cached_property
    def settings(self) -> dict[str, Any]:
        example = yaml.safe_load((self.code / f"config/examples/{self.example}.yaml").read_text("utf-8"))
        flows = str(self.code / example["balance_sheet"]["cash_flows"])
        own = merge([example, self.changes, {"results": "results", "balance_sheet": {"cash_flows": flows}}])
        return json.loads(json.dumps(own, default=str))

    def run(self, **balance_sheet: Any) -> Run:
        self.folder.mkdir(exist_ok=True)
        settings = merge([self.settings, {"balance_sheet": balance_sheet}])
        return run(self.folder, settings, keep=True, code=self.code, cache=CACHE)

    @cached_property
    def rerun(self) -> Run:
        """After a first run, which also compiles."""
        self.run()
        return self.run(sponsor={"recovery_years": 10})

    @cached_property
    def sizes(self) -> tuple[float, float]:
        """The megabytes on disk, and the largest job's in memory."""
        peak = max(job[1] for jobs in self.rerun.jobs.values() for job in jobs)
        files = (path for path in (self.folder / "results").rglob("*") if path.is_file())
        return sum(path.stat().st_size for path in files) / 2**20, peak

    def point(self, count: int) -> float:
        """The seconds that each point adds to a run that only draws the report."""
        assert self.sizes  # taken before the sweep adds to them
        (self.folder / "results/report.html").unlink()
        sponsor = {"recovery_years": 10}
        without = self.run(sponsor=sponsor).seconds
        sweeps = {RECOVERY: np.linspace(2.05, 15.05, count).round(2).tolist()}
        return (self.run(sponsor=sponsor, sweeps=sweeps).seconds - without) / count


def as_released() -> dict[str, Any]:
    """Version 0.2's market, objective and strategies, from the manual, but with the shortcuts."""
    page = (ROOT / "docs/upgrading.md").read_text(encoding="utf-8")
    settings = yaml.safe_load(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[0])
    return merge([settings, {"balance_sheet": {"strategies": {"shortcuts": True}}}])


def in_notebook(settings: dict[str, Any], what_ifs: int) -> dict[str, float]:
    """Timed in a new process, by `benchmarks.notebook`."""
    command = [sys.executable, "-m", "benchmarks.notebook", json.dumps(settings), str(what_ifs)]
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | {"OMP_NUM_THREADS": "2"}))


def show(what: str, aim: str, then: float, now: list[float], unit: str = "s") -> None:
    """Times as how many times faster, and sizes as a share."""
    digits = 2 if unit == "s" else 0
    ratios = (f"{then / own:.1f}x faster" if unit == "s" else f"{own / then:.2f} of it" for own in now)
    cells = (f"{own:.{digits}f} {unit}, {ratio}" for own, ratio in zip(now, ratios, strict=True))
    row(what, aim, f"{then:.{digits}f} {unit}", *cells)


def row(what: str, aim: str, then: str, *now: str) -> None:
    print(f"{what:34}{aim:>6}{then:>13}" + "".join(f"{cell:>26}" for cell in now), flush=True)


def compare(folder: Path, parts: list[str], points: int) -> None:
    then = Side(folder / "then", released_code(folder, "bbfb4f5"), {})
    now = [Side(folder / "gaussian", ROOT, as_released()), Side(folder / "standard", ROOT, {})]
    row("", "Aim", "Version 0.2", "Its market, strategies", "Today's defaults")
    if "pipeline" in parts:
        show("Rerun after a sponsor's setting", "3x", then.rerun.seconds, [one.rerun.seconds for one in now])
        show("Results on disk", "0.5", then.sizes[0], [one.sizes[0] for one in now], "MB")
        show("Peak memory of a job", "1", then.sizes[1], [one.sizes[1] for one in now], "MB")
    if "library" in parts:
        if "pipeline" not in parts:
            for one in now:
                in_notebook(one.settings, 0)  # compiles
        found = [in_notebook(one.settings, 3) for one in now]
        show("What-if, against that rerun", "10x", then.rerun.seconds, [own["what_if"] for own in found])
        show("Evaluate, against that rerun", "200x", then.rerun.seconds, [own["evaluate"] for own in found])
        show("Peak memory of the library", "1", then.sizes[1], [own["peak_mb"] for own in found], "MB")
    if "sweep" in parts:
        before = then.point(RELEASED_POINTS)
        show(f"A point of a {points}-point sweep", "5x", before, [one.point(points) for one in now])
        print(f"Version 0.2's point is timed on {RELEASED_POINTS}, and names no recommendation.")


def sized(paths: int = 2000, assets: int = 4, years: float = 15, steps_per_year: int = 1) -> dict[str, Any]:
    """The illustrative scheme. One of the assets is `matching`."""
    held: dict[str, Any] = {"cash": {"type": "cash"}}
    for number in range(assets - 2):
        growth = {"type": "growth", "premium": 0.03, "volatility": 0.1 + number / 400}
        held[f"asset_{number}"] = growth if number % 2 else {"type": "bonds", "maturity": 5 + number // 2}
    sheet = {"horizon_years": years, "steps_per_year": steps_per_year, "fitting_paths": 2 * paths}
    mix = {"cash": 0.5, "asset_1": 0.5}
    return {
        "studies": ["balance_sheet"],
        "market": {"assets": held, "paths": paths, "years": 15, "steps_per_year": steps_per_year},
        "balance_sheet": sheet | {"limits": None, "current_mix": mix, "trading_costs": {}},
    }


def growth() -> Iterator[str]:
    def measured(**size: Any) -> dict[str, float]:
        brief = {"balance_sheet": {"strategies": {"effort": 0.01}}}
        in_notebook(merge([sized(**size | {"paths": 500}), brief]), 0)  # compiles
        return in_notebook(sized(**size), 1)

    names, base = ("first", "what_if", "peak_mb"), measured()
    words = "first run {:.1f}{s}, what-if {:.1f}{s}, memory {:.{digits}f}{mb}"
    yield "2,000 paths, 4 assets, 15 steps: " + words.format(
        *map(base.get, names), s=" s", mb=" MB", digits=0
    )
    larger = {"paths": 20_000}, {"assets": 40}, {"years": 12.5, "steps_per_year": 12}
    for what, size in zip(("paths", "assets", "steps"), larger, strict=True):
        found = measured(**size)
        ratios = (found[name] / base[name] for name in names)
        yield f"Ten times the {what}: " + words.format(*ratios, s="x", mb="x", digits=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS))
    parser.add_argument("--points", type=int, default=50)
    given = parser.parse_args()
    if unknown := set(parts := given.parts or list(PARTS)) - set(PARTS):
        parser.error(f"There is no part {', '.join(unknown)}.")
    if set(parts) != {"growth"}:
        with tempfile.TemporaryDirectory() as folder:
            compare(Path(folder), parts, given.points)
    for line in growth() if "growth" in parts else ():
        print(line, flush=True)


if __name__ == "__main__":
    main()
