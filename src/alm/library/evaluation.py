"""One strategy on the judging paths."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from alm.balance_sheet.dynamic.stored import StoredStrategy
from alm.balance_sheet.plain_rule import checked_mix
from alm.balance_sheet.strategy import Strategy, fixed_mix
from alm.config.balance_sheet_strategies import TrainingSettings
from alm.errors import InputError
from alm.extensions.rules.rule import Rule
from alm.library.adopted import adopted
from alm.library.paths import Paths
from alm.library.publishing import path_table
from alm.library.results import Results
from alm.library.threads import one_thread
from alm.library.work import Work

Given = Mapping[str, float] | Callable[[Any], Mapping[str, Any]] | Rule | StoredStrategy | Results


@dataclass(frozen=True)
class Evaluation:
    """Costs are discounted, in the unit of the cash flows. Each error is a standard error."""

    objective: float
    objective_error: float
    mean_cost: float
    mean_cost_error: float
    tail_cost: float
    tail_cost_error: float
    paths: pd.DataFrame = field(repr=False)
    """A row per scenario, with the columns of `paths.parquet`. The figures are of `cost` plus `run_off`."""


@one_thread()
def evaluate(given: Given, work: Work) -> Evaluation:
    paths, training = work.paths, work.config.balance_sheet.strategies
    outcomes = paths.judge({"given": _strategy(given, paths, training)})
    table = path_table(paths, outcomes).drop_columns("strategy").to_pandas()
    return Evaluation(
        **paths.case.objective.score(outcomes["given"].cost, outcomes["given"].loss), paths=table
    )


def _strategy(given: Any, paths: Paths, training: TrainingSettings) -> Strategy:
    if isinstance(given, Results | StoredStrategy):
        return adopted(given.strategy() if isinstance(given, Results) else given, paths.case)
    if isinstance(given, Rule):
        return paths.plain(given.mix, given.label, training)
    if callable(given):
        return paths.plain(given, f"The rule '{getattr(given, '__name__', type(given).__name__)}'", training)
    if not hasattr(given, "items"):
        raise InputError(
            f"evaluate: found {given!r:.40}. Give a dict of shares by asset, a function of the state, "
            "or `results.strategy()`."
        )
    limits, current = paths.case.limits, paths.case.mandate.current_mix
    if (
        current
        and set(given.keys()) == set(current)
        and all(np.all(given[name] == current[name]) for name in current)
    ):
        return fixed_mix(limits.weights(paths.case.terms.current_mix or {}))  # which may break the limits
    return fixed_mix(checked_mix(given, limits, "The mix")[:, 0])
