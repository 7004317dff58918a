"""What a choice rests on, what it gives up, and how the obvious alternative does."""

import math

import pandas as pd

from alm.report.blocks import Block, Table, Text
from alm.report.numbers import percent
from alm.report.sections.balance_sheet.strategies.words import League
from alm.report.wording import listed, share

_NEAR = 0.005


def price(league: League) -> str:
    """What a dynamic strategy gives up against the best fixed mix, which its objective alone would hide."""
    view, own, fixed = league.view, league.row(league.chosen), league.row("best_fixed")
    text = ""
    # The strategies share their paths, which this error takes no credit for.
    if own["tail_cost"] - fixed["tail_cost"] > 2 * math.hypot(
        own["tail_cost_error"], fixed["tail_cost_error"]
    ):
        costs = (view.money(row["tail_cost"], row["tail_cost_error"]) for row in (own, fixed))
        text += f" But it costs more than that mix in the {league.tail}: {' against '.join(costs)}."
    if own["gain"] > 0 >= own["gain_without_surplus"]:
        text += (
            f" It gains only because a surplus is counted, at {view.settings['surplus_value']:g} of its "
            "amount."
        )
    return text


def _growth_by_band(league: League) -> pd.DataFrame:
    """The chosen table's share in growth assets in each period's lowest and highest band."""
    rows, assets = (
        league.view.table("triggers", league.chosen),
        league.view.results.config["market"]["assets"],
    )
    if rows.empty:
        return pd.DataFrame(columns=["first", "last"])
    is_growth = rows["asset"].isin([name for name, asset in assets.items() if asset["type"] == "growth"])
    held = (rows["weight"] * is_growth).groupby([rows["from_year"], rows["band"]]).sum()
    return held.groupby(level=0).agg(["first", "last"])


def risk_when_well_funded(league: League) -> str:
    """Committees expect to take risk off as funding improves, so the opposite must be said."""
    periods = _growth_by_band(league)
    rising = periods[periods["last"] - periods["first"] >= 0.1]
    if rising.empty:
        return ""
    return f" It raises growth assets as funding improves, to {percent(rising['last'].max())}."


def limits_reached(league: League) -> str:
    view = league.view
    limits, mix = (
        view.settings["limits"] or {},
        view.table("mixes", league.chosen).set_index("asset")["today"],
    )
    reached = [
        f"{name} ({share(most)})"
        for name, limit in limits.items()
        if (most := limit.get("max")) and limit.get("min") != most < 1 and mix.get(name, 0) > most - _NEAR
    ]
    if not reached:
        return ""
    return (
        f" The limit{'s' * (len(reached) > 1)} on {listed(reached)} "
        f"{'bind' if len(reached) > 1 else 'binds'}: on the assumed returns, the model would take more."
    )


def simple_mixes(league: League) -> list[Block]:
    view, rows = league.view, league.view.table("simple_mixes")
    if rows.empty:
        return []
    names = [
        (f"Matching, with {percent(held)} {asset}" if held else "All matching")
        + " (breaks the limits)" * (not allowed)
        for asset, held, allowed in zip(rows["asset"], rows["share"], rows["within_limits"], strict=True)
    ]
    columns = {"Objective": "objective", "Mean cost": "mean_cost", "Tail cost": "tail_cost", "Gain": "gain"}
    frame = pd.DataFrame({"Mix": names} | {key: league.estimates(rows, own) for key, own in columns.items()})
    caption = (
        f"Fixed mixes that need no optimiser, on the same paths. Costs are in {view.unit}. A negative gain "
        "is worse than the best fixed mix. What that mix gains over all matching rests on the assumed "
        "premia, and on how the model moves the curves."
    )
    if (valuation := view.settings["valuation"])["basis"] == "curve" and valuation["spread"] > 0:
        caption += (
            f" Matching does not earn the {share(valuation['spread'])} that the liability's basis adds."
        )
    blocks: list[Block] = [Table("The simple alternative", caption, frame)]
    allowed = rows[rows["within_limits"]]
    if len(allowed) and (best := allowed.loc[allowed["gain"].idxmax()])["gain"] > -2 * best["gain_error"]:
        blocks.append(
            Text(f"The best fixed mix is not clearly better than this: {names[best.name].lower()}.")
        )
    return blocks
