"""Compare rules on common paths, in worlds that they were not fitted to."""

from collections.abc import Iterable
from dataclasses import dataclass

from alm.arrays import Floats
from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.policy import Policy
from alm.fund.rules.choice import BEST_MIX
from alm.fund.rules.polynomial import PolynomialRule
from alm.fund.rules.triggers import fixed_mix
from alm.fund.scores import paired, score
from alm.fund.simulation import World, simulate_each
from alm.fund.state import Strategy
from alm.stages.common.fund_rules import fitted_rules, own_rules
from alm.stages.settings.fund import HarderWorld
from alm.streams import Sampling
from alm.workflow.task import Rows, Task


@dataclass(frozen=True)
class Entrant:
    name: str
    fitted_under: str | None
    strategy: Strategy


def constant_mix(share: float) -> Entrant:
    return Entrant("constant_mix", None, fixed_mix(share))


def travellers(task: Task[HarderWorld], fund: Fund) -> list[Entrant]:
    """All that go to the harder worlds: the constant mix first, each model's rules, and the user's."""
    found = [constant_mix(task.settings.constant_mix)]
    for model in task.settings.models:
        strategies: dict[str, Strategy] = {
            "optimal": Policy.load(task.needs[f"policy {model}"].artifact),
            "quadratic": PolynomialRule(task.needs[f"rules {model}"].load("rules")["quadratic"]),
            **fitted_rules(task.needs[f"tuning {model}"]),
        }
        found += [Entrant(name, model, strategy) for name, strategy in strategies.items()]
    return found + [
        Entrant(name, None, rule) for name, rule in own_rules(task.settings.own_rules, fund).items()
    ]


@dataclass(frozen=True)
class Judged:
    entrant: Entrant
    final: Floats
    costs: Floats
    """The penalty on each path."""
    scores: dict[str, float]
    sampling: Sampling

    def over(self, name: str, rival: "Judged") -> dict[str, float]:
        """How much more this costs than its rival, on the same paths."""
        return paired(name, self.costs - rival.costs, self.sampling)


def judge(worlds: Iterable[World], entrants: list[Entrant], penalty: Penalty) -> list[Judged]:
    """The scores include the gains over the first entrant, which is the constant mix, and over a best mix.

    That is the one fitted beside the entrant, or else the first.
    """
    strategies = {str(number): entrant.strategy for number, entrant in enumerate(entrants)}
    outcomes = list(simulate_each(worlds, strategies).values())
    costs, sampling = [penalty(-outcome.final) for outcome in outcomes], outcomes[0].sampling
    best = {one.fitted_under: own for one, own in zip(entrants, costs, strict=True) if one.name == BEST_MIX}
    judged = []
    for entrant, outcome, own in zip(entrants, outcomes, costs, strict=True):
        rival = best.get(entrant.fitted_under, next(iter(best.values())))
        gains = paired("gain_over_mix", costs[0] - own, sampling)
        gains |= paired("gain_over_best_mix", rival - own, sampling)
        judged.append(Judged(entrant, outcome.final, own, score(outcome, penalty) | gains, sampling))
    return judged


def headline(task: Task[HarderWorld], judged: list[Judged], where: str) -> Rows:
    """For sweeps. The first model's `tuned` leads."""
    return [
        {
            "model": one.entrant.fitted_under,
            "penalty": task.settings.penalty,
            "subject": f"{one.entrant.name} {where}",
            "metric": "expected_penalty",
            "value": one.scores["expected_penalty"],
            "standard_error": one.scores["standard_error"],
        }
        for one in sorted(judged, key=lambda one: one.entrant.name != "tuned")
    ]
