"""A table's rows as worksheet XML, a column at a time: several times as fast as XlsxWriter's cell by cell."""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

_MAX_TEXT = 32_767
_BLOCK_ROWS = 20_000
# What XML cannot hold is written as _xHHHH_, so text that already looks like that needs escaping too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")

Body = tuple[pd.DataFrame, Sequence[int]]
"""The rows below a sheet's headings, and the index of each column's number format."""


def with_rows(book: bytes, bodies: Mapping[int, Body]) -> bytes:
    """Fill a workbook whose sheets, numbered from 1, have only their headings."""
    by_part = {f"xl/worksheets/sheet{number}.xml": body for number, body in bodies.items()}
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book)) as empty,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as full,
    ):
        for name in empty.namelist():
            with full.open(name, "w") as part:  # which gives every part the same date
                if name not in by_part:
                    part.write(empty.read(name))
                    continue
                frame, styles = by_part[name]
                head, end, tail = empty.read(name).partition(b"</sheetData>")
                last = f"{xl_col_to_name(max(len(styles) - 1, 0))}{len(frame) + 1}"
                part.write(re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="A1:{last}"'.encode(), head))
                for block in _rows(frame, styles):
                    part.write(block.encode())
                part.write(end + tail)
    return content.getvalue()


def _rows(frame: pd.DataFrame, styles: Sequence[int]) -> Iterator[str]:
    for first in range(0, len(frame), _BLOCK_ROWS):
        block = frame.iloc[first : first + _BLOCK_ROWS]
        numbers = [str(row) for row in range(first + 2, first + 2 + len(block))]
        columns = [
            _cells(series.tolist(), f'<c r="{xl_col_to_name(place)}', numbers, f'" s="{styles[place]}"><v>')
            for place, (_, series) in enumerate(block.items())
        ]
        starts = [f'<row r="{row}">' for row in numbers]
        yield "</row>".join(map("".join, zip(starts, *columns, strict=True))) + "</row>"


def _cells(values: list[Any], start: str, rows: list[str], numeric: str) -> list[str]:
    return [
        f"{start}{row}{numeric}{value:.16g}</v></c>"
        if isinstance(value, float | int) and not isinstance(value, bool) and math.isfinite(value)
        else ""
        if value is None or value != value
        else f"{start}{row}{_other(str(value), isinstance(value, bool))}"
        for row, value in zip(rows, values, strict=True)
    ]


@lru_cache(4096)
def _other(text: str, is_boolean: bool) -> str:
    """The rest of a cell that is no number. Text is never a formula or a link."""
    if is_boolean:
        return f'" t="b"><v>{int(text == "True")}</v></c>'
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_MAX_TEXT])
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'" t="inlineStr"><is><t{space}>{text}</t></is></c>'
