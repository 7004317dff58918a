"""How the strategy put forward moves its mix, where a committee would not expect it."""

from collections.abc import Iterator

import pandas as pd

from alm.report.numbers import percent
from alm.report.sections.balance_sheet.strategies.words import League
from alm.report.wording import listed

_MORE_GROWTH, _LARGE_SWITCH = 0.1, 0.25  # of the fund
_ENDS = {"last": "best", "first": "worst"}


def _is_growth(league: League, rows: pd.DataFrame) -> pd.Series:
    assets = league.view.results.config["market"]["assets"]
    return rows["asset"].isin([name for name, own in assets.items() if own["type"] == "growth"])


def _growth_held(league: League) -> pd.DataFrame:
    """The share in growth assets, by period or date, from the worst funded to the best."""
    rows = league.rule_rows("triggers").rename(columns={"from_year": "year"})
    if rows.empty:
        rows = league.rule_rows("policy")
        if rows.empty:
            return rows
        rows["band"] = rows.groupby(["year", "asset"]).cumcount()
    held = (rows["weight"] * _is_growth(league, rows)).groupby([rows["year"], rows["band"]]).sum()
    return held.groupby(level=0).agg(["first", "min", "last"])


def added_risk(league: League) -> Iterator[str]:
    """Committees expect to take risk off as funding improves, and not to double down."""
    if league.chosen == "best_fixed":
        return
    if len(held := _growth_held(league)):
        rises = {end: held[end][held[end] - held["min"] >= _MORE_GROWTH - 1e-9] for end in _ENDS}
        if when := [
            f"{percent(own.max())} when {_ENDS[end]} funded" for end, own in rises.items() if len(own)
        ]:
            yield f"It raises growth assets, to as much as {listed(when)}."
    if len(rows := league.view.table("mixes", league.chosen)):
        start, average = rows.loc[_is_growth(league, rows), ["today", "average"]].sum()
        if average - start >= _MORE_GROWTH / 2:
            yield (
                f"Growth assets average {percent(average)} over the {league.view.horizon}, against "
                f"{percent(start)} at the start, so the first year's risk is no guide to later years'."
            )
    if (doubles := league.row(league.chosen)["chance_doubles_down"]) >= 0.05:
        yield (
            f"On {percent(doubles)} of paths, while funding net of contributions is below its peak, it at "
            "some date takes over a tenth more risk than it did at that peak."
        )


def switches(league: League) -> Iterator[str]:
    if (rows := league.rule_rows("triggers")).empty or league.settings["max_turnover"]:
        return
    mixes = rows.pivot(index=["from_year", "band"], columns="asset", values="weight")
    if (moved := mixes.groupby(level=0).diff().abs().sum(axis=1).max() / 2) >= _LARGE_SWITCH:
        yield f"Crossing a trigger can move {percent(moved)} of the fund at once."
        if not league.settings["never_add_risk_after_fall"]:
            yield "There is no buffer, so crossing back undoes the move."
