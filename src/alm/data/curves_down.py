"""Curves whose maturities run down a column, or across a single row; and EIOPA's workbook."""

import re
from collections.abc import Sequence
from dataclasses import replace

from alm.config.reading import ReadingSettings
from alm.data.columns import Column, choices_of, find_column
from alm.data.curve_cells import (
    Written,
    doubts_of,
    floats_of,
    guessed,
    is_whole_date,
    maturities_in,
    titles_of,
)
from alm.data.curve_meaning import publisher_of
from alm.data.date_columns import read_dates
from alm.data.dates import Period, is_date
from alm.data.grid import Grid, Row
from alm.data.layouts import TOP_ROWS, matching, refuse_overflow
from alm.data.maturities import LONGEST, maturity, names_maturities
from alm.data.numbers import is_number, read_numbers, refuse_failures
from alm.data.publishers import EIOPA
from alm.data.record import Finding, Record
from alm.data.words import quoted, setting, words
from alm.errors import InputError

_EIOPA_ROWS = ("llp", "ufr", "alpha")


def maturities_down(grid: Grid) -> tuple[Grid, int, list[Row]] | None:
    """The grid, turned if its maturities run across; their column; and the rows that they span."""
    width = max(len(row.cells) for row in grid.rows)
    cells = ([row.cell(index) for row in grid.rows[:TOP_ROWS]] for index in range(width))
    turned = replace(
        grid, rows=[Row(n, own) for n, own in enumerate(cells, 1) if any(own)], row_word="column"
    )
    best: tuple[tuple[bool, int], tuple[Grid, int, list[Row]]] | None = None
    for own in (grid, turned):
        for index in range(min(max(len(row.cells) for row in own.rows), 12)):
            at = [
                position
                for position, row in enumerate(own.rows)
                if maturity(row.cell(index))
                and not (own is turned and any(map(is_whole_date, row.cells)))
                and any(is_number(cell) for other, cell in enumerate(row.cells) if other != index)
            ]
            if len(at) < 2:
                continue
            named = any(names_maturities(row.cell(index)) for row in own.rows[: at[0]])
            # A column of rates could pass for maturities, but seldom starts with whole numbers or units.
            plain = sum((maturity(own.rows[p].cell(index)) or 0) * 12 % 1 < 1e-6 for p in at)
            counts_rows = [row.cell(index) for row in own.rows[:2]] == ["", "0"]
            if (
                (named or 2 * plain > len(at))
                and not counts_rows
                and (not best or (named, len(at)) > best[0])
            ):
                first = at[0]
                while first and _is_plain_maturity(own.rows[first - 1].cell(index)):
                    first -= 1  # its rate is damaged, and must not pass for a heading
                best = (named, len(at)), (own, index, own.rows[first : at[-1] + 1])
    return best and best[1]


def _is_plain_maturity(cell: str) -> bool:
    return (
        cell[:1].isdecimal()
        and len(words(cell)) <= 3 - cell[-5:].isalpha()
        and 0 < (maturity(cell) or 0) <= LONGEST
    )


