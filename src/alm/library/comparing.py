"""The differences between two studies' results."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from alm import risk
from alm.arrays import Floats
from alm.balance_sheet.objective import Objective
from alm.errors import InputError


class Side(NamedTuple):
    config: Mapping[str, Any]
    recommended: str
    paths: pd.DataFrame

    def terms(self, strategy: str) -> dict[str, Floats]:
        """By measure, values whose mean over the paths it is."""
        aim, rows = self.config["balance_sheet"]["objective"], self.paths[self.paths["strategy"] == strategy]
        penalty = tuple(self.config["penalties"][aim["penalty"]]) if aim["penalty"] else None
        costs = (rows["cost"] + rows.get("run_off", 0)).to_numpy()
        objective = Objective(aim["tail_level"], aim["tail_weight"], penalty)
        return {
            "objective": objective.by_path(rows["aimed"].to_numpy() if "aimed" in rows else costs),
            "mean_cost": costs,
            "tail_cost": risk.tail_terms(costs, aim["tail_level"]),
            **{f"mean_{name}": rows[name].to_numpy() for name in ("contributions", "shortfall", "surplus")},
        }


def differences(this: Side, other: Side) -> pd.DataFrame:
    """The other's figure less this one's. On the same scenarios the error is of differences path by path.

    That error holds whether or not the paths move together, and is far smaller where they do.
    """
    if len(units := {side.config["balance_sheet"]["money_unit"] for side in (this, other)}) > 1:
        raise InputError(
            f"compare: the results are in {' and '.join(sorted(units))}. Give both one money_unit."
        )
    paired = np.array_equal(this.paths["scenario"].unique(), other.paths["scenario"].unique())
    pairs = {"recommendation": (this.recommended, other.recommended)}
    for name in ("current", "best_fixed"):
        if all((side.paths["strategy"] == name).any() for side in (this, other)):
            pairs[name] = name, name
    rows = []
    for subject, (mine, theirs) in pairs.items():
        for (measure, one), two in zip(this.terms(mine).items(), other.terms(theirs).values(), strict=True):
            error = (
                risk.standard_error(two - one)
                if paired
                else math.hypot(*map(risk.standard_error, (one, two)))
            )
            rows.append(
                {"subject": subject, "measure": measure, "this": one.mean(), "other": two.mean()}
                | {"difference": two.mean() - one.mean(), "difference_error": float(error), "paired": paired}
                | {"this_strategy": mine, "other_strategy": theirs}
            )
    return pd.DataFrame(rows)
