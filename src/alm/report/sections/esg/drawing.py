"""Panels, fans and correlation grids."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from alm.report.numbers import fixed
from alm.report.plots import few_ticks, name_cells
from alm.report.sections.esg.words import in_order, label
from alm.report.style import GREY, new_figure, new_panels, percent_axis


def panels(titles: list[str], height: float = 2.1) -> tuple[Figure, list[Any]]:
    columns = 2 if len(titles) == 4 else min(len(titles), 3)
    figure, axes = new_panels(len(titles), columns, row_height=height, margin=0.4)
    for panel, title in zip(axes, titles, strict=True):
        panel.set_title(title, loc="left")
        few_ticks(panel, whole=True)
        panel.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        percent_axis(panel.yaxis)
    return figure, axes


def years(months: pd.Series) -> Any:
    """Month ends, as fractions of calendar years."""
    return 1970 + (np.array(months.tolist(), "datetime64[M]").astype(int) + 1) / 12


def index_axis(panel: Any) -> None:
    """The value of 1 invested: on a log scale once it spans a wide range."""
    low, high = panel.dataLim.intervaly
    if low > 0 and high > 10 * low:
        panel.set_yscale("log")
        panel.set_ylabel("log scale", color=GREY)
        panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
        panel.yaxis.set_minor_locator(NullLocator())
    panel.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def legend_above(figure: Figure, panel: Any) -> None:
    handles, labels = panel.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels))


def correlation_grid(pairs: pd.DataFrame, marks: list[str] | None = None) -> Figure:
    """The lower triangle, from rows of first, second and correlation. A mark follows each row's number."""
    names = in_order([*pairs["first"], *pairs["second"]])
    figure, panel = new_figure(height=0.42 * len(names) + 0.3)
    matrix = np.full((len(names) - 1, len(names) - 1), np.nan)
    for pair, mark in zip(pairs.to_dict("records"), marks or [""] * len(pairs), strict=True):
        column, row = sorted(names.index(pair[key]) for key in ("first", "second"))
        value = matrix[row - 1, column] = pair["correlation"]
        text = fixed(value, 2) + mark
        panel.text(
            column, row - 1, text, ha="center", va="center", color="white" if abs(value) > 0.6 else "black"
        )
    panel.pcolormesh(
        *[np.arange(len(matrix) + 1) - 0.5] * 2,
        matrix,
        cmap="RdBu",
        vmin=-1,
        vmax=1,
        edgecolors="white",
        lw=2,
    )
    name_cells(panel, [label(name) for name in names[1:]], [label(name) for name in names[:-1]])
    return figure
