"""Response curves and a tornado chart for any study's sweeps, one at a time or as a grid."""

import statistics
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from alm.report.blocks import Block, Chart, Heading, Table, Text
from alm.report.numbers import amount, estimate, percent
from alm.report.plots import evenly, panels
from alm.report.results import Results
from alm.report.settings import is_rate, point_name, setting_name, setting_value
from alm.report.style import (
    BLACK,
    BLUE,
    INK,
    RULE,
    legend_below,
    money_axis,
    new_figure,
    percent_axis,
)

GRID = "grid"
_MAX_LINES = 8
_MARKED_POINTS = 15
MAX_ROWS = 40


@dataclass(frozen=True)
class Measure:
    """A metric of the `sweeps` table."""

    metric: str
    label: str
    """With its unit."""
    is_fraction: bool = False
    subject: str = ""
    """Where the metric belongs to one subject, rather than to each line."""

    def written(self, value: float, error: float = 0.0) -> str:
        if not self.is_fraction:
            return amount(value, error, long=True)
        return f"{estimate(100 * value, 100 * error)}%" if error > 1e-4 else percent(value, 1)

    def format_axis(self, axis: Any) -> None:
        (percent_axis if self.is_fraction else money_axis)(axis)


@dataclass(frozen=True)
class Line:
    """A subject of the `sweeps` table."""

    subject: str
    label: str = ""
    colour: str = BLUE


@dataclass(frozen=True)
class Sweep:
    name: str
    keys: list[str]
    rows: pd.DataFrame
    lines: Sequence[Line]
    """The first leads: it alone is drawn in the tornado chart, and over a grid."""
    case: str = ""
    """Which of the study's cases these rows follow, where that needs saying."""

    @cached_property
    def base(self) -> dict[str, float]:
        return dict(self.rows[self.rows["is_base"]].iloc[0][self.keys].astype(float))

    @property
    def slug(self) -> str:
        return f"{self.name} {self.case}".strip()

    @property
    def title(self) -> str:
        names = " and ".join(setting_name(key, capital=False) for key in self.keys)
        return f"the {names}" + ("" if self.case in names else f" ({self.case})")

    @property
    def whose(self) -> str:
        return f" ({self.lines[0].label})" if self.lines[0].label else ""

    def values(self, measure: Measure, line: Line | None = None) -> pd.DataFrame:
        subject = measure.subject or (line or self.lines[0]).subject
        rows = self.rows[(self.rows["metric"] == measure.metric) & (self.rows["subject"] == subject)]
        return rows.astype(dict.fromkeys([*self.keys, "value", "standard_error"], float))


def sweeps_of(results: Results, study: str, lines: Sequence[Line]) -> list[Sweep]:
    if not results.has("sweeps"):
        return []
    return [
        Sweep(name, sorted(results.config[study]["grid"]) if name == GRID else [name], rows, lines)
        for name, rows in results.table("sweeps", study=study).groupby("sweep", sort=False)
        if not rows["is_base"].all()
    ]


