"""Would it have worked? The episodes, and the walk-forward."""

from typing import Any

import pandas as pd

from alm.library.judgements.replay import episode_ends
from alm.library.judgements.view import View, funded, strategy_name
from alm.report import plots, style
from alm.report.blocks import Block, Chart, Heading, Table, Text
from alm.report.sections.balance_sheet.colours import colour, colours
from alm.text.numbers import percent, tenths

_WALKED = {"put_forward": ("The advice", style.BLUE), "sixty_forty": ("60/40", style.GREY)}


def blocks(view: View) -> list[Block]:
    results = view.results
    if not results.found("replay_verdict"):
        return []
    found: list[Block] = [
        Heading("Would it have worked?"),
        Text(view.said("replay_verdict", "replay.episodes")),
    ]
    if results.has("replay_episodes"):
        rows = _shown(results.table("replay_episodes"))
        found += [_episodes(rows), _episode_table(view, rows)]
    if results.has("replay_walk_forward"):
        found += [_walk_forward(results.table("replay_walk_forward")), Text(view.said("replay.against"))]
        found += [
            Text(view.said("replay.ranges")),
            Text(view.said("replay.hindsight", "replay.real_estimated")),
        ]
    return found


def in_brief(view: View) -> list[Text]:
    """If the advice lost, the cautions have said so."""
    return [Text(found.text) for found in view.results.found("replay_verdict.held")]


def charts(name: str, view: View) -> list[Chart]:
    if (rows := view.results.table_if_any(f"replay_{name}")).empty:
        return []
    return [_episodes(_shown(rows)) if name == "episodes" else _walk_forward(rows)]


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["put_forward"] | rows["strategy"].isin(("current", "best_fixed"))]


def _episodes(rows: pd.DataFrame) -> Chart:
    each = rows.groupby("episode", sort=False)
    figure, panels = plots.panels([str(name) for name, _ in each], height=2.2, sharey=True)
    for axes, (_, own) in zip(panels, each, strict=True):
        names = list(dict.fromkeys(own["strategy"]))
        ratios = own.pivot(index="month", columns="strategy", values="funding_ratio")
        plots.lines(axes, ratios.index, {strategy_name(name): ratios[name] for name in names}, colours(names))
        plots.year_axis(axes, f"Months from the end of {own['date'].iloc[0]}")
        style.percent_axis(axes.yaxis)
    style.legend_below(figure)
    caption = "Each episode's moves are applied to today's curves and fund. The sponsor's payments count."
    return Chart("replay_episodes", "The funding ratio in past episodes", caption, figure)


def _episode_table(view: View, rows: pd.DataFrame) -> Table:
    ends = episode_ends(rows)
    columns: dict[str, Any] = {
        "episode": "Episode",
        "strategy": ("Strategy", strategy_name),
        "lowest": ("Lowest funding", funded),
        "last": ("At the end", funded),
        "contributions": ("Sponsor paid", view.rounded),
        "traded": ("Traded", view.rounded),
    }
    each = rows.groupby(["episode", "strategy"], sort=False)
    for key, how, column in (
        ("least_headroom", "min", ("Least headroom", tenths)),
        ("forced_sales", "sum", ("Forced sales", view.rounded)),
        ("hedge_cut", "max", ("Largest cut in the hedge", percent)),
    ):
        if key in rows:
            ends[key], columns[key] = each[key].agg(how).to_numpy(), column
    caption = (
        f"In {view.unit} of the day. Trades are half of all purchases and sales, the first move included."
    )
    caption += (
        " Headroom is the rise in yields that the collateral still covers at their peak, before any refill."
        * ("headroom" in rows)
    )
    return Table.of("What each episode would do", caption, ends, columns, ends["put_forward"])


def _walk_forward(rows: pd.DataFrame) -> Chart:
    size = rows["liability"].where(rows["liability"] > 0, rows["assets"])
    rows = rows.assign(year=rows["start"].str[:4].astype(int), share=rows["loss"] / size).sort_values(
        "year", kind="stable"
    )
    titles = ["Cost, as a share of the liability at the start", "Its percentile in that start's forecast"]
    figure, panels = plots.panels(titles, height=3)
    for place, (name, own) in enumerate(rows.groupby("strategy", sort=False)):
        label, shade = _WALKED.get(str(name), (strategy_name(str(name)), colour(str(name))))
        for axes, column in zip(panels, ("share", "forecast_percentile"), strict=True):
            look = {
                "color": shade,
                "label": label,
                "ms": 3,
                "lw": 1.1 + 0.9 * (not place),
                "zorder": 9 - place,
            }
            axes.plot(own["year"], own[column], plots.DASHES[place] + "o", **look)
            plots.year_axis(axes, "Start")
    style.percent_axis(panels[0].yaxis)
    panels[1].axhspan(5, 95, color=style.BLUE, alpha=0.07, lw=0, label="90% range")
    panels[1].set_ylim(-2, 102)
    style.legend_below(figure)
    caption = (
        "At each start the market was fitted to the past alone, and the strategies to that market. A high "
        "percentile is a higher cost than forecast. Neighbouring windows overlap."
    )
    caption += " Cost is counted as the fund's aim counts it." * bool((rows["loss"] != rows["cost"]).any())
    return Chart("replay_walk_forward", "The advice from past dates", caption, figure)
