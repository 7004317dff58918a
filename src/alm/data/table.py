"""The table in a file: its headings, its dated rows, and the rows around them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from alm.config.reading import ReadingSettings
from alm.data import headings
from alm.data.blocks import Block
from alm.data.columns import Column, choices_of, find_column
from alm.data.date_columns import Dates, read_dates
from alm.data.dates import UNSETTLED, meanings
from alm.data.financial_years import settle_years
from alm.data.grid import Grid, Row
from alm.data.numbers import Numbers, is_missing, is_number, read_numbers
from alm.data.record import Record
from alm.data.words import quoted, setting, words
from alm.errors import InputError

_DAMAGED_NUMBER = re.compile(r"\W*\d[\d.,]*( \S+)?")
"""A column of these is meant as values: it must be refused, not passed over for another."""
_SAMPLE_ROWS = 2000


def _filled(rows: list[Row], index: int) -> list[str]:
    return [cell for row in rows if (cell := row.cell(index)) and not is_missing(cell)]


@dataclass(frozen=True, kw_only=True)
class Table:
    grid: Grid
    reading: ReadingSettings
    columns: list[Column]
    date: Column
    other_dates: list[Column]
    rows: list[Row]
    """Those with a date, in the file's order."""
    undated: list[Row]
    """The others below the headings: totals, notes and mistakes."""
    blocks: list[Block] = field(default_factory=list)
    """Those that the rows fall into, if labels divide them."""
    notes: list[str] = field(default_factory=list)
    """The titles and footnotes."""
    passed_over: list[Column] = field(default_factory=list)
    """The columns of the blocks that were not chosen."""
    side_by_side: bool = False
    """Other tables stand beside it, so their dates cannot contradict its own."""

    def column(self, name: str, key: str = "column") -> Column:
        columns = [column for column in self.columns if column not in self.passed_over]
        return find_column(
            columns, name, self.grid.name, key, list if key == "where" else self.numeric_columns
        )

    def numeric_columns(self) -> list[Column]:
        found = []
        some = self.rows[:: len(self.rows) // _SAMPLE_ROWS + 1]
        for column in self.columns:
            if column in (self.date, *self.other_dates, *self.passed_over):
                continue
            cells = _filled(some, column.index) or _filled(self.rows, column.index)
            sample = cells[:: len(cells) // 200 + 1]
            numbers = sum(is_number(cell) or bool(_DAMAGED_NUMBER.fullmatch(cell)) for cell in sample)
            if 2 * numbers >= len(sample) > 0 and not column.counts_rows(cells):
                found.append(column)
        return found

    def value_column(self, usual: Callable[[str], bool]) -> Column:
        """The one that the settings name, the only numeric one, or the only one with a `usual` heading."""
        if self.reading.column:
            column = self.column(self.reading.column)
            if column == self.date:
                raise InputError(
                    f"{self.grid.name}: {quoted(column.heading)} holds the dates. "
                    f"Set {setting('column')} to the values."
                )
            return column
        numeric = self.numeric_columns()
        named = [column for column in self.columns if usual(column.heading) and column != self.date]
        for found in ([column for column in named if column in numeric], named, numeric):
            if len(found) == 1:
                return found[0]
        if not numeric:
            raise InputError(
                f"{self.grid.name}: found dates, but no column of numbers beside them, as in "
                f"{quoted(' | '.join(self.rows[0].cells))}. Add the values, or set {setting('column')}."
            )
        raise InputError(
            f"{self.grid.name} has several columns of numbers. "
            f"Set {setting('column')} to one of {choices_of(numeric)}."
        )

    def dates(self, *columns: Column, past: bool, exact: bool | None = None) -> Dates:
        """Row by row, the dates in `columns`; by default in the date column, if no other contradicts it.

        `exact` insists on the month in which financial years end. By default a projection does.
        """
        cells, at = self._cells(columns or [self.date], self.rows)
        # The words that make two columns a start and an end say nothing of their years.
        bounds = [word for column in columns for word in words(column.title)]
        heading = " ".join(word for word in bounds if word not in headings.STARTS | headings.ENDS)
        heading = heading if columns[1:] else (columns or [self.date])[0].title
        exact = not past if exact is None else exact
        settled, findings = settle_years(cells, at, heading, self.notes, self.reading.year_end, exact=exact)
        dates = read_dates(settled, at, self.reading.date_order, past=past)
        dates = replace(dates, findings=findings + dates.findings)
        for rival in () if columns or self.reading.date_column or self.side_by_side else self.other_dates:
            if not headings.names_revisions(rival.heading) and self._contradicts(rival, dates):
                raise InputError(
                    f"{self.grid.name} has different dates in columns {self.date.index + 1} "
                    f"({quoted(self.date.heading)}) and {rival.index + 1} ({quoted(rival.heading)}). Set "
                    f"{setting('date_column')} to the one to use."
                )
        return dates

    def numbers(self, columns: Sequence[Column], rows: Sequence[Row], *, flags: bool = False) -> Numbers:
        """Row by row, the numbers in `columns`."""
        if self.grid.separator == "comma" and self.grid.row_word == "line":
            for column in columns:
                self._refuse_split_numbers(column)
        cells, at = self._cells(columns, rows)
        return read_numbers(
            cells, at, self.reading, separator=self.grid.separator, neighbours=self._neighbours(), flags=flags
        )

    def record(self, columns: Sequence[Column], dates: Dates, numbers: Numbers) -> Record:
        chosen = [*sorted(self.reading.where.items()), *(("block", name) for name in self.reading.block)]
        return Record.of(
            self.grid,
            decimal_mark=numbers.decimal_mark,
            date_column=self.date.heading,
            date_order=dates.order,
            column=" + ".join(column.heading for column in columns),
            where=", ".join(f"{key}={value}" for key, value in chosen) or None,
            unit=numbers.scale,
        )

    def _cells(
        self, columns: Sequence[Column], rows: Sequence[Row]
    ) -> tuple[list[str], Callable[[int], str]]:
        cells = [row.cell(column.index) for row in rows for column in columns]
        return cells, lambda index: self.grid.at(rows[index // len(columns)])

    def _refuse_split_numbers(self, column: Column) -> None:
        """An unquoted 1,234 spills into the next column, which may be there but otherwise unused."""
        beside = column.index + 1
        spilt = [row for row in self.rows if is_number(row.cell(beside))]
        pairs = [f"{row.cell(column.index)},{row.cell(beside)}" for row in spilt]
        if not spilt or not all(re.fullmatch(r"-?\d{1,3},\d{3}(\.\d+)?|-?\d+,\d+", pair) for pair in pairs):
            return
        unheaded = column.names and not self.columns[beside].names
        longer = len(spilt[0].cells) > min(len(row.cells) for row in self.rows)
        if unheaded or (longer and all(re.search(r",\d{3}\b", pair) for pair in pairs)):
            raise InputError(
                f"{self.grid.at(spilt[0])}: {quoted(pairs[0])} may be one number or two. "
                "Put it in quotes, or give every line a cell for each column, and each column a heading."
            )

    def _neighbours(self) -> Iterator[str]:
        for column in self.numeric_columns():
            yield from (row.cell(column.index) for row in self.rows)

    def _contradicts(self, rival: Column, dates: Dates) -> bool:
        cells = [row.cell(rival.index) for row in self.rows]
        return len(set(cells)) > 1 and any(
            all(
                other.last_month < period.first_month or other.first_month > period.last_month
                for other, _ in meanings(cell).values()
            )
            for cell, period in zip(cells, dates.periods, strict=True)
            if meanings(cell) and UNSETTLED not in meanings(cell)
        )
