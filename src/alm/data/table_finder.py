"""Find the table in a file: its sheet, its column of dates, its headings and its first row."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from alm.config.reading import ReadingSettings
from alm.data import headings
from alm.data.blocks import block_of, filled_down, find_blocks, label_of, named
from alm.data.columns import Column, describe_columns, find_column
from alm.data.date_columns import not_a_date
from alm.data.dates import MONTHS, is_date, meanings
from alm.data.formats import open_grids
from alm.data.grid import Grid, Row
from alm.data.layouts import TOP_ROWS, DateColumn, date_columns, matching, one_row_per_date, refuse_overflow
from alm.data.numbers import is_error, is_number
from alm.data.side_by_side import own_date_index
from alm.data.table import Table
from alm.data.words import fold, listed, quoted, setting, words
from alm.errors import InputError


class NoTable(InputError):
    """Nothing here looks like dated values."""


def read_table(path: Path, reading: ReadingSettings, prepare: Callable[[Grid], Grid] | None = None) -> Table:
    """The file's one table. Sheets without a table, or without the named column, are passed over."""
    tables = []
    refusals: list[InputError] = []
    for grid in open_grids(path, reading):
        try:
            table = find_table(prepare(grid) if prepare and grid.rows else grid, reading)
            if reading.column:
                table = with_own_dates(table, [table.column(reading.column)])
            tables.append(table)
        except NoTable as error:
            refusals.append(error)
        except InputError as error:
            if not (reading.column or reading.where or reading.date_column or reading.block):
                raise
            refusals.insert(0, error)
    if len(tables) > 1:
        tables = [table for table in tables if len(table.rows) > 1 and table.numeric_columns()] or tables
    if len(tables) > 1:
        sheets = listed(table.grid.sheet or "" for table in tables)
        raise InputError(
            f"{path} has several sheets with dated values. Set {setting('sheet')} to one of {sheets}."
        )
    if not tables:
        raise refusals[0] if refusals else InputError(f"{path} has no visible sheet. Set {setting('sheet')}.")
    return tables[0]


def with_own_dates(table: Table, columns: Sequence[Column]) -> Table:
    """Of tables side by side, the one that holds `columns`."""
    index = own_date_index(table, columns)
    if index is None or (index == table.date.index and table.side_by_side):
        return table
    if index != table.date.index:
        where = {} if table.grid.row_word == "column" else table.reading.where
        own = _table_at(table.grid, index, table.reading, where, table.notes)
        table = replace(own, columns=table.columns, date=table.columns[index])
    return replace(table, side_by_side=True)


def find_table(grid: Grid, reading: ReadingSettings) -> Table:
    if not grid.rows:
        raise NoTable(f"{grid.name} is empty. Give a table with a column of dates and one of values.")
    notes = _notes(grid)
    grid, where = one_row_per_date(grid, reading.where)
    return _table_at(grid, _date_index(grid, date_columns(grid), reading), reading, where, notes)


def _notes(grid: Grid) -> list[str]:
    rows = grid.rows[:TOP_ROWS] + grid.rows[TOP_ROWS:][-TOP_ROWS:]
    short = [texts for row in rows if len(texts := [cell for cell in row.cells if cell]) <= 3]
    return [" ".join(texts) for texts in short if not any(map(is_number, texts)) and not is_date(texts[0])]


def _table_at(
    grid: Grid, index: int, reading: ReadingSettings, where: Mapping[str, str], notes: list[str]
) -> Table:
    """The table whose dates are in column `index`, with its headings joined and its rows chosen."""
    cells = [row.cell(index) for row in grid.rows]
    known = {cell: bool(meanings(cell)) for cell in set(cells)}
    dated = [known[cell] for cell in cells]
    first = _first_row(grid, index, dated)
    above = grid.rows[:first]
    tops = above[:-1] if len(above) > 1 and _labels_first_block(above, index) else above
    columns, header = describe_columns(tops, grid.rows[first:], index)
    rows = [row for row, has_date in zip(grid.rows[first:], dated[first:], strict=True) if has_date]
    undated = [
        row
        for position, row in enumerate(grid.rows)
        if (not dated[position] if position >= first else header is None or row.number > header.number)
        and not headings.is_note(row.cells[0])
    ]
    if header and grid.separator and grid.row_word != "column":
        _check_widths(grid, rows, header, index)
    found = [column.index for column in date_columns(grid) if column.certain and column.index != index]
    heading_line = " ".join(filter(None, header.cells)) if header else None
    blocks = find_blocks(above, header, rows, undated, index)
    table = Table(
        grid=grid,
        reading=reading,
        columns=columns,
        date=columns[index],
        other_dates=[columns[other] for other in found],
        rows=filled_down(rows, index),
        undated=undated,
        blocks=blocks,
        notes=[note for note in notes if note != heading_line],
    )
    table = _chosen_blocks(table) if reading.block else table
    suspect = table.undated
    for heading, wanted in sorted(where.items()):
        column = table.column(heading, "where")
        suspect = [row for row in suspect if fold(row.cell(column.index)) in ("", fold(wanted))]
        table = replace(
            table,
            rows=matching(table.rows, column.index, column.heading, wanted, grid.name),
            undated=[
                row
                for row in table.undated
                if fold(cell := row.cell(column.index)) == fold(wanted) or is_error(cell)
            ],
        )
    for row in suspect:
        _refuse_broken_date(grid, row, index)
    return table


