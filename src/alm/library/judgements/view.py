"""The study's tables and words, as its judgements and its section of the report share them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from alm.data.words import counted
from alm.result_tables import ResultTables
from alm.text.money import Money
from alm.text.numbers import percent, rate
from alm.text.wording import label, listed, month_name, share, years

STRATEGIES = {
    "current": "Current mix",
    "best_fixed": "Best fixed mix",
    "glide_path": "Glide path",
    "triggers": "Trigger table",
    "optimised": "Optimised strategy",
    "own_table": "Your own table",
    "robust": "Robust strategy",
    "market_timing": "Market-timing strategy",
}
RISKS = ("rates", "inflation", "credit", "growth", "longevity", "costs")
SOURCES = {
    "rates": "Interest rates",
    "inflation": "Inflation",
    "credit": "Credit spreads",
    "growth": "Growth assets",
    "longevity": "Longevity",
    "costs": "Cost estimates",
    "other": "Other",
    "expected": "Expected change",
    "total": "Total",
}


def strategy_name(name: str) -> str:
    return STRATEGIES.get(name) or label(name)


def funded(ratio: float) -> str:
    """A fund that is a little short must not read as 100% funded."""
    places = next((places for places in (0, 1, 2) if round(100 * ratio, places) != 100), 0)
    return percent(ratio, places if ratio < 1 else 0)


@dataclass(frozen=True)
class View:
    results: ResultTables

    @property
    def settings(self) -> Any:
        return self.results.config["balance_sheet"]

    @property
    def unit(self) -> str:
        return self.settings["money_unit"]

    @cached_property
    def strategies(self) -> list[str]:
        return list(self.table("position")["strategy"].astype(str))

    @cached_property
    def compared(self) -> list[str]:
        """Those shown side by side: the current mix, or else the best fixed one, and the one put forward."""
        first = "current" if "current" in self.strategies else self.strategies[0]
        return list(dict.fromkeys([first, self.strategies[-1]]))

    @cached_property
    def today(self) -> pd.Series:
        return self.table("position", self.compared[0]).iloc[0]

    @property
    def mix(self) -> str:
        return f"the {strategy_name(self.compared[0]).lower()}"

    @property
    def level(self) -> str:
        return share(self.settings["objective"]["tail_level"])

    @property
    def tail(self) -> str:
        return share(1 - self.settings["objective"]["tail_level"])

    @property
    def odds(self) -> str:
        return f"1 in {1 / (1 - self.settings['objective']['tail_level']):.3g}"

    @property
    def horizon(self) -> str:
        return years(self.settings["horizon_years"])

    @property
    def summary(self) -> str:
        kind = "fund" if self.settings["cash_flows"] else "closed pension scheme"
        fund = f"An illustrative {kind}" if self.today["illustrative"] else "The fund"
        return (
            f"{fund} at the start of {month_name(self.today['valuation_date'])}, "
            f"followed for {self.horizon} on {counted(self.today['paths'], 'scenario')}"
            f"{', or paths' * bool(self.today['paths'] > 1)}."
        )

    @property
    def basis(self) -> str:
        given = self.settings["valuation"]
        spread = f" {'plus' if given['spread'] > 0 else 'less'} {share(abs(given['spread']))}" * bool(
            given["spread"]
        )
        if given.get("ceiling") is not None:
            spread += f", but at most {share(given['ceiling'])}"
        kind = "real" if given["real"] else "nominal"
        if given["basis"] == "curve":
            return f"on the market's curves{spread}"
        if given["basis"] == "fixed":
            return f"at a fixed {kind} rate of {share(given['rate'])}{spread}, {self.compounded}"
        return (
            f"at the {given['average_years']:g}-year average of the {given['maturity']:g}-year {kind} "
            f"rate{spread}, now {rate(self.today['discount_rate'])} in all, {self.compounded}"
        )

    @property
    def compounded(self) -> str:
        is_yearly = self.settings["valuation"]["compounding"] == "yearly"
        return f"compounded {'yearly' if is_yearly else 'continuously'}"

    @property
    def fixed_inflation(self) -> str:
        if (inflation := self.settings["valuation"]["inflation"]) is None:
            return ""
        return f"The valuation takes future inflation to be {share(inflation)} a year, {self.compounded}."

    def hedges(self, strategy: str) -> list[tuple[str, str]]:
        row = self.table("position", strategy).iloc[0]
        ratios = {"Rates hedged": row["rate_hedge_ratio"], "Inflation hedged": row["inflation_hedge_ratio"]}
        basis = " on the curves" * self.lags_market
        return [(name + basis, percent(ratio)) for name, ratio in ratios.items() if pd.notna(ratio)]

    @property
    def agreed_value(self) -> float:
        """Of the contributions that are already agreed."""
        return float(self.today.get("agreed_value", 0))

    def is_only_agreed(self, strategy: str, paid: float) -> bool:
        """Whether so much, paid by the sponsor in all, is no more than it has agreed to."""
        agreed = np.sum(self.table("projection", strategy).get("agreed_mean", 0.0))
        return self.money.is_nothing(max(paid - agreed, 0))

    @property
    def counts_run_off(self) -> bool:
        return self.settings["objective"].get("run_off", False)

    @property
    def has_uncounted_income(self) -> bool:
        blocks = self.table("blocks")
        return bool((blocks["income"] & ~blocks["in_liability"]).any())

    @property
    def besides_income(self) -> str:
        """A recovery plan may be given as income, which no figure for contributions includes."""
        blocks = self.table("blocks")
        names = list(blocks.loc[blocks["income"], "block"])
        if not names:
            return ""
        flows = self.table("cash_flows")
        due = flows["block"].isin(names) & (flows["year"] <= math.ceil(self.settings["horizon_years"]))
        which, total = listed(label(name).lower() for name in names), self.money(-flows["amount"][due].sum())
        return (
            f" The income in the cash flows ({which}) comes on top, and is not counted as a cost: {total} "
            "before any increases."
        )

    def table(self, name: str, strategy: str | None = None) -> pd.DataFrame:
        where = {"strategy": strategy} if strategy else {}
        return self.results.table_if_any(f"balance_sheet_{name}", **where)

    @cached_property
    def money(self) -> Money:
        return Money(self.unit, max(abs(self.today["liability"]), self.today["assets"]))

    @property
    def is_illustrative(self) -> bool:
        return bool(self.today["illustrative"])

    def described(self, key: str) -> str:
        """The part at this key of the settings, in its own words. Empty if there is none."""
        return "".join(self.results.table_if_any("balance_sheet_parts", key=key).get("description", ()))

    @cached_property
    def overlays(self) -> list[str]:
        rows = self.table("mixes")
        return list(rows["asset"][rows["is_overlay"]].unique()) if "is_overlay" in rows else []

    def said(self, *codes: str, subject: str | None = None) -> str:
        """The text of the findings with these codes."""
        return " ".join(found.text for found in self.results.found(*codes, subject=subject))

    def market_changes(self, stresses: pd.DataFrame) -> pd.Series:
        """In the surplus on the curves. A fixed or averaged rate hides this at first; otherwise it is NaN."""
        before = self.today["assets"] - self.today["market_liability"] if self.lags_market else math.nan
        return stresses["assets"] - stresses["market_liability"].astype(float) - before

    @property
    def lags_market(self) -> bool:
        return self.settings["valuation"]["basis"] != "curve" and pd.notna(self.today["market_liability"])

    def rounded(self, value: float) -> str:
        return self.money.rounded(value)

    def figure(self, value: float, error: float = 0.0) -> str:
        return self.money.figure(value, error)
