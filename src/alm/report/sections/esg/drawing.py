"""Panels, fans and correlation grids."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from alm.report import plots
from alm.report.sections.esg.words import in_order, label
from alm.report.style import GREY, percent_axis


def panels(titles: list[str], height: float = 2.1) -> tuple[Figure, list[Any]]:
    figure, axes = plots.panels(titles, height)
    for panel in axes:
        plots.few_ticks(panel, whole=True)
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


def correlation_grid(pairs: pd.DataFrame, marks: Any = "") -> Figure:
    """The lower triangle, from rows of first, second and correlation. A mark follows each row's number."""
    names = in_order([*pairs["first"], *pairs["second"]])
    cells = pd.DataFrame(np.nan, [*map(label, names[1:])], [*map(label, names[:-1])])
    marked = cells.astype(object)
    for pair in pairs.assign(mark=marks).to_dict("records"):
        column, row = sorted(names.index(pair[key]) for key in ("first", "second"))
        cells.iat[row - 1, column], marked.iat[row - 1, column] = pair["correlation"], pair["mark"]
    return plots.correlations(cells, marked)
