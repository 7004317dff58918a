"""The recommendation, made on the choosing paths.

A strategy must earn its complexity. It replaces a simpler one only for a gain that is clear of its error and
material in money. The simplest of all is to keep the current mix.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from alm import risk
from alm.arrays import Floats
from alm.balance_sheet.dynamic import choice
from alm.balance_sheet.dynamic.choice import Gain, Verdict
from alm.balance_sheet.plain_rule import PlainRule
from alm.balance_sheet.projection import first_year
from alm.balance_sheet.simulator import history_of
from alm.balance_sheet.strategy import Fixed, Strategy, fixed_mix
from alm.library.fit import Fitted
from alm.library.given import TrialsGiven
from alm.library.names import BEST_FIXED, CURRENT, GLIDE_PATH, MARKET_TIMING, NETWORKS, TRIGGERS
from alm.library.paths import Paths
from alm.library.provided import by_path
from alm.library.variants import Variants

_NO_CANDIDATES = (CURRENT, BEST_FIXED, MARKET_TIMING)
WELL_FUNDED = 1.1
_CLEARLY_LESS = 0.03  # allows for the sampling error of a quantile


class Tried(NamedTuple):
    """A strategy on the choosing paths."""

    costs: Floats
    gain: Gain
    """Over the best fixed mix."""
    harder: dict[str, Gain]
    verdict: Verdict | None
    """None for one that is no rival to that mix."""


class Decision(NamedTuple):
    chosen: str
    objections: dict[str, str]
    """Why a strategy that passes its trials is not chosen, where that is more than being less simple."""
    rival: str | None = None
    """The best alternative, if the current mix is kept."""


class Choice:
    def __init__(self, given: TrialsGiven, paths: Paths, fit: Fitted, variants: Variants) -> None:
        self.given, self.paths, self.fit, self.variants = given, paths, fit, variants
        self._is_careful = given.choice.choose == "carefully"
        self._tried: dict[str, Tried] = {}

    @cached_property
    def _simple(self) -> dict[str, Strategy]:
        """Those that need no further training, from the simplest."""
        fitted, training = self.fit.simple, self.given.training
        own = {
            name: self.paths.plain(rule.mix, rule.label, training)
            for name, rule in self.given.choice.own.items()
        }
        return {name: fitted[name] for name in fitted if name not in (GLIDE_PATH, TRIGGERS)} | own | fitted

    @cached_property
    def strategies(self) -> dict[str, Strategy]:
        return self._simple | self.fit.strategies | self.variants.rivals()

    @cached_property
    def chosen(self) -> str:
        """A network can only replace the best fixed mix, so it is trained only while that is left."""
        known, is_open = self._simple, self.given.choice.allow_network and not self._is_one_way
        for networks in (lambda: self.fit.strategies, self.variants.rivals):
            if is_open and self._rival(known).chosen == BEST_FIXED:
                known = known | networks()
        return self.decide(known).chosen

    @cached_property
    def shown(self) -> dict[str, Strategy]:
        """The two fixed mixes, and last the recommendation. A sweep point has none."""
        last = [] if self.given.is_sweep_point else [self.chosen]
        names = [*(name for name in (CURRENT, BEST_FIXED) if name not in last), *last]
        known = self._simple if names[-1] in self._simple else self._simple | self.fit.strategies
        known = known if names[-1] in known else self.strategies
        return {name: known[name] for name in names if name in known}

    @cached_property
    def harder_worlds(self) -> dict[str, str]:
        return self.paths.harder_worlds if self.given.choice.harder_worlds else {}

    @cached_property
    def least(self) -> float:
        """The smallest gain over the best fixed mix that matters."""
        fixed = {BEST_FIXED: self._simple[BEST_FIXED]}
        return self.least_over(self.paths.costs([self.paths.choosing], fixed)[BEST_FIXED])

    def least_over(self, costs: Floats, *, is_current: bool = False) -> float:
        """Always above rounding error. A change from the current mix need only be material in money."""
        case, wanted = self.paths.case, self.given.choice
        objective, dust = case.objective, case.objective(0 * costs[:1] + 1e-6 * self.paths.choosing.size)
        money = self._is_careful * wanted.least_gain_of_liability * abs(case.liabilities.value)
        return max(
            (not is_current) * wanted.least_gain * abs(objective(costs)),
            objective(costs + money) - objective(costs),
            dust,
        )

    def tried(self, strategies: Mapping[str, Strategy]) -> dict[str, Tried]:
        if new := {name: own for name, own in strategies.items() if name not in self._tried}:
            paths, rivals = self.paths, new | {BEST_FIXED: self._simple[BEST_FIXED]}
            worlds = self.harder_worlds if set(strategies) - set(_NO_CANDIDATES) else {}
            costs = paths.costs([paths.choosing], rivals)
            found = {world: paths.gains([paths.harder(world, "choosing")], rivals) for world in worlds}
            for name in new:
                gain = Gain(*paths.case.objective.gain(costs[name], costs[BEST_FIXED]))
                harder = {world: gains[name] for world, gains in found.items()}
                verdict = choice.verdict(gain, harder, self.least, choice.ERRORS * self._is_careful)
                self._tried[name] = Tried(
                    costs[name], gain, harder, None if name in _NO_CANDIDATES else verdict
                )
        return {name: self._tried[name] for name in strategies}

    def breaches(self, strategy: Strategy) -> list[str]:
        rule, limits = strategy.rule, self.paths.case.limits
        if isinstance(rule, PlainRule):  # each of its mixes is checked as it is given
            return []
        mixes = (rule.weights if isinstance(rule, Fixed) else rule.portfolios).reshape(-1, len(limits.names))
        return list(dict.fromkeys(text for mix in mixes for text in limits.breaches(mix)))

    def decide(self, strategies: Mapping[str, Strategy]) -> Decision:
        rival, objections, _ = self._rival(strategies)
        if self._may_keep:
            if self._adds_risk(strategies[rival]):
                return Decision(CURRENT, objections | {rival: "adds_risk"}, rival)
            if self._lowers_buy_out(strategies[rival]):
                return Decision(CURRENT, objections | {rival: "lowers_buy_out"}, rival)
            if not self._beats(rival, CURRENT):
                return Decision(CURRENT, objections | {rival: "not_worth_a_change"}, rival)
            if not self._holds_on_curves(strategies[rival], strategies[CURRENT]):
                return Decision(CURRENT, objections | {rival: "no_gain_on_curves"}, rival)
        return Decision(rival, objections)

    def _rival(self, strategies: Mapping[str, Strategy]) -> Decision:
        """The best alternative to the current mix."""
        tried, objections = self.tried(strategies), {}
        passed = [
            name
            for name, own in tried.items()
            if own.verdict and own.verdict.passes and not self.breaches(strategies[name])
        ]
        for name in passed:
            if name in NETWORKS and not self.given.choice.allow_network:
                objections[name] = "yardstick"
            elif name in NETWORKS and self._is_one_way:
                objections[name] = "may_put_risk_back"
            elif not self._holds_on_curves(strategies[name], strategies[BEST_FIXED]):
                objections[name] = "no_gain_on_curves"
            elif self._may_keep and self._adds_risk(strategies[name]):
                objections[name] = "adds_risk"
            elif self._may_keep and self._lowers_buy_out(strategies[name]):
                objections[name] = "lowers_buy_out"
            elif name in NETWORKS and self._is_careful and not self._beats(name, TRIGGERS):
                objections[name] = "no_better_than_a_table"
        first, *others = [*(name for name in passed if name not in objections), BEST_FIXED]
        if first == GLIDE_PATH and TRIGGERS in others:
            if self._beats(TRIGGERS, GLIDE_PATH):
                return Decision(TRIGGERS, objections | {GLIDE_PATH: "beaten"})
            objections[TRIGGERS] = "no_better_than_dates"
        return Decision(first, objections)

    def _beats(self, name: str, simpler: str) -> bool:
        own, other = self._tried[name].costs, self._tried[simpler].costs
        least = self.least_over(other, is_current=simpler == CURRENT)
        return choice.verdict(Gain(*self.paths.case.objective.gain(own, other)), {}, least).beats

    def _holds_on_curves(self, strategy: Strategy, simpler: Strategy) -> bool:
        """A rate that lags the market can show a gain that market prices do not."""
        if not self._is_careful or not (world := self.paths.choosing_on_curves):
            return True
        costs = self.paths.costs([world], {"own": strategy, "simpler": simpler}).values()
        return choice.verdict(Gain(*self.paths.case.objective.gain(*costs)), {}, 0).beats

    @property
    def _is_one_way(self) -> bool:
        return self.given.training.triggers.one_way

    @cached_property
    def _may_keep(self) -> bool:
        return self._is_careful and CURRENT in self._simple and not self.breaches(self._simple[CURRENT])

    def _adds_risk(self, strategy: Strategy) -> bool:
        """A fund that has well over what it needs, and no use for more, has no reason to take more risk."""
        case = self.paths.case
        if case.terms.surplus_value or case.initial_assets <= WELL_FUNDED * max(
            case.liabilities.value, case.liabilities.on_curves or 0
        ):
            return False
        now = self._first_year_loss(self._simple[CURRENT])
        return self._first_year_loss(strategy) > now - _CLEARLY_LESS * abs(now)

    def _lowers_buy_out(self, strategy: Strategy) -> bool:
        """A fund that aims at buy-out is not advised to give up some of its chance, whatever that saves."""
        if not (aim := self.paths.case.terms.aim) or not aim.by_year:
            return False
        both = self.paths.judge({"own": strategy, CURRENT: self._simple[CURRENT]}, [self.paths.choosing])
        own, now = (by_path(self.paths.case, one)["chance_of_buy_out"] for one in both.values())
        return bool((now - own).mean() > choice.ERRORS * risk.standard_error(now - own))

    def _first_year_loss(self, strategy: Strategy) -> float:
        """Of surplus at the tail's level, with its starting mix, before the sponsor's payments."""
        world, case = first_year(self.paths.fitting), self.paths.case
        mix = fixed_mix(case.limits.weights(self.paths.first_mix(strategy)))
        history = history_of(world, case.terms, mix)
        surplus = history.assets - world.liability
        gain = surplus[-1] - surplus[0] - (history.contributions - history.refunds).sum(axis=0)
        return float(risk.value_at_risk(-gain, case.objective.tail_level))
