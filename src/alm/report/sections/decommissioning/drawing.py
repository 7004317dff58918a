"""What the section's figures share."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from alm.report.sections.decommissioning.view import View
from alm.report.style import money_axis, percent_axis

RATIO = "Net funding ratio"
QUANTILES = {"q01": 0.01, "q02": 0.02, "q05": 0.05, "q10": 0.1, "q20": 0.2, "q30": 0.3}


def rule_axes(axes: Any) -> None:
    axes.set(xlabel=RATIO, ylabel="Equity share")
    axes.set_ylim(-0.02, max(axes.get_ylim()[1], 0.1))
    percent_axis(axes.xaxis)
    percent_axis(axes.yaxis)


def position_axis(view: View, axes: Any, ticks: int = 5) -> None:
    axes.set_xlabel(f"Final position ({view.unit})")
    axes.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    money_axis(axes.xaxis)


def plot_density(axes: Any, bins: pd.DataFrame, **style: Any) -> None:
    axes.plot((bins["low"] + bins["high"]) / 2, bins["density"], **style)
    axes.update_datalim([(bins["low"].iloc[0], 0)])
    axes.set(yticks=[], ylabel="Relative likelihood")


def plot_tail(axes: Any, positions: Any, chances: Any, **style: Any) -> None:
    """The chance of ending below each position, on a scale that opens up the worst cases."""
    chances = np.asarray(chances)
    drawn = (chances > 0) & (np.append(0, chances[:-1]) < 0.5)
    axes.plot(np.asarray(positions)[drawn], chances[drawn], **style)
    axes.set(yscale="log", ylabel="Chance of ending below")
    axes.minorticks_off()
    axes.set_yticks([0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5])
    axes.set_ylim(0.002, 0.5)
    percent_axis(axes.yaxis)
