"""When a buy-out can be paid for, and what collateral, private assets and a sponsor's failure do."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from alm.findings import Finding
from alm.library.judgements.league import League, in_text
from alm.library.judgements.view import View, funded
from alm.text.numbers import percent, tenths
from alm.text.wording import chance, years

CRISIS = "gilt_crisis"
_LATER, _DEEPER = 0.1, 0.01
_WORSE = {
    "chance_of_buy_out": (-1, "lowers the chance of buy-out within {date}"),
    "members_loss": (1, "raises the members' expected loss"),
    "chance_of_forced_sale": (1, "raises the chance of a forced sale for collateral"),
}


def buy_out_date(view: View) -> str:
    return years(view.settings["objective"].get("by_year") or view.settings["horizon_years"])


def findings(league: League) -> Iterator[Finding]:
    view = league.view
    for name in view.compared:
        if (course := view.table("provisions", name)).empty:
            return
        last = course.iloc[-1].add_prefix("last_")
        row = pd.Series(dict(view.table("position", name).iloc[0]) | dict(league.row(name)) | dict(last))
        for judge in (_buy_out, _collateral, _private, _members):
            for code, text, figures in judge(view, row, course):
                yield Finding(code, "conclusion", f"With {in_text(name)}, {text}", figures, subject=name)
        yield from _buffer(view, name, row)


def cautions(league: League) -> Iterator[Finding]:
    own = league.row(league.chosen)
    for measure, (sign, words) in _WORSE.items():
        if sign * own.get(f"{measure}_change", 0) > 2 * own.get(f"{measure}_change_error", 0):
            write: Any = league.view.money if measure == "members_loss" else chance
            now, new = league.row("current")[measure], own[measure]
            what = words.format(date=buy_out_date(league.view))
            text = f"Against the current mix, it {what} from {write(now)} to {write(new)}."
            yield league.caution(f"against_current.{measure}", text, current=now, **league.figures(measure))
    if "current" in league.rows.index:
        yield from _later_or_deeper(league, league.row("current"), own)


def _later_or_deeper(league: League, now: pd.Series, own: pd.Series) -> Iterator[Finding]:
    """What a chance by one date, and a loss that is weighted by its chance, can hide."""
    if "chance_of_buy_out" in own:
        before, after = (
            league.view.table("provisions", row["strategy"]).set_index("year")["chance_bought_out"]
            for row in (now, own)
        )
        year = (before - after).idxmax()
        is_told = own["chance_of_buy_out_change"] < -2 * own["chance_of_buy_out_change_error"]
        if before[year] - after[year] >= _LATER and not is_told:
            text = f"It puts buy-out off: the chance within {years(year)} falls from {chance(before[year])} "
            text += f"to {chance(after[year])}."
            yield league.caution(
                "against_current.later_buy_out", text, year=year, current=before[year], chance=after[year]
            )
    if own.get("chance_of_default", 0) > 0 and now["chance_of_default"] > 0:
        first, second = (row["members_loss_share"] / row["chance_of_default"] for row in (now, own))
        if second - first >= _DEEPER:
            text = (
                f"If the sponsor fails, members lose {tenths(second)} of their benefits, not {tenths(first)}."
            )
            yield league.caution("against_current.deeper_loss", text, current=first, share=second)


Found = Iterator[tuple[str, str, dict[str, Any]]]


def _buy_out(view: View, row: pd.Series, course: pd.DataFrame) -> Found:
    if "chance_of_buy_out" not in row:
        return
    text = f"the chance within {buy_out_date(view)} is {chance(row['chance_of_buy_out'])}"
    by_date = course[course["year"] <= (view.settings["objective"]["by_year"] or course["year"].max())]
    if "chance_bought_out_before_default" in course and len(by_date):
        net = by_date["chance_bought_out_before_default"].iloc[-1]
        text += f" if the sponsor survives, and {chance(net)} allowing for its failure"
    median = next(iter(course["year"][course["chance_bought_out"] >= 0.5]), None)
    text += (
        f". Half of the paths are there by year {median:g}."
        if median
        else f". Under half are there in {view.horizon}."
    )
    figures = dict(row[["chance_of_buy_out", "chance_of_buy_out_error", "buy_out_price"]])
    yield "buy_out", text, figures | {"median_year": median}


def _collateral(view: View, row: pd.Series, course: pd.DataFrame) -> Found:
    if "collateral" not in row:
        return
    room = row["headroom_bp"]
    text = (
        f"the collateral lasts for a rise of {room:.0f} bp."
        if pd.notna(room)
        else "no rise uses up the collateral."
    )
    figures = dict(row[["headroom_bp", "chance_of_forced_sale"]])
    if len(stresses := view.table("stresses", row["strategy"]).query("stress == @CRISIS")):
        figures |= dict(crisis := stresses.iloc[0][["forced_sales", "hedge_cut", "collateral_loss"]])
        sold = (
            "nothing" if view.money.is_nothing(crisis["forced_sales"]) else view.money(crisis["forced_sales"])
        )
        cut = (
            f"{percent(crisis['hedge_cut'])} of the overlay is cut"
            if crisis["hedge_cut"] >= 0.005
            else "the hedge holds"
        )
        text += f" In the gilt crisis, {sold} has to be sold and {cut}"
        lost = crisis["collateral_loss"]
        text += "." if view.money.is_nothing(lost) else f", at a cost of {view.money(lost)}."
    sale, cut_ever = map(_share, row[["chance_of_forced_sale", "last_chance_ever_hedge_cut"]])
    once = " once the buffer is met," * (not view.money.is_nothing(row["buffer_sales"] + row["buffer_cut"]))
    text += f" Over {view.horizon},{once} a sale is forced on {sale} and the hedge is cut on {cut_ever}."
    yield "collateral", text, figures


def _private(view: View, row: pd.Series, course: pd.DataFrame) -> Found:
    if "private_assets" not in row:
        return
    peak, sold = course["private_share_q95"].max(), row["last_chance_ever_private_sale"]
    text = (
        f"private assets stay below {percent(max(peak, row['private_assets'] / row['assets']))} of the "
        f"fund on 19 paths in 20, and are sold to pay benefits on {_share(sold)}."
    )
    figures = {"peak_share": peak, "chance_of_sale": sold}
    if "chance_of_buy_out_if_liquid" in row:
        now, liquid = map(chance, row[["chance_of_buy_out", "chance_of_buy_out_if_liquid"]])
        figures |= dict(row[["chance_of_buy_out", "chance_of_buy_out_if_liquid"]])
        date = buy_out_date(view)
        text += (
            f" Their discount leaves the chance of buy-out within {date} at {now}."
            if now == liquid
            else f" Their discount takes the chance of buy-out within {date} from {liquid} to {now}."
        )
    yield "private_assets", text, figures


def _members(view: View, row: pd.Series, course: pd.DataFrame) -> Found:
    if "members_loss" not in row:
        return
    fails, before = row["chance_of_default"], " and before buy-out" * ("buy_out_price" in row)
    text = f"the sponsor fails within {view.horizon}{before} with a chance of {chance(fails)}."
    if fails > 0:
        text += (
            f" Members then lose {tenths(row['members_loss_share'] / fails)} of their benefits on average, "
            f"worth {view.money(row['members_loss'] / fails)} today, before any protection fund. "
            "Weighted by that chance, it is "
            f"{view.money(row['members_loss'], row['members_loss_error'])}."
        )
    text += f" A failure now would cost them {view.money(row['members_loss_today'])}."
    keys = ["chance_of_default", "members_loss", "members_loss_share", "members_loss_today"]
    yield "members_loss", text, dict(row[keys])


def _buffer(view: View, name: str, row: pd.Series) -> Iterator[Finding]:
    steps = {"buffer_sales": "moving {} into collateral", "buffer_cut": "cutting the overlays by {}"}
    needed = [
        words.format(view.money(row[key]))
        for key, words in steps.items()
        if not view.money.is_nothing(row.get(key, 0))
    ]
    if needed:
        buffer = 1e4 * view.settings["collateral"]["buffer"]
        yield Finding(
            "collateral_buffer_missed",
            "warning",
            f"Today {in_text(name)} has {row['headroom_bp']:.0f} bp of headroom, short of its buffer of "
            f"{buffer:g} bp. The projection starts by {' and '.join(needed)}; the stresses do not.",
            dict(row[["headroom_bp", *steps]]),
            subject=name,
        )


def standing(view: View) -> str:
    """On an insurer's basis, to follow the funding basis."""
    if "buy_out_price" not in view.today:
        return ""
    price, ratio = view.today[["buy_out_price", "buy_out_ratio"]]
    sold = ", with private assets at what they would fetch" * ("private_assets" in view.today)
    return f" An insurer's price is {view.money(price)}, so it is {funded(ratio)} funded for a buy-out{sold}."


def _share(paths: float) -> str:
    return f"{chance(paths)} of paths" if paths else "no path"
