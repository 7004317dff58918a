"""The assumptions that a tornado moves, and how far. The sizes of the moves are alm's own choice."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from alm.config.root import Config
from alm.config.sweeps import matching
from alm.data.currencies import CURRENCIES
from alm.shipped_files import Inputs
from alm.text.wording import years

Values = dict[str, float]
_ASSETS, _MODEL, _BLOCKS = "market.assets.*", "market.model", "balance_sheet.blocks.*"


@dataclass(frozen=True)
class Assumption:
    name: str
    label: str
    keys: tuple[str, ...]
    """Patterns. All that hold a number move together; one that starts with - moves the other way."""
    step: float
    kind: str = "points"
    """The step is added as `points` or `years`, or is a `share` of the value."""
    within: tuple[float, float] = (-math.inf, math.inf)
    applies: Callable[[dict[str, Any]], Any] = bool
    """To the group of settings that holds the key."""

    def moved(self, value: float, sign: int) -> float:
        change = sign * self.step * (value if self.kind == "share" else 1)
        return round(min(max(value + change, self.within[0]), self.within[1]), 12)

    def words(self, before: float, after: float, sign: int) -> str:
        if self.kind == "years":
            return f"{years(self.step)} {'later' if sign > 0 else 'earlier'}"
        size = 100 * (self.step if self.kind == "share" else abs(after - before))
        unit = "%" if self.kind == "share" else " point" + "s" * (round(size, 6) != 1)
        return f"{size:.3g}{unit} {'higher' if sign > 0 else 'lower'}"


def _is_growth(asset: dict[str, Any]) -> bool:
    return asset["type"] == "growth"


def _is_cost(block: dict[str, Any]) -> bool:
    return bool(block["cost_risk"]) and not block["income"]


def _is_projected(block: dict[str, Any]) -> bool:
    return bool(block["members"]) and not block["column"]


ASSUMPTIONS = (
    Assumption(
        "growth_returns",
        "growth assets' returns",
        (f"{_ASSETS}.premium|expected_return",),
        0.01,
        applies=_is_growth,
    ),
    Assumption(
        "growth_volatility",
        "growth assets' volatility",
        (f"{_ASSETS}.volatility",),
        0.25,
        "share",
        applies=_is_growth,
    ),
    Assumption("credit_spreads", "credit spreads", (f"{_ASSETS}.spread",), 0.25, "share"),
    Assumption("bond_premium", "bonds' return over cash", (f"{_MODEL}.bond_premium|term_premium",), 0.005),
    Assumption(
        "inflation",
        "expected inflation",
        (f"{_MODEL}.long_run_inflation", f"-{_MODEL}.inflation_premium"),
        0.005,
    ),
    Assumption("discount_rate", "the discount rate", ("balance_sheet.valuation.spread",), 0.005),
    Assumption(
        "payments", "payments", (f"{_BLOCKS}.scale",), 0.1, "share", applies=lambda block: not block["income"]
    ),
    Assumption("timing", "the dates of the work", (f"{_BLOCKS}.shift_years",), 5, "years", applies=_is_cost),
    Assumption("cost_inflation", "cost inflation", (f"{_BLOCKS}.margin",), 0.005, applies=_is_cost),
    Assumption("cost_risk", "the uncertainty of costs", (f"{_BLOCKS}.cost_risk.volatility",), 0.5, "share"),
    Assumption(
        "death_rates", "death rates", (f"{_BLOCKS}.members.multiplier",), 0.1, "share", applies=_is_projected
    ),
    Assumption("longevity_risk", "longevity risk", (f"{_BLOCKS}.members.trend_risk",), 0.5, "share"),
    Assumption("recovery", "the recovery period", ("balance_sheet.sponsor.recovery_years",), 0.5, "share"),
    Assumption(
        "surplus_value", "the worth of surplus", ("balance_sheet.surplus_value",), 0.25, within=(0, 1)
    ),
    Assumption("expenses", "expenses", ("balance_sheet.expenses.yearly|of_assets",), 0.25, "share"),
    Assumption("buy_out", "the insurer's loading", ("balance_sheet.buy_out.loading",), 0.02, within=(0, 1)),
    Assumption(
        "sponsor_default",
        "the sponsor's chance of failing",
        ("balance_sheet.sponsor.default.yearly_rate",),
        0.5,
        "share",
    ),
)


def spelt_out(config: Config, inputs: Inputs, assumption: Assumption) -> dict[str, Any]:
    """The config's tree, with this assumption's figures where the currency or an adviser gives them."""
    tree, market = config.plain(), config.market
    model = tree["market"]["model"]
    is_unset = model.get("long_run_inflation") is None and model.get("inflation_premium", 0) is None
    if assumption.name == "inflation" and is_unset:
        model["inflation_premium"] = CURRENCIES[market.currency].inflation_premium
    if assumption.applies is _is_growth and (own := market.assumptions) and not market.scenario_file:
        from alm.data.assumptions import read_assumptions

        table = read_assumptions(
            inputs.locate(own.file, "market.assumptions"),
            own,
            {name: asset.row or name for name, asset in market.assets.items()},
            riskless=[name for name, asset in market.assets.items() if asset.type == "cash"],
        )
        for name in table.expected.keys() & market.assets.keys():
            asset, is_default = tree["market"]["assets"][name], market.assets[name].is_default(name)
            if _is_growth(asset) and (is_default or asset["volatility"] is None):
                asset["volatility"] = table.volatilities[name]
            if _is_growth(asset) and (is_default or asset["premium"] is asset["expected_return"] is None):
                asset |= {"premium": None, "expected_return": table.expected[name], "returns": table.returns}
    return tree


def sides(assumption: Assumption, tree: dict[str, Any]) -> Iterator[tuple[str, str, Values]]:
    """Each with its name, its move in words, and the settings that it changes."""
    found = {
        key: (container[index], -1 if pattern.startswith("-") else 1)
        for pattern in assumption.keys
        for key, container, index in matching(tree, pattern.lstrip("-"))
        if container[index] is not None
        and not (key.startswith("market.") and tree["market"]["scenario_file"])
        and assumption.applies(_group(tree, container))
    }
    for side, sign in (("down", -1), ("up", 1)):
        moved = {key: assumption.moved(value, sign * way) for key, (value, way) in found.items()}
        if values := {key: value for key, value in moved.items() if value != found[key][0]}:
            first = next(iter(values))
            yield side, assumption.words(found[first][0], values[first], sign), values


def _group(tree: dict[str, Any], container: dict[str, Any]) -> dict[str, Any]:
    """A block's parts are judged by the whole block."""
    blocks = tree["balance_sheet"]["blocks"].values()
    return next((block for block in blocks if block["members"] is container), container)
