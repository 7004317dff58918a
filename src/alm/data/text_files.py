"""Decode a text file, and split its lines into cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from alm.byte_order import marked_encoding
from alm.config.reading import SEPARATORS, ReadingSettings
from alm.data.dates import is_date
from alm.data.grid import Row, clean
from alm.data.headings import names_dates
from alm.data.numbers import is_missing, is_number
from alm.data.words import setting
from alm.errors import InputError

_WESTERN = re.compile(r"[\x00-\x7fàâäçéèêëîïôöùûüßáíóúñãõåøæœÉÄÖÜ€£¥°©®§²\u00a0–—’“”«»…]*")
_SAMPLE_LINES = 400


def decode(raw: bytes, file: str, encoding: str | None) -> tuple[str, str]:
    """The text and its encoding."""
    encoding = encoding or _encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeError:
        raise InputError(
            f"{file}: the text is not valid {encoding}. Save the file as UTF-8, or set {setting('encoding')}."
        ) from None
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{file}: this is not a table. Give a CSV, TSV, xlsx, xls, ods or Parquet file.")
    return text, encoding


def _encoding(raw: bytes) -> str:
    if marked := marked_encoding(raw):
        return marked
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(raw[:2000]) / 4):
        return "utf-16-be" if even > odd else "utf-16-le"
    with suppress(UnicodeError):
        raw.decode("utf-8")
        return "utf-8"
    # A table has too few letters for statistics to tell the Western code pages apart.
    for name in ("cp1252", "mac_roman", "cp850"):
        with suppress(UnicodeError):
            if _WESTERN.fullmatch(raw.decode(name)):
                return name
    from charset_normalizer import from_bytes

    best = from_bytes(raw, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    return best.encoding if best else "latin-1"


def split(text: str, file: str, reading: ReadingSettings) -> tuple[list[Row], str]:
    """The rows that are neither blank nor comments, and the separator's name."""
    if re.match(r'\s*(<[!?a-zA-Z]|\{\s*"|\[\s*[{\[])', text):
        raise InputError(
            f"{file}: this is a web page, XML or JSON, not a table. "
            "Download the data as CSV, or open the file in a spreadsheet and save it as xlsx."
        )
    text = text.lstrip("\ufeff")
    lines = re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")
    lines = [_uncommented(line) if "#" in line or "//" in line else line for line in lines]
    filled = [line for line in lines if line.strip()]
    if filled and all(re.fullmatch(r'"(?:[^"]|"")*"', line) for line in filled):
        lines = [line[1:-1].replace('""', '"') for line in lines]  # saved from a sheet of one column
        filled = [line for line in lines if line.strip()]
    separator = reading.separator or _separator(filled)
    try:
        rows = list(_rows(lines, separator))
    except csv.Error as error:
        raise InputError(f"{file}: {error}. Check that the file is a table, and its quotes.") from None
    return [row for row in rows if any(row.cells)], separator


def _uncommented(line: str) -> str:
    found = re.match(r"\s*(?:#|//)(?![,;\t|])\s*(([^,;\t|]*).*)", line)
    if not found or is_missing(f"#{found[2]}"):
        return line
    return found[1] if names_dates(found[2]) and ":" not in found[2] and found[1] != found[2] else ""


def _separator(lines: list[str]) -> str:
    """The first that splits off a number or date in most lines. Commas come last: numbers hold them too."""
    sample = lines[:: len(lines) // _SAMPLE_LINES + 1]
    scores = {}
    for name in ("tab", "semicolon", "pipe", "comma", "space"):
        with suppress(csv.Error):
            rows = [row.cells for row in _rows(sample, name) if len(row.cells) > 1]
            scores[name] = sum(any(is_number(cell) or is_date(cell) for cell in cells) for cells in rows)
    if scores.get("tab") and len({line.count("\t") for line in sample}) == 1:
        return "tab"
    spaces = scores.pop("space")
    best = max(scores.values(), default=0)
    if spaces > 2 * best or (spaces >= best > scores.get("tab", 0) and _commas_are_in_numbers(sample)):
        return "space"
    return next((name for name, score in scores.items() if score >= 0.6 * best > 0), "comma")


def _commas_are_in_numbers(lines: list[str]) -> bool:
    """As in `2020-01  1,5`."""
    spaced = [line.split() for line in lines]
    numeric = [cells for cells in spaced if len(cells) > 1 and is_date(cells[0])]
    return 2 * sum(all(map(is_number, cells[1:])) and "," not in cells[0] for cells in numeric) > len(lines)


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    if separator == "space":
        wide = 2 * sum("  " in line.strip() for line in lines) > len(lines) and any(
            map(_has_phrase, lines[-5:])
        )
        for number, line in enumerate(lines, 1):
            cells = re.split(r"\s{2,}", line.strip()) if wide else re.findall(r'"[^"]*"|\S+', line)
            yield Row(number, [clean(cell.strip('"')) for cell in cells])
        return
    delimiter, cleaned = SEPARATORS[separator], lru_cache(maxsize=1 << 17)(clean)  # equal cells share memory
    try:
        reader = csv.reader(
            (f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        rows = [Row(reader.line_num, [*map(cleaned, cells)]) for cells in reader]
    except csv.Error:
        # Line by line, so that a stray quote cannot swallow the lines after it.
        rows = [
            Row(
                number,
                [*map(clean, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))],
            )
            for number, line in enumerate(lines, 1)
        ]
    yield from rows


def _has_phrase(line: str) -> bool:
    """Whether a line of aligned columns holds a date or number with a space inside."""
    return any(
        " " in cell and (is_date(cell) or is_number(cell)) for cell in re.split(r"\s{2,}", line.strip())
    )
