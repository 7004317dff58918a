"""A strategy that was fitted in one study, followed as it is in another."""

from dataclasses import replace
from typing import Any

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.dynamic.network import Network
from alm.balance_sheet.dynamic.stored import StoredStrategy
from alm.balance_sheet.plain_rule import PlainRule
from alm.balance_sheet.strategy import Fixed, Strategy
from alm.errors import InputError
from alm.library.case import Case

_BY_ASSET = ("weights", "portfolios", "first_mix")
_MOST_APART = 10  # units differ by factors of a thousand


def adopted(stored: StoredStrategy, case: Case) -> Strategy:
    """With its weights in the order of this study's assets. Its limits are those that it was fitted under."""
    rule: Any = stored.strategy.rule
    whose, names, restraints = (
        f"The strategy '{stored.name}'",
        stored.limits.names,
        stored.strategy.restraints,
    )
    _require_assets(stored, case, whose)
    if not isinstance(rule, Fixed | PlainRule):
        _require_dates(stored, case, whose)
    if not isinstance(rule, Fixed):
        _require_money(stored, case, whose)
    places = np.array([[name == own for own in case.names] for name in names], float)
    if restraints:
        restraints = restraints._replace(covariance=places.T @ restraints.covariance @ places)
    if isinstance(rule, PlainRule):
        return Strategy(replace(rule, limits=case.limits), restraints, stored.strategy.unit)
    moved = {key: own @ places for key, own in rule._asdict().items() if key in _BY_ASSET and own is not None}
    return Strategy(rule._replace(**moved), restraints, stored.strategy.unit)


def _require_assets(stored: StoredStrategy, case: Case, whose: str) -> None:
    if missing := [name for name in stored.limits.names if name not in case.names]:
        raise InputError(
            f"{whose} was fitted with {', '.join(missing)}, which this study cannot hold. "
            "Add that under balance_sheet.limits."
        )
    for name in stored.limits.names:
        if (name in stored.limits.overlays) != (name in case.limits.overlays):
            raise InputError(f"{whose} does not fit: '{name}' is an overlay in only one of the two studies.")
    if stored.context.market and not _sees_the_same(stored, next(case.judging(paths=1)).market):
        raise InputError(f"{whose} sees yield curves that this study's scenarios do not have.")


def _sees_the_same(stored: StoredStrategy, rates: Floats | None) -> bool:
    return rates is not None and rates.shape[1] == len(stored.context.market)


def _require_dates(stored: StoredStrategy, case: Case, whose: str) -> None:
    context, own = stored.context, case.scheme.settings
    if context.steps_per_year != own.steps_per_year:
        raise InputError(
            f"{whose} was fitted to {context.steps_per_year} steps a year, and this study has "
            f"{own.steps_per_year}. Give both the same steps_per_year."
        )
    if len(context.liability) < own.steps:
        raise InputError(
            f"{whose} ends after {len(context.liability) / context.steps_per_year:g} years, and this study "
            f"runs for {own.horizon_years:g}. Shorten horizon_years, or fit it over the longer time."
        )
    if context.valuation_date != case.valuation_date:
        raise InputError(
            f"{whose} counts its years from {context.valuation_date}, and this study from "
            f"{case.valuation_date}. Give both the same valuation_date."
        )


def _require_money(stored: StoredStrategy, case: Case, whose: str) -> None:
    context, owed = stored.context, case.liabilities.value
    if context.money_unit != case.money_unit:
        raise InputError(
            f"{whose} counts money in {context.money_unit}, and this study in {case.money_unit}. "
            "Give both the same money_unit, with amounts to match."
        )
    sizes = sorted(map(abs, (context.liability[0], owed)))
    if isinstance(stored.strategy.rule, Network) and sizes[1] > _MOST_APART * sizes[0]:
        raise InputError(
            f"{whose} sees amounts of money. It was fitted to a liability of {context.liability[0]:,.6g}, "
            f"and this study's is {owed:,.6g}. Give both in the same unit."
        )
