"""The first screen: where the fund stands, where it is heading, and what could go wrong."""

import pandas as pd

from alm.report.blocks import Answer
from alm.report.numbers import percent
from alm.report.sections.balance_sheet.tail import unhedgeable
from alm.report.sections.balance_sheet.view import SOURCES, View, funded
from alm.report.wording import chance, label, month_name


def standing(view: View) -> Answer:
    today = view.today
    gap = f"a {'surplus' if today['surplus'] >= 0 else 'shortfall'} of {view.money(abs(today['surplus']))}"
    whose = "The illustrative fund has assets" if today["illustrative"] else "The fund has assets"
    text = (
        f"{whose} of {view.money(today['assets'])} against a liability of {view.money(today['liability'])}, "
        f"valued {view.basis}."
    )
    on_curves = today["market_liability"]
    if pd.notna(on_curves) and view.figure(on_curves - today["liability"]) != "0":
        alone = " alone" * (view.settings["valuation"]["basis"] == "curve")
        ratio = f", or {funded(today['assets'] / on_curves)} funded" if on_curves > 0 else ""
        text += f" On the market's curves{alone} it is {view.money(on_curves)}{ratio}."
    blocks = view.table("blocks")
    if (blocks["income"] & ~blocks["in_liability"]).any():
        text += " Future income is not counted."
    hedges = {"Rates hedged": today["rate_hedge_ratio"], "Inflation hedged": today["inflation_hedge_ratio"]}
    details = [(name, percent(ratio)) for name, ratio in hedges.items() if pd.notna(ratio)]
    if details and view.compared[0] != "current":
        text += f" No current mix is given, so the hedges are those of {view.mix}."
    if pd.notna(today["liability_duration"]):
        details.append(("Liability's duration", f"{today['liability_duration']:.1f} years"))
    headline = (
        f"{funded(today['funding_ratio'])} funded, {gap}" if pd.notna(today["funding_ratio"]) else label(gap)
    )
    return Answer("Where does the fund stand?", text, headline, tuple(details))


def course(view: View) -> Answer:
    rows = view.table("projection", view.compared[0])
    last, question = rows.iloc[-1], f"Where is it heading with {view.mix}?"
    full = f"It is fully funded after {view.horizon} on {chance(last['chance_fully_funded'])} of paths"
    if last["chance_ran_out"] >= 0.5:
        when = rows[rows["chance_ran_out"] >= 0.5].iloc[0]["month"]
        year = f"in {when[:4]}" if when.endswith("-12") else f"in the year to {month_name(when)}"
        text = f"The assets run out within {view.horizon} on {chance(last['chance_ran_out'])} of paths."
        alike = rows["chance_ran_out"].isin([0, 1]).all()
        text += " From then on, what the fund cannot pay counts as a contribution."
        return Answer(question, text, f"{'Runs' if alike else 'The median path runs'} out {year}")
    text = (
        f"{full}, and its assets run out on "
        f"{chance(last['chance_ran_out']) if last['chance_ran_out'] else 'none'}."
    )
    if view.settings["sponsor"] and rows["contributions_mean"].any():
        peak = rows.loc[rows["contributions_q95"].idxmax()]
        text += (
            f" The sponsor pays {view.money(rows['contributions_mean'].sum())} in all on average, "
            "undiscounted"
        )
        text += (
            f"; in year {peak['year']:g}, one path in 20 calls for over "
            f"{view.money(peak['contributions_q95'])}."
            if peak["contributions_q95"] > 0 and view.today["paths"] >= 20
            else "."
        )
        text += view.besides_income
    if view.figure(refunds := rows["refunds_mean"].sum()) != "0":
        text += f" Refunds average {view.money(refunds)}."
    odds = last["chance_fully_funded"]
    return Answer(
        question, text, f"{percent(odds) if 0.01 < odds < 0.99 else chance(odds)} chance of full funding"
    )


def dangers(view: View) -> Answer:
    today, mix = view.today, view.compared[0]
    loss = view.money(abs(today["surplus_var"]), today["surplus_var_error"])
    risks = view.table("surplus_risk", mix).set_index("source")["cvar"].drop(["total", "expected", "other"])
    if view.figure(risks.abs().max()) == "0":
        headline, text = (
            "No spread in the first year",
            f"With {view.mix}, no scenario differs in its first year's surplus.",
        )
    else:
        fall = f"falls by {loss} or more" if today["surplus_var"] > 0 else f"rises by only {loss} or less"
        headline = (
            f"{loss} at risk in a year" if today["surplus_var"] > 0 else "A loss within a year is unlikely"
        )
        text = (
            f"With {view.mix}, in {view.odds} the surplus {fall}, before contributions. "
            f"The largest source is {SOURCES[str(risks.idxmax())].lower()}."
        )
    stresses = view.table("stresses", mix)
    if not stresses.empty and view.figure(min(stresses["surplus_change"].min(), 0)) != "0":
        worst = stresses.loc[stresses["surplus_change"].idxmin()]
        text += (
            f" The worst stress tried, {label(worst['stress']).lower()}, costs "
            f"{view.money(-worst['surplus_change'])}"
        )
        text += (
            f" and leaves it {funded(worst['funding_ratio'])} funded."
            if pd.notna(worst["funding_ratio"])
            else "."
        )
    return Answer("What could go wrong?", f"{text} {unhedgeable(view)}".strip(), headline)
