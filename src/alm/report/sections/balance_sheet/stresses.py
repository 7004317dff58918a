"""Instant stresses, and the collateral of a mix that borrows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from alm.library.judgements.view import View, funded, strategy_name
from alm.report.blocks import Block, Heading, Table, Text
from alm.text import wording
from alm.text.numbers import percent
from alm.text.wording import label, listed, share, spaced


def blocks(view: View) -> list[Block]:
    found = [*tables(view), *collateral(view), *map(Text, later_borrowing(view))]
    return [Heading("Stresses"), *found] if found else []


def later_borrowing(view: View) -> list[str]:
    """Stresses and collateral are of today's mix, which may be a table's safest."""
    name = view.compared[-1]
    bands = view.table("triggers", name)
    if bands.empty:
        return []
    most, today = -bands["weight"].min(), -view.table("mixes", name)["today"].min()
    text = "These figures are of today's mix. In its other bands the table holds other risks"
    if most > max(today, 0) + 0.005:
        text += f", and borrows up to {percent(most)} of the fund, whose collateral is not tested here"
    return [f"{text}."]


def _points(size: float) -> str:
    return f"{100 * size:+.3g}".replace("-", "−")


def _costs_moved(view: View, stress: Mapping[str, Any]) -> str:
    """By name, unless they are all of the payments."""
    paid = view.table("blocks").query("not income")
    moved = stress["blocks"] or list(paid["block"][paid["is_cost"]])
    return "costs" if set(moved) in (set(paid["block"]), set()) else listed(map(spaced, moved))


def _described(view: View, stress: Mapping[str, Any]) -> str:
    parts = []
    for key, words in (("rates", "rates"), ("inflation", "expected inflation"), ("spreads", "spreads")):
        if isinstance(shift := stress[key], Mapping):
            along = (
                f"{_points(shift[years])} at {float(years):g} years" for years in sorted(shift, key=float)
            )
            parts.append(f"{words} {', '.join(along)}")
        elif shift:
            parts.append(f"{words} {_points(shift)}")
    if stress.get("peak"):
        parts.append(f"{_points(stress['peak'])} on the way")
    costs = _costs_moved(view, stress)
    for key, words in (("death_rates", "death rates"), ("overrun", costs)):
        if stress[key]:
            parts.append(f"{words} {_points(stress[key])}%")
    if delay := stress["delay_years"]:
        parts.append(f"{costs} {wording.years(abs(delay))} {'later' if delay > 0 else 'earlier'}")
    returns = ({"growth assets": stress["growth"]} if stress["growth"] else {}) | stress["assets"]
    return "; ".join([*parts, *(f"{spaced(name)} {_points(gain)}%" for name, gain in returns.items())])


def tables(view: View, most: int | None = None) -> list[Block]:
    """With `most`, only those that cost the strategy put forward the most."""
    if view.table("stresses").empty:
        return []
    rows = view.table("stresses", view.compared[0])
    rows["move"] = [_described(view, view.settings["stresses"][str(name)]) for name in rows["stress"]]
    columns: dict[str, Any] = {
        "stress": ("Stress", label),
        "move": "Move",
        "liability": ("Liability", view.rounded),
    }
    for name in view.compared:
        own = view.table("stresses", name)
        rows[f"{name} change"], rows[f"{name} ratio"] = (
            own["surplus_change"].map(view.rounded),
            own["funding_ratio"],
        )
        columns[f"{name} change"] = (f"{strategy_name(name)}: change in surplus", str)
        columns[f"{name} ratio"] = (f"{strategy_name(name)}: funded", funded)
    for name in view.compared[-1 if most else 0 :] if view.lags_market else ():
        rows[f"{name} curves"] = view.market_changes(view.table("stresses", name))
        columns[f"{name} curves"] = (f"{strategy_name(name)}: change on the curves", view.rounded)
    caption = (
        "Each happens at once, to today's holdings or the starting mix, from "
        f"{funded(view.today['funding_ratio'])} funded. Amounts are in {view.unit}, and moves of rates in "
        "points. The sizes are assumptions, not forecasts."
    )
    valuation = view.settings["valuation"]
    if valuation["basis"] != "curve":
        moves = "is fixed" if valuation["basis"] == "fixed" else "does not move at once"
        caption += f" The fund's discount rate {moves}, although its bonds follow the curves."
    caption += " The inflation in its valuation is fixed." * (valuation["inflation"] is not None)
    caption += " A change on the curves values the liability at market prices too." * view.lags_market
    title = "The balance sheet under stress"
    if most and len(rows) > most:
        losses = pd.Series(np.fmin(own["surplus_change"], view.market_changes(own))).set_axis(own["stress"])
        title = f"The {most} worst of {len(rows)} stresses for the {strategy_name(view.compared[-1]).lower()}"
        caption += " The rows are ranked by the larger of the two losses." * view.lags_market
        title += ", on either basis" * view.lags_market
        rows = rows.set_index("stress").loc[losses.nsmallest(most).index].reset_index()
    return [Table.of(title, caption, rows, columns)]


def collateral(view: View, strategy: str | None = None) -> list[Block]:
    rows = view.table("collateral", strategy)
    if rows.empty:
        return []
    columns: dict[str, Any] = {
        "strategy": ("Strategy", strategy_name),
        "borrowed": ("Borrowed", view.rounded),
        "rise": ("Rise in rates", lambda rise: f"{_points(rise)} point{'s' * bool(rise != 0.01)}"),
        "call": ("Collateral called", view.rounded),
        "free_bonds": ("Free bonds to meet it", view.rounded),
        "forced_sales": ("Other assets to sell", view.rounded),
    }
    bonds = "government bonds" + " and matching" * ("matching" in set(view.table("mixes")["asset"]))
    caption = (
        f"In {view.unit}. The loan is secured on an equal value of {bonds}, with no "
        "haircut. The projection does not model forced sales."
    )
    for name, rise in rows.groupby("strategy", sort=False)["rise_withstood"].first().items():
        if pd.notna(rise):
            lasts = (
                f"cover its loan up to a rise of {share(round(rise, 4))[:-1]} points"
                if rise
                else "do not cover its loan"
            )
            caption += f" Today, the bonds of the {strategy_name(str(name)).lower()} {lasts}."
    return [Table.of("Collateral if rates rise", caption, rows, columns)]
