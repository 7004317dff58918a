"""Where a sweep changes the advice, and where holding to the unswept advice goes wrong."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pandas as pd

from alm.findings import Finding
from alm.library.judgements.league import League, in_text
from alm.library.names import CURRENT, HELD, RECOMMENDED
from alm.result_tables import ResultTables
from alm.text.numbers import percent
from alm.text.settings import point_name, setting_name, setting_value
from alm.text.wording import label, listed

MATERIAL_MOVE = 0.1
"""The share of the fund that must be held differently for a change of mix to be worth telling."""
_GRID = "grid"


def advice_words(strategy: str) -> str:
    return "to keep the current mix" if strategy == CURRENT else in_text(strategy)


def swept(results: ResultTables, role: str) -> Iterator[tuple[str, list[str], pd.DataFrame]]:
    """Each sweep's name, keys and rows of this role, in the order of their values.

    `mix_moved` is the share of the fund that is held otherwise than in the unswept case.
    """
    if (rows := results.table_if_any("sweep_advice", role=role)).empty:
        return
    mixes = results.table("sweep_mixes", role=role)
    for name, own in rows.groupby("sweep", sort=False):
        keys = sorted(results.config["balance_sheet"]["grid"]) if name == _GRID else [str(name)]
        shares = mixes[mixes["sweep"] == name].pivot(index="point", columns="asset", values="today")
        moved = (shares - shares.loc[own["point"][own["is_base"]].item()]).abs().sum(axis=1) / 2
        own = own.astype(dict.fromkeys(keys, float)).assign(mix_moved=own["point"].map(moved))
        if len(own) > 1:
            yield str(name), keys, own.sort_values(keys).reset_index(drop=True)


def findings(league: League) -> Iterator[Finding]:
    results = league.view.results
    for role, judges in ((RECOMMENDED, (_flips, _mix_moves)), (HELD, (_held,))):
        for name, keys, rows in swept(results, role):
            for judge in judges:
                yield from judge(league, name, keys, rows)
    for name, keys, rows in list(swept(results, RECOMMENDED)) or swept(results, HELD):
        yield from _idle(name, keys, rows)


def _over(keys: list[str]) -> str:
    return f"over the values tried of {listed(setting_name(key, capital=False) for key in keys)}"


def _flips(league: League, sweep: str, keys: list[str], rows: pd.DataFrame) -> Iterator[Finding]:
    unswept = rows["strategy"][rows["is_base"]].item()
    if (others := rows[rows["strategy"] != unswept]).empty:
        text = label(f"{_over(keys)}, the advice stays {advice_words(unswept)}.")
        yield league.conclusion("sweep.advice_holds", text, sweep=sweep, strategy=unswept)
    elif len(keys) > 1 or rows[keys[0]].isna().any():
        for strategy, own in others.groupby("strategy", sort=False):
            nearest = _nearest(rows, own, keys)
            text = f"{_over(keys)}, the advice is {advice_words(str(strategy))} at {len(own):,} of "
            text += f"{len(rows):,} points. The nearest is {point_name(nearest, capital=False)}."
            figures = {"from": unswept, "to": strategy, "points": len(own), "nearest": nearest}
            yield league.conclusion("sweep.advice_flips", label(text), sweep=sweep, **figures)
    else:
        (key,) = keys
        for low, high in pairwise(rows.to_dict("records")):
            if low["strategy"] != high["strategy"]:
                text = (
                    f"{setting_name(key)}: the advice is {advice_words(low['strategy'])} at "
                    f"{setting_value(key, low[key])}, and {advice_words(high['strategy'])} at "
                    f"{setting_value(key, high[key])}."
                )
                figures = {"from": low["strategy"], "to": high["strategy"], "between": [low[key], high[key]]}
                yield league.conclusion("sweep.advice_flips", text, sweep=sweep, **figures)


def _nearest(rows: pd.DataFrame, among: pd.DataFrame, keys: list[str]) -> str:
    """To the unswept case, with each setting measured against the range tried."""
    gaps = (among[keys] - rows[rows["is_base"]][keys].iloc[0]) / (rows[keys].max() - rows[keys].min())
    return str(among["point"][gaps.abs().sum(axis=1).idxmin()])


def _mix_moves(league: League, sweep: str, keys: list[str], rows: pd.DataFrame) -> Iterator[Finding]:
    row: Any = rows.loc[rows["mix_moved"].idxmax()]
    if row["mix_moved"] >= MATERIAL_MOVE:
        text = f"Today's mix differs most at {point_name(row['point'], capital=False)}, by "
        text += f"{percent(row['mix_moved'])} of the fund."
        yield league.conclusion("sweep.mix_moves", text, sweep=sweep, **row[["point", "mix_moved"]])


def _held(league: League, sweep: str, keys: list[str], rows: pd.DataFrame) -> Iterator[Finding]:
    rows = rows.astype(dict.fromkeys(("gain", "gain_error", "regret", "regret_error"), float))
    worst: Any = rows.loc[rows["objective"].idxmax()]
    text = (
        f"Held as it is, {in_text(league.chosen)} costs most at {point_name(worst['point'], capital=False)}"
    )
    text += f", where its objective is {league.size(worst['objective'], worst['objective_error'])}."
    if rows["objective"].nunique() > 1:
        yield league.conclusion("sweep.held_worst", text, sweep=sweep, **worst[["point", "objective"]])
    if not (losses := rows[rows["gain"] < -2 * rows["gain_error"]]).empty:
        worst = losses.loc[losses["gain"].idxmin()]
        text = f"It does clearly worse than the current mix at {len(losses):,} of {len(rows):,} points: by "
        text += f"{league.size(-worst['gain'], worst['gain_error'])} at "
        text += f"{point_name(worst['point'], capital=False)}."
        figures = {"points": len(losses), **worst[["point", "gain", "gain_error"]]}
        yield league.conclusion("sweep.held_loses", text, sweep=sweep, **figures)


def _idle(sweep: str, keys: list[str], rows: pd.DataFrame) -> Iterator[Finding]:
    """A step may be given a setting that it has no use for, which only its results can show."""
    for key in keys:
        others = [rows[other] for other in keys if other != key] or [0 * rows.index]
        groups = rows.groupby(others, dropna=False)
        shown = rows.columns.intersection(["objective", "mix_moved", "members_loss"]).tolist()
        if groups.size().max() > 1 and groups[shown].nunique().max(axis=None) == 1:
            text = f"Sweeping {key} changes neither the advice nor its cost."
            yield Finding("sweep.no_effect", "conclusion", text, {"sweep": sweep, "key": key})
