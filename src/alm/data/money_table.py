"""The rows of a schedule or cash-flow table: the months that each covers, and its amounts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from alm.arrays import Floats
from alm.config.reading import ReadingSettings
from alm.data import headings
from alm.data.alternatives import refuse_alternatives
from alm.data.amount_columns import unused_columns
from alm.data.amounts import read_amounts, without_subtotals
from alm.data.columns import Column
from alm.data.dates import YEAR, Period, is_bare_number
from alm.data.headings import months_per_amount
from alm.data.projection_years import with_dated_years
from alm.data.record import Record
from alm.data.table import Table
from alm.data.table_finder import read_table, with_own_dates
from alm.data.words import fold, quoted, words
from alm.errors import InputError

_MONEY = headings.AMOUNTS | headings.CONTRIBUTIONS | headings.BENEFITS


@dataclass(frozen=True)
class MoneyRows:
    table: Table
    periods: list[Period]
    """Each row's date, or its start."""
    spans: list[tuple[int, int]]
    """Each row's first and last month."""
    ranged: bool
    """Whether the rows have a start and an end."""
    amounts: dict[str, Floats]
    """By stream, each row's amount for its whole span."""
    yearly_rates: bool
    """Whether every amount was written per year or per month."""
    record: Record


def open_money_table(path: Path, reading: ReadingSettings, valuation_date: str | None, ask: str) -> Table:
    """`ask` tells the user how to give a valuation date, should the table count years from one."""
    table = read_table(path, reading, partial(with_dated_years, valuation_date=valuation_date, ask=ask))
    _refuse_amounts_as_dates(table)
    return _prepared(table)


def read_money(
    table: Table, streams: Mapping[str, Sequence[Column]], warnings: list[str], *, exact: bool = True
) -> MoneyRows:
    """Each stream is the sum of its columns. Unless `exact`, it is enough to know each row's year."""
    for name, columns in streams.items():
        if len(set(columns)) < len(columns):
            raise InputError(f"{table.grid.name}: a column is named twice for the {name}. Name each once.")
    used = list(dict.fromkeys(column for columns in streams.values() for column in columns))
    warnings += unused_columns(table, used) + _doubt_titles(table)
    if (own := with_own_dates(table, used)) is not table:
        table = _prepared(own)
    bounds = _start_and_end(table)
    dates = table.dates(*bounds, past=False, exact=exact)
    starts, ends = (dates.periods[::2], dates.periods[1::2]) if bounds else (dates.periods, dates.periods)
    for row, start, end in zip(table.rows, starts, ends, strict=True):
        if end.last_month < start.first_month:
            raise InputError(
                f"{table.grid.at(row)}: the end, {end.start}, is before the start, {start.start}. "
                "Correct them."
            )
    spans = [(start.first_month, end.last_month) for start, end in zip(starts, ends, strict=True)]
    warnings += [found.text for found in dates.findings if found.matters and found.kind != "financial_years"]
    warnings += refuse_alternatives(table, used, spans)
    factors = np.column_stack([_periods_per_row(table, c, spans, bool(bounds), warnings) for c in used])
    values, numbers = read_amounts(table, used, warnings, factors)
    amounts = {
        name: _positive(table, columns, values[:, [used.index(column) for column in columns]], warnings)
        for name, columns in streams.items()
    }
    record = replace(
        table.record(used, dates, numbers),
        column=", ".join(" + ".join(column.title for column in columns) for columns in streams.values()),
        date_column=" to ".join(bound.heading for bound in bounds or [table.date]),
        rows=len(spans),
    )
    rates = all(_per(table, column) for column in used)
    return MoneyRows(table, starts, spans, bool(bounds), amounts, rates, record)


def _refuse_amounts_as_dates(table: Table) -> None:
    """Amounts near 2000 look like years."""
    found = set(words(table.date.title))
    if table.reading.date_column or table.grid.row_word == "column" or found & headings.YEARS:
        return
    if (
        table.date.index
        and found & _MONEY
        and not headings.names_dates(table.date.title)
        and is_bare_number(table.rows[0].cell(table.date.index))
    ):
        raise InputError(
            f"{table.grid.name}: found no dates beside the amounts under {quoted(table.date.title)}. Add "
            "them, or head a column that counts 1, 2, 3 'year', 'quarter' or 'month'."
        )


