"""The fund's course to the horizon, and what it costs."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.ticker import MaxNLocator

from alm.library.judgements.provisions import buy_out_date
from alm.library.judgements.view import View, strategy_name
from alm.report import plots, style
from alm.report.blocks import Block, Chart, Heading, Text
from alm.report.sections.balance_sheet.answers import of_proposal
from alm.report.sections.balance_sheet.colours import colour, colours
from alm.report.sweep_charts import Line, Measure, sweep_blocks
from alm.text.wording import label, listed, share, spaced

_LARGEST_RATIO_DRAWN = 3.0


def blocks(view: View) -> list[Block]:
    proposal = [of_proposal(view)] if len(view.compared) > 1 else []
    return [
        Heading("The years ahead"),
        Text(sponsor_terms(view)),
        *proposal,
        fans(view),
        chances(view),
        *rates(view),
    ]


def sweeps(view: View) -> list[Block]:
    swept = sorted(view.strategies, key=lambda name: name != "best_fixed")
    lines = [Line(name, strategy_name(name), colour(name)) for name in swept]
    measures = [
        Measure(
            "objective", "Objective" if view.settings["objective"]["penalty"] else f"Objective, {view.unit}"
        ),
        Measure("tail cost", f"Cost in the worst {view.tail}, {view.unit}"),
        Measure("funding ratio", "Funding ratio today", is_fraction=True),
        Measure("surplus VaR", f"One-year VaR, {view.unit}"),
        Measure("chance fully funded", "Chance of full funding at the horizon", is_fraction=True),
    ]
    note = (
        "All strategies but your own are fitted afresh at each point. A dynamic strategy's line shows "
        "only its objective and tail cost. The tables are of the best fixed mix."
    )
    how = view.settings.get("sweep_strategy", "refit")
    held = [Line("held", "Put forward, and held", style.PURPLE)] * (how != "refit")
    lines, note = (held, "") if how == "hold" else (lines + held, note)
    measures = measures[:2] if how == "hold" else measures
    besides = [
        Measure("chance of buy out", f"Chance of buy-out within {buy_out_date(view)}", is_fraction=True),
        Measure("members loss", f"Members' expected loss, {view.unit}"),
    ]
    known = set(view.results.table_if_any("sweeps").get("metric", ()))
    if more := [measure for measure in besides if measure.metric in known]:
        lines += [Line("recommended", "Put forward at each point", style.BLACK)] * (how != "hold")
        measures = [*measures[:2], *more]
    return sweep_blocks(view.results, "balance_sheet", lines, measures, note)


def sponsor_terms(view: View) -> str:
    sponsor = view.settings["sponsor"]
    if not sponsor:
        return (
            "No sponsor makes up a shortfall. Payments that the fund cannot meet are shown as contributions."
        )
    text = view.described("sponsor")
    if view.agreed_value:
        text += (
            f" That is on top of agreed contributions worth {view.money(view.agreed_value)}, which are paid "
            "whatever the funding. A review takes those still to come off the shortfall."
        )
    if sponsor["refund_above"] is not None:
        text += f" Assets above {share(sponsor['refund_above'])} funded are refunded."
    never = " The sponsor is assumed never to fail." * (not sponsor.get("default"))
    return f"{text}{never}{view.besides_income}"


def fan_subjects(view: View, names: Sequence[str] = ()) -> dict[str, str]:
    has_ratio = view.settings["sponsor"] and view.table("projection")["funding_ratio_q50"].notna().any()
    titles = {
        "funding_ratio": "funding ratio",
        "assets": f"assets, {view.unit}",
        "contributions": f"contributions, {view.unit} a year",
    }
    return {
        name: titles[name] for name in names or ("funding_ratio" if has_ratio else "assets", "contributions")
    }


def ratio_axis(axes: Any, rows: pd.DataFrame) -> float:
    """One scale for the fans in `rows`, which favours the shortfalls. Gives its top."""
    start = max(rows["funding_ratio_q50"].iloc[0], 1)
    wanted = min(max(1.4 * start, rows["funding_ratio_q50"].max()), _LARGEST_RATIO_DRAWN * start)
    low, high = min(rows["funding_ratio_q05"].min(), 1), max(min(rows["funding_ratio_q95"].max(), wanted), 1)
    ticks = MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(low, max(high, low + 0.02))
    axes.set(yticks=ticks, ylim=(ticks[0], ticks[-1]))
    axes.axhline(1, color=style.BLACK, lw=0.8)
    style.percent_axis(axes.yaxis)
    return float(ticks[-1])


def mean_and_cap(view: View, axes: Any, rows: pd.DataFrame, every: pd.DataFrame) -> None:
    """On a fan of contributions. The cap is drawn if it is near the scale that `every` sets."""
    axes.plot(rows["year"], rows["contributions_mean"], "--", color=style.BLACK, lw=1, label="Mean")
    if (cap := (view.settings["sponsor"] or {}).get("yearly_cap")) and cap < 1.5 * every[
        "contributions_q95"
    ].max():
        axes.axhline(cap, color=style.RED, lw=1, ls=":", label="Cap")


def fans(view: View, names: Sequence[str] = ()) -> Chart:
    subjects, count = fan_subjects(view, names), len(view.compared)
    titles = [f"{strategy_name(name)}: {words}" for words in subjects.values() for name in view.compared]
    figure, grid = plots.panels(titles, height=2.4, sharey="row" if count > 1 else False)
    every, cut = view.table("projection").set_index("strategy").loc[view.compared], ""
    for place, subject in enumerate(subjects):
        row = grid[place * count : (place + 1) * count]
        for axes, name in zip(row, view.compared, strict=True):
            rows = view.table("projection", name).iloc[int(subject == "contributions") :]
            plots.fan(axes, rows["year"], rows, f"{subject}_")
            if subject == "contributions":
                mean_and_cap(view, axes, rows, every)
            plots.year_axis(axes)
            if subject != "funding_ratio":
                style.money_axis(axes.yaxis)
            elif rows["funding_ratio_q95"].max() > ratio_axis(axes, every):
                cut = " The funding ratio is cut off at the top."
    style.legend_below(figure)
    caption = (
        f"In the money of each year{', after the sponsor has paid' * bool(view.settings['sponsor'])}.{cut}"
    )
    if view.settings.get("buy_out"):
        caption += " A path that is bought out stays at the funding ratio that it had then."
    if top := (view.settings["sponsor"] or {}).get("refund_above"):
        caption += f" Assets above {share(top)} funded have been refunded."
    return Chart(
        "balance_sheet_fans",
        label(listed(map(spaced, names))) if names else "The fund and its contributions",
        caption,
        figure,
    )


def chances(view: View) -> Chart:
    names = view.strategies
    rows = {strategy_name(name): view.table("projection", name) for name in names}
    panels = {
        "chance_fully_funded": "Chance of being fully funded",
        "chance_ran_out": "Chance of having run out",
    }
    caption = "The chances are at each year's end."
    if not view.table("projection")["chance_ran_out"].any():
        del panels["chance_ran_out"]
        caption += " The assets run out on no path."
    costs = view.table("costs")
    figure, grid = plots.panels([*panels.values(), *[f"Cost, {view.unit}"] * (not costs.empty)])
    for axes, column in zip(grid, panels, strict=False):
        times = next(iter(rows.values()))["year"]
        plots.lines(axes, times, {name: own[column] for name, own in rows.items()}, colours(names))
        axes.set_ylim(bottom=0)
        plots.year_axis(axes)
        style.percent_axis(axes.yaxis)
    if not costs.empty:
        for name, dashes in zip(names, plots.DASHES, strict=False):
            plots.histogram(grid[-1], view.table("costs", name), color=colour(name), lw=1.3, ls=dashes)
        grid[-1].set_xlabel("Present value")
        grid[-1].set_ylabel("Share of paths")
        style.percent_axis(grid[-1].yaxis)
        style.money_axis(grid[-1].xaxis)
        caption += " The outermost bins of the cost take in all the paths beyond them."
        caption += " A negative cost is a gain." * bool(costs["low"].min() < 0)
    style.legend_below(figure)
    return Chart("balance_sheet_chances", "The chances and the cost", caption, figure)


def rates(view: View) -> list[Chart]:
    if (rows := view.table("discount_rate")).empty:
        return []
    figure, (axes,) = plots.panels([""], 2.2)
    plots.fan(axes, rows["year"], rows)
    axes.plot(rows["year"], rows["forward"], "--", color=style.BLACK, lw=1, label="On today's forward rates")
    if (ceiling := view.settings["valuation"].get("ceiling")) is not None:
        axes.axhline(ceiling, color=style.GREY, lw=1, ls=":", label="Ceiling")
    plots.year_axis(axes)
    style.percent_axis(axes.yaxis)
    style.legend_below(figure)
    caption = (
        "The trailing average, with its spread. As the years before today drop out of it, it follows the "
        "scenarios' long rate, with a lag. A higher rate means a smaller liability. Any gap between the "
        "median and the dashed line is the scenarios' doing, and is not in today's prices."
    )
    return [Chart("balance_sheet_discount_rate", "The discount rate", caption, figure)]
