"""Find a file's yield quotes, as written.

The layouts: a row per date with maturities across; a row per date and maturity; maturities down, beside one
curve or one per date; a single curve with maturities across; and EIOPA's workbook.
"""

import re
from dataclasses import replace
from pathlib import Path

from alm.config.reading import ReadingSettings
from alm.data import headings
from alm.data.columns import Column
from alm.data.curve_cells import (
    Written,
    doubts_of,
    floats_of,
    guessed,
    is_whole_date,
    maturities_in,
    titles_of,
)
from alm.data.curve_meaning import one_curve, publisher_of
from alm.data.curves_down import from_side, maturities_down
from alm.data.dates import meanings
from alm.data.formats import open_grids
from alm.data.grid import Grid, Row
from alm.data.layouts import TOP_ROWS, date_columns
from alm.data.maturities import is_guess, maturity, names_maturities, unit_of
from alm.data.numbers import is_failure, is_number, refuse_failures
from alm.data.publishers import CODES, CURVE_TITLES, recognise
from alm.data.record import Finding
from alm.data.table import Table
from alm.data.table_finder import read_table
from alm.data.words import counted, fold, listed, quoted, setting, words
from alm.errors import InputError


def read_curve_table(path: Path, reading: ReadingSettings, quote: str | None = None) -> Written:
    """`quote` chooses where a publisher gives both par yields and zero rates."""
    grids = [_months_spelt_out(grid) for grid in open_grids(path, reading) if grid.rows]
    where = {heading: _spelt(value) for heading, value in reading.where.items()}
    reading = reading.model_copy(update={"column": reading.column and _spelt(reading.column), "where": where})
    usual = [grid for grid in grids if grid.sheet and grid.sheet in {own.sheet for own in CURVE_TITLES}]
    if usual and len(grids) > 1:
        written = _read(path, usual, reading.model_copy(update={"sheet": usual[0].sheet}), quote)
        text = f"Read the sheet '{usual[0].sheet}'. {setting('sheet')} chooses another."
        return replace(written, findings=[Finding("sheet", text, matters=False), *written.findings])
    return _read(path, grids, reading, quote)


def _spelt(cell: str) -> str:
    """In a curve, 3m is neither March nor three million."""
    found = len(cell) < 6 and re.fullmatch(r"(\d+) ?m|m(\d\d?)", cell, re.IGNORECASE)
    return f"{found[1] or found[2]} Mo" if found else cell


def _months_spelt_out(grid: Grid) -> Grid:
    return replace(grid, rows=[Row(number, [*map(_spelt, cells)]) for number, cells in grid.rows])


def _read(path: Path, grids: list[Grid], reading: ReadingSettings, quote: str | None) -> Written:
    if not any(map(_has_dates_down, grids)) and (found := list(filter(None, map(maturities_down, grids)))):
        if len(found) > 1:
            sheets = listed(grid.sheet or "" for grid, _, _ in found)
            raise InputError(
                f"{path} has several sheets with curves. Set {setting('sheet')} to one of {sheets}."
            )
        return from_side(*found[0], reading)
    if grids and not any(map(date_columns, grids)):
        raise InputError(
            f"{path}: found no curve with two maturities or more. Give a row for each maturity, such as "
            "`10,0.044`, or a row for each date under headings such as 3M and 10Y."
        )
    table = read_table(path, reading.model_copy(update={"column": None}), _months_spelt_out)
    return _from_long(table, reading, quote) or _from_wide(table, reading, quote)


def _has_dates_down(grid: Grid) -> bool:
    top = grid.rows[:TOP_ROWS]
    return any(
        sum(bool(meanings(row.cell(column.index))) and any(map(is_number, row.cells)) for row in top)
        > (not headings.names_dates(column.heading))
        for column in date_columns(grid)
        if column.certain
    ) and not any(sum(map(is_whole_date, row.cells)) > 2 for row in top)


