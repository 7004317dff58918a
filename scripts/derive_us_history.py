"""Derive src/alm/data/us_history.csv from the agencies' series.

    python scripts/derive_us_history.py FOLDER [LAST_MONTH]

FOLDER holds, at any depth, the daily constant-maturity yields of the Federal Reserve's H.15 release under
their FRED codes (DGS10.csv, DFII10.csv and so on), and the Bureau of Labor Statistics' CPI-U, not seasonally
adjusted, as cpiai.csv with a column `Index`. All are works of the US government.

A yield is the month's last quote, if that falls in its last week. Nothing is filled in.
"""

import csv
import sys
from pathlib import Path

import numpy as np

from alm.config.reading import ReadingSettings
from alm.data.observations import read_observations

TARGET = Path(__file__).parent.parent / "src/alm/data/us_history.csv"
FIRST_MONTH = "1962-01"
YIELDS = {"nominal_0.25": "DGS3MO", "nominal_0.5": "DGS6MO"}
YIELDS |= {f"nominal_{years}": f"DGS{years}" for years in (1, 2, 5, 7, 10, 20, 30)}
YIELDS |= {f"real_{years}": f"DFII{years}" for years in (5, 10, 20, 30)}


def month_ends(path: Path, column: str | None = None) -> dict[str, float]:
    read = read_observations(path, ReadingSettings(column=column))
    return {
        f"{period.start:%Y-%m}": value
        for period, value in zip(read.periods, read.values, strict=True)
        if read.frequency == "monthly" or period.start.day > 23
    }


def table(folder: Path, last_month: str) -> list[list[str]]:
    series = {name: month_ends(next(folder.rglob(f"{code}.csv"))) for name, code in YIELDS.items()}
    series["prices"] = month_ends(next(folder.rglob("cpiai.csv")), "Index")
    months = map(
        str, np.arange(np.datetime64(FIRST_MONTH), np.datetime64(last_month) + np.timedelta64(1, "M"))
    )
    rows = [
        [month, *(f"{own[month]:g}" if month in own else "" for own in series.values())] for month in months
    ]
    return [["month", *series], *rows]


if __name__ == "__main__":
    with TARGET.open("w", encoding="utf-8", newline="") as file:
        rows = table(Path(sys.argv[1]), sys.argv[2] if sys.argv[2:] else "2026-06")
        csv.writer(file, lineterminator="\n").writerows(rows)
