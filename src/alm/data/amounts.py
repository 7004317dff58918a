"""The amounts of money in a schedule or a cash-flow table. Every row must be accounted for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alm.arrays import Floats
from alm.data.columns import Column
from alm.data.date_columns import not_a_date
from alm.data.grid import Row
from alm.data.headings import is_total
from alm.data.numbers import Numbers, is_error, is_number
from alm.data.quantities import other_quantity
from alm.data.table import Table
from alm.data.words import counted, fold, quoted
from alm.errors import InputError

_NOTHING = ("-", "–", "—", "--")
"""How accounts write zero."""
_SUMMARIES = ("a present value", "a rate", "an average")


def without_subtotals(table: Table) -> Table:
    """Move a row that is labelled a total, and shares its date with others, among the undated rows."""
    repeats = Counter(row.cell(table.date.index) for row in table.rows)
    totals = {row.number for row in table.rows if repeats[row.cell(table.date.index)] > 1 and _is_total(row)}
    rows = [row for row in table.rows if row.number not in totals]
    if {row.cell(table.date.index) for row in rows} != repeats.keys():
        return table
    return replace(
        table, rows=rows, undated=table.undated + [row for row in table.rows if row.number in totals]
    )


def read_amounts(
    table: Table, columns: Sequence[Column], warnings: list[str], factors: Floats | float = 1.0
) -> tuple[Floats, Numbers]:
    """An array with a row per dated row and a column per column, signed as written and times `factors`."""
    _refuse_rows_of_errors(table, columns)
    extra = [row for row in table.undated if any(is_number(row.cell(column.index)) for column in columns)]
    for row in extra:
        # `Remaining years` may be an amount to pay, so a balance is not passed over.
        if (kind := other_quantity(label := row.cell(table.date.index))) in _SUMMARIES:
            warnings.append(f"{quoted(label)} is {kind}, and was left out.")
    summaries = [row for row in extra if other_quantity(row.cell(table.date.index)) in _SUMMARIES]
    extra = [row for row in extra if row not in summaries]
    numbers = table.numbers(columns, table.rows + extra)
    if numbers.scale in ("percent", "basis points"):
        raise InputError(f"{table.grid.name}: the values are in {numbers.scale}. Give amounts of money.")
    values = np.array(numbers.values, float).reshape(-1, len(columns))
    amounts = values[: len(table.rows)]
    zero_marks = {*_NOTHING, *map(fold, table.reading.missing)}
    for position, index in np.argwhere(np.isnan(amounts)):
        row, column = table.rows[position], columns[index]
        cell = row.cell(column.index)
        if fold(cell) not in zero_marks and not is_number(cell):
            found = f"the spreadsheet error {quoted(cell)}" if is_error(cell) else quoted(cell)
            raise InputError(
                f"{table.grid.at(row)}: found {found if cell else 'nothing'} under {quoted(column.title)}. "
                "Give the amount, or 0 if there is none."
            )
    written = np.nan_to_num(amounts)
    amounts = written * factors
    _check_totals(table, extra, values[len(table.rows) :], (amounts, written), warnings)
    for row in table.undated:
        for cell in (
            row.cell(column.index) for column in columns if row.cell(column.index) not in column.names
        ):
            if row not in (*extra, *summaries) and (is_error(cell) or any(map(str.isdecimal, cell))):
                warnings.append(
                    f"The undated {table.grid.row_word} {row.number}, with {quoted(cell)}, was left out."
                )
    if numbers.doubt:
        warnings.append(numbers.doubt)
    if numbers.scale:
        warnings.append(f"The amounts are marked as {numbers.scale}, and were kept in that unit.")
    return amounts, numbers


def _refuse_rows_of_errors(table: Table, columns: Sequence[Column]) -> None:
    """A row whose date is lost would leave the schedule shorter."""
    broken = [
        row
        for row in table.undated
        if any(is_error(row.cell(column.index)) for column in (table.date, *columns))
        and not (_is_total(row) or other_quantity(row.cell(table.date.index)) in _SUMMARIES)
    ]
    if broken:
        more = f", as in {counted(len(broken) - 1, 'other ' + table.grid.row_word)}" if broken[1:] else ""
        raise InputError(
            f"{table.grid.at(broken[0])}: found the spreadsheet error "
            f"{quoted(next(filter(is_error, broken[0].cells)))}{more}. Mend the formulas, or remove them."
        )


def _is_total(row: Row) -> bool:
    return any(map(is_total, row.cells))


def _check_totals(
    table: Table, rows: list[Row], stated: Floats, readings: Sequence[Floats], warnings: list[str]
) -> None:
    """A total may cover all rows, or a run of rows just above it. Any other undated amount is refused."""
    numbers = np.array([row.number for row in table.rows])
    for row, total in zip(rows, stated, strict=True):
        runs = [np.cumsum(amounts[numbers < row.number][::-1], axis=0) for amounts in readings]
        sums = np.vstack([*(amounts.sum(axis=0) for amounts in readings), *runs])
        fits = np.all(np.isclose(sums, total, rtol=1e-3) | np.isnan(total), axis=1)
        label = row.cell(table.date.index)
        if _is_total(row):
            if not fits.any():
                found, expected = (
                    " and ".join(f"{value:,.10g}" for value in values) for values in (total, sums[0])
                )
                warnings.append(
                    f"The total on {table.grid.row_word} {row.number} is {found}, but the rows add up to "
                    f"{expected}. The rows were used."
                )
        elif fits[0] and not label and len(numbers) > 1 and row.number > numbers.max():
            warnings.append(
                f"The undated {table.grid.row_word} {row.number} equals the sum of the others, and was "
                "left out."
            )
        elif label and not any(map(str.isdecimal, label)):
            raise InputError(
                f"{table.grid.at(row)}: {quoted(label)} has an amount, but no date. "
                "Give it a year, or a span such as 2040-2060, or remove it."
            )
        else:
            raise InputError(f"{table.grid.at(row)}: {not_a_date(label)}")
