"""What the stages that fit and try strategies share: the paths, each with one role, and the strategies.

Fitting paths train a strategy. Choosing paths pick among starts, and pick the strategy put forward. Judging
paths give the published figures, and decide nothing.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.dynamic.conduct import restraints_for
from alm.balance_sheet.dynamic.fit_triggers import Shape
from alm.balance_sheet.dynamic.harder_worlds import changes_for
from alm.balance_sheet.dynamic.stored import describe, restore
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.scenarios import FITTING
from alm.balance_sheet.simulator import BLOCK, simulate_each
from alm.balance_sheet.strategy import Restraints, Strategy
from alm.balance_sheet.world import World
from alm.stages.common.balance_sheet_case import Case
from alm.stages.settings.balance_sheet_strategies import Training, most_fitting_paths
from alm.workflow.task import Result, Task

TOPIC = "balance_sheet"
CURRENT, BEST_FIXED, OWN_TABLE, TRIGGERS = "current", "best_fixed", "own_table", "triggers"
OPTIMISED, ROBUST, MARKET_TIMING = "optimised", "robust", "market_timing"
HARDER_PATHS = 2000
"""In each harder world, for each role."""
_FEWEST_TO_SET_ASIDE, _MOST_SET_ASIDE = 200, 4000


@dataclass(frozen=True)
class Paths:
    case: Case

    @cached_property
    def _unjudged(self) -> World:
        settings = self.case.scheme.settings
        most = most_fitting_paths(settings.steps, len(self.case.names))
        return self.case.fitting(None if settings.fitting_paths else most)

    @cached_property
    def _set_aside(self) -> int:
        """The choosing paths come first. If there are too few to spare any, the fitting paths choose."""
        paths = self._unjudged.paths
        return min(paths // 4, _MOST_SET_ASIDE) if paths >= _FEWEST_TO_SET_ASIDE else 0

    @cached_property
    def fitting(self) -> World:
        return self._unjudged.take(slice(self._set_aside, None))

    @cached_property
    def choosing(self) -> World:
        return self._unjudged.take(slice(self._set_aside or None))

    def problem(self, *, market: bool = False) -> Problem:
        return Problem(self.fitting, self.case.terms, self.case.limits, self.case.objective, market=market)

    @cached_property
    def harder_worlds(self) -> dict[str, str]:
        """Their descriptions by name."""
        own = self.case.harder_worlds
        return own or {name: change.description for name, change in changes_for(self.choosing).items()}

    def harder(self, name: str, role: str) -> World:
        """A harder world, on the paths that have this role: fitting, choosing or judging."""
        case = self.case
        if not case.harder_worlds:
            usual = (
                World.joined(list(case.judging(paths=4 * HARDER_PATHS)))
                if role == "judging"
                else getattr(self, role)
            )
            return changes_for(self.choosing)[name].apply(usual.take(slice(4 * HARDER_PATHS)))
        if role == "judging":
            return World.joined(list(case.judging(name, HARDER_PATHS)))
        # The first fitting draws are the choosing paths', so training takes a stream of its own.
        purpose, count = (
            (FITTING, self.choosing.paths) if role == "choosing" else (ROBUST, self.fitting.paths)
        )
        return World.joined([world for world, _ in case.worlds(purpose, name, min(count, HARDER_PATHS))])

    def costs(self, worlds: Iterable[World], strategies: Mapping[str, Strategy]) -> dict[str, Floats]:
        parts = [
            [outcome.cost for outcome in simulate_each(world, self.case.terms, list(strategies.values()))]
            for world in worlds
        ]
        return dict(zip(strategies, np.hstack(parts), strict=True))

    def restraints(self, training: Training) -> Restraints | None:
        sample = self.fitting.take(slice(2 * BLOCK))
        return restraints_for(sample, training.never_add_risk_after_fall, training.max_turnover)


def trigger_shape(training: Training, measure: str) -> Shape:
    given = training.triggers
    return Shape(measure, given.bands, given.periods, given.mix_step, given.ratio_step)


def save_strategies(task: Task, strategies: Mapping[str, Strategy], name: str = "strategies") -> None:
    task.save(name, {label: describe(strategy) for label, strategy in strategies.items()})


def load_strategies(result: Result, name: str = "strategies") -> dict[str, Strategy]:
    return {label: restore(described) for label, described in result.load(name).items()}
