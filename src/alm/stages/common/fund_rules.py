"""The rules that `tune` stored, and the user's own, as strategies."""

from collections.abc import Mapping
from typing import Any

from alm.config.rules import OwnRule
from alm.fund.liability import Fund
from alm.fund.rules.formula import Formula
from alm.fund.rules.triggers import TriggerTable
from alm.markets.equity.registry import restore
from alm.workflow.task import Result

Rule = Formula | TriggerTable


def fitted_rules(tuning: Result) -> dict[str, Rule]:
    stored = tuning.load("rules")
    scale, model = stored["initial_liability"], restore(stored["model"])
    rules: dict[str, Rule] = {
        name: Formula(terms, scale, model) for name, terms in stored["formulas"].items()
    }
    return rules | {"trigger_table": _table(stored["trigger_table"])}


def own_rules(given: Mapping[str, OwnRule], fund: Fund) -> dict[str, Rule]:
    return {
        name: Formula(rule.coefficients, float(fund.liability[0]))
        if rule.coefficients
        else _table(rule.plain())
        for name, rule in sorted(given.items())
    }


def _table(given: Mapping[str, Any]) -> TriggerTable:
    return TriggerTable(tuple(given["ratios"] or ()), tuple(given["shares"]))
