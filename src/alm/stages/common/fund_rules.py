"""The rules that `tune` stored, and the user's own, as strategies."""

from collections.abc import Mapping

from alm.config.rules import OwnRule
from alm.fund.liability import Fund
from alm.fund.rules import stored
from alm.fund.rules.stored import Rule
from alm.markets.equity.registry import restore
from alm.workflow.task import Result


def fitted_rules(tuning: Result) -> dict[str, Rule]:
    """The best constant mix is among them."""
    found = tuning.load("rules")
    scale, model = found["initial_liability"], restore(found["model"])
    return {name: stored.restore(rule, scale, model) for name, rule in found["rules"]}


def own_rules(given: Mapping[str, OwnRule], fund: Fund) -> dict[str, Rule]:
    return {name: stored.restore(rule.plain(), fund.liability[0]) for name, rule in sorted(given.items())}
