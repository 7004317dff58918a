"""What the strategies hold: today, by band of a trigger table, and as funding moves."""

import pandas as pd

from alm.report import plots, style
from alm.report.blocks import Block, Chart, Heading, Table
from alm.report.numbers import percent
from alm.report.sections.balance_sheet.strategies.words import League
from alm.report.sections.balance_sheet.view import strategy_name
from alm.report.wording import label, listed, share, years

_NET = "The net funding ratio counts the assets net of contributions and refunds, with interest."
_MOST_LINES = 6


def mixes(league: League) -> Table:
    rows = league.view.table("mixes")
    wide = rows.pivot(index="asset", columns="strategy", values="today").loc[
        rows["asset"].unique(), league.rows.index
    ]
    frame = wide.rename(columns=strategy_name).reset_index(drop=True)
    formats = dict.fromkeys(frame.columns, percent)
    frame.insert(0, "Asset", [label(asset) for asset in wide.index])
    caption = (
        "`alm advise` gives the trades that reach these mixes, today or later, from the stored strategies."
    )
    return Table("What each strategy holds today", caption.replace("`", ""), frame, formats)


def blocks(league: League) -> list[Block]:
    tables = [_triggers(league, name) for name in ("own_table", "triggers") if name in league.rows.index]
    found: list[Block] = [*tables, *_policy(league)]
    return [Heading("The dynamic strategies"), *found] if found else []


def _band(low: float, high: float) -> str:
    if pd.isna(low):
        return "Any" if pd.isna(high) else f"Below {share(high)}"
    return f"{share(low)} and above" if pd.isna(high) else f"{share(low)} to {share(high)}"


def _triggers(league: League, name: str) -> Table:
    rows, settings = league.view.table("triggers", name), league.settings
    bands, net = rows.drop_duplicates("band"), rows["measure"].iloc[0] == "net_funding_ratio"
    held = rows.pivot(index="band", columns="asset", values="weight")[rows["asset"].unique()]
    held = held.loc[:, held.abs().max() > 0].rename(columns=label).reset_index(drop=True)
    places = pd.DataFrame(
        {
            "Years": [f"{a:g} to {b:g}" for a, b in zip(bands["from_year"], bands["to_year"], strict=True)],
            label(rows["measure"].iloc[0]): map(_band, bands["from_ratio"], bands["to_ratio"]),
        }
    )
    caption = f"At the start of each step, hold the mix of the band that the fund is in. {_NET * net}".strip()
    restraints = [
        *["adds no risk while the net funding ratio is below its peak"]
        * settings["never_add_risk_after_fall"],
        *[f"moves at most {share(settings['max_turnover'] or 0)} of the fund a year"]
        * bool(settings["max_turnover"]),
    ]
    if restraints:
        caption += f" The fund goes towards that mix only so far that it {listed(restraints)}."
    return Table(
        strategy_name(name), caption, pd.concat([places, held], axis=1), dict.fromkeys(held.columns, share)
    )


def _policy(league: League) -> list[Block]:
    rows = league.view.table("policy")
    if rows.empty:
        return []
    largest = rows["weight"].abs().groupby(rows["asset"], sort=False).max()
    shown = largest[largest >= 0.02].nlargest(_MOST_LINES).index
    dates = rows["year"].unique()
    figure, panels = plots.panels([f"After {years(year)}" for year in dates], sharey=True)
    for year, axes in zip(dates, panels, strict=True):
        own = rows[rows["year"] == year]
        ratios = own[own["asset"] == shown[0]]["net_funding_ratio"].to_numpy()
        plots.lines(
            axes, ratios, {label(asset): own[own["asset"] == asset]["weight"].to_numpy() for asset in shown}
        )
        axes.set_xlabel("Net funding ratio")
        plots.few_ticks(axes)
        style.percent_axis(axes.xaxis)
        style.percent_axis(axes.yaxis)
    panels[0].set_ylabel("Share of the fund")
    style.legend_below(figure)
    caption = (
        f"Its main holdings, averaged over each tenth of the paths. {_NET} The strategy is a small neural "
        "network that sees only the date, the assets, the liability and what the sponsor has paid."
    )
    return [Chart("balance_sheet_policy", "What the optimised strategy holds", caption, figure)]
