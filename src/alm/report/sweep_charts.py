"""The report's part on any study's sweeps, one at a time or as a grid: response curves and their tables."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from alm.report.blocks import Block, Chart, Heading, Table, Text
from alm.report.plots import evenly, panels
from alm.report.style import (
    BLACK,
    legend_below,
    money_axis,
    percent_axis,
)
from alm.report.sweep_rows import Line, Measure, Sweep, sweeps_of
from alm.report.tornado import Swing, swings, tornado
from alm.result_tables import ResultTables
from alm.text.settings import is_rate, point_name, setting_name, setting_value

__all__ = ["Line", "Measure", "Sweep", "Swing", "charts", "sweep_blocks", "sweeps_of", "swings"]

_MAX_LINES = 8
_MARKED_POINTS = 15
MAX_ROWS = 40


def sweep_blocks(
    results: ResultTables, study: str, lines: Sequence[Line], measures: Sequence[Measure], finding: str = ""
) -> list[Block]:
    """A section's whole part on sweeps: a heading, the charts, and a table of the first line's points."""
    sweeps = sweeps_of(results, study, lines)
    if not sweeps:
        return []
    tables = [_points(sweep, measures) for sweep in sweeps]
    return [
        Heading("Other settings"),
        *[Text(finding)] * bool(finding),
        *charts(study, sweeps, measures),
        *tables,
    ]


def _points(sweep: Sweep, measures: Sequence[Measure]) -> Table:
    points = sweep.rows.drop_duplicates("point").sort_values(sweep.keys)
    caption = "The configured case is highlighted."
    if (count := len(points)) > MAX_ROWS:
        points = points.iloc[np.union1d(evenly(count, MAX_ROWS), np.flatnonzero(points["is_base"]))]
        caption += f" These are {len(points)} of {count:,} points, evenly spread; sweeps.csv has them all."
    columns: dict[str, Any] = {"point": ("Setting", point_name)}
    for place, measure in enumerate(measures):
        rows = sweep.values(measure).drop_duplicates("point").set_index("point").reindex(points["point"])
        if rows["value"].notna().any():
            cells = map(measure.written, rows["value"], rows["standard_error"])
            points, columns[str(place)] = points.assign(**{str(place): [*cells]}), measure.label
    return Table.of(
        f"Results against {sweep.title}{sweep.whose}", caption, points, columns, points["is_base"]
    )


def charts(study: str, sweeps: Sequence[Sweep], measures: Sequence[Measure]) -> list[Block]:
    """The first measure is the study's main number."""
    curves = [
        (_curves if len(sweep.keys) == 1 else _grid_curves)(study, sweep, _moved(sweep, measures))
        for sweep in sweeps
    ]
    return [*tornado(study, sweeps, measures[0]), *curves]


def _moved(sweep: Sweep, measures: Sequence[Measure]) -> Sequence[Measure]:
    """Those worth a panel. If the sweep moves none, the first shows that."""
    lines = sweep.lines if len(sweep.keys) == 1 else sweep.lines[:1]
    moved = [
        measure
        for measure in measures
        if any(sweep.values(measure, line)["value"].map("{:.9g}".format).nunique() > 1 for line in lines)
    ]
    return moved or measures[:1]


def _panels(
    sweep: Sweep, key: str, measures: Sequence[Measure], plot: Callable[[Any, Measure], None]
) -> Figure:
    figure, grid = panels([measure.label for measure in measures], 2.4)
    for axes, measure in zip(grid, measures, strict=True):
        plot(axes, measure)
        axes.set_xlabel(textwrap.fill(setting_name(key), 96 // axes.get_gridspec().ncols))
        tried = np.unique(sweep.rows[key].dropna().astype(float))
        if 1 < len(tried) <= 5 and np.diff(tried).min() > np.ptp(tried) / 6:
            axes.set_xticks(tried)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        (percent_axis if is_rate(key) else money_axis)(axes.xaxis)
        measure.format_axis(axes.yaxis)
        if not np.isnan(sweep.base[key]):
            axes.axvline(sweep.base[key], color=BLACK, linewidth=0.8, linestyle=":")
    return figure


def _plot(axes: Any, rows: pd.DataFrame, key: str, label: str, colour: Any) -> None:
    rows = rows.dropna(subset=key).sort_values(key)
    marker = "o" if len(rows) <= _MARKED_POINTS else ""
    axes.plot(rows[key], rows["value"], marker=marker, markersize=4, color=colour, label=label)
    if (margin := 2 * rows["standard_error"].fillna(0)).any():
        axes.fill_between(
            rows[key], rows["value"] - margin, rows["value"] + margin, color=colour, alpha=0.15, lw=0
        )


def _curves(study: str, sweep: Sweep, measures: Sequence[Measure]) -> Chart:
    (key,) = sweep.keys

    def plot(axes: Any, measure: Measure) -> None:
        for line in sweep.lines:
            if line == sweep.lines[0] or not sweep.values(measure, line)["is_base"].all():
                _plot(axes, sweep.values(measure, line), key, line.label, line.colour)

    figure = _panels(sweep, key, measures, plot)
    legend_below(figure)
    return _response(study, sweep, figure, _range(sweep, measures[0]))


def _grid_curves(study: str, sweep: Sweep, measures: Sequence[Measure]) -> Chart:
    """Along the setting with the most values, a curve for each combination of the others."""
    tried = sweep.rows[~sweep.rows["is_base"]]
    key = max(sweep.keys, key=lambda name: tried[name].nunique())
    others = [name for name in sweep.keys if name != key]
    combinations = sorted(set(tried[others].itertuples(index=False, name=None)))
    places = evenly(len(combinations), _MAX_LINES)
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(places)))

    def plot(axes: Any, measure: Measure) -> None:
        rows = sweep.values(measure)
        for place, colour in zip(places, colours, strict=True):
            label = ", ".join(map(setting_value, others, combinations[place]))
            _plot(axes, rows[(rows[others] == list(combinations[place])).all(axis=1)], key, label, colour)

    figure = _panels(sweep, key, measures, plot)
    legend_below(figure, title=textwrap.fill("; ".join(map(setting_name, others)), 100))
    caption = _range(sweep, measures[0])
    if len(places) < len(combinations):
        caption += f" {len(places)} of the {len(combinations):,} curves are drawn; the sweeps table has all."
    return _response(study, sweep, figure, caption)


def _range(sweep: Sweep, measure: Measure) -> str:
    values = sweep.values(measure).dropna(subset=sweep.keys)["value"]
    low, high = measure.written(values.min()), measure.written(values.max())
    if values.isna().all():
        return "Gaps are points at which a measure does not exist."
    reach = f"{low} throughout" if low == high else f"from {low} to {high}"
    return f"{measure.label}{sweep.whose}: {reach}."


def _response(study: str, sweep: Sweep, figure: Figure, caption: str) -> Chart:
    if not np.isnan(list(sweep.base.values())).any():
        caption += " The dotted line is the configured value."
    if sweep.rows["standard_error"].astype(float).gt(0).any():
        caption += " Bands are two standard errors each way."
    return Chart(f"{study}_sweep_{sweep.slug}", f"Response to {sweep.title}", caption, figure)
