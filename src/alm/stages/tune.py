"""Choose the rules that a committee could adopt, on the fitting paths."""

from alm.fund.rules import stored
from alm.fund.rules.choice import BEST_MIX
from alm.fund.rules.trigger_search import fit_trigger_table
from alm.fund.rules.triggers import GapTable, TriggerTable, fixed_mix
from alm.fund.rules.tuning import best_constant_mix, best_gap_multiple, tuned_rules
from alm.markets.equity.registry import restore
from alm.stages.common.fund_case import Case
from alm.stages.settings.fund import Tune
from alm.workflow.task import Task


def run(task: Task[Tune]) -> None:
    case, model = Case(task), task.needs["model"].load("model")
    worlds, shape = list(case.worlds()), task.settings.trigger_table.plain()
    best_mix = best_constant_mix(worlds, case.penalty)
    regressions = task.needs["rules"].load("rules").values()
    formulas = tuned_rules(worlds, regressions, best_mix, restore(model), case.penalty)
    formulas["gap_multiple"] = best_gap_multiple(worlds, case.penalty)
    rules: dict[str, stored.Rule] = {**formulas}
    for name, kind in (("trigger_table", TriggerTable), ("gap_table", GapTable)):
        rules[name] = fit_trigger_table(worlds, formulas["gap"], best_mix, case.penalty, kind=kind, **shape)
    rules[BEST_MIX] = fixed_mix(best_mix)
    task.save(
        "rules",
        {
            "rules": [(name, stored.describe(rule)) for name, rule in rules.items()],
            "initial_liability": case.fund.liability[0],
            "model": model,
        },
    )
    case.write_table(
        "rules",
        (
            {"rule": name, "term": term, "coefficient": coefficient}
            for name, rule in formulas.items()
            for term, coefficient in rule.coefficients.items()
        ),
    )
