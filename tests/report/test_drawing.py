"""The quick axes and letters, against matplotlib's own."""

import io
import re

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageFilter

from alm.report import style
from alm.report.blocks import Chart
from alm.report.drawn import draw_block

CHANGES = {
    "plain": lambda axes: None,
    "logarithmic": lambda axes: axes.set_yscale("log"),
    "inverted": lambda axes: axes.invert_yaxis(),
    "named": lambda axes: axes.set_yticks([2, 20], ["Two\nlines", "Żółć ± 5%"]),
    "on top": lambda axes: axes.xaxis.tick_top(),
    "slanted": lambda axes: axes.tick_params("x", labelrotation=45),
    "bare": lambda axes: (axes.grid(False), axes.tick_params(length=0)),
}


def filled(figure, grid, change):
    for axes in grid:
        axes.plot([2020, 2030, 2045], [1, 30, 8], label="A line")
        axes.set(xlabel="Year", ylabel="Funding ratio", title="A title")
        style.percent_axis(axes.yaxis)
        change(axes)
    style.legend_below(figure)
    return figure


def blurred(image):
    return np.asarray(image.convert("L").filter(ImageFilter.GaussianBlur(6)), float)


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_figure_looks_and_reads_as_matplotlibs(change):
    ours = draw_block(Chart("", "", "", filled(*style.new_figure(1, 2, sharey=True), change)))
    plain = Figure(figsize=(style.WIDTH, 3.4), dpi=150, layout="constrained")
    canvas, svg = FigureCanvasAgg(filled(plain, plain.subplots(1, 2, sharey=True), change)), io.BytesIO()
    canvas.draw()
    expected = blurred(Image.fromarray(np.asarray(canvas.buffer_rgba())))
    plain.savefig(svg, format="svg")
    words = re.compile(rb">([^<]+)</text>")
    assert words.findall(ours.svg) == words.findall(svg.getvalue())
    # A missing label would differ by over 40 grey levels.
    assert np.abs(blurred(Image.open(io.BytesIO(ours.png))) - expected).max() < 30
