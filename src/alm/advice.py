"""Today's equity share from a stored policy. This is alm's Python API: see docs/api.md.

The policy works in money discounted to its valuation date. Here all money is that of its own day.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from alm.arrays import DT
from alm.balance_sheet.dynamic.advice import MixAdvice, MixAdviser
from alm.errors import InputError
from alm.fund.penalty import Penalty
from alm.fund.policy import Policy
from alm.fund.rules.stored import Rule, rule_beside
from alm.fund.state import State
from alm.questions import Date, amount, month_name, month_number

__all__ = ["Advice", "Adviser", "InputError", "MixAdvice", "MixAdviser"]

_PLAUSIBLE_COVER = (0.1, 10)


@dataclass(frozen=True)
class Advice:
    """Amounts are in the money of `month`, and in the schedule's unit."""

    month: str
    equity_share: float
    equities: float
    liability: float
    funding_ratio: float | None
    """Assets less past injections, over the liability; None once nothing is owed."""
    gap: float
    """The final loss if the fund held only bonds from now on; below zero, a surplus."""
    warnings: tuple[str, ...]
    rule: str | None = None
    """The rule that the report puts forward, where the study stored one beside the policy."""
    rule_share: float | None = None
    rule_equities: float | None = None


class Adviser:
    """A stored policy, loaded once to answer any number of questions."""

    def __init__(self, policy: str | PathLike[str]) -> None:
        self._policy = Policy.load(Path(policy))
        self._first = month_number(self._policy.about["valuation_date"], "the policy's valuation date")
        self._rule: tuple[str, Rule] | None = None
        self._notes: tuple[str, ...] = ()
        penalty = Penalty(tuple(self._policy.about["settings"]["coefficients"]))
        try:
            self._rule = rule_beside(Path(policy), self._policy.fund, self._policy.model, penalty)
        except InputError as error:
            self._notes = (str(error),)

    def advise(
        self,
        *,
        date: Date,
        assets: float,
        injected: float | Mapping[Date, float] = 0.0,
        index: float | None = None,
        initial_index: float | None = None,
    ) -> Advice:
        """The share to hold through the month that contains `date`.

        `injected` is what the sponsor has paid in since the valuation date: amounts by date, or their total
        with interest at the risk-free rate. `index` is the equity total-return index, which stood at
        `initial_index` on the valuation date. Raises InputError outside the range that was solved.
        """
        fund, month = self._policy.fund, self._month(date)
        interest = self._interest(month)
        held = amount(assets, "assets", positive=True)
        owed, required = float(fund.liability[month]), float(fund.required[month])
        state = State(
            month,
            assets=np.array([held / interest]),
            injected=np.array([self._discounted(injected, month)]),
            equities=np.zeros(1),
            growth=np.array([self._growth(index, initial_index, month)]),
            liability=owed,
            required=required,
        )
        self._require_solved(state)
        share = float(np.clip(self._policy(state)[0], fund.min_share, fund.max_share))
        advice = Advice(
            month=self._name(month),
            equity_share=share,
            equities=share * held,
            liability=owed * interest,
            funding_ratio=float(state.funding_ratio[0]) if owed > 0 else None,
            gap=float(state.gap[0]) * interest,
            warnings=self._warnings(state) + self._notes,
        )
        if not self._rule:
            return advice
        share = float(np.clip(self._rule[1](state)[0], fund.min_share, fund.max_share))
        return replace(advice, rule=self._rule[0], rule_share=share, rule_equities=share * held)

    def _name(self, month: int) -> str:
        return month_name(self._first + month)

    def _interest(self, month: int) -> float:
        return math.exp(self._policy.fund.risk_free_rate * month * DT)

    def _month(self, date: Date) -> int:
        month, months = month_number(date, "date") - self._first, self._policy.fund.months
        if not 0 <= month < months:
            raise InputError(
                f"date: found {date}, but this policy covers {self._name(0)} to {self._name(months - 1)}. "
                "Solve again with another fund.valuation_date or fund.horizon_years."
            )
        return month

    def _discounted(self, injected: float | Mapping[Date, float], month: int) -> float:
        if not isinstance(injected, Mapping):
            return amount(injected, "injected") / self._interest(month)
        total = 0.0
        for date, payment in injected.items():
            paid = month_number(date, "injected") - self._first
            if not 0 <= paid <= month:
                raise InputError(
                    f"injected: found a payment on {date}. List only those from the valuation date, "
                    f"{self._name(0)}, to {self._name(month)}; earlier ones are part of the starting assets."
                )
            total += amount(payment, f"injected on {date}") / self._interest(paid)
        return total

    def _growth(self, index: float | None, initial_index: float | None, month: int) -> float:
        model = self._policy.model
        start = model.describe().get("initial_index", 1.0) if initial_index is None else initial_index
        start = amount(start, "initial_index", positive=True)
        if index is not None:
            return amount(index, "index", positive=True) / start / self._interest(month)
        if model.has_state and month:
            raise InputError(
                f"index: this policy's model ({model.type}) depends on the equity total-return index. "
                f"Give its level, on a scale on which it was {start:g} at the start of {self._name(0)}."
            )
        return 1.0

    def _require_solved(self, state: State) -> None:
        policy, interest = self._policy, self._interest(state.month)
        grid, again = policy.grid, "or solve again from today's position."
        if state.injected[0] > grid.injected.nodes[-1]:
            raise InputError(
                f"injected: found {state.injected[0] * interest:,.6g} with interest, but the policy was "
                f"solved up to {grid.injected.nodes[-1] * interest:,.6g}. Check the money unit, {again}"
            )
        if (short := state.gap[0] - grid.gap.nodes[-1]) > 0:
            raise InputError(
                f"assets: found {state.assets[0] * interest:,.6g}, but with these injections the policy was "
                f"solved down to {(state.assets[0] + short) * interest:,.6g}. Check the money unit, {again}"
            )
        if policy.outside(state)[0]:
            low, high = grid.states[[0, -1]] / policy.model.state(np.ones(1), state.month)[0] * interest
            raise InputError(
                f"index: found {state.growth[0] * interest:.4g} times its level at the valuation date, but "
                f"for {self._name(state.month)} the policy was solved from {low:.4g} to {high:.4g} times. "
                f"Check the initial index, {again}"
            )

    def _warnings(self, state: State) -> tuple[str, ...]:
        fund, month, interest = self._policy.fund, state.month, self._interest(state.month)
        assets, owed, found = state.assets[0], fund.liability[month], []
        if not _PLAUSIBLE_COVER[0] * owed < assets < _PLAUSIBLE_COVER[1] * fund.liability.max():
            found.append(
                f"The assets are {assets * interest:,.6g} and the liability is {owed * interest:,.6g}. "
                "Check that the assets are in the schedule's money unit."
            )
        elif fund.is_check[month] and assets < owed * (1 - 1e-6):
            found.append(
                f"The start of {self._name(month)} is a funding check, at which the sponsor owes "
                f"{(owed - assets) * interest:,.6g}. Once paid, add it to the assets and the injections."
            )
        return tuple(found)
