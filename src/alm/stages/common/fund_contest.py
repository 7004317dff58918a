"""Compare rules on common paths, in worlds that they were not fitted to."""

from collections.abc import Iterable
from dataclasses import dataclass

from alm.arrays import Floats
from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.policy import Policy
from alm.fund.rules.polynomial import PolynomialRule
from alm.fund.scores import paired, score
from alm.fund.simulation import World, simulate_each
from alm.fund.state import Strategy
from alm.stages.common.fund_rules import fitted_rules, own_rules
from alm.stages.settings.fund import HarderWorld
from alm.workflow.task import Task


@dataclass(frozen=True)
class Entrant:
    name: str
    fitted_under: str | None
    strategy: Strategy


def constant_mix(share: float) -> Entrant:
    return Entrant("constant_mix", None, lambda _: share)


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


def judge(worlds: Iterable[World], entrants: list[Entrant], penalty: Penalty) -> list[Judged]:
    """The scores include the gain over the first entrant, which is the constant mix."""
    strategies = {str(number): entrant.strategy for number, entrant in enumerate(entrants)}
    outcomes = list(simulate_each(worlds, strategies).values())
    costs = [penalty(-outcome.final) for outcome in outcomes]
    return [
        Judged(entrant, outcome.final, own, score(outcome, penalty) | paired("gain_over_mix", costs[0] - own))
        for entrant, outcome, own in zip(entrants, outcomes, costs, strict=True)
    ]


def write_headline(task: Task[HarderWorld], judged: list[Judged], where: str) -> None:
    """For sweeps. The first model's `tuned` leads."""
    task.write_table(
        "headline",
        (
            {
                "model": one.entrant.fitted_under,
                "penalty": task.settings.penalty,
                "subject": f"{one.entrant.name} {where}",
                "metric": "expected_penalty",
                "value": one.scores["expected_penalty"],
                "standard_error": one.scores["standard_error"],
            }
            for one in sorted(judged, key=lambda one: one.entrant.name != "tuned")
        ),
    )
