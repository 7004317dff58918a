"""Score the tuned rules, the known strategies and the user's own, and choose the rule to put forward."""

import math
from collections.abc import Mapping

from alm.fund.policy import Policy
from alm.fund.rules import conduct, stored
from alm.fund.rules.choice import ADOPTABLE, BEST_MIX, MIX, put_forward
from alm.fund.rules.formula import Formula
from alm.fund.rules.triggers import TriggerTable, fixed_mix
from alm.fund.scores import paired
from alm.fund.simulation import Outcome, simulate_each
from alm.fund.strategies.known import Known, percent
from alm.fund.strategies.registry import known_strategies
from alm.stages.common.fund_case import Case
from alm.stages.common.fund_rules import fitted_rules, own_rules
from alm.stages.settings.fund import League
from alm.workflow.task import Task

_SHARE_BANDS = (0.25, 0.5, 0.75, 0.95)
_REACH_PATHS = 12_288
_GAP = "The gap is the final loss if only bonds were held from now on"
_GLOSSES = {
    "tuned": "Here t is in years, and x is the assets less past injections, over the liability.",
    "gap": f"{_GAP}; g is the gap over the assets, z the gap over the starting liability, and t is in years.",
    "gap_multiple": f"{_GAP}; g is the gap over the assets.",
    "gap_table": f"{_GAP}.",
    "market_aware": "It is the gap rule with terms in y, the log of the model's market state Y over its "
    "starting value. What these add depends on believing the model.",
}


def run(task: Task[League]) -> None:
    case, policy = Case(task), Policy.load(task.needs["policy"].artifact)
    fitted, own = fitted_rules(task.needs["tuning"]), own_rules(task.settings.own_rules, case.fund)
    known = known_strategies(task.settings.strategies.plain(), case.fund.months)
    # `evaluate` publishes the scores of these two, and of the optimum.
    rivals: dict[str, stored.Rule] = {
        MIX: fixed_mix(task.settings.constant_mix),
        "quadratic": Formula(task.needs["rules"].load("rules")["quadratic"], float(case.fund.liability[0])),
    }
    detailed = simulate_each(case.worlds(), fitted, by_year=True)
    others = simulate_each(case.worlds(), {**known, **own})
    yardsticks = simulate_each(case.worlds(), {**rivals, "optimal": policy})
    case.write_scores(detailed | others, yardsticks[MIX], yardsticks["optimal"])
    case.write_details({name: outcome for name, outcome in detailed.items() if name != "market_aware"})

    name = _choose(case, detailed | yardsticks)
    rule = {**fitted, **rivals}[name]
    stored.write_rule(task.artifact, name, rule, stored.problem(case.fund, policy.model, case.penalty))
    _write_conduct(case, fitted, name, rule)
    if task.settings.leads:
        first_year = conduct.first_year(case.worlds(), rule, case.penalty)
        case.write_table("first_year_shares", ({"strategy": name, **row} for row in first_year))
    _write_notes(case, fitted, known, own)


def _choose(case: Case, outcomes: Mapping[str, Outcome]) -> str:
    costs = {name: case.penalty(-outcomes[name].final) for name in (MIX, BEST_MIX, *ADOPTABLE)}
    scores = {
        name: {"expected_penalty": float(own.mean())}
        | paired("gain_over_mix", costs[MIX] - own, case.paths.sampling)
        | paired("gain_over_best_mix", costs[BEST_MIX] - own, case.paths.sampling)
        for name, own in costs.items()
    }
    chosen = put_forward(scores)
    rows = ({"strategy": name, **row, "put_forward": name == chosen} for name, row in scores.items())
    case.write_table("rule_choice", rows)
    return chosen


def _write_conduct(case: Case, fitted: Mapping[str, stored.Rule], name: str, rule: stored.Rule) -> None:
    sample = [case.first_world(_REACH_PATHS)]
    for table_name, table in fitted.items():
        if isinstance(table, TriggerTable) and table_name != BEST_MIX:
            # A fitted table is monotone, so each of its shares names one band.
            levels = sorted(table.shares)
            reached = dict(zip(levels, conduct.reach(sample, table, levels[1:]), strict=True))
            bands = ({"from_ratio": a, "to_ratio": b, "share": c} | reached[c] for a, b, c in table.bands())
            case.write_table(table_name, bands)
    edges = (math.nan, *_SHARE_BANDS, math.nan)
    case.write_table(
        "shares_reached",
        (
            {"strategy": name, "from_share": edges[band], "to_share": edges[band + 1], **row}
            for band, row in enumerate(conduct.reach(sample, rule, _SHARE_BANDS))
        ),
    )


def _write_notes(
    case: Case, fitted: Mapping[str, stored.Rule], known: Mapping[str, Known], own: Mapping[str, stored.Rule]
) -> None:
    best_mix = stored.describe(fitted[BEST_MIX])["shares"][0]
    mix = f"Hold {percent(best_mix)} in equities throughout: the best fixed share on the fitting paths."
    notes = [
        *(
            (name, "rule", f"{rule.in_words()} {_GLOSSES.get(name, '')}".strip())
            for name, rule in fitted.items()
            if name != BEST_MIX
        ),
        (BEST_MIX, "known", mix),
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
