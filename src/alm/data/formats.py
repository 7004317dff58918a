"""Open a file of any supported format as grids of cells. The content decides the format, not the name."""

import datetime
import gzip
import io
import re
import zipfile
import zlib
from decimal import Decimal
from pathlib import Path
from random import Random
from typing import Any

from alm.config.reading import ReadingSettings
from alm.data.grid import Grid, Row, TypedNumber, clean
from alm.data.text_files import decode, split
from alm.data.words import fold, listed, quoted, setting
from alm.errors import InputError

MAX_MEGABYTES = 50
MAX_WORKBOOK_MEGABYTES = 250
"""Of a workbook's XML once unpacked."""
MAX_CELLS = 10_000_000
_LARGE_BYTES = 5_000_000
_SAMPLED_RUNS = 4000


def open_grids(path: Path, reading: ReadingSettings) -> list[Grid]:
    """One grid per visible sheet or archived file, or only the one that `reading.sheet` names."""
    file = str(path)
    try:
        _within(file, path.stat().st_size / 1e6, MAX_MEGABYTES, "MB")
        with path.open("rb") as stream:
            raw = _bounded(stream, file)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Check the path.") from None
    try:
        if raw.startswith(b"\x1f\x8b"):
            raw = _bounded(gzip.GzipFile(fileobj=io.BytesIO(raw)), file)
        if raw.startswith(b"PK\x03\x04"):
            return _zipped(raw, file, reading)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise _damaged(file, error) from None
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        return _workbook(raw, file, "xls", reading)
    if reading.sheet:
        raise InputError(f"{file} has no sheets. Remove {setting('sheet')}.")
    return [_parquet(raw, file) if raw.startswith(b"PAR1") else _text(raw, file, reading)]


def sample_of(path: Path, reading: ReadingSettings) -> Grid | None:
    """The start of a large text file, and runs of lines from all over it. None for any other file."""
    try:
        with path.open("rb") as stream:
            packed = stream.peek(2).startswith(b"\x1f\x8b")
            raw = _bounded(gzip.GzipFile(fileobj=stream) if packed else stream, str(path))
    except (OSError, EOFError, zlib.error):
        return None  # `open_grids` gives the reason
    if len(raw) < _LARGE_BYTES or raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")):
        return None
    text, _ = decode(raw, str(path), reading.encoding)
    run = re.compile(r"\n((?:.*\n){1,8})")
    places = sorted(Random(0).sample(range(len(text)), _SAMPLED_RUNS))
    end = text.rfind("\n", 0, 50_000) + 1
    pieces = [text[:end]]
    for place in places:
        if place >= end and (found := run.search(text, place, place + 50_000)):
            pieces.append(found[1])
            end = found.end()
    rows, separator = split("".join(pieces), str(path), reading)
    return Grid(file=str(path), format="text", rows=rows, separator=separator, row_word="line")


