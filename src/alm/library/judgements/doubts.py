"""What the strategy put forward gives up and rests on, which its objective alone would hide."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from alm.findings import Finding
from alm.library.judgements.dangers import largest_risks
from alm.library.judgements.league import (
    League,
    exceeds,
    world_name,
)
from alm.library.judgements.verdicts import failure, passes
from alm.text.numbers import percent
from alm.text.wording import chance, listed, share, years

_MORE_CHANCE, _LONG_PART, _THIN, _LESS_HEDGED = 0.1, 0.2, 0.25, 0.1


def against_current(league: League) -> Iterator[Finding]:
    view, names = league.view, ("current", league.chosen)
    if "current" not in league.rows.index:
        return
    now, new = (view.table("projection", name).set_index("year")["chance_fully_funded"] for name in names)
    falls = (now - new)[now - new > 2 * _error_of_change(league, now, new)]
    dates = [year for year in falls.index if year == now.index[-1]]
    if len(falls) and falls.max() >= falls[dates].sum() + _MORE_CHANCE:
        dates.insert(0, falls.idxmax())
    if moves := [f"after {years(at)} from {chance(now[at])} to {chance(new[at])}" for at in dates]:
        yield league.caution(
            "against_current.less_often_funded",
            f"Against the current mix, it lowers the chance of being fully funded {', and '.join(moves)}.",
            years=dates,
            current=list(now[dates]),
            chance=list(new[dates]),
        )
    now, new = (view.table("projection", name)["chance_ever_contribution"].iloc[-1] for name in names)
    more = " for more than is agreed" * bool(view.agreed_value)
    if view.settings["sponsor"] and new - now > 2 * _error_of_change(league, now, new):
        yield league.caution(
            "against_current.calls_more_often",
            f"It calls on the sponsor{more} on {chance(new)} of paths, and the current mix on {chance(now)}.",
            current=now,
            chance=new,
        )
    if (costlier := league.row(league.chosen)["chance_costlier"]) > 0.5:
        yield league.caution(
            "against_current.costlier_on_most_paths",
            f"It costs more than the current mix on {percent(costlier)} of paths.",
            chance=costlier,
        )
    now, new = (view.table("position", name).iloc[0] for name in names)
    if new["surplus_var"] > 0 and exceeds(new, now, "surplus_var"):
        losses = (view.money(row["surplus_var"], row["surplus_var_error"]) for row in (now, new))
        yield league.caution(
            "against_current.first_year_loss",
            f"It raises the first year's loss, at odds of {view.odds}, from {' to '.join(losses)}.",
            current=now["surplus_var"],
            surplus_var=new["surplus_var"],
        )


def _error_of_change(league: League, one: Any, other: Any) -> Any:
    """Between two chances, taking no credit for their shared paths."""
    return ((one * (1 - one) + other * (1 - other)) / league.view.today["paths"]) ** 0.5


def price(league: League) -> Iterator[Finding]:
    view, own, fixed = league.view, league.row(league.chosen), league.row("best_fixed")
    for cost, words in (("mean_cost", "mean cost"), ("tail_cost", f"cost in the {league.tail}")):
        if exceeds(own, fixed, cost):
            costs = (view.money(row[cost], row[f"{cost}_error"]) for row in (own, fixed))
            yield league.caution(
                "price.higher_cost",
                f"Its {words} is higher than the best fixed mix's: {' against '.join(costs)}.",
                best_fixed=fixed[cost],
                **league.figures(cost),
            )
    if 2 * own["tail_shortfall"] > own["tail_cost"] > 0 and not view.money.is_nothing(own["tail_shortfall"]):
        unpaid = view.money(own["tail_shortfall"], own["tail_cost_error"])
        yield league.caution(
            "price.unpaid_shortfall",
            f"Of its cost in the {league.tail}, {unpaid} is a shortfall still unpaid after {view.horizon}.",
            **league.figures("tail_shortfall", "tail_cost"),
        )


def rare_costs(league: League) -> Iterator[Finding]:
    own, objective = league.row(league.chosen), league.view.settings["objective"]
    if 0 < own["chance_of_cost"] < 1 - objective["tail_level"]:
        yield league.caution(
            "rare_costs",
            f"Only {chance(own['chance_of_cost'])} of paths have a cost above zero, so the {league.tail} "
            "includes some without. Where there is one, it averages "
            f"{league.view.money(own['cost_if_any'])}.",
            **league.figures("chance_of_cost", "cost_if_any"),
        )


def surplus(league: League) -> Iterator[Finding]:
    view, own, beaten, is_ever_worse = league.view, league.row(league.chosen), [], False
    for name, words in (("current", "the current mix"), ("best_fixed", "the best fixed mix")):
        if name not in league.rows.index or own["gain"] <= (rival := league.row(name))["gain"]:
            continue
        if not exceeds(own, rival, "gain_without_surplus"):
            is_worse = exceeds(rival, own, "gain_without_surplus")
            is_ever_worse |= is_worse
            beaten.append(f"{'worse' if is_worse else 'not clearly better'} than {words}")
    if beaten and (worth := view.settings["surplus_value"]):
        text = f"Its gain rests on counting a surplus, at {worth:g} of its amount."
        yield league.caution(
            "rests_on_surplus",
            f"{text} If a surplus is of no use, it is {listed(beaten)}.",
            surplus_value=worth,
            is_worse=is_ever_worse,
            **league.figures("gain_without_surplus"),
        )


def basis(league: League) -> Iterator[Finding]:
    if league.view.counts_run_off:  # the cost is on the curves already
        return
    view, own = league.view, league.row(league.chosen)
    if pd.isna(own["gain_on_curves"]) or view.money.is_nothing(own["tail_cost_on_curves"] - own["tail_cost"]):
        return
    mean, tail = (
        view.money(own[f"{cost}_cost_on_curves"], own[f"{cost}_cost_on_curves_error"])
        for cost in ("mean", "tail")
    )
    yield league.caution(
        "on_curves.costs",
        "With the liability at the horizon valued on the curves, not on the fund's basis, its mean cost is "
        f"{mean}, and {tail} in the {league.tail}.",
        **league.figures("mean_cost_on_curves", "tail_cost_on_curves"),
    )
    if own["gain_on_curves"] < own["gain"] / 2:
        left = league.objective_amount(own["gain_on_curves"], own["gain_on_curves_error"])
        yield league.caution(
            "on_curves.smaller_gain",
            f"Its gain over the best fixed mix is then only {left}.",
            **league.figures("gain_on_curves", "gain"),
        )


def upside(league: League) -> Iterator[Finding]:
    """The cost counts only part of a surplus, so it hides what is given up, and can pass for a saving."""
    view, own = league.view, league.row(league.chosen)
    if "current" not in league.rows.index or view.money.is_nothing(change := own["mean_surplus_change"]):
        return
    worth, error = view.settings["surplus_value"], own["mean_surplus_change_error"]
    if change < -2 * error:
        counted = f"counts only {worth:g} of that" if worth else "does not count that"
        lost = view.money(-change, error)
        text = f"Against the current mix, it gives up {lost} of surplus on average, in present value."
        yield league.caution(
            "surplus.given_up",
            text + f" The cost {counted}." * (worth < 1),
            **league.figures("mean_surplus_change"),
        )
    elif 2 * worth * change > (saving := -own["mean_cost_change"]) > 2 * own["mean_cost_change_error"]:
        text = "Against the current mix, {} of the fall in mean cost is extra surplus"
        paid = "contributions and final shortfall"
        if worth * change >= saving:
            yield league.caution(
                "surplus.whole_saving",
                f"{text.format('all')}: its {paid} together are no lower on average.",
                **league.figures("mean_surplus_change"),
            )
        else:
            yield league.caution(
                "surplus.part_of_saving",
                f"{text.format(percent(worth * change / saving))}, and only the rest is in {paid}.",
                share=worth * change / saving,
            )


def worlds(league: League) -> Iterator[Finding]:
    view = league.view
    if (own := view.table("worlds", league.chosen)).empty:
        if not league.is_fixed:
            yield league.caution("worlds.untried", "It was not tried in harder worlds.")
        return
    if not league.is_fixed:
        least = own.iloc[own["gain"].argmin()]
        world, gain = world_name(least["world"]), league.objective_amount(least["gain"], least["gain_error"])
        yield league.caution(
            "worlds.least_gain",
            f"In harder worlds, its smallest gain over the best fixed mix is {gain}, with {world.lower()}.",
            **least[["world", "gain", "gain_error"]],
        )
    if (fixed := view.settings["valuation"]["inflation"]) is not None and "high_inflation" in set(
        own["world"]
    ):
        yield league.caution(
            "worlds.fixed_inflation",
            f"Even with high inflation, the valuation goes on assuming {share(fixed)} a year.",
            inflation=fixed,
        )
    if kinder := [*own["world"][own["objective"] < league.row(league.chosen)["objective"]]]:
        names = listed(world_name(name).lower() for name in kinder)
        yield league.caution(
            "worlds.no_harder",
            f"The trial with {names} is no harder for it than the assumed world.",
            worlds=kinder,
        )
    if "current" in league.rows.index and league.row("current")["gain"] < league.row(league.chosen)["gain"]:
        verdicts: dict[str, list[str]] = {}
        for (_, new), (_, now) in zip(
            own.iterrows(), view.table("worlds", "current").iterrows(), strict=True
        ):
            if not exceeds(new, now, "gain"):
                verdict = "is worse than" if exceeds(now, new, "gain") else "does not clearly beat"
                verdicts.setdefault(verdict, []).append(new["world"])
        for verdict, failed in sorted(verdicts.items(), reverse=True):
            yield league.caution(
                "worlds.not_above_current",
                f"It {verdict} the current mix with {listed(world_name(one).lower() for one in failed)}.",
                worlds=failed,
            )


def unhedged(league: League) -> Iterator[Finding]:
    view, mix = league.view, league.view.table("mixes", league.chosen).set_index("asset")["today"]
    today, assets = view.table("position", league.chosen).iloc[0], view.results.table_if_any("market_assets")
    if "matching" in mix or assets.empty or "rates" not in largest_risks(view, league.chosen):
        return
    longest = assets["maturity"][assets["asset"].isin(mix.index)].astype(float).max()
    hedged, duration = today[["rate_hedge_ratio", "liability_duration"]].astype(float)
    if hedged < 0.5 and longest < 0.75 * duration:
        yield league.caution(
            "rates_unhedged",
            f"Today it hedges only {percent(hedged)} of interest rates, its largest long-run risk. No bond "
            f"on offer is longer than {longest:g} years, and the liability's duration is {duration:.0f}.",
            hedged=hedged,
            longest=longest,
            duration=duration,
        )


def long_end(league: League) -> Iterator[Finding]:
    """A high hedge ratio can rest on bonds that are far shorter than the payments."""
    view = league.view
    rows = view.table("sensitivities", league.chosen).query("risk == 'rates'").dropna(subset="liability")
    if rows.empty or not (whole := rows["liability"].sum()) or rows["assets"].sum() / whole < 0.5:
        return
    longest_first = rows.set_index("maturity")[["assets", "liability"]].sort_index(ascending=False)
    beyond = longest_first.cumsum() / whole
    bare = beyond[(beyond["liability"] >= _LONG_PART) & (beyond["assets"] < _THIN * beyond["liability"])]
    if len(bare):
        maturity, (held, part) = bare.index[-1], bare.iloc[-1]
        yield league.caution(
            "long_end_unhedged",
            f"Today's hedge of rates is for a parallel move. It covers {percent(max(held / part, 0))} around "
            f"{maturity:g} years and beyond, where {percent(part)} of the liability's sensitivity lies.",
            maturity=maturity,
            share=part,
        )


def less_hedged(league: League) -> Iterator[Finding]:
    if "current" not in league.rows.index:
        return
    now, new = (league.view.table("position", name).iloc[0] for name in ("current", league.chosen))
    for risk, premium in (
        ("rate", "bonds earn over cash"),
        ("inflation", "fixed bonds earn over linked ones"),
    ):
        before, after = (pd.to_numeric(row[f"{risk}_hedge_ratio"]) for row in (now, new))
        if pd.notna(before) and pd.notna(after) and min(before, 1) - after >= _LESS_HEDGED:
            yield league.caution(
                f"less_hedged.{risk}",
                f"It lowers the {risk} hedge from {percent(before)} to {percent(after)}. That rests on what "
                f"{premium}, which is assumed.",
                current=before,
                hedged=after,
            )
        elif pd.notna(before) and pd.notna(after) and after - max(before, 1) >= _LESS_HEDGED:
            yield league.caution(
                f"over_hedged.{risk}",
                f"It takes the {risk} hedge from {percent(before)} to {percent(after)}. Beyond 100% that is "
                "a bet, and no hedge.",
                current=before,
                hedged=after,
            )


def rivals(league: League) -> Iterator[Finding]:
    is_allowed = passes(league, "optimised") and league.row("optimised").get("objection") != "adds_risk"
    if (
        is_allowed
        and league.chosen != "current"
        and league.row("optimised")["gain"] > league.row(league.chosen)["gain"]
    ):
        yield league.caution(
            "rivals.network",
            f"A neural network would beat the best fixed mix by more, {league.gain('optimised')}, but "
            "cannot be followed from a table.",
            gain=league.row("optimised")["gain"],
        )
    if league.chosen in ("optimised", "robust") and "triggers" in league.candidates:
        fault = failure(league, "triggers") if league.row("triggers")["beats_fixed"] else "gains too little"
        yield league.caution(
            "rivals.table",
            f"A trigger table would be simpler, but the best one found {fault}.",
            gain=league.row("triggers")["gain"],
        )
