"""Find the dates in a grid, and bring other layouts to one row per date.

The layouts: dates across the top, months across and years down, and year and month in separate columns.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from alm.data import headings
from alm.data.blocks import label_of
from alm.data.dates import (
    MONTH,
    QUARTER,
    UNSETTLED,
    YEAR,
    is_bare_number,
    is_date,
    meanings,
    part_of_year,
    written_years,
)
from alm.data.financial_years import names_financial_years
from alm.data.grid import Grid, Row
from alm.data.month_names import MONTHS
from alm.data.numbers import is_error, is_missing, is_number
from alm.data.words import fold, listed, quoted, setting
from alm.errors import InputError

TOP_ROWS = 100
_SAMPLE_ROWS = 400


@dataclass(frozen=True)
class DateColumn:
    index: int
    heading: str
    certain: bool
    """Its heading or its cells show it to hold dates; otherwise it holds numbers that could be dates."""
    distinct: int
    count: int
    unsettled: bool = False
    """It holds financial years, which say less than other dates beside them."""


def date_columns(grid: Grid) -> list[DateColumn]:
    """The columns that hold dates, the likeliest first."""
    rest = grid.rows[TOP_ROWS:]
    rows = grid.rows[:TOP_ROWS] + rest[:: len(rest) // _SAMPLE_ROWS + 1]
    width = max((len(row.cells) for row in rows), default=0)
    found = [
        column for index in range(width) if (column := _date_column([row.cell(index) for row in rows], index))
    ]
    most = max((column.count for column in found), default=0)
    found = [column for column in found if 2 * column.count > most or (column.certain and column.count > 2)]
    return sorted(
        found,
        key=lambda c: (
            headings.names_revisions(c.heading),
            not c.certain,
            c.unsettled,
            2 * c.count <= most,
            -c.distinct * c.certain,
            c.index,
        ),
    )


def _date_column(cells: list[str], index: int) -> DateColumn | None:
    filled = [cell for cell in cells if cell]
    dated = [position for position, cell in enumerate(filled) if meanings(cell)]
    if not dated:
        return None
    top = [cell for cell in filled[:TOP_ROWS] if not meanings(cell) and not is_number(cell)]
    named = next(filter(headings.names_dates, top), None)
    heading = named or (filled[dated[0] - 1] if dated[0] else "")
    dates = [cell for cell in filled if (meanings(cell) if named else is_date(cell))]
    if (
        0.6 * (len(dates) + sum(is_number(cell) and not meanings(cell) for cell in filled)) > len(dates)
        or not dates
    ):
        return None
    certain = bool(named) or 2 * sum(map(is_bare_number, dates)) < len(dates)
    if not certain and 0.6 * sum(map(is_number, filled)) > len(dates):
        return None
    return DateColumn(index, heading, certain, len(set(dates)), len(dates), UNSETTLED in meanings(dates[-1]))


def one_row_per_date(grid: Grid, where: Mapping[str, str]) -> tuple[Grid, Mapping[str, str]]:
    """The grid in that layout, and what remains to apply of `where`."""
    top = _row_of_dates(grid)
    if top is not None:
        grid, where = _turned(grid, top, where), {}
    return _with_joined_dates(_months_down(grid)), where


def matching(rows: list[Row], column: int, heading: str, wanted: str, name: str) -> list[Row]:
    kept = [row for row in rows if row.cell(column) == wanted]
    if not kept:
        alike = {cell for cell in {row.cell(column) for row in rows} if fold(cell) == fold(wanted)}
        kept = [row for row in rows if row.cell(column) in alike]
    if not kept:
        raise InputError(
            f"{name}: no row has {quoted(wanted)} under {quoted(heading)}. Set {setting('where')} to one of "
            f"{listed(row.cell(column) for row in rows if row.cell(column))}."
        )
    return kept


def _row_of_dates(grid: Grid) -> int | None:
    for position, row in enumerate(grid.rows[: min(TOP_ROWS, len(grid.rows) - 1)]):
        dates = [cell for cell in row.cells if is_date(cell)]
        if len(dates) < 2 or len(set(dates)) < len(dates):
            continue
        others = [cell for cell in row.cells[row.cells.index(dates[0]) :] if cell and not is_date(cell)]
        if any(map(is_number, others)):
            continue
        if len(others) > 1 + len(dates) // 10 and not _heads_numbers(row, grid.rows[position + 1 :]):
            continue
        if all(map(is_bare_number, dates)):
            rises = {float(a.replace(",", ".")) < float(b.replace(",", ".")) for a, b in pairwise(dates)}
            if len(rises) > 1:
                continue
        return None if any(_runs_down(column, row, position) for column in date_columns(grid)) else position
    return None


def _heads_numbers(header: Row, below: list[Row]) -> bool:
    """Whether numbers stand under the dates, so that the other texts are columns such as `Total` or `NPV`."""
    dated = [index for index, cell in enumerate(header.cells) if is_date(cell)]
    rows = ([row.cell(index) for index in dated] for row in below[:5])
    return any(any(map(is_number, row)) and all(is_number(c) or is_missing(c) for c in row) for row in rows)


def _runs_down(column: DateColumn, row: Row, position: int) -> bool:
    """Whether a column of dates shows the table to be upright, though `row` holds several dates too."""
    if headings.names_dates(column.heading):
        return column.count > 1 or position > 0
    if column.count == 1 or not is_date(row.cell(column.index)):
        return False
    could_be_data = position > 0 or is_date(row.cells[0])
    return column.certain or (could_be_data and column.count >= sum(map(is_date, row.cells)))


def _turned(grid: Grid, top: int, where: Mapping[str, str]) -> Grid:
    header, *rows = grid.rows[top:]
    keys = header.cells[0].partition("\\")[0].split(",")
    if "\\" in header.cells[0] and len(keys) > 1:  # Eurostat packs its dimensions into the first cell
        header = Row(header.number, [header.cells[0], *keys, *header.cells[1:]])
        rows = [
            Row(n, [cells[0], *(cells[0].split(",") + [""] * len(keys))[: len(keys)], *cells[1:]])
            for n, cells in rows
        ]
    first = next(index for index, cell in enumerate(header.cells) if is_date(cell))
    sections = _sections(grid, top, first)
    rows = [row for row in rows if row.number in sections]
    rows = [
        row
        for row in rows
        if any(is_number(cell) or is_error(cell) for cell in row.cells[first:]) or part_of_year(row.cells[0])
    ]
    for row in rows:
        refuse_overflow(grid, row, len(header.cells))
    labels = [fold(cell) for cell in header.cells[:first]]
    for heading, wanted in sorted(where.items()):
        if fold(heading) not in labels:
            raise InputError(
                f"{grid.name} has no column {quoted(heading)}. "
                f"In {setting('where')} use one of {listed(header.cells[:first])}."
            )
        rows = matching(rows, labels.index(fold(heading)), heading, wanted, grid.name)
    shift = len(header.cells) - len(grid.rows[top].cells)
    turned = [
        Row(max(index - shift, 0) + 1, [row.cell(index) for row in (header, *rows)])
        for index in range(len(header.cells))
    ]
    if len({sections[row.number] for row in rows}) > 1 and not any(part_of_year(r.cells[0]) for r in rows):
        # A label over some rows becomes a heading over their columns.
        turned.insert(0, Row(0, ["", *(sections[row.number] or "-" for row in rows)]))
    return replace(grid, rows=[row for row in turned if any(row.cells)], row_word="column")


def _sections(grid: Grid, top: int, first: int) -> dict[int, str]:
    """By row below the dates, the label that it stands under. Rows that repeat the dates are left out."""
    header, *rows = grid.rows[top:]
    dates = [cell for cell in header.cells if is_date(cell)]
    repeats = [row for row in rows if [cell for cell in row.cells if is_date(cell)] == dates]
    repeats = [row for row in repeats if row.cells[: len(header.cells)][1:] == header.cells[1:]]
    above = label_of(grid.rows[top - 1]) if top else None
    same_corner = all(row.cells[0] == header.cells[0] for row in repeats)
    section = ((above if same_corner else header.cells[0]) or "") if repeats else ""
    found = {}
    for row in rows:
        if row in repeats:
            section = section if same_corner else row.cells[0]
            continue
        if row.cells[0] == header.cells[0] and is_date(row.cell(first)) and is_date(row.cell(first + 1)):
            raise InputError(
                f"{grid.at(row)}: another table begins here, with other dates. Put all dates in one row."
            )
        section = section if any(row.cells[first:]) else label_of(row) or section
        found[row.number] = section
    return found


def refuse_overflow(grid: Grid, row: Row, width: int) -> None:
    """An unquoted 1,234 would otherwise be read as 1."""
    if grid.separator and any(row.cells[width:]):
        raise InputError(
            f"{grid.at(row)}: found {len(row.cells)} cells under {width} headings. Give each column a "
            f"heading; if a value holds a {grid.separator}, put it in quotes or save the file with another "
            "separator."
        )


def _months_down(grid: Grid) -> Grid:
    """Unfold a table with a row per year and a column per month or quarter."""
    for position, header in enumerate(grid.rows[:TOP_ROWS]):
        parts = {index: part for index, cell in enumerate(header.cells) if (part := part_of_year(cell))}
        for length in (MONTH, QUARTER):
            columns = [index for index, part in parts.items() if part[1] == length]
            if len(columns) == len({parts[index] for index in columns}) == YEAR // length and columns[0] > 0:
                labels = header.cells[: columns[0]]
                labels[0] = labels[0] if len(labels) > 1 or names_financial_years(labels[0]) else "year"
                rows = [Row(header.number, [*labels, "period", "value"])]
                for row in grid.rows[position + 1 :]:
                    if any(is_number(row.cell(index)) for index in columns):
                        refuse_overflow(grid, row, len(header.cells))
                        rows += [
                            Row(row.number, [*row.cells[: columns[0]], header.cells[index], row.cell(index)])
                            for index in columns
                        ]
                return replace(grid, rows=rows)
    return grid


def _with_joined_dates(grid: Grid) -> Grid:
    """Write the whole date into the column of years, where other columns hold the month and the day."""
    rows = grid.rows
    width = max((len(row.cells) for row in rows[:TOP_ROWS]), default=0)
    columns = [[row.cell(index) for row in rows[:TOP_ROWS]] for index in range(width)]

    def headed(meaning: frozenset[str], largest: int) -> int | None:
        for index, cells in enumerate(columns):
            numbers = [cell for cell in cells if is_number(cell) or is_date(cell)]
            small = numbers and all(cell.isdecimal() and int(cell) <= largest for cell in numbers)
            if small and any(headings.is_only(cell, meaning) for cell in cells if len(cell) < 30):
                return index
        return None

    months, quarters, day = (
        headed(headings.MONTHS, 99),
        headed(headings.QUARTERS, 9),
        headed(headings.DAYS, 99),
    )
    names = next((index for index, cells in enumerate(columns) if _mostly_parts(cells)), None)
    part = next((index for index in (months, names, quarters) if index is not None), None)
    if part is None:
        return grid
    found = date_columns(grid)
    financial = [column.index for column in found if _is_financial(column, columns[column.index])]
    years = [column.index for column in found if any(map(_is_year, columns[column.index]))] + financial
    full = [
        c for c in found if c.certain and c.index not in years and not headings.names_revisions(c.heading)
    ]
    if full:
        return _without(grid, {months, quarters, day})
    named = [column.index for column in found if column.certain and column.index in years]
    candidates = named or [index for index in range(part) if any(map(_is_year, columns[index]))]
    if not candidates:
        return grid
    year = min(candidates, key=financial.__contains__)
    joined, current = [], ""
    for row in rows:
        cells = row.cells + [""] * (max(year, part) + 1 - len(row.cells))
        current = cells[year] or current  # a year is often written only beside its first month
        label = cells[part]
        if year in financial and written_years(current) and not is_missing(label):
            cells[year] = _within_financial_year(
                grid, row, current, f"Q{label}" if part == quarters and label.isdecimal() else label
            )
        elif _is_year(current) and not is_missing(label):
            if label.isdecimal():
                label = f"{'Q' if part == quarters else 'M'}{label}"
            cells[year] = f"{current} {label}"
            if day is not None and row.cell(day) and (within := part_of_year(label)):
                cells[year] = f"{current}-{within[0]}-{row.cell(day)}"
        joined.append(Row(row.number, cells))
    return _without(replace(grid, rows=joined), {months, quarters, day})


def _is_financial(column: DateColumn, cells: list[str]) -> bool:
    years = [written_years(cell) for cell in cells if is_date(cell)]
    forms = {found and found.form for found in years}
    return None not in forms and (forms <= {"split", "marked"} or names_financial_years(column.heading))


def _within_financial_year(grid: Grid, row: Row, year: str, label: str) -> str:
    """As `year_cells` reads it."""
    first, length = part_of_year(label) or (0, 0)
    year = f"FY{year}" if _is_year(year) else year
    if length == QUARTER:
        return f"{year} Q{first // QUARTER + 1}"
    if length == MONTH and not any(map(str.isdecimal, label)):
        return f"{year} in {next(name for name, month in MONTHS.items() if month == first)}"
    if headings.is_total(label):
        return label
    raise InputError(
        f"{grid.at(row)}: {quoted(label)} may count from January or from the start of the financial year. "
        "Name the months, or give dates."
    )


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"\d{4}", cell)) and is_date(cell)


def _mostly_parts(cells: list[str]) -> bool:
    parts = [part for cell in cells if (part := part_of_year(cell))]
    return len(set(parts)) > 1 and 2 * len(parts) >= sum(map(bool, cells))


def _without(grid: Grid, columns: set[int | None]) -> Grid:
    """Empty these columns' numbers, so that a month's number is not taken for a value."""
    rows = [
        Row(
            number,
            ["" if index in columns and cell.isdecimal() else cell for index, cell in enumerate(cells)],
        )
        for number, cells in grid.rows
    ]
    return replace(grid, rows=rows)