def _from_table(table: Table, columns: list[Column], maturities: list[float]) -> Written:
    dates, numbers = table.dates(past=True), table.numbers(columns, table.rows, flags=True)
    findings = [*dates.findings, *doubts_of(numbers)]
    first, last = table.rows[0].number, table.rows[-1].number
    for row in table.undated:
        if any(is_number(row.cell(column.index)) for column in columns):
            text = f"{table.grid.at(row)}: these rates have no date"
            if first < row.number < last:
                raise InputError(f"{text}. Add it, or remove the row.")
            if row.number > last or not _counts(row.cell(table.date.index)):
                findings.append(Finding("undated", f"{text}, and were left out."))
    failed = [
        (row, cell)
        for row in table.rows
        for c in columns
        if is_failure(cell := row.cell(c.index), table.reading)
    ]
    if failed and len(set(dates.periods)) == 1:
        refuse_failures([failed[0][1]], lambda _: table.grid.at(failed[0][0]), table.reading)
    if failed:
        text = (
            f"Formulas failed in {counted(len(failed), 'cell')}, left out: {quoted(failed[-1][1])} at "
            f"{table.grid.at(failed[-1][0])}. Correct them, or list them under {setting('missing')}."
        )
        findings.append(Finding("failed", text))
    return Written(
        [period for period in dates.periods for _ in columns],
        maturities,
        floats_of(numbers),
        replace(table.record(columns, dates, numbers), column=", ".join(c.heading for c in columns)),
        " ".join(part for column in columns for part in column.parts or [column.heading]),
        findings,
        titles=titles_of(table.grid, _above(table), table.rows),
    )


def _above(table: Table) -> list[Row]:
    """The rows over the table, without those that `where` has passed over."""
    top = table.grid.rows[: table.grid.rows.index(table.rows[0])][:TOP_ROWS]
    return [row for row in top if not is_whole_date(row.cell(table.date.index))]


def _counts(label: str) -> float | None:
    """What a label such as `months:` or `Maturity (days)` says that the numbers beside it count, in years."""
    says = label.endswith(":") or names_maturities(label) or fold(label) in ("years", "months")
    return unit_of(label) if says and fold(label).rstrip(":") != "maturity" else None


def _named(columns: list[Column], name: str) -> list[Column]:
    """Those with a heading that begins with `name`, or else with a word in it that does."""
    start, word = (re.compile(before + re.escape(fold(name))) for before in ("^", r"(?<![a-z])"))
    return (
        [c for c in columns if start.search(fold(c.title)) or start.search(fold(c.heading))]
        or [c for c in columns if any(start.search(fold(text)) for text in c.names)]
        or [c for c in columns if word.search(fold(c.title))]
    )


def _from_wide(table: Table, reading: ReadingSettings, quote: str | None) -> Written:
    columns = [c for c in table.columns if c not in (table.date, *table.other_dates, *table.passed_over)]
    columns = _named(columns, reading.column) if reading.column else columns
    above = _above(table)
    if table.grid.separator == "space" and above and len(above[-1].cells) > len(table.rows[0].cells):
        raise InputError(
            f"{table.grid.at(above[-1])}: spaces separate the columns, but some headings hold one. "
            "Write them as 3M or 10Y, or save the file with commas."
        )
    codes = {c: code for c in columns if (code := next(filter(publisher_of, (c.heading, *c.names)), None))}
    kept, findings = one_curve(codes.values(), quote, table.grid.name)
    columns = [c for c in columns if c not in codes or codes[c] in kept]
    spanning = [cell for row in above for cell in row.cells if len(words(cell)) < 5 and not maturity(cell)]
    usual = next(filter(None, map(_counts, filter(names_maturities, (*table.date.names, *spanning)))), 1.0)
    # Headings that are bare numbers are not taken for headings, so look at each row of texts in turn.
    readings = []
    header = [row for row in above if all(row.cell(c.index) == c.heading for c in columns if c.names)]
    for row in header + above[::-1]:
        unit = _counts(row.cell(table.date.index)) or usual
        labels = {c: codes.get(c) or row.cell(c.index) for c in columns}
        # Beside known codes, others such as BETA1 are no maturities.
        labels = {c: text for c, text in labels.items() if not (codes and is_guess(text))}
        readings.append((labels, {c: years for c, text in labels.items() if (years := maturity(text, unit))}))
    joined = {c: c.heading for c in columns if not codes}
    readings.append((joined, {c: years for c in joined if (years := maturity(c.heading, usual))}))
    labels, found = max(readings, key=lambda own: _merit(list(own[1].values())))
    if len(found) < 2:
        raise InputError(
            f"{table.grid.name}: a curve needs two maturities or more, but {len(found)} of the headings "
            f"{listed(c.heading for c in columns or table.columns)} name one. Write them as 3M or 10Y. "
            "For a file per maturity, name them all (`files`)."
        )
    for column, years in found.items():
        if twin := next((c for c in found if found[c] == years and c != column), None):
            raise InputError(
                f"{table.grid.name}: {quoted(column.title)} and {quoted(twin.title)} both hold {years:g} "
                f"years. Set {setting('column')} to a word that only one curve's headings share."
            )
    if unused := [c.heading for c in table.numeric_columns() if c in columns and c not in found]:
        text = f"No maturity is named by {listed(unused)}, left out."
        findings.append(Finding("columns", text, matters=not (codes and all(map(is_guess, unused)))))
    written = _from_table(table, list(found), list(found.values()) * len(table.rows))
    return replace(
        written,
        findings=[*written.findings, *findings, *guessed(labels[c] for c in found)],
        codes={years: own for c, years in found.items() if (own := publisher_of(labels[c]))},
    )


