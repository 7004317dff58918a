"""One series from a file, as written: dated values, oldest first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from math import gcd
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from alm.config.reading import ReadingSettings
from alm.data import headings
from alm.data.blocks import block_of, choose_block
from alm.data.columns import Column, position_doubt
from alm.data.date_columns import in_order, not_a_date
from alm.data.dates import Period
from alm.data.formats import sample_of
from alm.data.grid import Row
from alm.data.numbers import Numbers, is_error, is_missing, is_number
from alm.data.record import Finding, Record
from alm.data.table import Table
from alm.data.table_finder import find_table, read_table, with_own_dates
from alm.data.words import counted, listed, quoted, setting, words
from alm.errors import InputError

STEPS = {"monthly": 1, "quarterly": 3, "half-yearly": 6, "yearly": 12}


@dataclass(frozen=True)
class Observations:
    periods: list[Period]
    values: list[float]
    frequency: str
    """One of `STEPS`, or daily, weekly or irregular."""
    record: Record
    findings: list[Finding]


class _Entry(NamedTuple):
    period: Period
    value: float
    row: Row


def read_observations(
    path: Path, reading: ReadingSettings | None = None, plus: Sequence[str] = ()
) -> Observations:
    """The values of one column, with those of the columns `plus` added."""
    reading = reading or ReadingSettings()
    _ask_early(path, reading)
    table = read_table(path, reading)
    column = table.value_column(_names_values)
    columns = [column, *(table.column(name, "plus") for name in plus)]
    if len({*columns, table.date}) <= len(columns):
        raise InputError(f"{table.grid.name}: {setting('plus')} repeats a column. Name each column once.")
    table = with_own_dates(table, columns)
    dates = table.dates(past=True)
    numbers = table.numbers(columns, table.rows, flags=True)
    entries = [
        _Entry(period, value, row)
        for period, value, row in zip(dates.periods, _sums(numbers, len(columns)), table.rows, strict=True)
        if value is not None
    ]
    if not entries:
        raise InputError(
            f"{table.grid.name}: {quoted(column.heading)} holds no value. Set {setting('column')} to another."
        )
    findings = [*dates.findings, *([Finding("decimal_mark", numbers.doubt)] if numbers.doubt else [])]
    findings += [
        Finding("column", text) for text in position_doubt(table.columns, table.reading.column or "", column)
    ]
    length = min(_length(entry.period) for entry in entries)
    missing = sum(_length(period) == length for period in dates.periods)
    entries = _finest(entries, length, findings)
    missing -= len(entries)
    _check_undated(table, column, entries, findings)
    entries = _one_per_date(table, columns, entries, findings)
    periods, values = [entry.period for entry in entries], [entry.value for entry in entries]
    frequency = _frequency(periods)
    findings += _empty_ends([period for period in dates.periods if _length(period) == length], periods)
    record = replace(
        table.record(columns, dates, numbers),
        frequency=frequency,
        rows=len(values),
        missing=missing,
        first_date=str(periods[0].start),
        first_value=values[0],
        last_date=str(periods[-1].start),
        last_value=values[-1],
    )
    return Observations(periods, values, frequency, record, findings)


def _names_values(heading: str) -> bool:
    return "".join(headings.plain_words(heading)) in headings.VALUES


def _ask_early(path: Path, reading: ReadingSettings) -> None:
    """Ask for `where` at once if a sample of a large file shows several series."""
    if reading.where or reading.block or reading.sheet or reading.missing:
        return
    try:
        if not (grid := sample_of(path, reading)):
            return
        table = find_table(grid, reading)
        column = table.value_column(_names_values)
    except InputError:
        return  # the whole file will tell
    rows = [row for row in table.rows if is_number(row.cell(column.index))]
    values = {(row.cell(table.date.index), row.cell(column.index)) for row in rows}
    if len(values) > 1.2 * len({day for day, _ in values}) and (key := _series_key(table, [column], rows)):
        raise InputError(f"{grid.name}: {_choose_series(*key)} These come from a sample of its lines.")


def _sums(numbers: Numbers, width: int) -> list[float | None]:
    if width == 1:
        return numbers.values
    rows = (numbers.values[start : start + width] for start in range(0, len(numbers.values), width))
    # Rounding keeps 2.96 + 0.22 from printing as 3.1799999999999997.
    return [None if None in row else float(f"{sum(filter(None, row)):.15g}") for row in rows]


def _length(period: Period) -> int:
    return max(period.months, 1)


def _finest(entries: list[_Entry], length: int, findings: list[Finding]) -> list[_Entry]:
    kept = [entry for entry in entries if _length(entry.period) == length]
    if coarser := len(entries) - len(kept):
        text = f"The finest periods were read, and {counted(coarser, 'row')} for longer ones left out."
        findings.append(Finding("coarser_rows", text, matters=coarser >= len(kept)))
    return kept


def _empty_ends(dated: list[Period], filled: list[Period]) -> list[Finding]:
    found = []
    for empty in ([day for day in dated if day < filled[0]], [day for day in dated if day > filled[-1]]):
        if empty:
            first, last = str(min(empty).start), str(max(empty).start)
            rows = f"row for {first} has" if first == last else f"rows from {first} to {last} have"
            found.append(Finding("empty_rows", f"The {rows} no value.", first, last, matters=False))
    return found


def _check_undated(table: Table, column: Column, entries: list[_Entry], findings: list[Finding]) -> None:
    first, last = entries[0].row.number, entries[-1].row.number
    for row in table.undated:
        label, value = row.cell(table.date.index), row.cell(column.index)
        inside = first < row.number < last
        if is_error(label):
            if inside and is_number(value):
                raise InputError(f"{table.grid.at(row)}: {not_a_date(label)}")
            text = f"The date on {table.grid.row_word} {row.number} is {quoted(label)}, so it was left out."
            findings.append(Finding("undated", text))
        elif is_number(value):
            if inside and not headings.is_total(label):
                raise InputError(f"{table.grid.at(row)}: {not_a_date(label)}")
            if row.number > first or not label or any(map(str.isdecimal, label)):
                text = (
                    f"The value {quoted(value)} on {table.grid.row_word} {row.number} has no date, and was "
                    "left out."
                )
                findings.append(Finding("undated", text))
        elif inside and not is_missing(value) and value not in column.names and headings.names_dates(label):
            advice = choose_block(table.blocks) if table.blocks else "Keep one table in the file"
            raise InputError(
                f"{table.grid.at(row)}: another table begins here, with {quoted(value)} in place of "
                f"{quoted(column.heading)}. {advice}."
            )


def _one_per_date(
    table: Table, values: list[Column], entries: list[_Entry], findings: list[Finding]
) -> list[_Entry]:
    rows = [entry.row for entry in entries]
    by_date: dict[date, _Entry] = {}
    for entry in entries:
        day = entry.period.start
        earlier = by_date.setdefault(day, entry)
        if earlier.value != entry.value:
            raise InputError(
                f"{table.grid.at(entry.row)}: {day} has the value {entry.value:g}, but {earlier.value:g} on "
                f"{table.grid.row_word} {earlier.row.number}. {_how_to_choose(table, values, rows)}"
            )
        if earlier is not entry:
            text = f"{day} appears again with the same value, and was counted once."
            findings.append(Finding("duplicate", text, str(day), str(day)))
    for column, labels in _labels(table, values, rows):
        if words(column.heading) and set(words(column.heading)) <= headings.SERIES_KEYS | {
            "id",
            "code",
            "ref",
        }:
            raise InputError(f"{table.grid.name}: {_choose_series(column, labels)}")
    # A row of a grid holds a whole year, so the years may run backwards while its months run forwards.
    if not in_order([*{entry.row.number: entry.period for entry in by_date.values()}.values()]):
        findings.append(
            Finding("order", "The rows are not in order of date, and were sorted. Check the dates.")
        )
    return sorted(by_date.values())


def _labels(table: Table, values: list[Column], rows: list[Row]) -> list[tuple[Column, list[str]]]:
    """The columns that sort the rows into a few groups, with the groups' labels."""
    found = []
    for column in table.columns:
        if column not in (table.date, *table.other_dates, *values):
            labels = [label for label in dict.fromkeys(row.cell(column.index) for row in rows) if label]
            if 1 < len(labels) < len(rows):
                found.append((column, labels))
    return found


