"""Score the tuned rules, the known strategies and the user's own on the judging paths."""

import numpy as np

from alm.fund.rules.formula import Formula
from alm.fund.simulation import simulate_each
from alm.fund.state import Strategy
from alm.fund.strategies.known import percent
from alm.fund.strategies.registry import known_strategies
from alm.stages.common.fund_case import Case
from alm.stages.common.fund_rules import fitted_rules, own_rules
from alm.stages.settings.fund import League
from alm.workflow.task import Task

_IN_DETAIL = ("tuned", "gap", "trigger_table")
_GLOSSES = {
    "tuned": "Here t is in years, and x is the assets less past injections, over the liability.",
    "gap": "The gap is the final loss if only bonds were held from now on; g is the gap over the assets, "
    "z the gap over the starting liability, and t is in years.",
    "market_aware": "It is the gap rule with terms in y, the log of the model's market state Y over its "
    "starting value. What these add depends on believing the model.",
}


def run(task: Task[League]) -> None:
    case = Case(task)
    fitted, own = fitted_rules(task.needs["tuning"]), own_rules(task.settings.own_rules, case.fund)
    known = known_strategies(task.settings.strategies.plain(), case.fund.months)
    best_mix = task.needs["tuning"].load("rules")["best_constant_mix"]
    strategies: dict[str, Strategy] = {**fitted, "best_constant_mix": lambda _: best_mix, **known, **own}

    detailed = simulate_each(case.worlds(), {name: strategies.pop(name) for name in _IN_DETAIL}, by_year=True)
    yardsticks = np.load(task.needs["evaluation"].folder / "yardsticks.npy")
    case.write_scores(detailed | simulate_each(case.worlds(), strategies), yardsticks)
    case.write_details(detailed)

    mix = f"Hold {percent(best_mix)} in equities throughout: the best fixed share on the fitting paths."
    notes = [
        *(
            (name, "rule", f"{rule.in_words()} {_GLOSSES.get(name, '')}".strip())
            for name, rule in fitted.items()
        ),
        ("best_constant_mix", "known", mix),
        *((name, "known", strategy.in_words()) for name, strategy in known.items()),
        *((name, "user", rule.in_words()) for name, rule in own.items()),
    ]
    case.write_table(
        "strategy_notes",
        ({"strategy": name, "kind": kind, "description": text} for name, kind, text in notes),
    )
    case.write_table(
        "rules",
        (
            {"rule": name, "term": term, "coefficient": coefficient}
            for name, rule in own.items()
            if isinstance(rule, Formula)
            for term, coefficient in rule.coefficients.items()
        ),
    )
