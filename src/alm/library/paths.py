"""The paths on which strategies are fitted and tried, each with one role.

Fitting paths train a strategy. Choosing paths pick among starts, and pick the strategy put forward. Judging
paths give the published figures, and decide nothing.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from alm.arrays import Floats, Ints
from alm.balance_sheet.dynamic.choice import Gain
from alm.balance_sheet.dynamic.conduct import restraints_for, risk_covariance
from alm.balance_sheet.dynamic.harder_worlds import changes_for
from alm.balance_sheet.outcome import Outcome
from alm.balance_sheet.plain_rule import PlainRule
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.scenarios import FITTING
from alm.balance_sheet.simulator import BLOCK, costs_of, history_of, simulate_each
from alm.balance_sheet.strategy import Restraints, Strategy
from alm.balance_sheet.world import World
from alm.config.balance_sheet_strategies import TrainingSettings
from alm.library.case import Case
from alm.library.crises import crises_of, struck
from alm.library.given import CaseGiven, most_fitting_paths
from alm.library.names import BEST_FIXED, LONGER_LIVES, ROBUST
from alm.markets.economy.scenario_file import JUDGING
from alm.streams import stream

HARDER_PATHS = 2000
"""In each harder world, for each role."""
_FEWEST_TO_SET_ASIDE, _MOST_SET_ASIDE = 200, 4000
_MOST_KEPT = 6e7  # numbers on the judging paths, of eight bytes each
_NOT_IN_WORLDS = (
    *("surplus_value", "trading_costs", "financing_spread", "money_unit"),
    *("tail_level", "tail_weight", "tie_break", "penalty"),
)
Kept = TypeVar("Kept")


def worlds_key(given: CaseGiven) -> dict[str, Any]:
    """What the worlds depend on, besides the liabilities: all but the terms that are known not to matter."""
    mandate = {key: value for key, value in given.mandate.plain().items() if key not in _NOT_IN_WORLDS}
    aim = {key: value for key, value in mandate["objective"].items() if key not in _NOT_IN_WORLDS}
    return mandate | {"objective": aim, "sponsor": (mandate["sponsor"] or {}).get("default")}


@dataclass(frozen=True)
class Paths:
    case: Case
    drawn: dict[str, Any] = field(default_factory=dict)
    """The worlds made so far. Cases with the same liabilities and `worlds_key` may share them."""
    left_out: tuple[str, ...] = ()
    """Harder worlds that are not to be tried."""

    def _once(self, name: str, make: Callable[[], Kept]) -> Kept:
        if name not in self.drawn:
            self.drawn[name] = make()
        return self.drawn[name]

    def forget(self, *kinds: str) -> None:
        """Frees the worlds whose names start so. They are made again if they are needed."""
        for name in [name for name in self.drawn if name.startswith(kinds)]:
            del self.drawn[name]

    @cached_property
    def _is_small(self) -> bool:
        """If not, the judging paths are read again a chunk at a time, and harder worlds are drawn again."""
        sizes = self.case.scheme.scenarios
        return sizes.file.paths * sizes.steps * (len(self.case.names) + 10) < _MOST_KEPT

    @property
    def _unjudged(self) -> World:
        settings = self.case.scheme.settings
        most = most_fitting_paths(settings.steps, len(self.case.names))
        return self._once("unjudged", lambda: self.case.fitting(None if settings.fitting_paths else most))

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

    @cached_property
    def choosing_on_curves(self) -> World | None:
        """Where a fixed or averaged rate lags the market, the same paths with the last liability on it."""
        case, count = replace(self.case, on_curves=True), self.choosing.paths
        return (
            self._once("on curves", lambda: case.fitting(count))
            if case.scheme.liability.basis.kind != "curve" and case.scheme.closing_columns
            else None
        )

    def problem(self, *, market: bool = False, quick: bool = False) -> Problem:
        return Problem(
            self.fitting,
            self.case.terms,
            self.case.fitting_limits,
            self.case.objective,
            market=market,
            quick=quick,
        )

    @cached_property
    def harder_worlds(self) -> dict[str, str]:
        """Their descriptions by name."""
        own = self.case.harder_worlds
        own = own or {name: change.description for name, change in changes_for(self.choosing).items()}
        return {
            name: text for name, text in (own | crises_of(self.case)).items() if name not in self.left_out
        }

    def harder(self, name: str, role: str) -> World:
        """A harder world, on the paths that have this role: fitting, choosing or judging."""
        if role == "choosing" and self._is_small and self.case.harder_worlds:
            return self._once(f"harder {name}", lambda: self._harder(name, role))
        return self._harder(name, role)

    def _harder(self, name: str, role: str) -> World:
        case = self.case
        if name in crises_of(case):
            return self._in_crisis(name, role)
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

    def _in_crisis(self, name: str, role: str) -> World:
        """On the first of the usual paths."""
        harder = name if name == LONGER_LIVES else None
        if role == "judging":
            world = World.joined(list(self.case.judging(harder, HARDER_PATHS)))
        else:
            world, first = (
                getattr(self, role).take(slice(HARDER_PATHS)),
                self._set_aside * (role == "fitting"),
            )
            if harder:
                world = self.case.fitting(first + world.paths, harder).take(slice(first, None))
        return world if harder else struck(world, name, self.case)

    def costs(self, worlds: Iterable[World], strategies: Mapping[str, Strategy]) -> dict[str, Floats]:
        """As the aim counts them: see `Outcome.loss`."""
        parts = [costs_of(world, self.case.terms, list(strategies.values())) for world in worlds]
        return dict(zip(strategies, np.hstack(parts), strict=True))

    def measured(
        self, worlds: Iterable[World], strategies: Mapping[str, Strategy]
    ) -> dict[str, tuple[Floats, Floats]]:
        """The sponsor's costs, and then what the aim counts."""
        if not self.case.terms.aim:
            return {name: (own, own) for name, own in self.costs(worlds, strategies).items()}
        return {name: (own.cost, own.loss) for name, own in self.judge(strategies, worlds).items()}

    def gains(self, worlds: Iterable[World], strategies: Mapping[str, Strategy]) -> dict[str, Gain]:
        """Over the best fixed mix, which must be among them."""
        costs, gain = self.costs(worlds, strategies), self.case.objective.gain
        return {name: Gain(*gain(own, costs[BEST_FIXED])) for name, own in costs.items()}

    def judge(
        self, strategies: Mapping[str, Strategy], worlds: Iterable[World] | None = None
    ) -> dict[str, Outcome]:
        if not strategies:
            return {}
        worlds = self.judging() if worlds is None else worlds
        parts = [simulate_each(world, self.case.terms, list(strategies.values())) for world in worlds]
        return dict(zip(strategies, map(Outcome.joined, zip(*parts, strict=True)), strict=True))

    def first_mix(self, strategy: Strategy) -> dict[str, float]:
        mixes = history_of(self.sample.take(slice(BLOCK)), self.case.terms, strategy).mixes
        return dict(zip(self.case.names, mixes[0, :, 0].tolist(), strict=True))

    def judging(self) -> Iterable[World]:
        if not self._is_small:
            return self.case.judging()
        return self._once("judging", lambda: [World.joined(list(self.case.judging()))])

    @property
    def numbers(self) -> Ints:
        """Of the judging paths, in the scenario file."""
        chunks = self.case.scheme.scenarios.chunks(JUDGING, [])
        return self._once("numbers", lambda: np.concatenate([chunk.numbers for chunk in chunks]))

    @cached_property
    def sample(self) -> World:
        """A few of the judging paths, on which whole histories are kept."""
        if self._is_small:
            return next(iter(self.judging())).take(slice(4 * BLOCK))
        return World.joined(list(self.case.judging(paths=4 * BLOCK)))

    @cached_property
    def covariance(self) -> Floats:
        return risk_covariance(self.fitting.take(slice(2 * BLOCK)))

    def random(self, *purpose: str | int) -> np.random.Generator:
        return stream(self.case.scheme.seed, "balance_sheet", *purpose)

    def restraints(self, training: TrainingSettings) -> Restraints | None:
        wanted = training.never_add_risk_after_fall, training.max_turnover
        return restraints_for(self.fitting.take(slice(2 * BLOCK)), *wanted) if any(wanted) else None

    def plain(self, function: Callable[[Any], Any], label: str, training: TrainingSettings) -> Strategy:
        """A user's own rule, under the restraints in force."""
        rule = PlainRule(function, self.case.limits, label)
        return Strategy(rule, self.restraints(training), self.case.initial_assets or 1.0)