def _labels_first_block(above: list[Row], index: int) -> bool:
    """Whether the last row above the data is a label such as `Central:`, and no heading."""
    last = above[-1]
    return bool(label_of(last) and (last.cell(index) or last.cells[0])) and not (
        headings.names_dates(last.cell(index)) or label_of(above[-2])
    )


def _chosen_blocks(table: Table) -> Table:
    """Only the blocks of rows that the settings name; or the columns under such a spanning heading."""
    file, wanted = table.grid.name, table.reading.block
    if len(table.blocks) < 2 and (
        groups := [c.parts[0] for c in table.columns if c.parts[1:] and c != table.date]
    ):
        names = {named(groups, name, file) for name in wanted}
        kept = [c for c in table.columns if c == table.date or not c.parts[1:] or c.parts[0] in names]
        return replace(table, passed_over=[column for column in table.columns if column not in kept])
    names = {named([block.name for block in table.blocks], name, file) for name in wanted}
    blocks = [block for block in table.blocks if block.name in names]
    rows, undated = (
        [row for row in some if block_of(table.blocks, row) in blocks] for some in (table.rows, table.undated)
    )
    table = replace(table, rows=rows, undated=undated, blocks=blocks)
    if len(blocks) == 1 and blocks[0].header:
        columns, _ = describe_columns([blocks[0].header], rows, table.date.index)
        others = [columns[other.index] for other in table.other_dates if other.index < len(columns)]
        table = replace(table, columns=columns, date=columns[table.date.index], other_dates=others)
    return table


def _date_index(grid: Grid, found: list[DateColumn], reading: ReadingSettings) -> int:
    if reading.date_column:
        top = grid.rows[:TOP_ROWS]
        names = [
            [cell for row in top if (cell := row.cell(index)) and not meanings(cell) and not is_number(cell)]
            for index in range(max(len(row.cells) for row in top))
        ]
        columns = [
            Column(index, (texts or [f"column {index + 1}"])[0], tuple(texts))
            for index, texts in enumerate(names)
        ]
        return find_column(columns, reading.date_column, grid.name, "date_column").index
    if not found:
        raise _no_dates(grid)
    return found[0].index


def _no_dates(grid: Grid) -> NoTable:
    for position, header in enumerate(grid.rows[:TOP_ROWS]):
        for index, cell in enumerate(header.cells):
            if headings.names_dates(cell):
                below = grid.rows[position + 1 :]
                if not below:
                    return NoTable(f"{grid.name} has headings, but no rows below them. Add the data.")
                for row in below:
                    if not is_date(row.cell(index)):
                        return NoTable(f"{grid.at(row)}: {not_a_date(row.cell(index))}")
    row = grid.rows[len(grid.rows) // 2]
    return NoTable(
        f"{grid.name}: found no column of dates; {grid.row_word} {row.number} reads "
        f"{quoted(' | '.join(row.cells))}. Give a table with dates such as 2020-03-31, 2020-03 or 2020, and "
        "values beside them."
    )


def _first_row(grid: Grid, index: int, dated: list[bool]) -> int:
    """Where the data begin. A date among the titles, above the headings, is not data."""
    if not any(dated):
        raise _no_dates(grid)
    top = grid.rows[:TOP_ROWS]
    header = next(
        (
            at
            for at, row in enumerate(top)
            if headings.names_dates(row.cell(index)) and ":" not in row.cell(index)
        ),
        0,
    )
    if sum(dated[:header]) > 1 or not any(dated[header:]):
        header = 0
    candidates = [position for position in range(header, len(dated)) if dated[position]]
    first = next(
        (
            at
            for at in candidates
            if any(is_number(cell) for i, cell in enumerate(grid.rows[at].cells) if i != index)
        ),
        candidates[0],
    )
    while first and dated[first - 1]:
        first -= 1
    return first


def _check_widths(grid: Grid, rows: list[Row], header: Row, index: int) -> None:
    width = len(header.cells)
    if grid.separator == "space":
        for row in rows:
            if len(row.cells) != len(rows[0].cells) or len(row.cells) > width + (
                index == 0 and not header.cells[0]
            ):
                raise InputError(
                    f"{grid.at(row)}: spaces separate the columns, but this line has {len(row.cells)} cells "
                    f"under {width} headings. Save the file with commas, semicolons or tabs."
                )
        return
    long_rows = [row for row in rows if any(row.cells[width:])]
    if long_rows:
        shapes = {tuple(map(is_number, row.cells[:width])) for row in rows if not any(row.cells[width:])}
        for row in long_rows:
            is_remark = not re.match(r"\d", row.cells[width]) and not any(map(is_number, row.cells[width:]))
            if not (is_remark and tuple(map(is_number, row.cells[:width])) in shapes):
                refuse_overflow(grid, row, width)


def _refuse_broken_date(grid: Grid, row: Row, index: int) -> None:
    """A cell of digits and month names where the dates are is a mistyped date or line, not a note."""
    cell = row.cell(index)
    parts = words(cell)
    if (
        sum(map(str.isdecimal, cell)) >= 4
        and not is_date(cell)
        and all(part.isdecimal() or part in MONTHS or len(part) == 1 for part in parts)
    ):
        raise InputError(f"{grid.at(row)}: {not_a_date(cell)}")
