"""Find a file's yield quotes, as written.

The layouts: a row per date with maturities across; a row per date and maturity; maturities down, beside one
curve or one per date; a single curve with maturities across; and EIOPA's workbook.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from alm.arrays import Floats
from alm.config.reading import ReadingSettings
from alm.data import headings
from alm.data.columns import Column, find_column
from alm.data.date_columns import read_dates
from alm.data.dates import Period, is_bare_number, is_date, meanings
from alm.data.formats import open_grids
from alm.data.grid import Grid, Row
from alm.data.layouts import TOP_ROWS, date_columns, refuse_overflow
from alm.data.maturities import maturity, names_maturities, unit_of
from alm.data.numbers import Numbers, is_missing, is_number, read_numbers
from alm.data.record import Finding, Record
from alm.data.table import Table
from alm.data.table_finder import read_table
from alm.data.words import fold, listed, quoted, setting
from alm.errors import InputError

_EIOPA_SHEET = "RFR_spot_no_VA"
_EIOPA_ROWS = ("llp", "ufr", "alpha")


@dataclass(frozen=True)
class Written:
    """One entry for each cell. `periods` holds None where the file has no dates."""

    periods: Sequence[Period | None]
    maturities: Sequence[float]
    values: Floats
    record: Record
    labels: str
    """The texts above the values, which may say what kind of rate they are."""
    findings: list[Finding] = field(default_factory=list)
    smith_wilson: dict[str, float] = field(default_factory=dict)
    """EIOPA's llp, ufr and alpha."""


def read_curve_table(path: Path, reading: ReadingSettings) -> Written:
    grids = [grid for grid in open_grids(path, reading) if grid.rows]
    grids = [grid for grid in grids if grid.sheet == _EIOPA_SHEET] or grids
    if not any(map(_has_dates_down, grids)) and (found := list(filter(None, map(_maturities_down, grids)))):
        if len(found) > 1:
            sheets = listed(grid.sheet or "" for grid, _, _ in found)
            raise InputError(
                f"{path} has several sheets with curves. Set {setting('sheet')} to one of {sheets}."
            )
        return _from_side(*found[0], reading)
    if grids and not any(map(date_columns, grids)):
        raise InputError(
            f"{path}: found no curve with two maturities or more. Give a row for each maturity, such as "
            "`10,0.044`, or a row for each date under headings such as 3M and 10Y."
        )
    table = read_table(path, reading.model_copy(update={"column": None}))
    key = next((column for column in table.columns if names_maturities(column.heading)), None)
    if key and key != table.date and not maturity(key.heading):
        return _from_long(table, key, reading)
    return _from_wide(table, reading)


def _has_dates_down(grid: Grid) -> bool:
    top = grid.rows[:TOP_ROWS]
    return any(
        sum(bool(meanings(row.cell(column.index))) and any(map(is_number, row.cells)) for row in top)
        > (not headings.names_dates(column.heading))
        for column in date_columns(grid)
        if column.certain
    ) and not any(sum(map(_is_whole_date, row.cells)) > 2 for row in top)


def _is_whole_date(cell: str) -> bool:
    return is_date(cell) and not is_bare_number(cell)


def _floats(numbers: Numbers) -> Floats:
    return np.array(numbers.values, float)


def _doubts(numbers: Numbers) -> list[Finding]:
    return [Finding("decimal_mark", numbers.doubt)] if numbers.doubt else []


def _from_table(table: Table, columns: list[Column], maturities: list[float]) -> Written:
    dates, numbers = table.dates(past=True), table.numbers(columns, table.rows, flags=True)
    first, last = table.rows[0].number, table.rows[-1].number
    for row in table.undated:
        if first < row.number < last and any(is_number(row.cell(column.index)) for column in columns):
            raise InputError(f"{table.grid.at(row)}: these rates have no date. Add it, or remove the row.")
    return Written(
        [period for period in dates.periods for _ in columns],
        maturities,
        _floats(numbers),
        replace(table.record(columns, dates, numbers), column=", ".join(c.heading for c in columns)),
        " ".join(name for column in columns for name in column.names),
        [*dates.findings, *_doubts(numbers)],
    )


