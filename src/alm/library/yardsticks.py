"""The same strategies on the same judging paths, by other yardsticks than the objective. None decides."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from alm.balance_sheet.objective import Objective
from alm.balance_sheet.outcome import Outcome
from alm.library import provided
from alm.library.names import BEST_FIXED, CURRENT
from alm.library.paths import Paths

DUST = 1e-9
"""Of the fund's size: rounding error."""
Columns = dict[str, Any]


def yardsticks(paths: Paths, outcomes: Mapping[str, Outcome]) -> dict[str, Columns]:
    """More columns for each strategy's row."""
    case, size = paths.case, paths.fitting.size
    burdens = {name: replace(own, cost=own.contributions + own.shortfall) for name, own in outcomes.items()}
    on_curves, rows = _on_curves(paths, outcomes), {}
    measures = {name: provided.by_path(case, own) for name, own in outcomes.items()}
    for name, own in outcomes.items():
        rows[name] = _against(case.objective, own, outcomes[CURRENT], size) if CURRENT in outcomes else {}
        for measure, now in measures.get(CURRENT, {}).items():
            change = Objective(tail_weight=0).gain(now, measures[name][measure])
            rows[name][f"{measure}_change"], rows[name][f"{measure}_change_error"] = change
        for column, ends in (("gain_without_surplus", burdens), ("gain_on_curves", on_curves)):
            gain = case.objective.gain(ends[name].loss, ends[BEST_FIXED].loss) if ends else (None, None)
            rows[name][column], rows[name][f"{column}_error"] = gain
        score = case.objective.score(on_curves[name].cost) if on_curves else {}
        for cost in ("mean_cost", "tail_cost"):
            rows[name][f"{cost}_on_curves"] = score.get(cost)
            rows[name][f"{cost}_on_curves_error"] = score.get(f"{cost}_error")
    return rows


def _on_curves(paths: Paths, outcomes: Mapping[str, Outcome]) -> dict[str, Outcome]:
    case = paths.case
    if not len(on_curves := case.liabilities.closing_on_curves):
        return {}
    owed, discount = np.hstack(
        [
            [np.broadcast_to(last[-1], world.paths) for last in (world.liability, world.discount)]
            for world in paths.judging()
        ]
    )
    added = (on_curves - owed) * discount
    return {name: own.with_aftermath(added, case.terms.surplus_value) for name, own in outcomes.items()}


def _against(objective: Objective, own: Outcome, current: Outcome, size: float) -> Columns:
    """Paired path by path, which leaves a far smaller error than either cost has alone."""
    mean, tail = (Objective(objective.tail_level, weight) for weight in (0, 1))
    changes = {
        "mean_cost": mean.gain(current.cost, own.cost),
        "tail_cost": tail.gain(current.cost, own.cost),
        "objective": objective.gain(current.loss, own.loss),
        "mean_surplus": mean.gain(current.refunds + current.surplus, own.refunds + own.surplus),
    }
    row: Columns = {}
    for name, change in changes.items():
        row[f"{name}_change"], row[f"{name}_change_error"] = change
    return row | {"chance_costlier": float((own.cost - current.cost > DUST * size).mean())}
