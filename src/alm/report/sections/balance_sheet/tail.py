"""The cost's tail by source, and the risks in the payments themselves."""

from typing import Any

import pandas as pd

from alm.library.judgements.view import RISKS, SOURCES, View, strategy_name
from alm.report import plots, style
from alm.report.blocks import Block, Chart, Heading, Table, Text
from alm.report.sections.balance_sheet.colours import colours
from alm.text.numbers import MISSING, fixed, number, percent
from alm.text.wording import label, listed, share

_PARTS = {
    "deficit": "Today's shortfall",
    "expected": "Expected losses less gains",
    **{source: SOURCES[source] for source in RISKS},
    "expenses": "Expenses",
    "forced_sale_costs": "Forced sales for collateral",
    "cut_losses": "Cuts of the hedge",
    "sale_discounts": "Forced sales of private assets",
    "buy_out": "Buy-out, above the liability",
    "aftermath": "Run-off after the horizon",
    "unused_surplus": "Surplus that is not counted",
    "other": "Other",
    "total": "Tail cost",
}
CERTAIN = (
    "The payments are taken as certain but for inflation, so longevity and revisions of cost estimates are "
    "left out."
)
_KINDS = {"trend": "Trend of mortality", "chance": "Chance deaths", "costs": "Cost estimate"}


def blocks(view: View) -> list[Block]:
    if view.table("tail_sources").empty or view.today["paths"] < 20:
        return []
    tails = {name: view.table("tail_sources", name).set_index("source") for name in view.strategies}
    shown = [
        source
        for source in _PARTS
        if source == "total"
        or any(view.figure(rows["tail"].get(source, 0)) != "0" for rows in tails.values())
    ]
    risks = [source for source in RISKS if source in shown]
    if not risks:
        return []
    return [
        Heading("Where the tail cost comes from"),
        Text(f"{_largest(view)} {_unhedgeable(view, tails)}"),
        _chart(view, tails, risks),
        _table(view, tails, shown),
        *_payment_risks(view),
    ]


def unhedgeable(view: View) -> str:
    """A sentence for the first screen; empty if the payments are certain."""
    rows = view.table("tail_sources", view.compared[0])
    if rows.empty or view.today["paths"] < 20 or "unhedgeable" not in set(rows["source"]):
        return ""
    rows = rows.set_index("source")
    sources = [SOURCES[source].lower() for source in ("longevity", "costs") if source in rows.index]
    whose = "its" if sources == ["longevity"] else "their"
    alone = view.money(rows["alone"]["unhedgeable"], rows["alone_error"]["unhedgeable"])
    return (
        f"No investment on offer can hedge {' or '.join(sources)}, which alone would add {alone} "
        f"over {view.horizon} in {whose} own worst {view.tail} of paths."
    )


def largest_risks(view: View, strategy: str) -> list[str]:
    found = view.results.found("largest_risks", subject=strategy)
    return [source for one in found for source in one.figures["sources"]]


def in_words(sources: list[str]) -> str:
    return listed(SOURCES[source].lower() for source in sources) if sources else "no one risk"


def _largest(view: View) -> str:
    strategies: dict[str, list[str]] = {}
    for name in view.strategies:
        sources = in_words(largest_risks(view, name))
        strategies.setdefault(sources, []).append(f"the {strategy_name(name).lower()}")
    found = "; ".join(f"from {sources} with {listed(names)}" for sources, names in strategies.items())
    return f"In the costliest {view.tail} of paths, the largest losses come {found}."


def _unhedgeable(view: View, tails: dict[str, pd.DataFrame]) -> str:
    if not (sentence := unhedgeable(view)):
        return CERTAIN
    rows = tails[view.compared[0]]
    if view.today["liability"] > 0:
        part = rows["alone"]["unhedgeable"] / view.today["liability"]
        sentence += f" That is {percent(part, 1)} of today's liability."
    if rows["tail"]["unhedgeable"] < 0.9 * rows["alone"]["unhedgeable"]:
        sentence += (
            " Less of it shows below, since those paths are not always the ones on which markets do worst."
        )
    return sentence


def _chart(view: View, tails: dict[str, pd.DataFrame], risks: list[str]) -> Chart:
    figure, (axes,) = plots.panels([f"Part of the tail cost, in {view.unit}"])
    series = {strategy_name(name): rows["tail"][risks] for name, rows in tails.items()}
    plots.bars(axes, [SOURCES[source] for source in risks], series, colours(tails))
    axes.axhline(0, color=style.BLACK, linewidth=0.9)
    style.money_axis(axes.yaxis)
    style.legend_below(figure)
    caption = (
        f"What each risk lost over {view.horizon}, on average over a strategy's costliest {view.tail} of "
        "paths. A risk below zero gained on those paths."
    )
    return Chart("balance_sheet_tail_sources", "The tail cost by risk", caption, figure)


