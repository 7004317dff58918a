"""A study's rows of the `sweeps` table, by sweep, measure and subject."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from alm.report.style import (
    BLUE,
    money_axis,
    percent_axis,
)
from alm.result_tables import ResultTables
from alm.text.numbers import amount, estimate, percent
from alm.text.settings import setting_name

GRID = "grid"


@dataclass(frozen=True)
class Measure:
    """A metric of the `sweeps` table."""

    metric: str
    label: str
    """With its unit."""
    is_fraction: bool = False
    subject: str = ""
    """Where the metric belongs to one subject, rather than to each line."""

    def written(self, value: float, error: float = 0.0) -> str:
        if not self.is_fraction:
            return amount(value, error, long=True)
        return f"{estimate(100 * value, 100 * error)}%" if error > 1e-4 else percent(value, 1)

    def format_axis(self, axis: Any) -> None:
        (percent_axis if self.is_fraction else money_axis)(axis)


@dataclass(frozen=True)
class Line:
    """A subject of the `sweeps` table."""

    subject: str
    label: str = ""
    colour: str = BLUE


@dataclass(frozen=True)
class Sweep:
    name: str
    keys: list[str]
    rows: pd.DataFrame
    lines: Sequence[Line]
    """The first leads: it alone is drawn in the tornado chart, and over a grid."""
    case: str = ""
    """Which of the study's cases these rows follow, where that needs saying."""

    @cached_property
    def base(self) -> dict[str, float]:
        return dict(self.rows[self.rows["is_base"]].iloc[0][self.keys].astype(float))

    @property
    def slug(self) -> str:
        return f"{self.name} {self.case}".strip()

    @property
    def title(self) -> str:
        names = " and ".join(setting_name(key, capital=False) for key in self.keys)
        return f"the {names}" + ("" if self.case in names else f" ({self.case})")

    @property
    def whose(self) -> str:
        return f" ({self.lines[0].label})" if self.lines[0].label else ""

    def values(self, measure: Measure, line: Line | None = None) -> pd.DataFrame:
        subject = measure.subject or (line or self.lines[0]).subject
        rows = self.rows[(self.rows["metric"] == measure.metric) & (self.rows["subject"] == subject)]
        return rows.astype(dict.fromkeys([*self.keys, "value", "standard_error"], float))


def sweeps_of(results: ResultTables, study: str, lines: Sequence[Line]) -> list[Sweep]:
    if not results.has("sweeps"):
        return []
    return [
        Sweep(name, sorted(results.config[study]["grid"]) if name == GRID else [name], rows, lines)
        for name, rows in results.table("sweeps", study=study).groupby("sweep", sort=False)
        if not rows["is_base"].all()
    ]