def _series_key(table: Table, values: list[Column], rows: list[Row]) -> tuple[Column, list[str]] | None:
    """The column that best tells apart the rows with one date, and its labels."""
    dates = [row.cell(table.date.index) for row in rows]

    def merit(candidate: tuple[Column, list[str]]) -> tuple[bool, int]:
        column, labels = candidate
        keys = (row.cell(column.index) for row in rows)
        return not all(map(is_number, labels)), len(set(zip(dates, keys, strict=True)))

    # Whole numbers may be codes, but other numbers are values.
    candidates = [
        (column, labels)
        for column, labels in _labels(table, values, rows)
        if not all(map(is_number, labels)) or all(map(str.isdecimal, labels))
    ]
    best, distinct = max(candidates, key=merit, default=None), len(set(dates))
    return best if best and len(rows) > 1.2 * distinct and merit(best)[1] > distinct else None


def _how_to_choose(table: Table, values: list[Column], rows: list[Row]) -> str:
    if len(table.blocks) > 1:
        places = {(row.cell(table.date.index), block_of(table.blocks, row).name) for row in rows}
        if len(places) > len({day for day, _ in places}):
            return f"{choose_block(table.blocks)}."
    if key := _series_key(table, values, rows):
        return _choose_series(*key).replace("the file", "The file", 1)
    return "Keep one value for each date, and one table in the file."


def _choose_series(column: Column, labels: list[str]) -> str:
    return (
        f"the file holds several series. Choose one with {setting('where')}: "
        f"{quoted(column.heading)} is one of {listed(labels)}."
    )


def _frequency(periods: list[Period]) -> str:
    names = {step: name for name, step in STEPS.items()}
    if periods[0].months > 1 or len(periods) == 1:
        return names.get(periods[0].months, "irregular")
    days = median_low((b.start - a.start).days for a, b in pairwise(periods))
    if days < 25:
        return "daily" if days <= 4 else "weekly" if days <= 8 else "irregular"
    steps = [b.first_month - a.first_month for a, b in pairwise(periods)]
    # A last row for the running quarter or year does not make a series monthly.
    step = gcd(*(steps[:-1] if len(steps) > 3 else steps))
    return names[step] if step in names and median_low(steps) == step else "irregular"
