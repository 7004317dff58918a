"""Choose the rules that a committee could adopt, on the fitting paths."""

from dataclasses import asdict

from alm.fund.rules.trigger_search import fit_trigger_table
from alm.fund.rules.tuning import best_constant_mix, tuned_rules
from alm.markets.equity.registry import restore
from alm.stages.common.fund_case import Case
from alm.stages.settings.fund import Tune
from alm.workflow.task import Task

_CHUNK_PATHS = 4000  # the gradient keeps every month of a chunk


def run(task: Task[Tune]) -> None:
    case, model = Case(task), task.needs["model"].load("model")
    worlds = list(case.worlds(_CHUNK_PATHS))
    best_mix = best_constant_mix(worlds, case.penalty)
    regressions = task.needs["rules"].load("rules").values()
    rules = tuned_rules(worlds, regressions, best_mix, restore(model), case.penalty)
    table = fit_trigger_table(
        worlds, rules["gap"], best_mix, case.penalty, **task.settings.trigger_table.plain()
    )
    task.save(
        "rules",
        {
            "formulas": {name: rule.coefficients for name, rule in rules.items()},
            "trigger_table": asdict(table),
            "best_constant_mix": best_mix,
            "initial_liability": case.fund.liability[0],
            "model": model,
        },
    )
    case.write_table(
        "rules",
        (
            {"rule": name, "term": term, "coefficient": coefficient}
            for name, rule in rules.items()
            for term, coefficient in rule.coefficients.items()
        ),
    )
    case.write_table(
        "trigger_table",
        ({"from_ratio": low, "to_ratio": high, "share": share} for low, high, share in table.bands()),
    )
