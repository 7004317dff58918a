"""How far each swept setting moves a study's main number."""

import statistics
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from alm.report.blocks import Chart
from alm.report.style import (
    BLACK,
    INK,
    RULE,
    new_figure,
)
from alm.report.sweep_rows import GRID, Line, Measure, Sweep
from alm.text.settings import setting_name, setting_value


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


def tornado(study: str, sweeps: Sequence[Sweep], measure: Measure) -> list[Chart]:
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
