"""The first screen: where the fund stands, where it is heading, and what could go wrong."""

import math
from functools import cached_property

import pandas as pd

from alm.library.judgements import provisions
from alm.library.judgements.view import View, funded
from alm.report.blocks import Answer, Beside
from alm.report.sections.balance_sheet.tail import in_words, largest_risks, unhedgeable
from alm.text.numbers import percent
from alm.text.wording import chance, label, month_name


class _PutForward(View):
    @cached_property
    def compared(self) -> list[str]:
        return self.strategies[-1:]


def of_proposal(view: View) -> Beside:
    proposed = _PutForward(view.results)
    return Beside([course(proposed), dangers(proposed)])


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
    text += provisions.standing(view)
    if view.agreed_value:
        text += (
            f" Contributions worth {view.money(view.agreed_value)} are agreed, and not counted in the assets."
        )
    if view.has_uncounted_income:
        text += " Future income is not counted."
    details = view.hedges(view.compared[0])
    if details and view.compared[0] != "current":
        text += f" No current mix is given, so the hedges are those of {view.mix}."
    if pd.notna(today["liability_duration"]):
        basis = " on its basis" * view.lags_market
        details.append(("Liability's duration", f"{today['liability_duration']:.1f} years{basis}"))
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
    ran_out = chance(last["chance_ran_out"]) if last["chance_ran_out"] else "none"
    text = f"{full}, and its assets run out on {ran_out}."
    if view.today["paths"] >= 20 and (last["funding_ratio_q05"] or 1) < 0.995:
        text += f" One path in 20 ends at {percent(last['funding_ratio_q05'])} funded or less."
    if pd.notna(on_curves := view.today["closing_chance_on_curves"]):
        median, low = (funded(view.today[f"closing_{name}_on_curves"]) for name in ("ratio", "q05"))
        text += (
            f" That is on the fund's basis. On the curves alone it ends fully funded on {chance(on_curves)} "
            f"of paths; the median is {median} funded, and one path in 20 is at {low} or less."
        )
    if view.settings["sponsor"] and rows["contributions_mean"].any():
        total = view.money(rows["contributions_mean"].sum())
        if view.agreed_value:
            agreed = view.money(rows["agreed_mean"].sum())
            paid = (
                "what is agreed until any buy-out" if view.settings.get("buy_out") else f"the agreed {agreed}"
            )
            text += f" The sponsor pays {paid}, and is asked for more"
        else:
            text += " The sponsor is called on"
        text += f" at some time on {chance(last['chance_ever_contribution'])} of paths."
        text += f" Undiscounted, it pays {total} in all on average{_heavy_years(view, rows)}."
        text += view.besides_income
    elif last["chance_ran_out"]:
        text += " There is no sponsor: what the fund cannot pay is shown as a contribution."
    if view.figure(refunds := rows["refunds_mean"].sum()) != "0":
        basis = ", and follow the fund's basis, not the curves" * bool(pd.notna(on_curves))
        text += f" Refunds average {view.money(refunds)} in all{basis}."
    odds = last["chance_fully_funded"]
    headline = f"{percent(odds) if 0.01 < odds < 0.99 else chance(odds)} chance of full funding"
    return Answer(question, text, headline + " on its basis" * bool(pd.notna(on_curves)))


def _heavy_years(view: View, rows: pd.DataFrame) -> str:
    rows = rows.assign(agreed_mean=rows.get("agreed_mean", 0.0))  # earlier results lack it
    cap, peak = view.settings["sponsor"]["yearly_cap"], rows.loc[rows["contributions_q95"].idxmax()]
    words, called, total = [], peak["contributions_q95"], rows["total_contributions_q95"].iloc[-1]
    is_varied = view.today["paths"] >= 20 and not view.is_only_agreed(view.compared[0], total)
    if is_varied:
        words.append(f", and {view.money(total)} or more on one path in 20")
    usual = (0, cap or 0, peak["agreed_mean"], peak["agreed_mean"] + (cap or 0))
    if is_varied and not any(math.isclose(called, amount, rel_tol=1e-6) for amount in usual):
        words.append(
            f". In year {peak['year']:g} alone, one path in 20 calls for {view.money(called)} or more"
        )
    if cap and (reached := rows["chance_cap_reached"].iloc[-1]):
        words.append(f". The yearly cap of {view.money.stated(cap)} is reached on {chance(reached)} of paths")
    return "".join(words)


def dangers(view: View) -> Answer:
    today, mix = view.today, view.compared[0]
    loss = view.money(abs(today["surplus_var"]), today["surplus_var_error"])
    risks = view.table("surplus_risk", mix).set_index("source")["var"].drop(["total", "expected", "other"])
    if view.figure(risks.abs().max()) == "0":
        headline, text = (
            "No spread in the first year",
            f"With {view.mix}, no scenario differs in its first year's surplus.",
        )
    else:
        fall = f"falls by {loss} or more" if today["surplus_var"] > 0 else f"rises by only {loss} or less"
        headline = (
            f"{loss} at risk in the first year"
            if today["surplus_var"] > 0
            else "A first-year loss is unlikely"
        )
        source, lasting = str(risks.idxmax()), largest_risks(view, mix)
        income = " and other income" * view.has_uncounted_income
        basis = " on the fund's basis" * view.lags_market
        text = (
            f"The chance is {view.odds} that the surplus{basis} {fall} in the first year, "
            f"before contributions{income}. "
        )
        text += f"The largest source is {in_words([source])}"
        text += (
            f" in that year, but {in_words(lasting)} over {view.horizon}."
            if lasting and source not in lasting
            else "."
        )
    sentences = (text, view.said("worst", subject=mix), unhedgeable(view))
    return Answer(f"What could go wrong with {view.mix}?", " ".join(filter(None, sentences)), headline)
