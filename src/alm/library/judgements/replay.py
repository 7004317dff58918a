"""What the replay of history shows. Windows overlap, so only those that do not count as evidence."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from scipy.special import bdtrc

from alm.data.words import counted
from alm.findings import Finding
from alm.library.judgements.view import funded
from alm.library.names import BEST_FIXED, CURRENT, PUT_FORWARD
from alm.result_tables import ResultTables
from alm.text.numbers import tenths
from alm.text.wording import listed, years

RIVALS = {CURRENT: "the current mix", BEST_FIXED: "the best fixed mix", "sixty_forty": "a plain 60/40"}
_LEVEL = 5e-4
"""Of the liability: a smaller difference is none."""
_BY_CHANCE, _OUTSIDE = 0.05, 0.1


def findings(results: ResultTables) -> Iterator[Finding]:
    """The first is the verdict, for the brief. It is a caution if the advice lost."""
    walked = results.has("replay_walk_forward")
    if walked:
        yield from _walk_forward(results.table("replay_walk_forward"), results.config["balance_sheet"])
    if results.has("replay_episodes"):
        yield _episodes(episode_ends(results.table("replay_episodes")), is_verdict=not walked)


def _verdict(text: str, figures: dict[str, Any], has_lost: bool) -> Finding:
    if has_lost:
        return Finding("replay_verdict.lost", "caution", text, figures)
    return Finding("replay_verdict.held", "conclusion", text, figures)


def episode_ends(rows: pd.DataFrame) -> pd.DataFrame:
    """By episode and strategy. `change` is in the surplus, less what the sponsor paid, over the liability."""
    rows = rows.assign(
        surplus=rows["assets"] - rows["liability"], paid=rows["contributions"] - rows["refunds"]
    )
    each = rows.groupby(["episode", "strategy"], sort=False)
    change = each["surplus"].last() - each["surplus"].first() - each["paid"].sum()
    size = each[["assets", "liability"]].first()
    return pd.DataFrame(
        {
            "put_forward": each["put_forward"].first(),
            "lowest": each["funding_ratio"].min(),
            "last": each["funding_ratio"].last(),
            "contributions": each["contributions"].sum(),
            "traded": each["traded"].sum(),
            "change": change / size["liability"].where(size["liability"] > 0, size["assets"]),
        }
    ).reset_index()


def _episodes(ends: pd.DataFrame, *, is_verdict: bool) -> Finding:
    own = ends[ends["put_forward"]].set_index("episode")
    rival = CURRENT if CURRENT in set(ends["strategy"]) - set(own["strategy"]) else BEST_FIXED
    other = ends[ends["strategy"] == rival].set_index("episode")
    worst, gains = own["lowest"].fillna(own["change"]).idxmin(), own["change"] - other["change"]
    lost = list(gains.index[gains < -_LEVEL])
    text = f"Taken through {counted(len(own), 'past episode')}, the advice did worst in '{worst}'"
    if pd.notna(lowest := own["lowest"][worst]):
        text += f", where funding went as low as {funded(lowest)}"
    if rival not in set(own["strategy"]):
        text += f", and it ended behind {RIVALS[rival]} in {len(lost) or 'none'} of them"
    text += "; episodes are picked with hindsight, and say nothing of odds."
    figures = {"episodes": len(own), "worst": worst, "lowest": lowest, "rival": rival, "behind_in": lost}
    return (
        _verdict(text, figures, bool(lost))
        if is_verdict
        else Finding("replay.episodes", "conclusion", text, figures)
    )


def _chance_of(count: int, of: int, each: float) -> float:
    """Of at least so many."""
    return float(bdtrc(count - 1, of, each)) if count else 1.0


def _walk_forward(rows: pd.DataFrame, settings: Any) -> Iterator[Finding]:
    walk = settings["replay"]["walk_forward"]
    own = rows[rows["strategy"] == PUT_FORWARD].set_index("start").sort_index()
    costs = rows.pivot(index="start", columns="strategy", values="loss")
    costs = costs.div(own["liability"].where(own["liability"] > 0, own["assets"]), axis=0)
    # Every way to pick windows that do not overlap. A claim must hold in all of them.
    stride = math.ceil(walk["years"] / walk["every_years"])
    picks = [own.index[first::stride] for first in range(min(stride, len(own)))]
    about = {"starts": len(own), "independent": len(picks[0])}
    rivals = [_against(name, costs, picks, about) for name in RIVALS if name in costs]

    def named(result: str, *, is_clear: bool = False) -> str:
        found = [one.figures for one in rivals if one.figures["result"] == result]
        names = [RIVALS[one["rival"]] for one in found if one["clear"] or not is_clear]
        return listed(names) if names else ""

    ways = (("lost", "more than"), ("won", "less than"), ("level", "the same as"))
    told = ", ".join(f"{words} {names}" for result, words in ways if (names := named(result)))
    told = ", and ".join(told.rsplit(", ", 1)) if len({one.figures["result"] for one in rivals}) > 1 else told
    won = [one.figures for one in rivals if one.figures["result"] == "won"]
    if behind := [RIVALS[one["rival"]] for one in won if one["lost"] > one["won"]]:
        told += f", although it lost more often than it won against {listed(behind)}"
    clear = " and ".join(filter(None, (named(result, is_clear=True) for result in ("lost", "won"))))
    enough = _chance_of(len(picks[-1]), len(picks[-1]), 0.5) < _BY_CHANCE / 2
    weight = "too mixed to tell skill from luck" if enough else "too few to tell skill from luck"
    aim = ", as the fund's aim counts cost," * (settings["objective"]["aim"] != "cost")
    span = " to ".join(dict.fromkeys(start[:4] for start in own.index[[0, -1]]))
    text = (
        f"In real history, from {counted(len(own), 'start date')} ({span}) and over "
        f"{years(walk['years'])}, the advice of the day cost on average{aim} {told}; that is "
        f"{counted(len(picks[0]), 'independent window')}, "
        f"{f'enough to rule out luck only against {clear}' if clear else weight}."
    )
    lost = [one.figures["rival"] for one in rivals if one.figures["result"] == "lost"]
    yield _verdict(text, about | {"lost_to": lost, "clear": bool(clear)}, bool(lost))
    yield from rivals
    yield _ranges(own["forecast_percentile"], picks, about)
    text = (
        "The walk-forward fits rates and inflation to the past alone. The form of the model, its assumed "
        "premia, volatilities and crashes, and the fund itself are today's, and were chosen by people who "
        "knew what followed. Deaths and cost estimates go as expected."
    )
    yield Finding("replay.hindsight", "conclusion", text)
    if estimated := list(own.index[own["real_estimated"]]):
        text = (
            f"At {counted(len(estimated), 'start')}, up to {estimated[-1][:4]}, the history has no real "
            "curve. Real rates are then an estimate from past inflation, at which index-linked bonds are "
            "taken to have traded."
        )
        yield Finding("replay.real_estimated", "conclusion", text, {"starts": estimated})


def _against(rival: str, costs: pd.DataFrame, picks: list[pd.Index], about: dict[str, int]) -> Finding:
    gains = costs[rival] - costs[PUT_FORWARD]
    won, lost, gain = gains > _LEVEL, gains < -_LEVEL, float(gains.mean())
    result = "won" if gain > _LEVEL else "lost" if gain < -_LEVEL else "level"
    ahead = won if result == "won" else lost
    chances = (_chance_of(int(ahead[own].sum()), int((won | lost)[own].sum()), 0.5) for own in picks)
    figures = about | {
        "rival": rival,
        "result": result,
        "gain": gain,
        "won": int(won.sum()),
        "lost": int(lost.sum()),
    }
    figures |= {"worst": costs[PUT_FORWARD].max(), "rivals_worst": costs[rival].max()}
    figures["clear"] = result != "level" and max(chances) < _BY_CHANCE / 2
    average = f"{tenths(abs(gain))} of the liability {'less' if gain > 0 else 'more'}"
    text = (
        f"Against {RIVALS[rival]}, the advice cost less from {counted(won.sum(), 'start')} and more from "
        f"{lost.sum()}: on average {'the same' if result == 'level' else average}. Its worst window cost "
        f"{tenths(costs[PUT_FORWARD].max())}, against {tenths(costs[rival].max())}."
    )
    return Finding("replay.against", "conclusion", text, figures)


def _ranges(percentiles: pd.Series, picks: list[pd.Index], about: dict[str, int]) -> Finding:
    above, below = percentiles > 100 * (1 - _OUTSIDE / 2), percentiles < 100 * _OUTSIDE / 2
    chances = (_chance_of(int((above | below)[own].sum()), len(own), _OUTSIDE) for own in picks)
    is_narrow = max(chances) < _BY_CHANCE
    text = (
        f"Of {counted(len(percentiles), 'outcome')} of the advice, {above.sum()} cost more than the 90% "
        f"range forecast at its start and {below.sum()} less, where one in twenty should do each. "
    )
    windows = counted(about["independent"], "independent window")
    if is_narrow:
        text += "Even among independent windows that is too many for chance: the ranges were too narrow."
    elif (above | below).mean() > 2 * _OUTSIDE:
        text += f"That suggests that the ranges were too narrow, although {windows} cannot prove it."
    else:
        text += f"From {windows}, that shows the ranges to be neither right nor wrong."
    figures = about | {"above": int(above.sum()), "below": int(below.sum()), "too_narrow": is_narrow}
    return Finding("replay.ranges", "conclusion", text, figures | {"median": float(percentiles.median())})
