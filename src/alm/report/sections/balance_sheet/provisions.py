"""Buy-out, collateral, private assets and the sponsor's failure: a question for each that the fund has."""

from typing import Any

import pandas as pd

from alm.library.judgements.provisions import CRISIS, buy_out_date
from alm.library.judgements.view import View, strategy_name
from alm.report import plots, style
from alm.report.blocks import Answer, Beside, Block, Chart, Heading, Table
from alm.report.sections.balance_sheet.colours import colours
from alm.text.numbers import percent
from alm.text.wording import chance

_QUESTIONS = {
    "buy_out": "When can it buy out?",
    "collateral": "Would the hedge survive September 2022?",
    "private_assets": "Do private assets get in the way?",
    "members_loss": "What do members lose if the sponsor fails?",
}
_PANELS = {
    "chance_bought_out": "Chance of buy-out so far",
    "chance_ever_forced_sale": "Chance of a forced sale so far",
    "private_share_q95": "Private assets' share, at 1 in 20",
    "members_loss": "Members' expected loss so far, {unit}",
}


def blocks(view: View) -> list[Block]:
    answers = [
        Answer(question, text)
        for code, question in _QUESTIONS.items()
        if (text := " ".join(view.said(code, subject=name) for name in view.compared).strip())
    ]
    if not answers:
        return []
    pairs = (Beside(answers[first : first + 2]) for first in range(0, len(answers), 2))
    return [Heading("Buy-out, collateral and the sponsor"), *pairs, *table(view), _chart(view)]


def table(view: View) -> list[Table]:
    rows = view.table("strategies").merge(view.table("position"), on="strategy").set_index("strategy")
    rows = rows.loc[view.strategies]
    if "hedge_cut" in (stresses := view.table("stresses")):
        rows = rows.join(stresses[stresses["stress"] == CRISIS].set_index("strategy")["hedge_cut"].dropna())
    columns: dict[str, Any] = {
        "chance_of_buy_out": (f"Bought out within {buy_out_date(view)}", chance),
        "members_loss": (f"Members' expected loss, {view.unit}", view.figure),
        "headroom_bp": ("Headroom today, bp", "{:.0f}".format),
        "hedge_cut": ("Overlay cut in the gilt crisis", percent),
        "chance_of_forced_sale": (f"Forced sale within {view.horizon}", chance),
    }
    if not (shown := {key: own for key, own in columns.items() if key in rows and pd.notna(rows[key]).any()}):
        return []
    notes = {
        "members_loss": "Only the members' loss allows for the sponsor's failure.",
        "headroom_bp": "Headroom is the rise in yields that uses up the collateral.",
    }
    caption = " ".join(text for key, text in notes.items() if key in shown)
    shown = {"strategy": ("Strategy", strategy_name)} | shown
    return [Table.of("What else it changes", caption, rows.reset_index(), shown)]


def _chart(view: View) -> Chart:
    rows = {strategy_name(name): view.table("provisions", name) for name in view.strategies}
    first = next(iter(rows.values()))
    panels = {column: title.format(unit=view.unit) for column, title in _PANELS.items() if column in first}
    figure, grid = plots.panels([*panels.values()])
    for axes, column in zip(grid, panels, strict=True):
        series = {name: own[column].astype(float) for name, own in rows.items()}
        plots.lines(axes, first["year"], series, colours(view.strategies))
        axes.set_ylim(bottom=0)
        plots.year_axis(axes)
        (style.money_axis if column == "members_loss" else style.percent_axis)(axes.yaxis)
    style.legend_below(figure)
    return Chart("balance_sheet_provisions", "Year by year", "Each is at the year's end.", figure)
