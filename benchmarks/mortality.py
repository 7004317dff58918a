"""Reading and grouping members, against Python's own CSV splitting; and the simulation, by their number."""

import csv
import resource
import sys
import tempfile
import time
from collections import deque
from pathlib import Path

import numpy as np
import pandas as pd

from alm.balance_sheet.revisions import Revisions
from alm.config.liability_risks import MembersSettings
from alm.data.members import read_members
from alm.mortality.groups import group_members
from alm.mortality.totals import Totals
from alm.mortality.us import us_basis

PATHS, MONTHS = 10_000, np.arange(0, 181, 3)


def _write(path: Path, count: int) -> None:
    random = np.random.default_rng(1)
    columns = {
        "id": np.arange(count),
        "date of birth": np.datetime64("1928-01-01") + random.integers(0, 60 * 365, count),
        "sex": random.choice(["M", "F"], count),
        "pension": random.lognormal(9, 0.8, count).round(2),
        "retirement age": random.choice([60, 62, 65], count),
        "spouse's share": random.choice([0, 0.5], count),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def _measure(path: Path, count: int) -> float:
    _write(path, count)
    marks = [time.process_time()]
    with path.open(encoding="utf-8") as file:
        deque(csv.reader(file), maxlen=0)
    marks.append(time.process_time())
    rows = read_members(MembersSettings(file=str(path)), "2026-07")
    groups = group_members(
        rows.female, rows.ages, rows.pensions, rows.retirement_ages, rows.spouse_shares, rows.counts
    )
    marks.append(time.process_time())
    totals = Totals.of(groups, (us_basis("male"), us_basis("female")), 2026.5)
    marks.append(time.process_time())
    revisions = Revisions(totals.risks("pensions"), len(totals.monthly) // 12, seed=1)
    for first in range(0, PATHS, 1000):
        deque(revisions(first + np.arange(1000), MONTHS), maxlen=0)
    split, read, project, simulate = np.diff([*marks, time.process_time()])
    print(
        f"{count:>9,} members in {len(groups.ages)} groups: read and grouped in {read:.2f} CPU s "
        f"({read / split:.0f} times bare splitting), projected in {project:.2f}, "
        f"{PATHS:,} paths of {len(MONTHS) - 1} steps in {simulate:.2f}"
    )
    return simulate


def main(largest: int = 1_000_000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        seconds = [_measure(Path(folder) / "members.csv", largest // part) for part in (1000, 30, 1)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"1,000 times the members: the simulation takes {seconds[-1] / seconds[0]:.2f} times as long")
    print(f"Peak memory {peak:.0f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
