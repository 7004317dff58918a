"""The committee's two pages, which follow the strategy put forward."""

import pandas as pd

from alm.library.judgements.league import League, worlds_described
from alm.library.judgements.view import View, strategy_name
from alm.report.blocks import Answer, Beside, Brief, Table, Text
from alm.report.sections.balance_sheet import answers, outlook, provisions, replay, stresses, terms
from alm.report.sections.balance_sheet.strategies import choice, rules
from alm.report.trades import trades
from alm.text.wording import chance

_MOST_STRESSES, _MOST_NAMED = 5, 7


def brief(view: View) -> Brief:
    league = League(view)
    fans = outlook.fans(view)
    fans.figure.set_figheight(0.7 * fans.figure.get_figheight())

    parts = [
        Beside([answers.standing(view), _what_to_hold(league)]),
        _trades(league),
        rules.rule(league, league.chosen, league.rule_rows),
        _costs(league),
        *provisions.table(view),
        *replay.in_brief(view),
        *choice.cautions(league),
        answers.of_proposal(view),
        fans,
        *stresses.tables(view, _MOST_STRESSES),
        *(borrowed := stresses.collateral(view, league.chosen)),
        *map(Text, stresses.later_borrowing(view) if borrowed else ()),
    ]
    has_series = any(asset.get("series") for asset in view.results.config["market"]["assets"].values())
    worlds = tuple(f"Tried as a harder world. {text}" for text in worlds_described(view))
    return Brief(parts, ("market", *["data"] * has_series), terms.of(view), worlds)


def _what_to_hold(league: League) -> Answer:
    """The tables have the costs, so this says what the change buys."""
    text = " ".join(filter(None, (league.view.said("change"), league.view.said("reason"))))
    if len(league.held(league.chosen)) <= _MOST_NAMED:
        opening = "That is" if league.chosen == "current" else "To start with:"
        text = f"{opening} {league.mix(league.chosen)}. {text}"
    return Answer(
        "What should it hold?",
        text.strip(),
        league.advice,
        tuple(league.view.hedges(league.chosen)),
    )


def _trades(league: League) -> Table:
    view, assets = league.view, league.view.today["assets"]
    mixes = {name: view.table("mixes", name).set_index("asset")["today"] for name in view.strategies}
    now, new, note = mixes.get("current"), mixes[league.chosen], ""
    bases = pd.Series(assets - view.today.get("private_assets", 0.0), new.index)
    bases[bases.index.isin(view.overlays)] = assets
    if now is not None and league.chosen != "current":
        rates = pd.Series(view.settings["trading_costs"], dtype=float)
        fee = view.money((bases * rates * abs(new - now)).sum())
        note = (
            f"The trades cost about {fee}, which the projections allow for."
            if rates.any()
            else "Trading is assumed to cost nothing."
        )
    if any(mixes[name].get("matching") for name in view.compared):
        note += f" {rules.MATCHING}"
    if "private_assets" in view.today:
        note += f" Shares leave out the {view.money(view.today['private_assets'])} of private assets."
    if view.overlays:
        note += " An overlay is exposure, as a share of all the assets, and is not paid for."
    return trades(now, new, assets, view.unit, view.rounded, note.strip(), bases)


def _costs(league: League) -> Table:
    view, rows = league.view, league.rows.loc[league.view.strategies]
    ends = [view.table("projection", name).iloc[-1] for name in view.strategies]
    frame = pd.DataFrame(
        {
            "Strategy": map(strategy_name, rows.index),
            "Mean cost": league.estimates(rows, "mean_cost"),
            f"Cost in the {league.tail}": league.estimates(rows, "tail_cost"),
            "Objective": league.estimates(rows, "objective"),
            f"Fully funded after {view.horizon}": [chance(end["chance_fully_funded"]) for end in ends],
            "Loss in the first year": view.table("position")["surplus_var"].map(view.rounded),
        }
    )
    caption = (
        f"In {view.unit}. The cost is "
        f"{league.cost}{'; below zero it is a gain' * bool((rows['mean_cost'] < 0).any())}. The loss is of "
        f"surplus, with the starting mix, at odds of {view.odds}. Strategies are judged by the objective, "
        f"{league.objective}. That is a "
        "choice" + (": the report shows others." if league.settings["frontier"] else ".")
    )
    return Table("What it costs", caption, frame, highlight=(len(frame) - 1,))
