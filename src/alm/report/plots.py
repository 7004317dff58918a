"""The kinds of plot that sections share. Each draws on axes from `panels` or `style.new_figure`."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from alm.report.numbers import MISSING
from alm.report.style import BLACK, BLUE, INK, PALETTE, new_panels

_BANDS = (("q05", "q95", 0.16, "90%"), ("q25", "q75", 0.34, "50%"))
_DASHES = ("-", "--", "-.", ":")


def panels(titles: Sequence[str], height: float = 2.6, **options: Any) -> tuple[Figure, list[Any]]:
    """An axes for each title, up to three to a row. `height` is that of a row."""
    columns = 2 if len(titles) == 4 else min(len(titles), 3)
    figure, grid = new_panels(len(titles), columns, row_height=height, margin=0.4, **options)
    for axes, title in zip(grid, titles, strict=True):
        axes.set_title(textwrap.fill(title, 96 // columns))
    return figure, grid


def few_ticks(axes: Any, *, whole: bool = False) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10]))


def year_axis(axes: Any, words: str = "End of year") -> None:
    few_ticks(axes, whole=True)
    axes.set_xlabel(words)


def fan(
    axes: Any,
    times: Any,
    rows: pd.DataFrame,
    prefix: str = "",
    *,
    colour: str = BLUE,
    of: str = "paths",
    median: str = "Median",
) -> None:
    """From the columns q05, q25, q50, q75 and q95, each after `prefix`."""
    for low, high, alpha, part in _BANDS:
        band = rows[prefix + low], rows[prefix + high]
        axes.fill_between(times, *band, color=colour, alpha=alpha, lw=0, label=f"{part} of {of}")
    axes.plot(times, rows[f"{prefix}q50"], color=colour, lw=1.4, label=median)


def lines(axes: Any, times: Any, series: Mapping[str, Any], colours: Sequence[str] = PALETTE) -> None:
    """A labelled line for each series, dashed differently so that they can be told apart in grey."""
    for place, (label, values) in enumerate(series.items()):
        dashes = _DASHES[place % len(_DASHES)]
        axes.plot(times, values, dashes, color=colours[place % len(colours)], label=label)


def histogram(axes: Any, bins: pd.DataFrame, **look: Any) -> None:
    """From adjoining bins, with the columns low, high and share."""
    axes.stairs(bins["share"], [*bins["low"], bins["high"].iloc[-1]], **look)
    few_ticks(axes)


def bars(axes: Any, places: Any, series: Mapping[str, Any], colours: Sequence[str] = PALETTE) -> None:
    """Upright bars, with the series side by side. `places` are names, or numbers a unit apart."""
    named = any(isinstance(place, str) for place in places)
    middles = np.arange(len(places)) if named else np.asarray(places, float)
    width = 0.8 / len(series)
    for place, (label, values) in enumerate(series.items()):
        at = middles + (place + 0.5) * width - 0.4
        axes.bar(at, values, width, color=colours[place % len(colours)], label=label)
    if named:
        axes.set_xticks(middles, list(places))
        axes.grid(axis="x", visible=False)


def ranked_bars(
    axes: Any, values: Mapping[str, float], written: Callable[[float], str], colours: Any = BLUE
) -> None:
    """Level bars from the top down, each with its value at its end. Allow 0.3 of height for each."""
    drawn = axes.barh(range(len(values)), np.nan_to_num(list(values.values())), 0.66, color=colours)
    axes.bar_label(drawn, [written(value) for value in values.values()], padding=4, fontsize=9)
    axes.axvline(0, color=BLACK, linewidth=0.9)
    axes.set_yticks(range(len(values)), [textwrap.fill(name, 40) for name in values])
    axes.set_ylim(len(values) - 0.4, -0.6)
    axes.margins(x=0.15)
    axes.grid(axis="y", visible=False)


def heat_map(axes: Any, cells: pd.DataFrame, written: Callable[[float], str], **scale: Any) -> None:
    """The frame as it reads, with each cell's value in it. `scale` is `cmap`, `vmin` and `vmax`."""
    values = cells.to_numpy(float)
    edges = (np.arange(size + 1) - 0.5 for size in values.shape[::-1])
    mesh = axes.pcolormesh(*edges, values, edgecolors="white", lw=1, **({"cmap": "Blues"} | scale))
    for (row, column), value in np.ndenumerate(values):
        dark = np.isfinite(value) and np.dot(mesh.to_rgba(value)[:3], (0.3, 0.59, 0.11)) < 0.5
        text = written(value) if np.isfinite(value) else MISSING
        axes.text(column, row, text, ha="center", va="center", color="white" if dark else INK, fontsize=9)
    name_cells(axes, list(map(str, cells.index)), list(map(str, cells.columns)))


def name_cells(axes: Any, rows: Sequence[str], columns: Sequence[str]) -> None:
    """Bare axes for a grid of cells, with its first row on top."""
    axes.invert_yaxis()
    axes.set_xticks(range(len(columns)), columns)
    axes.set_yticks(range(len(rows)), rows)
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)
