"""The best fixed mix, and from it the trigger table and the optimised strategy, each from several starts."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.best_mix import best_mix, best_mix_in_stages
from alm.balance_sheet.dynamic.choice import Gain
from alm.balance_sheet.dynamic.fit_network import fit_network
from alm.balance_sheet.dynamic.fit_triggers import Shape, fit_triggers
from alm.balance_sheet.dynamic.near import from_near
from alm.balance_sheet.dynamic.triggers import MEASURES, ONE_WAY, Band, table_of
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.strategy import Restraints, Strategy, fixed_mix
from alm.config.balance_sheet_strategies import OwnTableSettings, TrainingSettings, TriggerSettings
from alm.cores import side_by_side
from alm.errors import InputError, suggest
from alm.findings import Output, Rows
from alm.library.case import Case
from alm.library.given import FitGiven
from alm.library.names import BEST_FIXED, CURRENT, GLIDE_PATH, OPTIMISED, OWN_TABLE, TRIGGERS
from alm.library.paths import Paths

_STARTS = "balance_sheet_starts"
TABLES = (_STARTS,)
_GLIDE_YEARS, _MOST_GLIDES = 3, 8


class Fitted:
    """The network is trained when it is first asked for, since a recommendation seldom needs it."""

    def __init__(
        self,
        strategies: Mapping[str, Strategy],
        output: Output,
        train: Callable[[], tuple[Strategy, Rows]] | None = None,
    ) -> None:
        self.simple = {name: own for name, own in strategies.items() if name != OPTIMISED}
        self.is_dynamic = TRIGGERS in strategies
        self._given, self._output, self._train = dict(strategies), output, train and cache(train)

    @cached_property
    def strategies(self) -> dict[str, Strategy]:
        return self._given | ({OPTIMISED: self._train()[0]} if self._train else {})

    @cached_property
    def output(self) -> Output:
        more = self._train()[1] if self._train else []
        return replace(self._output, tables={_STARTS: [*self._output.tables[_STARTS], *more]})

    @property
    def starts(self) -> Rows:
        return self.output.tables[_STARTS]


def fit(given: FitGiven, paths: Paths, near: Fitted | None = None) -> Fitted:
    """`near` is a similar case's, trained in the same way. Its strategies are then the only starts."""
    case, training, strategies, output = paths.case, given.training, {}, Output()
    restraints = paths.restraints(training)
    own = training.own_table and _own_table(case, training.own_table, restraints)
    problem = paths.problem(quick=training.shortcuts)
    mix = (best_mix_in_stages if training.shortcuts else best_mix)(problem)
    if case.terms.current_mix:
        strategies[CURRENT] = fixed_mix(case.limits.weights(case.terms.current_mix))
    strategies[BEST_FIXED] = fixed_mix(mix)
    if own:
        strategies[OWN_TABLE] = own
    if not (training.dynamic and _has_room(output, paths)):
        output.add(_STARTS, [])
        return Fitted(strategies, output)
    near = near if near and near.is_dynamic else None
    tables, rows = _tables(paths, problem, mix, restraints, training, near.simple if near else {})
    output.add(_STARTS, rows)
    return Fitted(strategies | tables, output, partial(_network, paths, mix, restraints, training, near))


def _tables(
    paths: Paths,
    problem: Problem,
    mix: Floats,
    restraints: Restraints | None,
    training: TrainingSettings,
    near: Mapping[str, Strategy],
) -> tuple[dict[str, Strategy], Rows]:
    """The glide path and the trigger table, with the rows of that table's starts."""
    case, wanted = paths.case, training.triggers
    measures = [wanted.measure] if wanted.measure else MEASURES[: 1 if wanted.one_way else None]
    starts = [(measure, start) for measure in measures for start in range(1, training.starts + 1)]
    starts = [(near[TRIGGERS].rule.measure, 1)] if near else starts
    plans = [
        (TRIGGERS, trigger_shape(case, training, own), paths.random(TRIGGERS, start)) for own, start in starts
    ]
    if training.glide_path and case.scheme.settings.horizon_years > _GLIDE_YEARS:
        shape = Shape(
            MEASURES[0],
            1,
            _MOST_GLIDES,
            wanted.mix_step,
            growth=_growth(case),
            period_years=_GLIDE_YEARS,
            same_start=training.same_start,
        )
        plans.append((GLIDE_PATH, shape, paths.random(GLIDE_PATH)))

    def train(plan: tuple[str, Shape, np.random.Generator]) -> Strategy:
        own = partial(fit_triggers, problem, mix, *plan[1:], restraints, training.effort)
        return from_near(problem, mix, own, near.get(plan[0]))

    fitted = side_by_side(train, plans)
    best, rows = _best_start(paths, TRIGGERS, dict(zip(starts, fitted, strict=False)))
    return ({GLIDE_PATH: fitted[-1]} if len(fitted) > len(starts) else {}) | {TRIGGERS: best}, rows


