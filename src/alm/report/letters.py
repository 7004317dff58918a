"""Text set from remembered letters. Matplotlib loads and renders each letter again wherever it occurs."""

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.font_manager import FontProperties, findfont
from PIL import Image, ImageDraw, ImageFont

# Scripts whose letters simply follow each other. Others need shaping, and are left to matplotlib.
_PLAIN = re.compile("[ -~\xa0-\u024f\u0370-\u0482\u2010-\u2027\u2030-\u205e\u2070-\u20bf\u2190-\u25ff]+")
_FINE = 1000


class _Glyph(NamedTuple):
    left: int
    top: int
    """Above the baseline."""
    ink: Any


@cache
def _font(weight: Any, style: Any, pixels: float) -> Any:
    return ImageFont.truetype(str(findfont(FontProperties(weight=weight, style=style))), pixels)


@cache
def _advance(letter: str, weight: Any) -> float:
    return _font(weight, "normal", _FINE).getlength(letter) / _FINE


def width(text: str, weight: Any) -> float:
    """In units of the font's size."""
    return sum(_advance(letter, weight) for letter in text)


@cache
def _glyph(letter: str, weight: Any, style: str, pixels: float) -> _Glyph:
    font = _font(weight, style, pixels)
    left, top, right, bottom = font.getbbox(letter, anchor="ls")
    image = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
    ImageDraw.Draw(image).text((-left, -top), letter, 255, font, anchor="ls")
    return _Glyph(left, -top, np.asarray(image))


class _Renderer(RendererAgg):
    def _glyphs(self, text: str, font: FontProperties) -> tuple[list[_Glyph], float, int, int]:
        """With the font's size in pixels, and how far the ink reaches above and below the baseline."""
        pixels = font.get_size_in_points() * self.dpi / 72
        glyphs = [_glyph(letter, font.get_weight(), font.get_style(), pixels) for letter in text]
        return glyphs, pixels, max(one.top for one in glyphs), max(len(one.ink) - one.top for one in glyphs)

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        if ismath or not _PLAIN.fullmatch(s):
            return super().get_text_width_height_descent(s, prop, ismath)
        _, pixels, above, below = self._glyphs(s, prop)
        return pixels * width(s, prop.get_weight()), above + below, below

    def draw_text(
        self, gc: Any, x: Any, y: Any, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        if ismath or angle not in (0, 90) or not _PLAIN.fullmatch(s):
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        glyphs, pixels, above, below = self._glyphs(s, prop)
        weight, margin = prop.get_weight(), round(pixels)
        ink = np.zeros((above + below, round(pixels * width(s, weight)) + 3 * margin), np.uint8)
        pen = float(margin)
        for letter, one in zip(s, glyphs, strict=True):
            cell = ink[above - one.top :, round(pen) + one.left :][: len(one.ink), : one.ink.shape[1]]
            np.maximum(cell, one.ink, out=cell)
            pen += pixels * _advance(letter, weight)
        # Images are placed by their lower left corner, and their rows go upwards.
        y = self.height - y
        ink, x, y = (ink.T, x - above, y - margin) if angle else (ink[::-1], x - margin, y - below)
        image = np.empty((*ink.shape, 4), np.uint8)
        image[...] = np.multiply(gc.get_rgb(), 255)
        image[..., 3] = ink
        self.draw_image(gc, round(x), round(y), image)


class Canvas(FigureCanvasAgg):
    """For a figure whose size and resolution are settled."""

    def __init__(self, figure: Any) -> None:
        super().__init__(figure)
        self.renderer = _Renderer(*self.get_width_height(physical=True), figure.dpi)

    def get_renderer(self) -> RendererAgg:
        return self.renderer
