"""Why each strategy is put forward or passed over, and what the one put forward changes."""

from collections.abc import Iterator
from typing import Any

from alm.findings import Finding
from alm.library.judgements.league import League, exceeds, in_text, world_name
from alm.text.wording import label, listed, share

_NETWORKS = ("optimised", "robust")
_NO_CANDIDATES = {"current": ("held_today", "Held today"), "market_timing": ("bet", "A bet on the model")}
_OBJECTIONS = {
    "not_worth_a_change": "Not worth a change",
    "adds_risk": "Not less risky than the current mix",
    "lowers_buy_out": "Lowers the chance of buy-out",
    "yardstick": "The yardstick",
    "no_gain_on_curves": "No clear gain on the curves",
    "may_put_risk_back": "May put risk back",
    "no_better_than_a_table": "Too little better than a table",
    "no_better_than_dates": "Too little better than the glide path",
    "beaten": "Beaten by {chosen}",
}
_FAULTS = {
    "adds_risk": "is not clearly less risky than the current mix, and the fund has no use for more surplus",
    "lowers_buy_out": "would lower the chance of buy-out by the date that the fund aims at",
    "yardstick": "cannot be followed from a table, so it serves only as a yardstick",
    "no_gain_on_curves": "has no clear gain once the liability is valued on the curves",
    "may_put_risk_back": "may put risk back, which is ruled out",
    "no_better_than_a_table": "is too little better than a table that does not pass",
}
_UNCLEAR = "not clearly different"


def findings(league: League) -> Iterator[Finding]:
    for name, row in league.rows.iterrows():
        code, text = _verdict(league, str(name))
        figures = row[["objective", "objective_error", "gain", "gain_error"]]
        yield Finding(f"verdict.{code}", "conclusion", text, dict(figures), subject=str(name))
    for judge in (_reason, _against_current, _simple_mix, _risk_when_well_funded):
        yield from judge(league)


def _verdict(league: League, name: str) -> tuple[str, str]:
    row = league.row(name)
    if name == league.chosen:
        return "put_forward", "Put forward"
    if not row["within_limits"]:
        return "breaks_limits", "Breaks the limits"
    if isinstance(objection := row.get("objection"), str):
        return objection, _OBJECTIONS[objection].format(chosen=in_text(league.chosen))
    if name not in league.candidates:
        if league.chosen == "current" and name == "best_fixed":
            return "not_worth_a_change", _OBJECTIONS["not_worth_a_change"]
        return _NO_CANDIDATES.get(name, ("beaten", f"Beaten by {in_text(league.chosen)}"))
    if not row["beats_fixed"]:
        is_clear_here = row["gain"] > max(2 * row["gain_error"], 0)
        return (
            "too_little_gain",
            "Too little gain on the choosing paths" if is_clear_here else "No clear gain",
        )
    if passes(league, name):
        is_alike = name not in _NETWORKS or league.chosen in _NETWORKS
        return "passes", "Passes too" if is_alike else "Passes, but is less simple"
    if (worst := _clear_loss(league, name)) is None:
        return "no_gain_in_harder_world", f"No gain with {_failed_worlds(row)}"
    return "loses_in_harder_world", f"Loses with {world_name(worst['world']).lower()}"


def passes(league: League, name: str) -> bool:
    row = league.row(name) if name in league.candidates else None
    return row is not None and bool(row["within_limits"] and row["beats_fixed"]) and not _failed_worlds(row)


def failure(league: League, name: str) -> str:
    """Why a strategy that clearly beats the best fixed mix is not put forward."""
    if passes(league, name):
        return _FAULTS.get(league.row(name).get("objection"), "is less simple")
    if (worst := _clear_loss(league, name)) is None:
        return f"fails to beat the best fixed mix with {_failed_worlds(league.row(name))}"
    loss = league.objective_amount(-worst["gain"], worst["gain_error"])
    return f"loses {loss} against the best fixed mix with {world_name(worst['world']).lower()}"


def _failed_worlds(row: Any) -> str:
    names = row["fails_in"] if isinstance(row["fails_in"], str) else ""
    return listed(world_name(name).lower() for name in names.split(", ")) if names else ""


def _clear_loss(league: League, name: str) -> Any:
    """Its worst row of the harder worlds, if the judging paths leave no doubt."""
    if (rows := league.view.table("worlds", name)).empty:
        return None
    worst = rows.iloc[rows["gain"].argmin()]
    return worst if worst["gain"] < -2 * worst["gain_error"] else None