def _network(
    paths: Paths, mix: Floats, restraints: Restraints | None, training: TrainingSettings, near: Fitted | None
) -> tuple[Strategy, Rows]:
    problem, starts = paths.problem(quick=training.shortcuts), range(1, 2 if near else training.starts + 1)
    learnt = near.strategies[OPTIMISED] if near else None

    def train(start: int) -> Strategy:
        random = paths.random(OPTIMISED, start)
        own = partial(fit_network, problem, mix, random, restraints, training.effort, training.same_start)
        return from_near(problem, mix, own, learnt)

    trained = zip(starts, side_by_side(train, starts), strict=True)
    return _best_start(paths, OPTIMISED, {("", start): network for start, network in trained})


def trigger_shape(case: Case, training: TrainingSettings, measure: str) -> Shape:
    given = training.triggers
    sizes = given.bands, given.periods, given.mix_step, given.ratio_step
    return Shape(
        measure,
        *sizes,
        _buffer(given),
        _growth(case) if given.one_way else None,
        same_start=training.same_start,
    )


def _buffer(given: TriggerSettings | OwnTableSettings) -> float | None:
    return ONE_WAY if given.one_way else given.buffer or None


def _growth(case: Case) -> tuple[bool, ...]:
    return tuple(case.kinds[name] == "growth" for name in case.names)


def _has_room(output: Output, paths: Paths) -> bool:
    limits = paths.case.limits
    corners = [limits.nearest(10 * aim) for aim in np.eye(len(limits.names))]
    reasons = {
        "the limits allow only one mix": np.ptp(corners, axis=0).max() < 1e-6,
        "there is only one step": paths.fitting.steps == 1,
        "the scenarios do not differ": np.ptp(paths.fitting.returns, axis=2).max() < 1e-9,
    }
    for reason in (reason for reason, holds in reasons.items() if holds):
        output.remark("no_dynamic_strategy", f"No dynamic strategy is fitted, since {reason}.")
        return False
    return True


def _best_start(paths: Paths, name: str, starts: Mapping[tuple[str, int], Strategy]) -> tuple[Strategy, Rows]:
    objective = paths.case.objective
    costs = paths.costs([paths.choosing], {str(key): strategy for key, strategy in starts.items()})
    best = min(starts, key=lambda key: objective(costs[str(key)]))
    rows = []
    for key in starts:
        lead = Gain(*objective.gain(costs[str(best)], costs[str(key)]))
        rows.append(
            {
                "strategy": name,
                "measure": key[0] or None,
                "start": key[1],
                "kept": key == best,
                "objective": objective(costs[str(key)]),
                "behind": lead.value,
                "behind_error": lead.error,
            }
        )
    return starts[best], rows


def _own_table(case: Case, given: OwnTableSettings, restraints: Restraints | None) -> Strategy:
    bands, scheme = [], case.scheme.settings
    for band in given.bands:
        for name in band.mix:
            if name not in case.names:
                raise InputError(
                    f"balance_sheet.strategies.own_table: '{name}' is not an asset under limits. "
                    f"{suggest(name, case.names)}"
                )
        weights = case.limits.weights(band.mix)
        bands.append(Band(band.from_year, band.from_ratio, weights / (weights * case.limits.funded).sum()))
    table = table_of(bands, given.measure, scheme.steps, scheme.steps_per_year, _buffer(given))
    return Strategy(table, restraints, case.initial_assets or 1.0)
