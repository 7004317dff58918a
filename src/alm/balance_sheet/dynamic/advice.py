"""Today's mix, and the trades that reach it, from a stored strategy. See docs/api.md.

A strategy works in money discounted by the cash account. Here all money is that of its own day.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet.dynamic.network import Network
from alm.balance_sheet.dynamic.stored import load_strategy
from alm.balance_sheet.dynamic.triggers import ONE_WAY, Table
from alm.balance_sheet.strategy import Accounts, Fixed
from alm.errors import InputError, suggest
from alm.questions import Date, amount, month_name, month_number
from alm.risk import LARGEST_RATIO, NEAR_TRIGGER

Payments = float | Mapping[Date, float]

_UNITS_APART = 30  # units differ by factors of a thousand, and a fund moves far less


@dataclass(frozen=True)
class MixAdvice:
    """Amounts are in the money of `month`, and in the unit of the cash flows."""

    month: str
    strategy: str
    mix: dict[str, float]
    amounts: dict[str, float]
    trades: dict[str, float] | None
    """Purchases are positive. None if the holdings are not known."""
    trading_cost: float | None
    funding_ratio: float | None
    net_funding_ratio: float | None
    """With the assets less past contributions, and plus past refunds, both with interest."""
    warnings: tuple[str, ...]
    level: float | None = None
    """For a table with a buffer: the ratio that picked the band. Give it as `last_level` next time."""


class MixAdviser:
    """A stored balance-sheet strategy, loaded once to answer any number of questions."""

    def __init__(self, strategy: str | PathLike[str]) -> None:
        stored = load_strategy(Path(strategy))
        self._name, self._strategy, self._limits = stored.name, stored.strategy, stored.limits
        self._context = stored.context
        self._first = month_number(stored.context.valuation_date, "the strategy's valuation date")
        self._months_per_step = MONTHS_PER_YEAR // stored.context.steps_per_year

    def advise(
        self,
        *,
        date: Date,
        assets: float | None = None,
        holdings: Mapping[str, float] | None = None,
        liability: float | None = None,
        injected: Payments = 0.0,
        refunded: Payments = 0.0,
        cash_growth: float | None = None,
        last_mix: Mapping[str, float] | None = None,
        peak_ratio: float | None = None,
        market: Mapping[str, float] | None = None,
        last_level: float | None = None,
    ) -> MixAdvice:
        """The mix to hold through the step that contains `date`. Give `holdings`, or at least `assets`."""
        month, warnings = self._month(date), list[str]()
        step = month // self._months_per_step
        holdings, apart = self._without_apart(holdings, month)
        total, held = self._position(assets, holdings, month, apart)
        owed = self._liability(liability, month)
        growth = self._growth(cash_growth, month)
        paid, back = (
            self._with_interest(given, name, month, growth)
            for name, given in (("injected", injected), ("refunded", refunded))
        )
        money = np.array([[total], [owed or 0.0], [paid], [back]]) / growth / self._strategy.unit
        accounts = Accounts(step, money[0], money[1], money[2], money[3], self._market(market))
        net_ratio = float(accounts.funding_ratio(np, net=1.0)[0])
        level = None
        if getattr(self._strategy.rule, "buffer", None) is not None:
            accounts, level = self._at_level(accounts, last_level, warnings)
        weights = self._strategy.rule.mix(np, accounts)[:, 0]
        if self._strategy.restraints is not None and step:
            weights = self._restrained(weights, last_mix, peak_ratio, net_ratio)
        if (
            month
            and cash_growth is None
            and (isinstance(self._strategy.rule, Network) or _dated(injected, refunded))
        ):
            warnings.append(
                f"Cash is taken to have grown {growth:.3f} times since {month_name(self._first)}, as on the "
                "model's median path. Give the true figure as cash_growth."
            )
        if owed and not isinstance(self._strategy.rule, Fixed):
            warnings += self._ratio_doubts(total / owed, (total - paid + back) / owed, net_ratio, step)
        warnings += self._doubts(weights)
        amounts = weights * (total - apart * self._limits.funded)
        trades = None if held is None else amounts - held
        costs = self._limits.weights(self._context.trading_costs)
        return MixAdvice(
            month=month_name(self._first + month),
            strategy=self._name,
            mix=self._named(weights),
            amounts=self._named(amounts),
            trades=None if trades is None else self._named(trades),
            trading_cost=None if trades is None else float(costs @ abs(trades)),
            funding_ratio=total / owed if owed else None,
            net_funding_ratio=(total - paid + back) / owed if owed else None,
            warnings=tuple(warnings),
            level=level,
        )

    def _at_level(
        self, accounts: Accounts, last: float | None, warnings: list[str]
    ) -> tuple[Accounts, float]:
        table = self._strategy.rule
        if last is not None:
            if abs(last := _number(last, "last_level")) > LARGEST_RATIO:
                raise InputError(f"last_level: found {last:g}. Give a decimal, not percent: 0.95 for 95%.")
            accounts = accounts._replace(level=np.array([last]))
        elif accounts.step:
            highest = accounts._replace(level=np.array([LARGEST_RATIO]))
            if not np.array_equal(table.mix(np, accounts), table.mix(np, highest)):
                what = (
                    "the highest ratio at an earlier step" if table.buffer >= ONE_WAY else "the last `level`"
                )
                warnings.append(
                    "This table stays in a higher band after a fall, and the fund is taken not to have been "
                    f"in one. If it has, give {what} as last_level."
                )
        return accounts, float(table.level(np, accounts)[0])

    def _named(self, values: Floats) -> dict[str, float]:
        return {
            name: round(float(value), 12) + 0.0
            for name, value in zip(self._limits.names, values, strict=True)
        }

    def _by_asset(self, given: Mapping[str, float], what: str) -> Floats:
        names = self._limits.names
        for name in given:
            if name not in names:
                raise InputError(f"{what}: this strategy has no asset '{name}'. {suggest(name, names)}")
        return self._limits.weights(
            {name: _number(value, f"{what} of {name}") for name, value in given.items()}
        )

    def _month(self, date: Date) -> int:
        month, months = (
            month_number(date, "date") - self._first,
            len(self._context.liability) * self._months_per_step,
        )
        if not 0 <= month < months:
            raise InputError(
                f"date: found {date}, but this strategy covers {month_name(self._first)} to "
                f"{month_name(self._first + months - 1)}. Run the study again from another valuation_date."
            )
        return month

    def _without_apart(
        self, holdings: Mapping[str, float] | None, month: int
    ) -> tuple[dict[str, float], float]:
        """The holdings that can be traded, and the value of the rest."""
        liquid, apart = dict(holdings or {}), 0.0
        for name, first in self._context.apart.items():
            if name not in liquid and (month or holdings):
                raise InputError(f"holdings: the fund holds '{name}' apart from the mix. Give its value too.")
            apart += amount(liquid.pop(name, first), f"holdings of {name}")
        return liquid, apart

    def _position(
        self, assets: float | None, holdings: Mapping[str, float] | None, month: int, apart: float
    ) -> tuple[float, Floats | None]:
        if holdings:
            held = self._by_asset(holdings, "holdings")
            total = amount(
                (held * self._limits.funded).sum().item() + apart, "the holdings' total", positive=True
            )
            if assets is not None and not math.isclose(amount(assets, "assets"), total, rel_tol=1e-3):
                raise InputError(
                    f"assets: found {assets:,.6g}, but the holdings add up to {total:,.6g}. "
                    "List every holding, and leave out the assets."
                )
            return total, held
        if assets is None:
            raise InputError("Give the fund's holdings, or at least its assets.")
        total, current = amount(assets, "assets", positive=True), self._context.current_mix
        bases = total - apart * self._limits.funded
        return total, bases * self._limits.weights(current) if current and not month else None

    def _liability(self, given: float | None, month: int) -> float | None:
        usual = self._context.liability[month // self._months_per_step]
        if given is None:
            if month and not isinstance(self._strategy.rule, Fixed):
                raise InputError(
                    "liability: this strategy depends on it. Give today's value, on the study's basis; "
                    f"on the model's median path it is {usual:,.6g} {self._context.money_unit}."
                )
            return None if month else usual
        owed = _number(given, "liability") if min(self._context.liability) < 0 else amount(given, "liability")
        if isinstance(self._strategy.rule, Network) and usual > 0 and not _near(owed, usual):
            raise InputError(
                f"liability: found {owed:,.6g}, but the strategy was fitted to about {usual:,.6g} "
                f"{self._context.money_unit} at this date. Check the money unit, or run the study again."
            )
        return owed

    def _growth(self, given: float | None, month: int) -> float:
        if given is None:
            usual = self._context.cash_growth
            return float(np.interp(month, np.arange(len(usual)) * self._months_per_step, usual))
        growth = amount(given, "cash_growth", positive=True)
        if abs(math.log(growth)) > 0.3 * (month + 1) / MONTHS_PER_YEAR:
            raise InputError(
                f"cash_growth: found {growth:g}. Give what 1 in cash at the start of "
                f"{month_name(self._first)} has become, such as 1.08 for 8% in all."
            )
        return growth

    def _with_interest(self, given: Payments, name: str, month: int, growth: float) -> float:
        """Dated payments earn the cash account's average rate."""
        if not isinstance(given, Mapping):
            return amount(given, name)
        total = 0.0
        for date, paid in given.items():
            when = month_number(date, name) - self._first
            if not 0 <= when <= month:
                raise InputError(
                    f"{name}: found a payment on {date}. List only those from the valuation date, "
                    f"{month_name(self._first)}, to {month_name(self._first + month)}."
                )
            total += amount(paid, f"{name} on {date}") * growth ** ((month - when) / max(month, 1))
        return total

    def _market(self, given: Mapping[str, float] | None) -> Floats | None:
        wanted = self._context.market
        if not wanted:
            return None
        if set(given or ()) != set(wanted):
            raise InputError(f"market: this strategy bets on the model, and needs {', '.join(wanted)}.")
        rates = np.array([[_number((given or {})[name], f"market {name}")] for name in wanted])
        if abs(rates).max() > 0.5:
            raise InputError("market: give rates as decimals, not percent: 0.04 for 4%.")
        return rates

    def _restrained(
        self, wanted: Floats, last_mix: Mapping[str, float] | None, peak: float | None, ratio: float
    ) -> Floats:
        restraints = self._strategy.restraints
        assert restraints is not None
        if not last_mix:
            raise InputError("last_mix: this strategy limits each change of mix. Give the mix last adopted.")
        last = self._by_asset(last_mix, "last_mix")
        if not math.isclose(total := last @ self._limits.funded, 1, abs_tol=1e-3):
            raise InputError(f"last_mix adds up to {total:g}. Give shares that add up to 1.")
        if restraints.no_risk_after_fall and peak is None:
            raise InputError(
                "peak_ratio: this strategy adds no risk after a fall. Give the highest net funding ratio "
                "at the start of any earlier step."
            )
        if peak is not None and abs(_number(peak, "peak_ratio")) > 10:
            raise InputError(f"peak_ratio: found {peak:g}. Give a decimal, not percent: 0.95 for 95%.")
        fallen = np.array([peak is not None and ratio < peak])
        return restraints.apply(np, wanted[:, None], last[:, None] / total, fallen)[:, 0]

    def _ratio_doubts(self, plain: float, net: float, seen: float, step: int) -> list[str]:
        """`seen` is the net ratio within the bounds that strategies put on it."""
        found, rule = [], self._strategy.rule
        low, high = self._context.lowest_ratio[step], self._context.highest_ratio[step]
        if not low - 0.05 <= seen <= high + 0.05:
            found.append(
                f"The net funding ratio is {net:,.0%}, but at this date the strategy was tried from "
                f"{low:.0%} to {high:.0%}. Check the money unit, or run the study again from today's "
                "position."
            )
        followed = plain if isinstance(rule, Table) and not rule.net else net
        if plain < 1 < followed:
            found.append(
                f"The fund is {plain:.0%} funded, but the strategy counts past refunds and so acts as at "
                f"{followed:.0%}."
            )
        if isinstance(rule, Table):
            edges = rule.edges[rule.periods[step]]
            found += [
                f"At {followed:.2%} the fund is next to the trigger at {edge:.0%}, so a slightly different "
                "valuation may give another mix."
                for edge in np.unique(edges[abs(edges - followed) < NEAR_TRIGGER])
            ]
        return found

    def _doubts(self, weights: Floats) -> list[str]:
        found, context = [], self._context
        if breaches := self._limits.breaches(weights):
            found.append(f"This mix breaks the limits: {'; '.join(breaches)}.")
        if context.market:
            found.append("This strategy times the markets of one model: it is a bet on that model.")
        return found


def _dated(*payments: Payments) -> bool:
    return any(isinstance(given, Mapping) and given for given in payments)


def _near(value: float, usual: float) -> bool:
    return usual / _UNITS_APART < value < usual * _UNITS_APART


def _number(given: Any, name: str) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{name}: found {given!r}. Give a number.")
    return value
