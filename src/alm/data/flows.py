"""Several streams of money from one table, each spread over the months that its rows cover."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from alm.arrays import Floats, Months
from alm.config.reading import ReadingSettings
from alm.data import headings
from alm.data.amounts import read_amounts, without_subtotals
from alm.data.columns import Column
from alm.data.dates import YEAR, Period
from alm.data.table import Table
from alm.data.table_finder import read_table
from alm.data.words import counted, quoted
from alm.errors import InputError


@dataclass(frozen=True)
class Flows:
    months: Months
    """Sorted, each once. A month that no row covers is absent."""
    amounts: dict[str, Floats]
    """By stream, what falls due in each month. Never negative."""
    record: dict[str, Any]
    warnings: list[str]


def read_flows(
    path: Path,
    columns: Mapping[str, str | Sequence[str]],
    reading: ReadingSettings | None = None,
    *,
    valuation_date: str | None = None,
) -> Flows:
    """`columns` gives each stream's column, or several to add."""
    table = without_subtotals(read_table(path, reading or ReadingSettings()))
    bounds = _start_and_end(table)
    chosen = {
        stream: [table.column(name) for name in ([names] if isinstance(names, str) else names)]
        for stream, names in columns.items()
    }
    used = [column for group in chosen.values() for column in group]
    dates = table.dates(*bounds, past=False)
    starts, ends = (dates.periods[::2], dates.periods[1::2]) if bounds else (dates.periods, dates.periods)
    warnings = [finding.text for finding in dates.findings if finding.matters]
    amounts, numbers = read_amounts(table, used, warnings)
    spans = [(start.first_month, end.last_month) for start, end in zip(starts, ends, strict=True)]
    warnings += _overlaps(table, spans, amounts[:, 0], ranged=bool(bounds))
    if not bounds:
        warnings += _yearly_doubts(table, starts)
    due = {}
    for stream, group in chosen.items():
        months, due[stream] = _by_month(spans, amounts[:, [used.index(c) for c in group]].sum(axis=1))
    record = replace(
        table.record(used, dates, numbers),
        kind="cash flows",
        rows=len(spans),
        first_date=str(months[0]),
        last_date=str(months[-1]),
    )
    return Flows(months, due, record.plain(), [f"{table.grid.name}: {text}" for text in warnings])


def _start_and_end(table: Table) -> list[Column]:
    if table.reading.date_column:
        return []
    starts, ends = (
        [
            column
            for column in table.columns
            if headings.names_dates(column.heading)
            and meaning.intersection(headings.plain_words(column.heading))
        ]
        for meaning in (headings.STARTS, headings.ENDS)
    )
    if len(starts) == len(ends) == 1 and starts != ends:
        return starts + ends
    if len(starts) == 1 and not ends:
        raise InputError(
            f"{table.grid.name} has the column {quoted(starts[0].heading)}, but none headed 'end'. "
            "Add it, or head the dates 'date' if each payment falls at once."
        )
    return []


def _by_month(spans: list[tuple[int, int]], amounts: Floats) -> tuple[Months, Floats]:
    first, last = min(start for start, _ in spans), max(end for _, end in spans)
    due, named = np.zeros(last - first + 1), np.zeros(last - first + 1, bool)
    for (start, end), amount in sorted(zip(spans, amounts, strict=True)):  # so that row order cannot matter
        due[start - first : end - first + 1] += amount / (end - start + 1)
        named[start - first : end - first + 1] = True
    return (first + np.flatnonzero(named)).astype("datetime64[M]"), due[named]


def _overlaps(table: Table, spans: list[tuple[int, int]], amounts: Floats, *, ranged: bool) -> list[str]:
    order = sorted(range(len(spans)), key=lambda index: (spans[index][0], -spans[index][1]))
    pairs = [(a, b) for a, b in pairwise(order) if spans[b][0] <= spans[a][1]]
    word = table.grid.row_word
    for a, b in pairs:
        if not ranged and spans[a] != spans[b]:
            raise InputError(
                f"{table.grid.at(table.rows[b])}: this date lies within the period of {word} "
                f"{table.rows[a].number}, which may be a subtotal. Remove one, or give `start` and `end` "
                "columns if both are to be paid."
            )
    # Several payments in one month are usual when each has its day.
    cells = [row.cell(table.date.index) for row in table.rows]
    pairs = [(a, b) for a, b in pairs if ranged or cells[a] == cells[b]]
    if not pairs:
        return []
    a, b = next(((a, b) for a, b in pairs if amounts[a] == amounts[b]), pairs[0])
    more = f" So do {counted(len(pairs) - 1, 'other pair')}." if len(pairs) > 1 else ""
    return [
        f"{word.capitalize()}s {table.rows[a].number} and {table.rows[b].number} both cover "
        f"{np.datetime64(spans[b][0], 'M')}.{more} Their amounts were added; remove any row that is a repeat."
    ]


def _yearly_doubts(table: Table, periods: list[Period]) -> list[str]:
    years = sorted({period.start.year for period in periods})
    if all(period.months == YEAR for period in periods):
        absent = sorted(set(range(years[0], years[-1])) - set(years))
        if absent:
            return [
                f"Nothing is paid in {counted(len(absent), 'year')} without a row, from {absent[0]} on. "
                "If a row stands for several years, give `start` and `end` columns."
            ]
    one_date_a_year = len(years) == len(periods) and all(period.months <= 1 for period in periods)
    if one_date_a_year and headings.is_only(table.date.heading, headings.YEARS):
        return [
            f"{quoted(table.date.heading)} holds dates, so each amount falls in one month. "
            "Write years alone to spread them."
        ]
    return []