def _merit(maturities: list[float]) -> tuple[bool, int]:
    """A row of rates could pass for maturities, but few of them are whole months or days."""
    plain = sum(min(abs(own * size - round(own * size)) for size in (12, 365)) < 0.011 for own in maturities)
    return 2 * plain > len(maturities) > 1, len(set(maturities))


def _from_long(table: Table, reading: ReadingSettings, quote: str | None) -> Written | None:
    """None unless each row names its maturity: in a column of them, or within a series' code."""
    others = [c for c in table.columns if c not in (table.date, *table.other_dates)]
    numeric = table.numeric_columns()
    texts = [c for c in others if c not in numeric or not is_number(table.rows[0].cell(c.index))]
    labels = [" ".join(row.cell(c.index) for c in texts) for row in table.rows]
    coded = list(filter(publisher_of, dict.fromkeys(labels)))
    key = next((c for c in others if names_maturities(c.heading) and not maturity(c.heading)), None)
    key = key or next((c for c in texts if _holds_maturities(table, c)), None)
    if not (coded or key):
        return None
    findings: list[Finding] = []
    codes = {}
    if coded:
        start = fold(reading.column or " ") or " "
        if named := [
            own for own in coded if (found := recognise(own, CODES)) and found[1][1].startswith(start)
        ]:
            coded, reading = named, reading.model_copy(update={"column": None})
        kept, findings = one_curve(coded, quote, table.grid.name)
        if unknown := [own for own in dict.fromkeys(labels) if not publisher_of(own)]:
            findings.append(Finding("columns", f"No maturity is named by {listed(unknown, 3)}, left out."))
        years = {own: maturity(own) or 0 for own in kept}
        table = replace(table, rows=[row for row, own in zip(table.rows, labels, strict=True) if own in kept])
        maturities = [years[own] for own in labels if own in kept]
        codes = {years[own]: publisher for own in kept if (publisher := publisher_of(own))}
    elif key:
        maturities = maturities_in(table.grid, table.rows, key.index, key.heading)
        findings = guessed({row.cell(key.index): None for row in table.rows})
    rest = replace(table, reading=reading, other_dates=[*table.other_dates, *filter(None, [key])])
    column = rest.value_column(lambda heading: "".join(headings.plain_words(heading)) in headings.VALUES)
    written = _from_table(table, [column], maturities)
    return replace(written, findings=[*written.findings, *findings], codes=codes)


def _holds_maturities(table: Table, column: Column) -> bool:
    cells = {row.cell(column.index) for row in table.rows}
    return (
        len(cells) > 1
        and all(maturity(cell) and not is_number(cell) for cell in cells)
        and not maturity(column.heading)
    )
