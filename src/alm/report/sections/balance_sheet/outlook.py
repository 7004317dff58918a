"""The fund's course to the horizon, and what it costs."""

from alm.report import plots, style
from alm.report.blocks import Block, Chart, Heading, Text
from alm.report.sections.balance_sheet.view import View, strategy_name
from alm.report.sweep_charts import Line, Measure, sweep_blocks
from alm.report.wording import share, years

LARGEST_RATIO_DRAWN = 3.0


def blocks(view: View) -> list[Block]:
    return [Heading("The years ahead"), Text(sponsor_terms(view)), fans(view), _chances(view)]


def sweeps(view: View) -> list[Block]:
    swept = [name for name in ("best_fixed", "current") if name in view.strategies]
    lines = [
        Line(name, strategy_name(name), colour) for name, colour in zip(swept, style.PALETTE, strict=False)
    ]
    measures = [
        Measure(
            "objective", "Objective" if view.settings["objective"]["penalty"] else f"Objective, {view.unit}"
        ),
        Measure("funding ratio", "Funding ratio today", is_fraction=True),
        Measure("surplus VaR", f"One-year VaR, {view.unit}"),
        Measure("chance fully funded", "Chance of full funding at the horizon", is_fraction=True),
    ]
    return sweep_blocks(view.results, "balance_sheet", lines, measures)


def sponsor_terms(view: View) -> str:
    sponsor = view.settings["sponsor"]
    if not sponsor:
        return (
            "No sponsor makes up a shortfall. Payments that the fund cannot meet are shown as contributions."
        )
    reviews = sponsor["reviews_per_year"]
    instalments = sponsor["recovery_years"] * reviews
    text = f"{'Once' if reviews == 1 else f'{reviews} times'} a year, the sponsor pays "
    text += "all" if instalments <= 1 else f"1/{instalments:g}"
    text += f" of any shortfall from {share(sponsor['target'])} funded"
    if instalments > 1:
        text += f", which spreads it afresh over {years(sponsor['recovery_years'])}"
    if sponsor["yearly_cap"] is not None:
        text += f", up to {view.money(sponsor['yearly_cap'])} a year"
    if instalments > 1:
        text += ". So contributions alone narrow a shortfall but never quite close it"
    if sponsor["refund_above"] is not None:
        text += f". Assets above {share(sponsor['refund_above'])} funded are refunded"
    return f"{text}. The sponsor is assumed never to fail.{view.besides_income}"


def fan_subjects(view: View) -> dict[str, str]:
    subjects = {"funding_ratio": "funding ratio", "contributions": f"contributions, {view.unit} a year"}
    if not view.settings["sponsor"] or view.table("projection")["funding_ratio_q50"].isna().all():
        subjects = {"assets": f"assets, {view.unit}", "contributions": subjects["contributions"]}
    return subjects


def fans(view: View) -> Chart:
    subjects, count = fan_subjects(view), len(view.compared)
    titles = [f"{strategy_name(name)}: {words}" for words in subjects.values() for name in view.compared]
    figure, grid = plots.panels(titles, height=2.4, sharey="row" if count > 1 else False)
    caption = "In the money of each year, after the sponsor has paid."
    for place, subject in enumerate(subjects):
        row = grid[place * count : (place + 1) * count]
        for axes, name in zip(row, view.compared, strict=True):
            rows = view.table("projection", name).iloc[int(subject == "contributions") :]
            plots.fan(axes, rows["year"], rows, f"{subject}_")
            if subject == "contributions":
                axes.plot(
                    rows["year"], rows["contributions_mean"], "--", color=style.BLACK, lw=1, label="Mean"
                )
            if subject == "funding_ratio":
                axes.axhline(1, color=style.BLACK, lw=0.8)
            plots.year_axis(axes)
            (style.percent_axis if subject == "funding_ratio" else style.money_axis)(axes.yaxis)
        if subject == "funding_ratio" and row[0].get_ylim()[1] > (
            top := LARGEST_RATIO_DRAWN * max(view.today["funding_ratio"], 1)
        ):
            row[0].set_ylim(0, top)
            caption += (
                " The funding ratio is cut off at the top, since it has no bound as the liability runs off."
            )
    style.legend_below(figure)
    return Chart("balance_sheet_fans", "The fund and its contributions", caption, figure)


def _chances(view: View) -> Chart:
    names = view.in_colour_order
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
        plots.lines(axes, times, {name: own[column] for name, own in rows.items()})
        axes.set_ylim(bottom=0)
        plots.year_axis(axes)
        style.percent_axis(axes.yaxis)
    if not costs.empty:
        for name, colour in zip(names, style.PALETTE, strict=False):
            plots.histogram(grid[-1], view.table("costs", name), color=colour, lw=1.3)
        grid[-1].set_xlabel("Present value")
        grid[-1].set_ylabel("Share of paths")
        style.percent_axis(grid[-1].yaxis)
        style.money_axis(grid[-1].xaxis)
        caption += " A negative cost is a gain, and the outermost bins take in all the paths beyond them."
    style.legend_below(figure)
    return Chart("balance_sheet_chances", "The chances and the cost", caption, figure)
