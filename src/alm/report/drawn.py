"""Blocks turned into plain data, ready for the page: figures as images, and tables as text."""

import io
import re
import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from alm.report.blocks import (
    Answer,
    Beside,
    Block,
    Brief,
    Chart,
    Formula,
    Heading,
    Notes,
    Picker,
    Section,
    Table,
    Text,
)
from alm.report.forks import in_forks
from alm.report.style import PAGE_FONTS
from alm.text.numbers import MISSING, number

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
    unbroken: bool = False


@dataclass(frozen=True)
class Columns:
    blocks: list["Drawn"]


@dataclass(frozen=True)
class DrawnOption:
    title: str
    row: str
    column: str
    label: str
    left: float
    top: float
    """As shares of the picture's width and height."""
    blocks: list["Drawn"]


@dataclass(frozen=True)
class DrawnPicker:
    picture: Picture
    legend: str
    corner: str
    options: list[DrawnOption]
    first: int


Drawn = Heading | Text | Formula | Notes | Answer | Picture | Cells | Columns | DrawnPicker


@dataclass(frozen=True)
class DrawnSection:
    key: str
    title: str
    summary: str
    answers: list[Answer]
    blocks: list[Drawn]
    appendix: list[Drawn]
    brief: list[Drawn]
    rests_on: tuple[str, ...]
    terms: tuple[str, ...]
    last_terms: tuple[str, ...]

    @property
    def pictures(self) -> list[Picture]:
        """Those that get files."""
        shown = (one.picture if isinstance(one, DrawnPicker) else one for one in self.blocks + self.appendix)
        return [block for block in shown if isinstance(block, Picture)]


def draw(section: Section, threads: int = 1) -> DrawnSection:
    brief = section.brief or Brief(section.answers)
    every = section.blocks + section.appendix
    done = dict(
        zip(map(id, every), in_forks([partial(draw_block, one) for one in every], threads), strict=True)
    )
    blocks, appendix, parts = (
        [done.get(id(block)) or _for_page(block) for block in part]
        for part in (section.blocks, section.appendix, brief.parts)
    )
    words = section.key, section.title, section.summary, section.answers
    return DrawnSection(*words, blocks, appendix, parts, brief.rests_on, brief.terms, brief.last_terms)


def draw_block(block: Block | Answer, *, png: bool = True) -> Drawn:
    if isinstance(block, Chart):
        return _picture(block, png)
    if isinstance(block, Beside):
        return Columns([*map(_for_page, block.blocks)])
    if isinstance(block, Picker):
        return _picker(block)
    return _cells(block) if isinstance(block, Table) else block


def _for_page(block: Block | Answer) -> Drawn:
    return draw_block(block, png=False)


def _picture(chart: Chart, png: bool) -> Picture:
    return Picture(chart.name, chart.title, chart.caption, *_images(chart.figure, png))


def _picker(picker: Picker) -> DrawnPicker:
    picture, figure = _picture(picker.chart, True), picker.chart.figure
    # Only now that it is drawn does the figure have its layout.
    places = (figure.axes[0].transData - figure.transFigure).transform([one.at for one in picker.options])
    options = [
        DrawnOption(one.title, one.row, one.column, one.label, x, 1 - y, [*map(_for_page, one.blocks)])
        for one, (x, y) in zip(picker.options, places.tolist(), strict=True)
    ]
    return DrawnPicker(picture, picker.legend, picker.corner, options, picker.first)


def _images(figure: Figure, with_png: bool) -> tuple[bytes, bytes]:
    svg, png = io.BytesIO(), io.BytesIO()
    with warnings.catch_warnings():
        # The browser sets the page's text, and has the letters that matplotlib's own font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.set_dpi(_PNG_DPI)
        canvas = FigureCanvasAgg(figure)
        if engine := figure.get_layout_engine():  # once for both files, as it costs more than either
            engine.execute(figure)
            figure.set_layout_engine(None)
        if with_png:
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
    filled = [[cell for cell in cells if cell] for cells in columns]
    numeric = [2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) > len(cells) for cells in filled]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Cells(
        table.title, table.caption, headings, rows, [False, *numeric[1:]], table.highlight, table.unbroken
    )


def _plain(value: Any) -> str:
    if pd.isna(value):
        return MISSING
    return number(value) if isinstance(value, float) else str(value)
