"""Blocks turned into plain data, ready for the page: figures as images, and tables as text."""

import io
import re
import warnings
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from alm.report.blocks import Answer, Block, Chart, Formula, Heading, Section, Table, Text
from alm.report.letters import Canvas
from alm.report.numbers import MISSING, number
from alm.report.style import PAGE_FONTS

_PNG_DPI = 150
_NUMERIC = re.compile(
    rf"(over |under )?[<>≤≥±+−-]?\s?[\d.,]*\d(e[-+])?[^a-z]*(m|bn|pt|points?|years?)?|{MISSING}"
)


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    caption: str
    svg: bytes
    png: bytes


@dataclass(frozen=True)
class Cells:
    title: str
    caption: str
    headings: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    """For each column, whether it is set flush right."""
    highlight: tuple[int, ...]


Drawn = Heading | Text | Formula | Picture | Cells


@dataclass(frozen=True)
class DrawnSection:
    key: str
    title: str
    summary: str
    answers: list[Answer]
    blocks: list[Drawn]
    appendix: list[Drawn]

    @property
    def pictures(self) -> list[Picture]:
        return [block for block in (*self.blocks, *self.appendix) if isinstance(block, Picture)]


def draw(section: Section) -> DrawnSection:
    blocks, appendix = ([draw_block(block) for block in part] for part in (section.blocks, section.appendix))
    return DrawnSection(section.key, section.title, section.summary, section.answers, blocks, appendix)


def draw_block(block: Block) -> Drawn:
    if isinstance(block, Chart):
        return Picture(block.name, block.title, block.caption, *_images(block.figure))
    return _cells(block) if isinstance(block, Table) else block


def _images(figure: Figure) -> tuple[bytes, bytes]:
    svg, png = io.BytesIO(), io.BytesIO()
    with warnings.catch_warnings():
        # The browser sets the page's text, and has the letters that matplotlib's own font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.set_dpi(_PNG_DPI)
        canvas = Canvas(figure)
        if engine := figure.get_layout_engine():  # once for both files, as it costs more than either
            engine.execute(figure)
            figure.set_layout_engine(None)
        canvas.draw()
        pixels = Image.frombytes(
            "RGB", canvas.get_width_height(physical=True), bytes(canvas.buffer_rgba()), "raw", "RGBX"
        )
        pixels.save(png, format="png", compress_level=1, dpi=(_PNG_DPI, _PNG_DPI))
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return re.sub(
        rb"(<text [^>]*?)'DejaVu Sans'", rb"\1" + PAGE_FONTS.encode(), svg.getvalue()
    ), png.getvalue()


def _cells(table: Table) -> Cells:
    headings = [str(column) for column in table.frame.columns]
    columns = [
        [table.formats.get(heading, _plain)(value) for value in table.frame.iloc[:, place].tolist()]
        for place, heading in enumerate(headings)
    ]
    numeric = [2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) > len(cells) for cells in columns]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Cells(table.title, table.caption, headings, rows, [False, *numeric[1:]], table.highlight)


def _plain(value: Any) -> str:
    if pd.isna(value):
        return MISSING
    return number(value) if isinstance(value, float) else str(value)
