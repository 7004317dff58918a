"""The rule, unchanged, against both fixed mixes in worlds that it was not fitted to."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from alm.report.sections.decommissioning.view import Cut, View
from alm.report.sections.decommissioning.words import BEST_MIX, HARDER_WORLD, HISTORY, MIX
from alm.text.settings import point_name

SWEEPS, MODELS, PAST = "Sweeps", "Other models", "History"
GENERATOR = "The scenario generator's equities"


@dataclass(frozen=True)
class Trial:
    group: str
    world: str
    own: Mapping[str, Any]
    mixes: Mapping[str, Mapping[str, Any]]
    """The rows of the two fixed mixes in this world, where they were kept."""
    is_best_mix: bool
    """Whether the best fixed mix is itself on trial, and so has one rival."""

    @cached_property
    def cuts(self) -> dict[str, Cut]:
        return {rival: Cut.of(self.own, rival) for rival in ((MIX,) if self.is_best_mix else (MIX, BEST_MIX))}

    @property
    def cut(self) -> Cut:
        """Against the mix that does better in this world."""
        return min(self.cuts.values(), key=lambda cut: cut.share)

    @property
    def is_gain(self) -> bool:
        return all(cut.is_gain for cut in self.cuts.values())

    @property
    def is_loss(self) -> bool:
        return any(cut.is_loss for cut in self.cuts.values())


def trials(view: View) -> list[Trial]:
    found = (*_modelled(view), *_generated(view), *_swept(view), *_swept_worlds(view))
    return [Trial(*trial, is_best_mix=view.subject == BEST_MIX) for trial in found]


def unchanged(rows: pd.DataFrame, strategy: str) -> pd.DataFrame:
    """Of one sweep's `rule_transfer` rows, those of the rule fitted at its first, unswept, point."""
    return rows[(rows["strategy"] == strategy) & (rows["fitted_at"] == rows["world"].iloc[0])]


Found = Iterator[tuple[str, str, Any, Any]]


def _pairs(own: pd.DataFrame, rows: pd.DataFrame) -> Iterator[tuple[Any, Any]]:
    mixes: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in rows[rows["strategy"].isin([MIX, BEST_MIX])].to_dict("records"):
        mixes[row["world"]][row["strategy"]] = row
    return ((row, mixes[row["world"]]) for row in own.to_dict("records"))


def _at_home(view: View, table: str) -> Iterator[tuple[Any, Any]]:
    if view.results.has(table):
        own = view.results.table(table, fitted_under=view.models[0], strategy=view.subject)
        rows = view.results.table(table)
        yield from _pairs(own, rows[~rows["fitted_under"].isin(view.models[1:])])


def _modelled(view: View) -> Found:
    for own, mix in _at_home(view, "regret"):
        if (world := own["world"]) != view.models[0]:
            group = PAST if world == HISTORY else view.stresses.get(world, MODELS)
            yield group, view.model_name(world), own, mix


def _generated(view: View) -> Found:
    """With the liability fixed, this is one more equity model. The moving rate's own effect is told apart."""
    return (
        (MODELS, GENERATOR, *pair) for pair in _at_home(view, "moving_rate") if pair[0]["world"] == "fixed"
    )


def _swept(view: View) -> Found:
    crossed = view.rows("rule_transfer")
    for _, rows in crossed.groupby("sweep", sort=False) if len(crossed) else ():
        for own, mix in _pairs(unchanged(rows, view.subject)[1:], rows):
            yield SWEEPS, point_name(own["world"]), own, mix


def _swept_worlds(view: View) -> Found:
    """Sweeps of the harder worlds' own settings record only penalties, so their errors are unpaired."""
    if not view.results.has("sweeps"):
        return
    rows = view.results.table("sweeps", study="decommissioning", metric="expected_penalty")
    rows = rows[rows["model"].isna() | (rows["model"] == view.models[0])]
    rows = rows[rows["subject"].str.startswith((f"{view.subject} ", f"{MIX} ", f"{BEST_MIX} "))]
    unswept = dict(rows[rows["is_base"]][["subject", "value"]].to_numpy())
    for (_, point), at_point in rows[~rows["is_base"]].groupby(["sweep", "point"], sort=False):
        own = at_point.set_index("subject")
        for subject, row in own.iterrows():
            world = HARDER_WORLD.search(subject)
            if world and subject == view.subject + world[0] and row["value"] != unswept.get(subject):
                scores = {"expected_penalty": row["value"]}
                for column, rival in (("gain_over_mix", MIX), ("gain_over_best_mix", BEST_MIX)):
                    mix = own.loc[rival + world[0]]
                    scores[column] = mix["value"] - row["value"]
                    scores[f"{column}_error"] = math.hypot(row["standard_error"], mix["standard_error"])
                yield SWEEPS, f"{point_name(point)},{world[0]}", scores, {}
