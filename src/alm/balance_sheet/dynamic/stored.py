"""A strategy's file: plain JSON with a format version, and all that is needed to follow the strategy."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from alm.balance_sheet.dynamic.network import Network
from alm.balance_sheet.dynamic.triggers import Table
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.strategy import Accounts, Fixed, Restraints, Strategy
from alm.errors import InputError
from alm.files import read_json, write_json

FORMAT, FORMAT_VERSION = "alm balance-sheet strategy", 3
_ADDED_IN_2 = ("buffer", "first_mix")
_CODE = "code"
_RULES: dict[str, Any] = {"fixed": Fixed, "triggers": Table, "network": Network}


@dataclass(frozen=True, kw_only=True)
class Context:
    """The fund that a strategy was fitted to. Lists by date have an entry for the start of each step."""

    valuation_date: str
    steps_per_year: int
    money_unit: str
    current_mix: dict[str, float] | None
    trading_costs: dict[str, float]
    liability: list[float]
    """By date, on the median path, as `cash_growth` is."""
    cash_growth: list[float]
    lowest_ratio: list[float]
    """By date: with `highest_ratio`, the range of the net funding ratio on 99.8% of paths."""
    highest_ratio: list[float]
    market: list[str]
    """The rates that the strategy sees, if it bets on the model."""
    apart: dict[str, float] = field(default_factory=dict)
    """What was held outside the mix, with its value then."""


@dataclass(frozen=True)
class StoredStrategy:
    name: str
    strategy: Strategy
    limits: Limits
    context: Context

    def save(self, path: Path) -> None:
        version = 1 + any(getattr(self.strategy.rule, key, None) is not None for key in _ADDED_IN_2)
        context = {key: own for key, own in asdict(self.context).items() if own or key != "apart"}
        version = 3 if self.limits.hedges or self.context.apart else version
        content = {"format": FORMAT, "format_version": version, "name": self.name}
        content |= {"limits": self.limits.describe(), "context": context}
        write_json(path, content | {"strategy": describe(self.strategy)})


def describe(strategy: Strategy) -> dict[str, Any]:
    """As JSON values and arrays."""
    rule: Any = strategy.rule
    kind = next((kind for kind, own in _RULES.items() if isinstance(rule, own)), _CODE)
    return {
        "kind": kind,
        "rule": rule.label
        if kind == _CODE
        else {key: own for key, own in rule._asdict().items() if own is not None},
        "restraints": strategy.restraints and strategy.restraints._asdict(),
        "unit": strategy.unit,
    }


def restore(described: dict[str, Any], code: Any = None) -> Strategy:
    """`code` is the rule itself, if it is one that cannot be stored."""
    restraints = described["restraints"]
    return Strategy(
        code or _RULES[described["kind"]](**_arrays(described["rule"])),
        restraints and Restraints(**_arrays(restraints)),
        float(described["unit"]),
    )


def load_strategy(path: Path) -> StoredStrategy:
    again = "Run the balance-sheet study again, and take a file from results/balance_sheet/strategies."
    try:
        content = read_json(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"{path} is damaged, or is not a stored strategy. {again}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path} is not a stored strategy. {again}")
    if (version := content.get("format_version")) not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format version {version}, and this alm reads up to {FORMAT_VERSION}. Upgrade alm."
        )
    if isinstance(described := content.get("strategy"), dict) and described.get("kind") == _CODE:
        raise InputError(
            f"{described.get('rule')} is code, which a stored strategy never runs. Call its `mix` yourself; "
            "the table balance_sheet_mixes has its mix at the valuation date."
        )
    try:
        limits, context = Limits.of(**content["limits"]), Context(**content["context"])
        stored = StoredStrategy(content["name"], restore(content["strategy"]), limits, context)
        _try_out(stored)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({type(error).__name__}: {error}). {again}") from None
    return stored


def _arrays(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: np.array(values, int if name == "periods" else float) for name, values in fields.items()}


def _try_out(stored: StoredStrategy) -> None:
    context, one = stored.context, np.ones(1)
    market = np.zeros((len(context.market), 1)) if context.market else None
    rule: Any = stored.strategy.rule
    totals = (rule.weights if isinstance(rule, Fixed) else rule.portfolios) @ stored.limits.funded
    if not np.allclose(totals, 1):
        raise ValueError("its weights do not add up to 1")
    by_date = (context.liability, context.cash_growth, context.lowest_ratio, context.highest_ratio)
    for step in range(np.array(by_date, float).shape[1]):
        mix = stored.strategy.rule.mix(np, Accounts(step, one, one, 0 * one, 0 * one, market))
        if mix.shape != (len(stored.limits.names), 1) or not abs(stored.limits.funded @ mix[:, 0] - 1) < 1e-6:
            raise ValueError("its weights do not make a mix of its assets")
