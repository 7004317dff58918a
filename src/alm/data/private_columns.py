"""Columns of personal data. A message names the row and the column's meaning, never what a cell holds."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeVar

import numpy as np
import pandas as pd

from alm.arrays import Bools, Floats
from alm.data.date_columns import read_dates
from alm.data.dates import DAY, meanings
from alm.data.headed import Headed, sex_of
from alm.data.numbers import is_number, read_numbers
from alm.data.words import fold, setting
from alm.errors import InputError

Read = TypeVar("Read")
_PLAIN = re.compile(r"[0-9]{1,15}(?:([.,])(?:[0-9]{1,2}|[0-9]{4,20}))?")
"""A number that can be read in one way only."""
_DAYS_PER_YEAR = 365.25


class PrivateColumn:
    """Each distinct cell is read once, so that a million rows take little longer than their splitting."""

    def __init__(self, table: Headed, index: int, what: str) -> None:
        self._table, self._what = table, what
        self._codes, distinct = pd.factorize(np.array(table.cells(index), dtype=object))
        self._cells: list[str] = distinct.tolist()

    def refuse(self, wrong: Bools, fault: str) -> None:
        rows = np.flatnonzero(wrong)
        if len(rows):
            more = f" {len(rows):,} rows have this fault." if len(rows) > 1 else ""
            place = self._table.grid.at(self._table.rows[rows[0]])
            raise InputError(f"{place}: the {self._what} {fault}{more}")

    def numbers(self) -> tuple[Floats, str | None]:
        """With NaN where a value is missing; and the scale that the cells name, such as percent."""
        table = self._table
        values = np.full(len(self._cells), np.nan)
        odd: list[int] = []
        examples: dict[str | None, int] = {}
        for code, cell in enumerate(self._cells):
            plain = None if table.reading.missing else _PLAIN.fullmatch(cell)
            if not plain:
                odd.append(code)
            elif value := float(cell.replace(",", ".")):
                values[code] = value
                examples.setdefault(plain[1], code)
            else:
                values[code] = 0
        odd += examples.values()  # the plain cells have their say in the decimal mark and the unit
        cells = [self._cells[code] for code in odd]

        def fault(cell: str) -> str:
            if not is_number(cell):
                return "is not a number. Correct it."
            return (
                "has a decimal mark or a unit that is in doubt, or unlike other rows'. "
                f"Write all in one way, or set {setting('decimal')} to point or comma."
            )

        neighbours = (cell for row in table.rows[:1000] for cell in row.cells if not meanings(cell))
        read = self._quietly(
            lambda at: read_numbers(
                cells, at, table.reading, separator=table.grid.separator, neighbours=neighbours
            ),
            odd,
            fault,
        )
        if read.doubt:
            self._refuse_cell(next(code for code in odd if "." in self._cells[code]), fault("0"))
        values[odd] = np.array(read.values, dtype=float)
        return values[self._codes], read.scale

    def years_before(self, month: str) -> tuple[Floats, bool]:
        """From each date to the start of `month`; and whether any lacks its century."""

        def fault(cell: str) -> str:
            if not meanings(cell):
                return "is missing, or is not a date. Write it as year-month-day."
            return (
                "could be read in two ways, or is written unlike other rows'. "
                f"Write all as year-month-day, or set {setting('date_order')}."
            )

        dates = self._quietly(
            lambda at: read_dates(self._cells, at, self._table.reading.date_order, past=True),
            list(range(len(self._cells))),
            fault,
        )
        starts = np.array([period.start for period in dates.periods], dtype="datetime64[D]")
        halves = np.array([0 if period.months == DAY else period.months / 24 for period in dates.periods])
        years = (np.datetime64(month, "D") - starts).astype(float) / _DAYS_PER_YEAR - halves
        return years[self._codes], any(finding.kind == "century" for finding in dates.findings)

    def are_female(self) -> Bools:
        sexes = np.array([sex_of(cell) or "" for cell in self._cells])[self._codes]
        self.refuse(sexes == "", "is missing or not recognised. Write M or F.")
        if {"h", "m"} <= set(map(fold, self._cells)):  # hombre and mujer
            raise InputError(
                f"{self._table.grid.name}: the letters for the sexes are in doubt. Write M or F."
            )
        return sexes == "female"

    def _quietly(
        self, read: Callable[[Callable[[int], str]], Read], codes: list[int], fault: Callable[[str], str]
    ) -> Read:
        """Run a shared reader, whose messages quote cells, and keep only the place of its complaint."""
        places = []

        def at(index: int) -> str:
            places.append(codes[index])
            return ""

        with suppress(InputError):
            return read(at)
        code = places[-1] if places else 0
        self._refuse_cell(code, fault(self._cells[code]))

    def _refuse_cell(self, code: int, fault: str) -> NoReturn:
        row = self._table.rows[int(np.argmax(self._codes == code))]
        raise InputError(f"{self._table.grid.at(row)}: the {self._what} {fault}")
