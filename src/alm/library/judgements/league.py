"""The strategies' table, and the words that their judgements and the report share."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from alm.findings import Finding
from alm.library.judgements.view import STRATEGIES, View, strategy_name
from alm.text.numbers import MISSING, amount, percent, scientific, with_error
from alm.text.wording import label, listed, spaced, thousands_of, years

_WORLDS = {
    "volatility_up": "Volatility up by a third",
    "high_inflation": "High inflation",
    "history": "Resampled history",
}


def world_name(name: str) -> str:
    return _WORLDS.get(name) or label(name)


def worlds_described(view: View) -> list[str]:
    rows = view.table("worlds")
    texts = {} if rows.empty else dict(zip(rows["world"], rows["description"], strict=True))
    return [f"{world_name(name)}: {text[0].lower()}{text[1:]}" for name, text in texts.items()]


def in_text(name: str) -> str:
    if name not in STRATEGIES:
        return f"your rule “{spaced(name)}”"
    return "your own table" if name == "own_table" else f"the {strategy_name(name).lower()}"


def exceeds(one: Any, other: Any, column: str) -> bool:
    """Clearly, between two rows. Where they share their paths, this error takes no credit for it."""
    error = math.hypot(one[f"{column}_error"], other[f"{column}_error"])
    return bool(one[column] - other[column] > 2 * error + 1e-9 * abs(other[column]))


@dataclass(frozen=True)
class League:
    view: View

    @cached_property
    def rows(self) -> pd.DataFrame:
        return self.view.table("strategies").set_index("strategy", drop=False)

    def row(self, name: str) -> Any:
        return self.rows.loc[name]

    @cached_property
    def chosen(self) -> str:
        return str(self.rows.index[self.rows["put_forward"]][0])

    @property
    def is_fixed(self) -> bool:
        return self.chosen in ("current", "best_fixed")

    @property
    def advice(self) -> str:
        return "Keep the current mix" if self.chosen == "current" else label(in_text(self.chosen))

    @cached_property
    def candidates(self) -> list[str]:
        return list(self.rows.index[self.rows["beats_fixed"].notna()])

    def figures(self, *columns: str) -> dict[str, Any]:
        """Those of the strategy put forward, with the errors of those that have one."""
        row = self.row(self.chosen)
        return {key: row[key] for column in columns for key in (column, f"{column}_error") if key in row}

    def caution(self, code: str, text: str, **figures: Any) -> Finding:
        return Finding(code, "caution", text, figures, subject=self.chosen)

    def conclusion(self, code: str, text: str, **figures: Any) -> Finding:
        return Finding(code, "conclusion", text, figures, subject=self.chosen)

    def verdict(self, name: str) -> str:
        return self.view.said("verdict", subject=name)

    def simple_mix(self, row: Any) -> str:
        name = f"Matching, with {percent(row['share'])} {row['asset']}" if row["share"] else "All matching"
        return name + " (breaks the limits)" * (not row["within_limits"])

    @property
    def settings(self) -> Any:
        return self.view.settings["strategies"]

    @property
    def penalty(self) -> str | None:
        return self.view.settings["objective"]["penalty"]

    @property
    def is_a_score(self) -> bool:
        """Whether the objective holds more than money that is paid or lost."""
        return bool(self.penalty) or self.view.settings["objective"].get("aim") == "buy_out"

    @property
    def tail(self) -> str:
        return f"worst {self.view.tail}"

    @property
    def objective(self) -> str:
        aim = self.view.settings["objective"]
        one, many = ("members' loss", "losses") if aim.get("aim") == "members_loss" else ("cost", "costs")
        weight = aim["tail_weight"]
        text = f"{1 - weight:g} × the mean {one} + {weight:g} × the mean of the {self.tail} of {many}"
        text = f"the mean of the penalty {self.penalty} on the {one}" if self.penalty else text
        if aim.get("aim") == "buy_out":
            missed = self.view.money(aim["miss_cost"] * self.view.today["buy_out_price"])
            text += f". Where there is no buy-out within {years(aim['by_year'])}, the cost is raised by what "
            text += f"is then lacking, and by {missed}"
        return text

    @property
    def unit(self) -> str:
        """Of the objective, as a phrase to follow it."""
        return "" if self.is_a_score else f" in {self.view.unit}"

    def estimate(self, value: float, error: float) -> str:
        if pd.isna(value):
            return MISSING
        if self.view.money.is_nothing(value) and not self.penalty:
            return "0"
        if abs(value) >= 1e7:
            return (
                f"{amount(value, error)} ± {amount(error, digits=1)}" if value < 1e13 else scientific(value)
            )
        return with_error(value, error)

    def money(self, value: float, error: float) -> str:
        """With its error and unit, for a sentence."""
        if thousands_of(self.view.unit):
            return f"{self.view.money(value, error)} ± {self.view.money(error, error)}"
        return f"{self.estimate(value, error)} {self.view.unit}"

    def objective_amount(self, value: float, error: float) -> str:
        return self.estimate(value, error) if self.is_a_score else self.money(value, error)

    def size(self, value: float, error: float) -> str:
        """Of the objective, rounded to what its error allows."""
        return amount(value, error) if self.is_a_score else self.view.money(value, error)

    def estimates(self, rows: pd.DataFrame, column: str) -> list[str]:
        return [self.estimate(*pair) for pair in zip(rows[column], rows[f"{column}_error"], strict=True)]

    def gain(self, name: str) -> str:
        """Over the best fixed mix."""
        return self.objective_amount(self.row(name)["gain"], self.row(name)["gain_error"])

    @property
    def cost(self) -> str:
        worth = self.view.settings["surplus_value"]
        agreed = ", the agreed ones included," * bool(self.view.agreed_value)
        shortfall = (
            "shortfall in a low-risk run-off after that" if self.view.counts_run_off else "final shortfall"
        )
        until = " or until buy-out" * bool(self.view.settings.get("buy_out"))
        less = f", less {worth:g} of any refunds and final surplus" if worth else ""
        return (
            f"the contributions over {self.view.horizon}{until}{agreed} and any {shortfall}{less}, "
            "discounted at the return on cash"
        )

    def rule_rows(self, table: str) -> pd.DataFrame:
        """The `triggers` or the `policy` of the strategy put forward."""
        if table == "triggers":
            return self.view.table(table, self.chosen)
        # A robust strategy's is among the points'.
        if self.chosen == "robust":
            return self.view.table("point_policy", self.chosen)
        return self.view.table(table) if self.chosen == "optimised" else pd.DataFrame()

    def held(self, name: str) -> pd.DataFrame:
        """Today, from the largest holding to the least that is worth naming."""
        rows = self.view.table("mixes", name).sort_values("today", ascending=False, kind="stable")
        return rows[rows["today"].abs() >= 0.005]

    def mix(self, name: str) -> str:
        held = self.held(name)
        pairs = zip(held["asset"], held["today"], strict=True)
        shares = {asset: f"{percent(weight)} {spaced(asset)}" for asset, weight in pairs}
        overlays = [shares.pop(asset) for asset in self.view.overlays if asset in shares]
        return listed(shares.values()) + (f", with {listed(overlays)} as an overlay" if overlays else "")
