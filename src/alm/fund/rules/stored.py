"""Rules as JSON values, and the file that keeps the rule put forward beside its policy."""

import glob
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from alm.errors import InputError
from alm.files import read_json, write_json
from alm.fund.liability import Fund
from alm.fund.penalty import Penalty
from alm.fund.rules.formula import Formula
from alm.fund.rules.triggers import GapTable, TriggerTable
from alm.markets.equity.model import EquityModel

FORMAT_VERSION = 1
SUFFIX = ".rule.json"

Rule = Formula | TriggerTable


def describe(rule: Rule) -> dict[str, Any]:
    if isinstance(rule, Formula):
        return {"coefficients": dict(rule.coefficients)}
    return {"ratios": rule.ratios, "shares": rule.shares, "on_gap": rule.on_gap}


def restore(described: Mapping[str, Any], initial_liability: float, model: EquityModel | None = None) -> Rule:
    if described.get("coefficients"):
        return Formula(described["coefficients"], float(initial_liability), model)
    kind = GapTable if described.get("on_gap") else TriggerTable
    return kind(tuple(described["ratios"] or ()), tuple(described["shares"]))


def problem(fund: Fund, model: EquityModel, penalty: Penalty) -> dict[str, Any]:
    """What a rule and a policy must share to belong together."""
    return {"fund": fund.describe(), "model": model.describe(), "penalty": list(penalty.coefficients)}


def write_rule(path: Path, name: str, rule: Rule, fitted_to: Mapping[str, Any]) -> None:
    content = {"format_version": FORMAT_VERSION, "name": name, "rule": describe(rule), "problem": fitted_to}
    write_json(path, content)


def rule_beside(policy: Path, fund: Fund, model: EquityModel, penalty: Penalty) -> tuple[str, Rule] | None:
    """The rule stored for this policy, with its name. Raises InputError if its file is faulty."""
    if policy.with_suffix(SUFFIX).exists():
        return _read_rule(policy.with_suffix(SUFFIX), fund, model, penalty)
    # Where a model's name is no file name, each of its files ends in a hash of its own.
    found = []
    for path in policy.parent.glob(f"{glob.escape(policy.stem.rpartition('-')[0])}-*{SUFFIX}"):
        with suppress(InputError):
            found.append(_read_rule(path, fund, model, penalty))
    return found[0] if found and all(other == found[0] for other in found) else None


def _read_rule(path: Path, fund: Fund, model: EquityModel, penalty: Penalty) -> tuple[str, Rule]:
    try:
        stored = read_json(path)
        if stored["format_version"] > FORMAT_VERSION:
            trouble = f"has format version {stored['format_version']}. Upgrade alm to read it."
        elif stored["problem"] != problem(fund, model, penalty):
            trouble = "was fitted to another fund, model or penalty than this policy. Run the study again."
        else:
            return stored["name"], restore(stored["rule"], fund.liability[0], model)
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        trouble = "is not a whole alm rule file. Run the study again to rebuild it."
    raise InputError(f"{path} {trouble}")
