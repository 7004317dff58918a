"""How much of an A4 page the brief's parts take. Sizes are in CSS pixels, and mirror `brief.css`.

The brief runs no script, so it cannot measure itself. Text is measured in DejaVu Sans, which is wider than
any of the page's own fonts, so a printed part is at most this tall.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from matplotlib.font_manager import FontProperties, findfont
from PIL import ImageFont

from alm.report.blocks import Answer, Formula, Heading, Notes, Text
from alm.report.drawn import Cells, Columns, Drawn, Picture

WIDTH, HEIGHT = 695, 1020  # within the margins, less a little for rounding
_GAP, _LEADING, _TEXT, _SMALL, _CELL_PADDING = 10, 1.35, 11.5, 10.5, 8.5


@dataclass(frozen=True)
class Title:
    study: str
    summary: str


Part = Drawn | Title


def pages_of(parts: Sequence[Part], scale: float) -> list[list[Part]]:
    """In order, and no part is split. One that is taller than a page is followed by empty pages."""
    pages, room = list[list[Part]](), 0.0
    for part in parts:
        height = scale * (_height(part, WIDTH / scale) + _GAP)
        if height > room:
            pages += [[] for _ in range(math.ceil(height / HEIGHT) * (1 + (height > HEIGHT)))]
            room = HEIGHT
        pages[-1].append(part)
        room -= height
    return pages


def column_shares(table: Cells, width: float) -> list[float]:
    """Each column gets room for its longest word or figure, and what is left goes to those that wrap."""
    least, most = [], []
    for place, heading in enumerate(table.headings):
        cells = [row[place] for row in table.rows]
        unbroken = cells if table.numeric[place] else " ".join(cells).split()
        least.append(min(max(_width(text, True) for text in ["", *heading.split(), *unbroken]), 14))
        whole = max(_width(heading, True) / 2, *(_width(cell, True) for cell in ["", *cells]))
        most.append(max(least[-1] + 0.1, min(whole, 25)))
    padding = _CELL_PADDING / _SMALL + 0.1
    spare = max(width / _SMALL - sum(least) - padding * len(least), 0)
    part = min(spare / (sum(most) - sum(least)), 1)
    needs = [low + part * (high - low) + padding for low, high in zip(least, most, strict=True)]
    return [need / sum(needs) for need in needs]


def _height(part: Part, width: float) -> float:
    match part:
        case Title():
            return 28 + _lines(f"{part.study}. {part.summary}", width, bold=True)
        case Notes():
            inner = width - 34
            return 12 + _title(part.title, inner) + sum(_lines(text, inner, _SMALL) for text in part.texts)
        case Columns():
            each = (width - _GAP * (len(part.blocks) - 1)) / len(part.blocks)
            return max(_height(block, each) for block in part.blocks)
        case Answer():
            inner = width - 20
            details = sum(_lines(": ".join(pair), inner, _SMALL, bold=True) for pair in part.details)
            words = _lines(part.headline, inner, 16, bold=True) + _lines(part.text, inner)
            return 20 + _title(part.question, inner) + words + details
        case Picture():
            across, down = re.findall(rb'viewBox="0 0 ([\d.]+) ([\d.]+)"', part.svg)[0]
            image = min(width, WIDTH) * float(down) / float(across)
            return _title(part.title, width) + image + 3 + _lines(part.caption, width, _SMALL)
        case Cells():
            widths = [share * width - _CELL_PADDING for share in column_shares(part, width)]
            rows = sum(
                _row(row, widths, bold=place in (-1, *part.highlight))
                for place, row in enumerate([part.headings, *part.rows], -1)
            )
            return _title(part.title, width) + rows + 4 + _lines(part.caption, width, _SMALL)
        case Heading() | Text() | Formula():
            return _lines(part.text, width)
    raise TypeError(f"A brief cannot hold a {type(part).__name__}.")


def _row(cells: list[str], widths: list[float], *, bold: bool) -> float:
    return 3.5 + max(
        _lines(cell, width, _SMALL, bold=bold) for cell, width in zip(cells, widths, strict=True)
    )


def _title(text: str, width: float) -> float:
    return 2 + _lines(text, width, 12, bold=True)


def _lines(text: str, width: float, size: float = _TEXT, *, bold: bool = False) -> float:
    """The height of the text, wrapped at its spaces, or anywhere in a word that is wider than a line."""
    room, lines, left = max(width / size, 1), 0, 0.0
    for word in text.split():
        needed = _width(word, bold)
        if needed > left:
            taken = 1 if needed <= room else math.ceil(needed / max(room - 1, 0.5))
            lines, left = lines + taken, room * (taken == 1)
        left -= needed + _width(" ", bold)
    return lines * size * _LEADING


@cache
def _width(text: str, bold: bool) -> float:
    """In ems."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return _font(bold).getlength(text) / 1000 + 0.5 * wide


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    path = findfont(FontProperties(family=["DejaVu Sans"], weight="bold" if bold else "normal"))
    return ImageFont.truetype(str(path), 1000, layout_engine=ImageFont.Layout.BASIC)