def _doubt_titles(table: Table) -> list[str]:
    """A title may say what no heading does."""
    pattern = r"\b(?:as a (?:percentage|%)|in percent|% of|present values?|discounted)"
    said = [note for note in table.notes if len(note) < 80 and re.search(pattern, fold(note))]
    return [f"The file says {quoted(note)}. Check that the amounts are the money paid." for note in said[:1]]


def _prepared(table: Table) -> Table:
    table = without_subtotals(table)
    return replace(table, other_dates=[*table.other_dates, *_start_and_end(table)])


def _start_and_end(table: Table) -> list[Column]:
    if table.reading.date_column:
        return []
    starts, ends = (
        [
            column
            for column in table.columns
            if headings.names_dates(column.heading)
            and meaning.intersection(headings.plain_words(column.heading))
            and not headings.names_whole_years(column.heading)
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


def _per(table: Table, column: Column) -> int | None:
    # Where the years run across the top, the unit stands in the corner, which heads the dates.
    return months_per_amount(column.title) or months_per_amount(table.date.title, outright=True)


def _periods_per_row(
    table: Table, column: Column, spans: list[tuple[int, int]], ranged: bool, warnings: list[str]
) -> Floats:
    """What turns each row's amount into that of its whole span: 5, for an amount per year over five years."""
    lengths = np.array([last - first + 1 for first, last in spans], float)
    per = _per(table, column)
    if not per:
        _doubt_totals(table, column, lengths, warnings)
        return np.ones(len(spans))
    period = {YEAR: "year", 3: "quarter", 1: "month"}[per]
    if not ranged and lengths.min() < per:
        firsts = sorted({first for first, _ in spans})
        if months_per_amount(column.title, outright=True) and any(b - a < per for a, b in pairwise(firsts)):
            raise InputError(
                f"{table.grid.name}: {quoted(column.title)} is an amount per {period}, but rows cover less. "
                "Give each row its own amount, under the heading 'amount'."
            )
        lengths = np.maximum(lengths, per)
    elif not months_per_amount(f"{column.title} {table.date.title}", outright=True):
        lengths = np.maximum(lengths, per)  # an annual payment may fall in one month
    if np.any(lengths != per):
        warnings.append(
            f"{quoted(column.title)} is an amount per {period}, so each row's was multiplied by the "
            f"{period}s that it covers."
        )
    return lengths / per


def _doubt_totals(table: Table, column: Column, lengths: Floats, warnings: list[str]) -> None:
    """A title or a remark may say `per year` where the heading does not."""
    long_rows = [row for row, length in zip(table.rows, lengths, strict=True) if length > YEAR]
    if not long_rows or not headings.TOTALS.isdisjoint(words(column.title)):
        return
    for text in (*table.notes, *(cell for row in long_rows for cell in row.cells)):
        if months_per_amount(text, outright=True):
            raise InputError(
                f"{table.grid.name}: {quoted(text)} speaks of amounts per period, but rows cover years. "
                f"Add 'per year' to the heading {quoted(column.heading)}, or 'total' if each amount is for "
                "its whole span."
            )
    if said := next((text for text in table.notes if months_per_amount(text)), None):
        warnings.append(
            f"Each amount was spread over its whole span, though the file says {quoted(said)}. "
            "Add 'per year' to the heading if that is wrong."
        )


def _positive(table: Table, columns: Sequence[Column], values: Floats, warnings: list[str]) -> Floats:
    """The sum of the columns. Outflows may be written as negatives, if all of them are."""
    if values.min() < 0 < values.max():
        rare = values < 0 if np.sum(values < 0) <= np.sum(values > 0) else values > 0
        position, index = np.argwhere(rare)[0]
        row, column = table.rows[position], columns[index]
        raise InputError(
            f"{table.grid.at(row)}: found {quoted(row.cell(column.index))} under {quoted(column.title)}, so "
            "positive and negative amounts are mixed. Write them all with one sign."
        )
    if values.min() < 0:
        names = " + ".join(quoted(column.title) for column in columns)
        warnings.append(f"The amounts under {names} are all negative, and were read without their sign.")
    return np.abs(values).sum(axis=1)
