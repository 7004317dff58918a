"""A payment schedule: amounts over spans of months, over years, or on dates."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from alm.arrays import Floats, Months
from alm.config.reading import ReadingSettings
from alm.data import headings
from alm.data.amounts import read_amounts, without_subtotals
from alm.data.dates import YEAR
from alm.data.flows import _by_month, _overlaps, _start_and_end, _yearly_doubts
from alm.data.table_finder import read_table
from alm.data.words import quoted
from alm.errors import InputError


@dataclass(frozen=True)
class Schedule:
    months: Months
    """Sorted, each once."""
    amounts: Floats
    record: dict[str, Any]
    warnings: list[str]


def read_schedule(path: Path, reading: ReadingSettings | None = None) -> Schedule:
    table = without_subtotals(read_table(path, reading or ReadingSettings()))
    bounds = _start_and_end(table)
    table = replace(table, other_dates=[*table.other_dates, *bounds])
    column = table.value_column(_names_amounts)
    dates = table.dates(*bounds, past=False)
    starts, ends = (dates.periods[::2], dates.periods[1::2]) if bounds else (dates.periods, dates.periods)
    for row, start, end in zip(table.rows, starts, ends, strict=True):
        if end.last_month < start.first_month:
            raise InputError(
                f"{table.grid.at(row)}: the end, {end.start}, is before the start, {start.start}. "
                "Correct them."
            )
    warnings = [finding.text for finding in dates.findings if finding.matters]
    amounts, numbers = read_amounts(table, [column], warnings)
    if not amounts.any():
        raise InputError(
            f"{table.grid.name}: every amount under {quoted(column.heading)} is zero. Give the payments."
        )
    spans = [(start.first_month, end.last_month) for start, end in zip(starts, ends, strict=True)]
    per = headings.months_per_amount(column.heading)
    if per and any(end - start + 1 > per for start, end in spans):
        raise InputError(
            f"{table.grid.name}: {quoted(column.heading)} is an amount per "
            f"{'year' if per == YEAR else 'month'}, "
            "but rows cover longer. Give each row the amount for its whole span, under the heading 'amount'."
        )
    warnings += _overlaps(table, spans, amounts[:, 0], ranged=bool(bounds))
    if not bounds:
        warnings += _yearly_doubts(table, starts)
    months, due = _by_month(spans, amounts[:, 0])
    record = replace(
        table.record([column], dates, numbers),
        date_column=" to ".join(bound.heading for bound in bounds or [table.date]),
        kind="payments",
        rows=len(spans),
        first_date=str(months[0]),
        first_value=float(due[0]),
        last_date=str(months[-1]),
        last_value=float(due[-1]),
    )
    return Schedule(months, due, record.plain(), [f"{table.grid.name}: {text}" for text in warnings])


def _names_amounts(heading: str) -> bool:
    found = headings.plain_words(heading)
    return len(found) == 1 and found[0] in headings.AMOUNTS