def sweep_blocks(
    results: Results, study: str, lines: Sequence[Line], measures: Sequence[Measure], finding: str = ""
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
    return [*_tornado(study, sweeps, measures[0]), *curves]


def _moved(sweep: Sweep, measures: Sequence[Measure]) -> Sequence[Measure]:
    """Those worth a panel. If the sweep moves none, the first shows that."""
    lines = sweep.lines if len(sweep.keys) == 1 else sweep.lines[:1]
    moved = [
        measure
        for measure in measures
        if any(sweep.values(measure, line)["value"].map("{:.9g}".format).nunique() > 1 for line in lines)
    ]
    return moved or measures[:1]


@dataclass(frozen=True)
class Swing:
    """How far one setting moves a number."""

    label: str
    key: str
    changes: Mapping[float, float]
    """By the setting's value."""
    start: float
    """The setting's value from which they are measured; where it was not set, the mean of those tried."""

    @property
    def width(self) -> float:
        return max(0, *self.changes.values()) - min(0, *self.changes.values())


def swings(sweeps: Sequence[Sweep], measure: Measure) -> list[Swing]:
    """Widest first. In a grid, the other settings stay at their grid values nearest to the unswept case."""
    found = []
    for sweep in sweeps:
        whose = "" if sweep.lines[0] == _usual(sweeps) else sweep.lines[0].label
        rows = sweep.values(measure).dropna(subset="value")
        for key in sweep.keys if rows["is_base"].any() else ():
            own = rows if len(sweep.keys) == 1 else _slice(sweep, rows, key)
            if len(own) < 2:
                continue
            start = (
                own[own["is_base"]].iloc[0] if own["is_base"].any() else _nearest(own, key, sweep.base[key])
            )
            others = own.drop(index=start.name)
            changes = dict(zip(others[key], others["value"] - start["value"], strict=True))
            notes = [
                note
                for note in (GRID if sweep.name == GRID else "", sweep.case, whose)
                if note not in setting_name(key)
            ]
            label = setting_name(key) + (f" ({', '.join(notes)})" if notes else "")
            middle = own[key].mean() if np.isnan(start[key]) else start[key]
            found.append(Swing(label, key, changes, middle))
    return sorted(found, key=lambda swing: -swing.width)


def _usual(sweeps: Sequence[Sweep]) -> Line:
    return statistics.mode(sweep.lines[0] for sweep in sweeps)


def _slice(sweep: Sweep, rows: pd.DataFrame, key: str) -> pd.DataFrame:
    tried = sweep.rows[~sweep.rows["is_base"]]
    for other in sweep.keys:
        if other != key:
            rows = rows[rows[other] == _nearest(tried, other, sweep.base[other])[other]]
    return rows


def _nearest(rows: pd.DataFrame, key: str, value: float) -> pd.Series:
    return rows.iloc[int(np.argmin(np.nan_to_num(np.abs(rows[key].to_numpy(float) - value))))]


def _tornado(study: str, sweeps: Sequence[Sweep], measure: Measure) -> list[Chart]:
    found = swings(sweeps, measure)
    if not found:
        return []
    figure, axes = new_figure(height=1.05 + 0.42 * len(found))
    for place, swing in enumerate(found):
        if not swing.width:
            axes.annotate(
                "no effect", (0, place), (5, 0), textcoords="offset points", va="center", fontsize=9
            )
        for side in (-1, 1):
            value, change = max(swing.changes.items(), key=lambda item: side * item[1])
            if side * change > 0:
                colour = RULE if value < swing.start else INK
                bar = axes.barh(place, change, height=0.6, color=colour)
                axes.bar_label(bar, [f"at {setting_value(swing.key, value)}"], padding=4, fontsize=9)
    reach = 1.3 * max(abs(change) for swing in found for change in swing.changes.values()) or 1
    axes.axvline(0, color=BLACK, linewidth=0.9)
    axes.set_yticks(range(len(found)), [textwrap.fill(swing.label, 36) for swing in found])
    axes.set(xlim=(-reach, reach), ylim=(len(found) - 0.4, -0.6), xlabel=f"{measure.label}: change")
    axes.grid(axis="y", visible=False)
    measure.format_axis(axes.xaxis)
    widest = found[0]
    span = measure.written(widest.width).replace("%", " points")
    if not widest.width:
        caption = "No swept setting moves this number."
    elif len(found) == 1:
        caption = f"Over the values tried, the one swept setting moves this number by {span}."
    else:
        caption = f"Over the values tried, the top row matters most, with a swing of {span}."
    caption += " A pale bar is a setting lowered, and a dark one a setting raised."
    if any(len(sweep.keys) > 1 for sweep in sweeps):
        caption += " In the grid, the other settings stay at their values nearest to the configured case."
    whose = f" ({label})" if (label := _usual(sweeps).label) else ""
    return [Chart(f"{study}_tornado", f"How much each setting matters{whose}", caption, figure)]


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
