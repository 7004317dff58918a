"""What if an assumption is wrong: the tornado, and the advice at each point of a sweep."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from alm.library.judgements.league import League
from alm.library.judgements.sweeps import swept
from alm.library.judgements.view import View, strategy_name
from alm.library.names import HELD, RECOMMENDED
from alm.report import plots, style
from alm.report.blocks import Block, Chart, Heading, Table, Text
from alm.report.sections.balance_sheet.colours import colour
from alm.report.sweep_charts import MAX_ROWS
from alm.text.numbers import percent
from alm.text.settings import point_name, setting_name, setting_value
from alm.text.wording import label, listed

_MOST_BARS, _MOST_TICKS = 14, 10
_SIDES = {"down": style.RULE, "up": style.INK}


def tornado_blocks(view: View) -> list[Block]:
    if view.table("tornado").empty:
        return []
    said = view.said("tornado.matter_most", "tornado.advice_flips", "tornado.advice_holds")
    return [Heading("Which assumptions matter"), Text(said), *tornado(view), _tornado_table(view)]


def tornado(view: View) -> list[Chart]:
    if (rows := view.table("tornado")).empty:
        return []
    names, league = list(dict.fromkeys(rows["label"])), League(view)
    figure, (cost, advice) = style.new_figure(1, 2, 1.2 + 0.42 * len(names), sharey=True, width_ratios=(3, 2))
    for row in rows.to_dict("records"):
        place, shade = (
            names.index(row["label"]) + (0.19 if row["side"] == "up" else -0.19),
            _SIDES[row["side"]],
        )
        bar = cost.barh(place, row["objective_change"], 0.36, color=shade)
        cost.bar_label(bar, [row["move"]], padding=3, fontsize=8)
        bar = advice.barh(place, row["mix_moved"], 0.36, color=shade)
        if row["flips"]:
            advice.bar_label(bar, [_advice(row["strategy"])], padding=3, fontsize=8, color=style.RED)
    reach = 1.6 * rows["objective_change"].abs().max() or 1
    cost.axvline(0, color=style.BLACK, lw=0.9)
    cost.set_yticks(range(len(names)), [textwrap.fill(label(name), 26) for name in names])
    cost.set(
        xlim=(-reach, reach), ylim=(len(names) - 0.4, -0.6), title=f"Change in the objective{league.unit}"
    )
    advice.set(xlim=(0, max(1.7 * rows["mix_moved"].max(), 0.1)), title="Share of the fund held differently")
    style.money_axis(cost.xaxis)
    style.percent_axis(advice.xaxis)
    for axes in (cost, advice):
        axes.grid(axis="y", visible=False)
        plots.few_ticks(axes)
    caption = (
        "On the left, the strategy put forward is held as it is. On the right, the strategies are fitted and "
        "chosen again, and any other advice is named. Today's assets stay the same."
    )
    return [Chart("balance_sheet_assumptions", "What each assumption moves", caption, figure)]


def _advice(strategy: str) -> str:
    return "Keep the current mix" if strategy == "current" else strategy_name(strategy)


def _tornado_table(view: View) -> Table:
    rows, league = view.table("tornado"), League(view)
    frame = pd.DataFrame(
        {
            "Assumption": rows["label"].map(label) + ", " + rows["move"],
            "Change in the objective": league.estimates(rows, "objective_change"),
            "Rank by cost": rows["cost_rank"],
            "Advice there": rows["strategy"].map(_advice),
            "Held differently": rows["mix_moved"].map(percent),
            "Cost of holding on": league.estimates(rows, "regret"),
            "Rank by advice": rows["advice_rank"],
        }
    )
    caption = f"Amounts are of the objective{league.unit}. Rows in which the advice flips are highlighted."
    return Table("The assumptions, ranked", caption, frame, highlight=tuple(np.flatnonzero(rows["flips"])))


def advice_blocks(view: View) -> list[Block]:
    """For each sweep, what is found, a chart of the advice, and a table for each role."""
    found: dict[str, list[Block]] = {}
    for role in (RECOMMENDED, HELD):
        for name, keys, rows in swept(view.results, role):
            if name not in found:
                said = (one.text for one in view.results.found("sweep") if one.figures["sweep"] == name)
                found[name] = [Text(" ".join(said))]
            if role == RECOMMENDED:
                found[name].append(_mixes(view, name, keys[0], rows) if len(keys) == 1 else _map(keys, rows))
            found[name].append(_points(view, role, keys, rows))
    blocks = [block for own in found.values() for block in own]
    return [Heading("Where the advice changes"), *blocks] if blocks else []


def _names(keys: list[str]) -> str:
    return listed(setting_name(key, capital=False) for key in keys)


def _shown(rows: pd.DataFrame, most: int) -> pd.DataFrame:
    """Evenly spread, with the unswept case and, as far as there is room, both sides of each flip."""
    flips = np.flatnonzero(rows["strategy"].to_numpy()[1:] != rows["strategy"].to_numpy()[:-1])
    flips = flips[plots.evenly(len(flips), most // 4)] if len(flips) else flips
    kept = [*np.flatnonzero(rows["is_base"]), *flips, *(flips + 1)]
    spread = plots.evenly(len(rows), most if len(rows) <= most else most - len(kept))
    return rows.iloc[np.union1d(spread, kept)]


def _mixes(view: View, sweep: str, key: str, rows: pd.DataFrame) -> Chart:
    rows, mixes = _shown(rows, _MOST_BARS), view.results.table("sweep_mixes", sweep=sweep, role=RECOMMENDED)
    shares = mixes.pivot(index="point", columns="asset", values="today")
    shares = shares.loc[rows["point"], list(dict.fromkeys(mixes["asset"]))]
    figure, axes = style.new_figure(height=1.3 + 0.3 * len(rows))
    right, left = np.zeros(len(rows)), np.zeros(len(rows))
    for place in np.flatnonzero(shares.abs().max() >= 0.005):
        own, (rounds, shade) = shares.iloc[:, place].to_numpy(), divmod(place, len(style.PALETTE))
        look = {"color": style.PALETTE[shade], "alpha": 0.5**rounds, "label": label(shares.columns[place])}
        axes.barh(range(len(rows)), own, 0.75, np.where(own < 0, left, right), **look)
        right, left = right + np.maximum(own, 0), left + np.minimum(own, 0)
    values = [setting_value(key, value) for value in rows[key]]
    axes.set_yticks(range(len(rows)), values)
    axes.set(title=setting_name(key), xlim=(left.min(), right.max()))
    axes.invert_yaxis()
    axes.grid(visible=False)
    style.percent_axis(axes.xaxis)
    names = axes.secondary_yaxis("right")
    names.set_yticks(range(len(rows)), [*map(_advice, rows["strategy"])])
    unswept = rows["strategy"][rows["is_base"]].item()
    for value, name, row in zip(
        axes.get_yticklabels(), names.get_yticklabels(), rows.to_dict("records"), strict=True
    ):
        value.set_fontweight("bold" if row["is_base"] else "normal")
        name.set_color(style.INK if row["strategy"] == unswept else style.RED)
    style.legend_below(figure)
    caption = (
        "Today's mix under the advice at each value. The configured value is bold, and other advice is red."
    )
    return Chart(f"balance_sheet_advice_{sweep}", f"The advice by {_names([key])}", caption, figure)


def _map(keys: list[str], rows: pd.DataFrame) -> Chart:
    """Over the two settings with the most values. The others stay nearest to their configured ones."""
    base, tried = rows[rows["is_base"]].iloc[0], rows[~rows["is_base"]]
    across, down, *others = sorted(keys, key=lambda key: -tried[key].nunique())
    rows = rows[np.all([rows[key].isin(tried[key]) for key in keys], axis=0)]
    caption = "The strategy put forward at each point."
    for key in others:
        value = rows[key].iloc[int(np.argmin(np.nan_to_num(abs(rows[key] - base[key]))))]
        rows = rows[rows[key] == value]
        caption += f" {setting_name(key)} is {setting_value(key, value)}."
    strategies = list(dict.fromkeys(rows["strategy"]))
    cells = rows.assign(code=rows["strategy"].map(strategies.index)).pivot(index=down, columns=across)
    codes = cells["code"]
    figure, axes = style.new_figure(height=min(1.6 + 0.45 * len(codes), 5))
    shades: Any = [style.GREY if name == "current" else colour(name) for name in strategies]
    edges = {"edgecolors": "white", "linewidth": 1.5 if max(codes.shape) <= 20 else 0}
    axes.pcolormesh(
        codes, cmap=ListedColormap(shades), vmin=-0.5, vmax=len(shades) - 0.5, alpha=0.55, **edges
    )
    if max(codes.shape) <= _MOST_TICKS:
        caption += " Each figure is the share of the fund that is held otherwise than in the configured case."
        for (y, x), moved in np.ndenumerate(cells["mix_moved"].to_numpy(float)):
            axes.text(x + 0.5, y + 0.5, percent(moved), ha="center", va="center")
    for axis, key, values in ((axes.xaxis, across, codes.columns), (axes.yaxis, down, codes.index)):
        places = np.asarray(plots.evenly(len(values), _MOST_TICKS))
        axis.set_ticks(places + 0.5, [setting_value(key, value) for value in values[places]])
        axis.set_label_text(textwrap.fill(setting_name(key), 90 if axis is axes.xaxis else 24))
    axes.grid(visible=False)
    patches = [
        Patch(color=shade, alpha=0.55, label=_advice(name))
        for name, shade in zip(strategies, shades, strict=True)
    ]
    figure.legend(handles=patches, loc="outside lower center", ncols=min(len(patches), 4))
    return Chart("balance_sheet_advice_grid", f"The advice by {_names([across, down])}", caption, figure)


def _points(view: View, role: str, keys: list[str], rows: pd.DataFrame) -> Table:
    league, count, rows = League(view), len(rows), _shown(rows, MAX_ROWS)
    columns: dict[str, Any] = {"Setting": rows["point"].map(point_name)}
    if role == RECOMMENDED:
        columns["Advice"] = rows["strategy"].map(_advice)
    figures = {"objective": "Objective", "gain": "Gain", "regret": "Cost of holding on"}
    columns |= {name: league.estimates(rows, key) for key, name in figures.items() if rows[key].notna().any()}
    paid = {
        "injections_mean": "Injections, mean",
        "injections_q95": "1 in 20",
        "injections_q99": "1 in 100",
        "worst_year_q95": "Worst year, 1 in 20",
    }
    columns |= {name: [*map(view.figure, rows[key], rows[f"{key}_error"])] for key, name in paid.items()}
    caption = (
        f"In {view.unit}. The gain is over the current mix. Injections are all that the sponsor pays in "
        f"{view.horizon}, in the money of each year. The configured case is highlighted."
    )
    if len(rows) < count:
        caption += f" These are {len(rows)} of {count:,} points; sweep_advice.csv has them all."
    whose = "The advice" if role == RECOMMENDED else "The strategy put forward, held as it is,"
    title, base = f"{whose} by {_names(keys)}", tuple(np.flatnonzero(rows["is_base"]).tolist())
    return Table(title, caption, pd.DataFrame(columns), highlight=base)