def _within(file: str, size: float, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(
            f"{file} holds more than the limit of {limit:,} {unit}. Export only the series that you need."
        )


def _bounded(stream: Any, file: str) -> bytes:
    raw = stream.read(MAX_MEGABYTES * 10**6 + 1)
    _within(file, len(raw) / 1e6, MAX_MEGABYTES, "MB")
    return raw


def _damaged(file: str, error: Exception) -> InputError:
    return InputError(
        f"{file} is damaged or protected by a password ({error}). Download or save it again, unprotected."
    )


def _text(raw: bytes, file: str, reading: ReadingSettings, member: str | None = None) -> Grid:
    text, encoding = decode(raw, file, reading.encoding)
    rows, separator = split(text, file, reading)
    return Grid(
        file=file,
        format="text",
        rows=rows,
        sheet=member,
        encoding=encoding,
        separator=separator,
        row_word="line",
    )


def _zipped(raw: bytes, file: str, reading: ReadingSettings) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        sizes = {entry.filename: entry.file_size / 1e6 for entry in archive.infolist()}
        if "content.xml" in sizes or "[Content_Types].xml" in sizes:
            _within(file, sum(sizes.values()), MAX_WORKBOOK_MEGABYTES, "MB once unpacked")
            return _workbook(
                _errors_as_text(archive) or raw, file, "ods" if "content.xml" in sizes else "xlsx", reading
            )
        tables = [
            name
            for name in sizes
            if name.lower().endswith((".csv", ".tsv", ".txt")) and not name.startswith("__MACOSX")
        ]
        if not tables:
            raise InputError(f"{file} holds no CSV, TSV or text file. Unpack it, and name the file to read.")
        names = _chosen(tables, file, reading) if reading.sheet else tables
        _within(file, sum(sizes[name] for name in names), MAX_MEGABYTES, "MB once unpacked")
        return [_text(archive.read(name), file, reading, name) for name in names]


def _errors_as_text(archive: zipfile.ZipFile) -> bytes | None:
    """The workbook with its error cells marked as text, if it has any: calamine would leave them empty."""
    changed = {}
    for name in archive.namelist():
        if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            xml = archive.read(name)
            marked = re.sub(rb""" t=["']e["'](?=[^<>]*>)""", b' t="str"', xml)
            if b'value-type="error"' in xml:
                marked = re.sub(rb"<table:table-cell [^>]*value-type=\"error\"[^>]*>", _ods_text_cell, xml)
            if marked != xml:
                changed[name] = marked
    if not changed:
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            target.writestr(name, changed.get(name) or archive.read(name))
    return copy.getvalue()


def _ods_text_cell(tag: re.Match[bytes]) -> bytes:
    bare = re.sub(rb' (?:office|calcext):(?:value-type|string-value|value)="[^"]*"', b"", tag[0])
    return bare.replace(b"table-cell", b'table-cell office:value-type="string"', 1)


def _chosen(names: list[str], file: str, reading: ReadingSettings) -> list[str]:
    wanted = reading.sheet or ""
    found = [name for name in names if fold(name) == fold(wanted)]
    if not found:
        raise InputError(
            f"{file} has no sheet {quoted(wanted)}. Set {setting('sheet')} to one of {listed(names)}."
        )
    return found[:1]


def _workbook(raw: bytes, file: str, format: str, reading: ReadingSettings) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    grids = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets if reading.sheet or sheet.visible == SheetVisibleEnum.Visible]
        for name in _chosen(names, file, reading) if reading.sheet else names:
            sheet = book.get_sheet_by_name(name)
            _within(file, (sheet.total_height + 1) * (sheet.total_width + 1), MAX_CELLS, "cells")
            rows = _typed_rows(_unmerged(sheet))
            if rows and all(len(row.cells) == 1 for row in rows):  # a CSV file pasted into one column
                pasted = dict(rows)
                lines = (pasted.get(number, [""])[0] for number in range(1, rows[-1].number + 1))
                rows, separator = split("\n".join(lines), file, reading)
                grids.append(Grid(file=file, format=format, rows=rows, sheet=name, separator=separator))
            else:
                grids.append(Grid(file=file, format=format, rows=rows, sheet=name))
    except (CalamineError, OSError) as error:
        raise _damaged(file, error) from None
    return grids


def _unmerged(sheet: Any) -> list[list[Any]]:
    """The sheet's cells, with a merged heading repeated in each cell that it covers."""
    rows = sheet.to_python(skip_empty_area=False)
    numbers = (at for at, row in enumerate(rows) if sum(not isinstance(cell, str) for cell in row) > 1)
    data = next(numbers, 0)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        # What begins in the first column is a title or a label.
        if bottom < data and sheet.start[1] < left < len(rows[top]) and isinstance(rows[top][left], str):
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
    return rows


def _parquet(raw: bytes, file: str) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        source = pq.ParquetFile(pa.BufferReader(raw))
        _within(file, source.metadata.num_rows * source.metadata.num_columns, MAX_CELLS, "cells")
        table = source.read(use_threads=False)
        columns = []
        for field, column in zip(table.schema, table.columns, strict=True):
            if field.type == pa.float32():  # through text, so that 0.1 stays 0.1
                column = column.cast(pa.string()).cast(pa.float64())
            elif "pandas.period" in f"{field.type} {field.metadata}":
                import pandas as pd

                frame = pd.read_parquet(io.BytesIO(raw))
                column = pa.array(list(map(str, frame.get(field.name, frame.index))))
            columns.append(column.to_pylist())
    except (pa.ArrowException, OSError) as error:
        raise _damaged(file, error) from None
    return Grid(
        file=file, format="parquet", rows=_typed_rows([table.column_names, *zip(*columns, strict=True)], 0)
    )


def _typed_rows(rows: list[Any], first_number: int = 1) -> list[Row]:
    as_text = (Row(number, [*map(_as_text, cells)]) for number, cells in enumerate(rows, first_number))
    return [row for row in as_text if any(row.cells)]


def _as_text(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return TypedNumber(repr(float(value)).removesuffix(".0"))
    return clean(str(value))