def _reason(league: League) -> Iterator[Finding]:
    rows, chosen = league.rows, league.chosen
    winners = [
        name for name in league.candidates if rows["beats_fixed"][name] and rows["within_limits"][name]
    ]
    if chosen == "current":
        yield from _reason_to_keep(league)
    elif chosen != "best_fixed":
        text = f"It lowers the objective by {league.gain(chosen)} against the best fixed mix."
        yield league.conclusion("reason.gain", text, **league.figures("gain"))
    elif winners:
        text = f"{label(in_text(winners[0]))} gains {league.gain(winners[0])} if the assumptions hold, "
        text += f"but {failure(league, winners[0])}."
        yield league.conclusion("reason.rival_fails", text, rival=winners[0], gain=rows["gain"][winners[0]])
    elif league.candidates:
        least = league.settings["least_gain"]
        text = f"No dynamic strategy within the limits clearly beats it by {share(least)} or more."
        yield league.conclusion("reason.no_clear_rival", text, least_gain=least)


def _reason_to_keep(league: League) -> Iterator[Finding]:
    rows, view = league.rows, league.view
    rival = league.row(rows["best_alternative"]["current"])
    gain, error, least = (
        -rival["objective_change"],
        rival["objective_change_error"],
        rows["least_gain"]["current"],
    )
    figures = {"rival": rival["strategy"], "gain": gain, "gain_error": error, "least_gain": least}
    text = f"The best alternative, {in_text(rival['strategy'])}, "
    if gain < least and view.money.is_nothing(rows["objective"]["current"]):
        text = "Under it the sponsor pays nothing on any path tried, so no change can lower the cost."
    elif gain < least or rival["objection"] == "not_worth_a_change":
        worth = league.estimate(least, 0) if league.penalty else view.money(least)
        change = league.objective_amount(abs(gain), error)
        is_tie = not league.penalty and view.money.is_nothing(gain)
        moves = f"would {'lower' if gain >= 0 else 'raise'} the objective by {change}"
        text += (
            f"{'has the same objective' if is_tie else moves}. A change must lower it by {worth} or more, "
        )
        text += "and clearly, on the paths that choose."
    else:
        text += f"{_FAULTS[rival['objection']]}."
    yield league.conclusion("reason.keep", text, **figures)
    now, safer = (view.table("position", name).iloc[0] for name in ("current", "best_fixed"))
    if exceeds(now, safer, "surplus_var") and not view.money.is_nothing(
        now["surplus_var"] - safer["surplus_var"]
    ):
        losses = " to ".join(view.money(row["surplus_var"], row["surplus_var_error"]) for row in (now, safer))
        text = f"The best fixed mix would cut the first year's loss, at odds of {view.odds}, from {losses}."
        yield league.conclusion(
            "reason.safer_mix", text, current=now["surplus_var"], best_fixed=safer["surplus_var"]
        )


def _against_current(league: League) -> Iterator[Finding]:
    if "current" not in league.rows.index or league.chosen == "current":
        return
    new = league.row(league.chosen)
    mean, tail = (
        _change(league, new[f"{cost}_cost_change"], new[f"{cost}_cost_change_error"])
        for cost in ("mean", "tail")
    )
    in_tail = f"its cost in the {league.tail} of paths"
    both = f"its mean cost is {mean or _UNCLEAR}, and {in_tail} is {tail or _UNCLEAR}"
    neither = f"neither its mean cost nor {in_tail} is clearly different"
    text = f"Against the current mix, {both if mean or tail else neither}."
    yield league.conclusion("change.costs", text, **league.figures("mean_cost_change", "tail_cost_change"))
    if (
        league.row("current")["within_limits"]
        and new["objective_change"] >= -2 * new["objective_change_error"]
    ):
        text = "On the objective, it does not clearly beat that mix."
        yield league.conclusion("change.no_clear_gain", text, **league.figures("objective_change"))


def _change(league: League, change: float, error: float) -> str:
    if abs(change) <= 2 * error or league.view.money.is_nothing(change):
        return ""
    return f"{league.money(abs(change), error)} {'higher' if change > 0 else 'lower'}"


def _simple_mix(league: League) -> Iterator[Finding]:
    if (rows := league.view.table("simple_mixes")).empty or (rows := rows[rows["within_limits"]]).empty:
        return
    if (best := rows.iloc[rows["gain"].argmax()])["gain"] > -2 * best["gain_error"]:
        text = f"The best fixed mix is not clearly better than this: {league.simple_mix(best).lower()}."
        figures = dict(best[["share", "gain", "gain_error"]])
        yield Finding("simple_mix_as_good", "conclusion", text, figures, subject="best_fixed")


def _risk_when_well_funded(league: League) -> Iterator[Finding]:
    """Committees expect to take risk off as funding improves, so the opposite needs its reason."""
    rows, worth = league.view.table("policy"), league.view.settings["surplus_value"]
    if rows.empty or not worth or league.penalty:
        return
    if (risk := rows[rows["year"] == rows["year"].max()].iloc[-1]["relative_risk"]) >= 1.25:
        yield Finding(
            "riskier_when_well_funded",
            "conclusion",
            f"The optimised strategy takes more risk when it is best funded, not less. The objective counts "
            f"each unit of surplus as {worth:g} of a contribution saved.",
            {"relative_risk": risk, "surplus_value": worth},
            subject="optimised",
            remedy="If a surplus is of no use to the sponsor, or is to be locked in, set surplus_value to 0.",
        )
