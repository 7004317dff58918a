"""The optimised strategy trained again: under restraints, across the harder worlds, and seeing markets."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from alm.balance_sheet.dynamic.conduct import restraints_for
from alm.balance_sheet.dynamic.fit_network import fit_network, refit
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.simulator import BLOCK
from alm.balance_sheet.strategy import Restraints, Strategy
from alm.cores import side_by_side
from alm.findings import Output, Rows
from alm.library.fit import Fitted
from alm.library.given import VariantsGiven
from alm.library.names import BEST_FIXED, MARKET_TIMING, OPTIMISED, ROBUST
from alm.library.paths import Paths

_PRICED_TURNOVER = 0.2


class Restrained(NamedTuple):
    strategies: dict[str, Strategy]
    rows: Rows


class Variants(NamedTuple):
    """Each is trained when it is first asked for."""

    rivals: Callable[[], dict[str, Strategy]]
    restrained: Callable[[], Restrained]
    output: Output


NO_VARIANTS = Variants(dict, lambda: Restrained({}, []), Output())


def vary(given: VariantsGiven, paths: Paths, fit: Fitted) -> Variants:
    if not fit.is_dynamic:
        return NO_VARIANTS
    trainer, output = _Trainer(given, paths, fit), Output()
    if given.variants.see_market and paths.fitting.market is None:
        text = "strategies.see_market is set, but the scenarios have no yield curves to see."
        output.warn("no_market_to_see", text)
    return Variants(lambda: trainer.rivals, lambda: trainer.restrained, output)


class _Trainer:
    def __init__(self, given: VariantsGiven, paths: Paths, fit: Fitted) -> None:
        self._wanted, self._training, self._paths, self._fit = given.variants, given.training, paths, fit

    @property
    def _optimised(self) -> Strategy:
        return self._fit.strategies[OPTIMISED]

    @cached_property
    def rivals(self) -> dict[str, Strategy]:
        paths, found = self._paths, {}
        if self._wanted.robust:
            pooled = paths.problem(quick=self._training.shortcuts).across(
                [paths.harder(name, "fitting") for name in paths.harder_worlds]
            )
            found[ROBUST] = refit(pooled, self._optimised, self._training.effort)
        if self._wanted.see_market and paths.fitting.market is not None:
            found[MARKET_TIMING] = self._train(
                paths.problem(market=True, quick=self._training.shortcuts), self._optimised.restraints
            )
        return found

    @cached_property
    def restrained(self) -> Restrained:
        training, found = self._training, Restrained({}, [])
        if not self._wanted.price_restraints:
            return found
        problem, sample = (
            self._paths.problem(quick=self._training.shortcuts),
            self._paths.fitting.take(slice(2 * BLOCK)),
        )
        in_force = training.never_add_risk_after_fall, training.max_turnover
        limit = training.max_turnover or _PRICED_TURNOVER
        names = {(False, None): "none", (True, None): "no_added_risk", (False, limit): "turnover"}
        others = [pair for pair in names if pair != in_force]
        strategies = {in_force: self._optimised}
        trained = side_by_side(lambda pair: self._train(problem, restraints_for(sample, *pair)), others)
        strategies |= dict(zip(others, trained, strict=True))
        for pair, name in (names | {in_force: names.get(in_force, "both")}).items():
            found.strategies[name] = strategies[pair]
            found.rows.append({"restraint": name, "max_turnover": pair[1], "in_force": pair == in_force})
        return found

    def _train(self, problem: Problem, restraints: Restraints | None) -> Strategy:
        """From the start that was kept and for as long, so that the difference is the variant's alone."""
        kept = next(row["start"] for row in self._fit.starts if row["kept"] and row["strategy"] == OPTIMISED)
        mix, random = self._fit.strategies[BEST_FIXED].rule.weights, self._paths.random(OPTIMISED, kept)
        return fit_network(problem, mix, random, restraints, self._training.effort, self._training.same_start)