def _table(view: View, tails: dict[str, pd.DataFrame], shown: list[str]) -> Table:
    frame = pd.DataFrame({"source": shown})
    names = _PARTS | ({"deficit": "Today's surplus"} if view.today["surplus"] > 0 else {})
    columns: dict[str, Any] = {"source": ("Source", names.get)}
    for name, rows in tails.items():
        frame[name] = [view.rounded(rows["tail"][source]) for source in shown]
        frame[f"{name} alone"] = [
            view.rounded(rows["alone"][each]) if each in RISKS else MISSING for each in shown
        ]
        columns |= {name: (strategy_name(name), str), f"{name} alone": (f"{strategy_name(name)}: alone", str)}
    notes = " The gains count a surplus in full, so the part that the cost leaves out is added back."
    notes *= "unused_surplus" in shown
    notes += " Expected gains include the income in the cash flows." * view.has_uncounted_income
    error = max(rows["tail_error"][shown].max() for rows in tails.values())
    caption = (
        f"In {view.unit}, discounted. The parts add up to the tail cost. Alone is a risk's loss on its own "
        f"worst {view.tail} of paths.{notes} Other holds trading costs and what the split cannot place. The "
        f"largest standard error of a part is about {number(error, 2)}."
    )
    return Table.of("The tail cost, part by part", caption, frame, columns, frame["source"] == "total")


def _payment_risks(view: View) -> list[Block]:
    rows = view.table("payment_risks")
    if rows.empty:
        return []
    columns: dict[str, Any] = {
        "block": ("Block", label),
        "risk": ("Risk", _KINDS.get),
        "value": ("Block's value", view.rounded),
        "first_year_deviation": ("In the first year", lambda size: percent(size, 2)),
        "horizon_deviation": (f"Over {view.horizon}", lambda size: percent(size, 2)),
    }
    caption = f"One standard deviation, as a share of the block's value today, which is in {view.unit}."
    if not view.table("members").empty:
        caption += (
            " The trend strays only as it has in the past, from a life table that is taken to be right "
            "today, so true longevity risk is likely to be larger."
        )
    given = [view.settings["blocks"][str(name)] for name in rows["block"]]
    if any((block["members"] or block["cost_risk"])["illustrative"] for block in given):
        caption += " The inputs are illustrative."
    return [Table.of("How uncertain the payments are", caption, rows, columns)]


def appendix(view: View) -> list[Block]:
    return [*_members(view), *_costs(view)]


def _members(view: View) -> list[Block]:
    members = view.table("members")
    if members.empty:
        return []
    members["block"] = [
        label(name) + " (illustrative)" * bool(invented)
        for name, invented in zip(members["block"], members["illustrative"], strict=True)
    ]
    people: dict[str, Any] = {
        "block": "Block",
        "members": ("Members", lambda count: fixed(count, 0)),
        "yearly_pensions": (f"Yearly pensions, {view.unit}", view.figure),
        "share_in_payment": ("In payment", percent),
        "mean_age": ("Mean age", lambda age: fixed(age, 1)),
        "equal_members": ("Equal lives", lambda count: number(count, 2)),
    }
    mortality: dict[str, Any] = {
        "block": ("Block", label),
        "sex": ("Sex", label),
        "life_table": "Life table",
        "improvement": "Improvement",
        "trend": "Trend fitted to",
        "life_expectancy_at_65": ("Years left at 65", lambda left: fixed(left, 1)),
        "life_expectancy_at_65_in_20_years": ("At 65 in 20 years", lambda left: fixed(left, 1)),
    }
    weighted = (
        "The share in payment and the age are weighted by pension. Equal lives is the number of equal "
        "pensions that would be as exposed to chance deaths."
    )
    if "same_members_as" in members and members["same_members_as"].notna().any():
        weighted += " A member who is in several blocks is counted in the first alone."
    expected = "Life expectancies include the improvements to come. Compare them with your actuary's."
    return [
        Table.of("The members", weighted, members, people),
        Table.of("Their mortality", expected, view.table("mortality"), mortality),
    ]


def _costs(view: View) -> list[Block]:
    rows = pd.DataFrame(
        {"block": label(name) + " (illustrative)" * block["cost_risk"]["illustrative"], **block["cost_risk"]}
        for name, block in view.settings["blocks"].items()
        if block["cost_risk"]
    )
    if rows.empty:
        return []
    columns: dict[str, Any] = {
        "block": "Block",
        "volatility": ("Yearly volatility", share),
        "drift": ("Yearly drift", share),
        "correlation": ("Correlation with other blocks", share),
    }
    caption = "These are assumed, not fitted. Today's liability does not anticipate the drift."
    return [Table.of("Revisions of the cost estimates", caption, rows, columns)]