def from_side(grid: Grid, index: int, rows: list[Row], reading: ReadingSettings) -> Written:
    above = [row for row in grid.rows if row.number < rows[0].number]
    facts = {word: row for row in above for word in words(row.cell(index))[:1]}
    is_eiopa = set(_EIOPA_ROWS) <= set(facts)
    width = max(len(row.cells) for row in rows)
    used = [at for at in range(width) if at != index and any(is_number(row.cell(at)) for row in rows)]
    header = max(
        above if is_eiopa else above[::-1],
        key=lambda row: sum(bool(row.cell(at)) for at in used),
        default=None,
    )
    if header and grid.row_word != "column" and sum(map(bool, header.cells)) > 1:
        for row in rows:
            refuse_overflow(grid, row, len(header.cells))
    columns = [
        Column(
            at,
            (header and header.cell(at)) or f"column {at + 1}",
            tuple(filter(None, (r.cell(at) for r in above))),
        )
        for at in used
    ]
    columns = [column for column in columns if not column.counts_rows([r.cell(column.index) for r in rows])]
    findings = []
    periods: Sequence[Period | None] = [None]
    if reading.column or is_eiopa:
        columns = [find_column(columns, reading.column or "Euro", grid.name, "column")]
    if header and all(is_date(column.heading) for column in columns):
        dates = read_dates(
            [c.heading for c in columns], lambda _: grid.at(header), reading.date_order, past=True
        )
        periods, findings = dates.periods, dates.findings
    elif len(columns) > 1:
        raise InputError(
            f"{grid.name} has several curves. Set {setting('column')} to one of {choices_of(columns)}."
        )
    # A row with rates but no maturity that can be read is a mistake, at either end too.
    edge = [
        row for row in grid.rows if row.number > (header.number if header else 0) and not is_eiopa
    ] or rows
    rows = [
        row
        for row in edge
        if any(is_number(row.cell(c.index)) for c in columns)
        or _is_plain_maturity(row.cell(index))
        or (maturity(row.cell(index)) and any(row.cell(c.index) for c in columns))
    ]
    if (
        header
        and not is_eiopa
        and is_number(header.cell(columns[0].index))
        and not is_date(columns[0].heading)
    ):
        rows.insert(0, header)
    for name, wanted in sorted(reading.where.items()):
        every = [Column(at, cell, (cell,)) for at, cell in enumerate(header.cells if header else []) if cell]
        rows = matching(rows, find_column(every, name, grid.name, "where").index, name, wanted, grid.name)
    heading = header.cell(index) if header else ""
    maturities = maturities_in(grid, rows, index, heading)
    cells = [row.cell(column.index) for row in rows for column in columns]

    def place(at: int) -> str:
        return grid.at(rows[at // len(columns)])

    refuse_failures(cells, place, reading)
    numbers = read_numbers(
        cells,
        place,
        reading,
        separator=grid.separator,
        neighbours=[row.cell(index) for row in rows],
    )
    record = Record.of(
        grid,
        decimal_mark=numbers.decimal_mark,
        column=columns[0].heading if len(columns) == 1 else None,
        unit=numbers.scale,
    )
    written = Written(
        list(periods) * len(rows),
        [years for years in maturities for _ in columns],
        floats_of(numbers),
        record,
        columns[0].heading,
        [*findings, *doubts_of(numbers), *guessed(row.cell(index) for row in rows)],
        codes={
            years: own
            for years, row in zip(maturities, rows, strict=True)
            if (own := publisher_of(row.cell(index)))
        },
        titles=(" ".join(columns[0].names), *titles_of(grid, above, rows)),
    )
    return _as_eiopa(written, grid, columns[0], facts, reading) if is_eiopa else written


def _as_eiopa(
    written: Written, grid: Grid, column: Column, facts: dict[str, Row], reading: ReadingSettings
) -> Written:
    rows = [facts[name] for name in _EIOPA_ROWS]
    cells = [row.cell(column.index) for row in rows]
    values = read_numbers(cells, lambda at: grid.at(rows[at]), reading, separator=grid.separator).values
    code = re.search(r"_(\d\d?)_(\d\d?)_(\d{4})_", " ".join(column.names))
    day = (
        code and read_dates(["-".join(code.groups()[::-1])], lambda _: grid.name, None, past=True).periods[0]
    )
    text = (
        f"Read EIOPA's curve {quoted(column.heading)}. {setting('column')} and {setting('sheet')} choose "
        "another."
    )
    return replace(
        written,
        periods=[day] * len(written.periods),
        codes=dict.fromkeys(written.maturities, EIOPA),
        findings=[*written.findings, Finding("eiopa", text, matters=not reading.column)],
        smith_wilson={
            name: value for name, value in zip(_EIOPA_ROWS, values, strict=True) if value is not None
        },
    )
