"""A whole run of the UK scheme, which has every provision, beside one of the closed scheme."""

import tempfile
from pathlib import Path

from alm.shipped_files import ROOT
from benchmarks.answers import Side


def seconds(folder: Path, example: str) -> float:
    """From nothing to the report, once a small run has compiled its programs."""
    small = {"market": {"paths": 3500}, "balance_sheet": {"strategies": {"effort": 0.01}}}
    Side(folder / f"small {example}", ROOT, small, example).run()
    return Side(folder / example, ROOT, {}, example).run().seconds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        closed, uk = (seconds(Path(name), example) for example in ("closed_scheme", "uk_scheme"))
    print(
        f"Closed scheme: {closed:.0f} s. UK scheme: {uk:.0f} s, {uk / closed:.2f} times that; the aim is 2."
    )