def _from_wide(table: Table, reading: ReadingSettings) -> Written:
    columns = [column for column in table.columns if column not in (table.date, *table.other_dates)]
    if reading.column:
        start = fold(reading.column)
        columns = [c for c in columns if any(fold(name).startswith(start) for name in c.names)]
    unit = next((unit_of(name) for name in table.date.names if unit_of(name) != 1), 1.0)
    unit = unit if any(map(names_maturities, table.date.names)) else 1.0
    # Headings that are bare numbers are not taken for headings, so look at each row of texts in turn.
    readings = [{c: maturity(c.heading, unit) for c in columns}]
    above = table.grid.rows[: table.grid.rows.index(table.rows[0])]
    if table.grid.separator == "space" and above and len(above[-1].cells) > len(table.rows[0].cells):
        raise InputError(
            f"{table.grid.at(above[-1])}: spaces separate the columns, but some headings hold one. "
            "Write them as 3M or 10Y, or save the file with commas."
        )
    for row in reversed(above):
        readings.append({c: maturity(row.cell(c.index), unit) for c in columns})
    best = max(readings, key=lambda own: len(set(own.values()) - {None}))
    found = {column: years for column, years in best.items() if years}
    if len(found) < 2:
        raise InputError(
            f"{table.grid.name}: a curve needs two maturities or more, but {len(found)} of the headings "
            f"{listed(c.heading for c in columns or table.columns)} name one. Write them as 3M or 10Y. "
            "For a file per maturity, name them all (`files`)."
        )
    for column, years in found.items():
        if twin := next((c for c in found if found[c] == years and c != column), None):
            raise InputError(
                f"{table.grid.name}: {quoted(column.heading)} and {quoted(twin.heading)} both hold {years:g} "
                f"years. Set {setting('column')} to the beginning that one curve's headings share."
            )
    written = _from_table(table, list(found), list(found.values()) * len(table.rows))
    if unused := [c.heading for c in table.numeric_columns() if c in columns and c not in found]:
        written.findings.append(Finding("columns", f"No maturity is named by {listed(unused)}, left out."))
    return written


def _from_long(table: Table, key: Column, reading: ReadingSettings) -> Written:
    rest = replace(table, reading=reading, other_dates=[*table.other_dates, key])
    column = rest.value_column(lambda heading: "".join(headings.plain_words(heading)) in headings.VALUES)
    return _from_table(table, [column], _maturities(table.grid, table.rows, key.index, key.heading))


def _maturities(grid: Grid, rows: list[Row], index: int, heading: str) -> list[float]:
    found = []
    for row in rows:
        if not (years := maturity(row.cell(index), unit_of(heading))):
            raise InputError(
                f"{grid.at(row)}: found {quoted(row.cell(index))} where a maturity should be. "
                "Write years above zero, or 3M or 10Y, or remove it."
            )
        found.append(years)
    return found


def _maturities_down(grid: Grid) -> tuple[Grid, int, list[Row]] | None:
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
                and not (own is turned and any(map(_is_whole_date, row.cells)))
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
                best = (named, len(at)), (own, index, own.rows[at[0] : at[-1] + 1])
    return best and best[1]


def _from_side(grid: Grid, index: int, rows: list[Row], reading: ReadingSettings) -> Written:
    above = [row for row in grid.rows if row.number < rows[0].number]
    facts = {fold(row.cell(index)): row for row in above}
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
            f"{grid.name} has several curves. Set {setting('column')} to one of "
            f"{listed(c.heading for c in columns)}."
        )
    # A row with rates but no maturity that can be read is a mistake, at either end too.
    edge = [
        row for row in grid.rows if row.number > (header.number if header else 0) and not is_eiopa
    ] or rows
    rows = [
        row
        for row in edge
        if any(is_number(row.cell(c.index)) for c in columns)
        or (maturity(row.cell(index)) and not all(is_missing(row.cell(c.index)) for c in columns))
    ]
    if (
        header
        and not is_eiopa
        and is_number(header.cell(columns[0].index))
        and not is_date(columns[0].heading)
    ):
        rows.insert(0, header)
    heading = header.cell(index) if header else ""
    maturities = _maturities(grid, rows, index, heading)
    cells = [row.cell(column.index) for row in rows for column in columns]
    numbers = read_numbers(
        cells,
        lambda at: grid.at(rows[at // len(columns)]),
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
        _floats(numbers),
        record,
        " ".join(columns[0].names),
        [*findings, *_doubts(numbers)],
    )
    return _as_eiopa(written, grid, columns[0], facts, reading) if is_eiopa else written


def _as_eiopa(
    written: Written, grid: Grid, column: Column, facts: dict[str, Row], reading: ReadingSettings
) -> Written:
    rows = [facts[name] for name in _EIOPA_ROWS]
    cells = [row.cell(column.index) for row in rows]
    values = read_numbers(cells, lambda at: grid.at(rows[at]), reading, separator=grid.separator).values
    code = re.search(r"_(\d\d)_(\d\d)_(\d{4})_", written.labels)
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
        labels="zero",
        findings=[*written.findings, Finding("eiopa", text, matters=not reading.column)],
        smith_wilson={
            name: value for name, value in zip(_EIOPA_ROWS, values, strict=True) if value is not None
        },
    )
