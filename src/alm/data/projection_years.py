"""Date the years 1, 2, 3 of a projection, counting from the valuation date. Likewise months and quarters."""

import re
from dataclasses import replace

import numpy as np

from alm.data import headings
from alm.data.dates import MONTH, QUARTER, YEAR, is_date, month_span
from alm.data.grid import Grid, Row
from alm.data.layouts import TOP_ROWS, date_columns
from alm.data.numbers import is_missing, is_number
from alm.data.words import fold, quoted, vocabulary
from alm.errors import InputError

_COUNT = re.compile(
    r"(?P<word>(?:years?|yrs?|y|annees?|an|jahre?|t) ?=? ?)?(?P<first>\d{1,4})(?:\.0+)?"
    r"(?: ?(?:-|–|to) ?(?P<last>\d{1,4}))?"
)
_COUNTING = vocabulary("projection proj forecast future plan scheme policy valuation after since ahead t")
_LONGEST = 300 * YEAR
_Place = tuple[int, int]
"""A row's position, and a column."""


def with_dated_years(grid: Grid, valuation_date: str | None, ask: str) -> Grid:
    """The grid with such counts written as spans of months. `ask` says how to give a valuation date."""
    if any(column.certain for column in date_columns(grid)):
        return grid
    found = _down(grid) or _across(grid)
    if not found:
        return grid
    places, unit = found
    rows = [Row(number, list(cells)) for number, cells in grid.rows]
    if not valuation_date:
        position, index = places[0]
        raise InputError(
            f"{grid.at(rows[position])}: {quoted(rows[position].cells[index])} counts the periods of a "
            f"projection, so the valuation date is needed. {ask}."
        )
    origin = int(np.datetime64(valuation_date, "M").astype(int))
    across = len({position for position, _ in places}) == 1 < len({index for _, index in places}) - 1
    for position, index in places:
        first, last = _count(rows[position].cells[index]) or (0, 0)
        if first:
            rows[position].cells[index] = month_span(origin + (first - 1) * unit, (last - first + 1) * unit)
            continue
        cells = [(row, index) for row in rows[position + 1 :]] if across else []
        cells = cells or [(rows[position], at) for at in range(len(rows[position].cells))]
        if last or any(is_number(row.cell(at)) and re.search("[1-9]", row.cell(at)) for row, at in cells):
            raise InputError(
                f"{grid.at(rows[position])}: period 0 could be the valuation date itself, or the first "
                "period after it. Number the periods from 1, or give dates."
            )
        for row, at in [*cells, (rows[position], index)]:
            row.cells[at : at + 1] = [""]
    return replace(grid, rows=[row for row in rows if any(row.cells)])


def _count(cell: str) -> tuple[int, int] | None:
    found = _COUNT.fullmatch(fold(cell))
    if not found or is_date(cell):
        return None
    first, last = int(found["first"]), int(found["last"] or found["first"])
    return (first, last) if first <= last else None


def _unit(heading: str, cells: list[str]) -> int | None:
    """The months that each count stands for, if `cells` count from the start of a projection."""
    counts = [count for cell in cells if (count := _count(cell))]
    if not counts or 2 * len(counts) <= sum(not is_missing(cell) for cell in cells):
        return None
    found = set(headings.plain_words(heading))
    worded = all(not cell[0].isdecimal() for cell in cells if _count(cell))
    units = ((headings.MONTHS, MONTH), (headings.QUARTERS, QUARTER), (headings.YEARS | {"t"}, YEAR))
    said = set(headings.words(heading)) if found <= {"time", "term", "duration", "period", "t"} else found
    unit = next((months for meaning, months in units if meaning & said), None)
    if worded:
        unit = YEAR
    elif not headings.names_dates(
        " ".join(found - _COUNTING - {"term", "duration", "no", "number"}) or "year"
    ):
        return None
    # 30, 31, 32 are more likely years without their century.
    from_start = min(counts)[0] <= 1 or worded or found & _COUNTING
    return unit if unit and from_start and max(counts)[1] * unit <= _LONGEST else None


def _down(grid: Grid) -> tuple[list[_Place], int] | None:
    for top, header in enumerate(grid.rows[:TOP_ROWS]):
        if any(map(is_number, header.cells)):
            continue
        found: dict[int, int] = {}
        for index, heading in enumerate(header.cells):
            cells = [row.cell(index) for row in grid.rows[top + 1 :]]
            if not _count(heading) and (unit := _unit(heading, cells)):
                counts = [count for cell in cells if (count := _count(cell))]
                if unit == YEAR or len(set(counts)) == len(counts):  # not the months within each year
                    found[index] = unit
        bounds = [
            index for index in found if headings.STARTS.intersection(headings.words(header.cells[index]))
        ]
        if bounds:
            found |= {
                index: found[bounds[0]]
                for index, heading in enumerate(header.cells)
                if headings.names_dates(heading) and headings.ENDS.intersection(headings.words(heading))
            }
        if found:
            unit = min(found.values())
            return [
                (position, index)
                for position in range(top + 1, len(grid.rows))
                for index in found
                if found[index] == unit and _count(grid.rows[position].cell(index))
            ], unit
    return None


def _across(grid: Grid) -> tuple[list[_Place], int] | None:
    for position, row in enumerate(grid.rows[: min(TOP_ROWS, len(grid.rows) - 1)]):
        if sum(map(is_date, row.cells)) > 1:
            break
        places = [(position, index) for index, cell in enumerate(row.cells) if _count(cell)]
        counts = [_count(row.cells[index]) or (0, 0) for _, index in places]
        rising = len(counts) > 1 and counts == sorted(set(counts))
        if rising and (unit := _unit(row.cells[0], row.cells[places[0][1] : places[-1][1] + 1])):
            return places, unit
    return None
