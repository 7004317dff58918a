"""The value of a block's remaining payments, on one date of many paths.

Rates are known at each coming anniversary of the valuation date, with flat forwards between. Each payment is
valued at its own month, whatever the length of a step.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from alm.arrays import DT, MONTHS_PER_YEAR, Floats, Ints
from alm.balance_sheet.blocks import Block, Indexation
from alm.balance_sheet.deferment import expected_levels
from alm.balance_sheet.increases import InflationRisk, expected_increases
from alm.balance_sheet.ladder import sum_ladder, sum_swaps

_MONTHS = np.arange(1.0, MONTHS_PER_YEAR + 1)


@dataclass(frozen=True)
class Basis:
    """How the liability is valued. Rates are continuously compounded."""

    kind: Literal["curve", "fixed", "average"] = "curve"
    spread: float = 0.0
    rate: float | None = None
    """The fixed rate; or the long rate before today, which is today's if unknown."""
    real: bool = False
    inflation: float | None = None
    """Assumed, in place of the curves' break-even inflation."""
    maturity: float = 30.0
    """Of the long rate that is averaged."""
    average_years: float = 10.0
    ceiling: float | None = None
    """Of the rate with its spread; on the curves, of each zero rate."""

    @property
    def is_market(self) -> bool:
        return self.kind == "curve" and not self.spread and self.inflation is None and self.ceiling is None

    def with_spread(self, rate: Any) -> Any:
        """The discount rate that goes with this market rate."""
        return rate + self.spread if self.ceiling is None else np.minimum(rate + self.spread, self.ceiling)


@dataclass(frozen=True)
class Insurer:
    """Its price for a buy-out is (1 + loading) × the liability on the curves plus `spread`."""

    spread: float = 0.0
    loading: float = 0.0


@dataclass(frozen=True)
class Forwards:
    """Interest and log inflation over the rest of this year and over each later year: (years, paths)."""

    interest: Floats
    inflation: Floats

    @classmethod
    def of(cls, nominal: Floats, real: Floats) -> Self:
        """From log discount factors at the coming anniversaries."""
        return cls(-np.diff(nominal, axis=0, prepend=0), np.diff(real - nominal, axis=0, prepend=0))


@dataclass(frozen=True)
class Index:
    """A block's log index on a date, by path."""

    now: Floats
    at_anniversary: Floats
    inflation_since: Floats
    """Log inflation since that anniversary. In deferment, the valuation date stands for it."""
    month: int = 0
    lagging: Floats | None = None
    """By month, the log inflation that is known but has yet to reach the block."""

    @classmethod
    def at_start(cls, paths: int) -> Self:
        return cls(np.zeros(paths), np.zeros(paths), np.zeros(paths))

    def moved(self, block: Block, month: int, inflation: Floats) -> "Index":
        """At `month`, after a step with this log inflation."""
        rule, lagging = block.indexation, None
        if rule.lag:
            step = month - self.month
            months = np.vstack([self.pending(rule), np.tile(inflation / step, (step, 1))])
            inflation, lagging = months[:step].sum(axis=0), months[step:]
        since, gone = self.inflation_since + inflation, month % MONTHS_PER_YEAR
        deferred = rule.deferred_years * MONTHS_PER_YEAR
        if rule.deferment and month <= deferred:
            now = np.clip(since, *rule.deferment.log_bounds(month * DT))
        else:
            now = self.at_anniversary + rule.log_growth(since, gone * DT or 1.0)
        if gone or month < deferred:
            return Index(now, self.at_anniversary, since, month, lagging)
        return Index(now, now, np.zeros_like(since), month, lagging)

    def pending(self, rule: Indexation) -> Floats:
        if self.lagging is None:
            return np.full((rule.lag, len(self.now)), math.log1p(rule.past_inflation) * DT)
        return self.lagging


@dataclass(frozen=True)
class Value:
    """By year from the current one, and by path."""

    by_year: Floats
    timed: Floats
    """Each payment's value, times the part of its year's remainder that passes before it is due."""
    growth: Floats
    """The expected log increase."""
    slopes: Floats | None
    """Of `growth` against forward inflation, where it is not just the block's share."""
    deferred: Floats | None = None
    """In deferment, where `slopes` are 0: that of each log level against all inflation by then."""
    month: int = 0
    lag: int = 0


def anniversaries(month: int, years: int) -> Floats:
    """The years from `month` to each coming anniversary, up to the one that ends year `years`."""
    return np.arange(month // MONTHS_PER_YEAR + 1, years + 1) - month * DT


def value(block: Block, month: int, index: Index, forwards: Forwards, risk: InflationRisk) -> Value:
    left = max(block.years - month // MONTHS_PER_YEAR, 0)
    rule, inflation, slopes, deferred = block.indexation, forwards.inflation[:left], None, None
    if (further := rule.index) and left:
        dates = np.append(0, anniversaries(month, block.years)) + month * DT
        inflation = inflation + np.diff(further.drift(dates))[:, None]
    if rule.lag and left:
        known = np.cumsum(index.pending(rule), axis=0)[np.minimum(_months_to(month, left), rule.lag) - 1]
        inflation = np.diff(
            known + _earlier(np.cumsum(inflation, axis=0), month, rule.lag), axis=0, prepend=0
        )
    if rule.is_linear or not left:
        growth = rule.share * inflation
    else:
        whole_years = np.array(inflation, order="C")
        whole_years[0] += index.inflation_since
        growth, slopes = expected_increases(
            rule, risk, month % MONTHS_PER_YEAR, whole_years, month // MONTHS_PER_YEAR
        )
        growth[0] -= index.now - index.at_anniversary
        if (years := min(rule.deferred_years - month // MONTHS_PER_YEAR, left)) > 0:
            levels, deferred = expected_levels(rule, risk, month, index.inflation_since, inflation[:years])
            growth[:years], slopes[:years] = np.diff(levels, axis=0, prepend=index.now[None]), 0
    by_year, timed = ladder(block, month, index.now, growth - forwards.interest[:left])
    return Value(by_year, timed, growth, slopes, deferred, month, rule.lag)


def _months_to(month: int, years: int) -> Ints:
    """From `month` to each of so many coming anniversaries."""
    return MONTHS_PER_YEAR * np.arange(1, years + 1) - month % MONTHS_PER_YEAR


def _earlier(rows: Floats, month: int, lag: int) -> Floats:
    """What stands at `rows` on the coming anniversaries, and at 0 until now, `lag` months before each."""
    ends = _months_to(month, len(rows))
    places = np.interp(ends - lag, np.append(0, ends), np.arange(len(ends) + 1))
    below, padded = places.astype(int), np.pad(rows, ((1, 0), (0, 0)))
    return padded[below] + (places - below)[:, None] * (padded[below + 1] - padded[below])


def ladder(block: Block, month: int, log_level: Floats, log_changes: Floats) -> tuple[Floats, Floats]:
    """The payments after `month` by year, each times a level that changes evenly within its year."""
    year, gone = divmod(month, MONTHS_PER_YEAR)
    values, timed = np.empty(log_changes.shape), np.empty(log_changes.shape)
    if len(values):
        amounts = block.outgo[year:].copy()
        amounts[0, :gone] = 0
        timed_amounts = amounts * _MONTHS * DT
        timed_amounts[0] = amounts[0] * (_MONTHS - gone) / (MONTHS_PER_YEAR - gone)
        monthly = np.multiply(log_changes, DT, order="C")
        monthly[0] = log_changes[0] / (MONTHS_PER_YEAR - gone)
        level = np.exp(log_level - gone * monthly[0])
        sum_ladder(amounts, timed_amounts, np.exp(monthly, out=monthly), level, values, timed)
    return values, timed


def paid(block: Block, month: int, months: int, start: Floats, end: Floats, log_cash: Floats) -> Floats:
    """The payments of the `months` after `month`, carried to the end of them at the return on cash.

    The log index moves evenly from `start` to `end`.
    """
    amounts = block.outgo.ravel()[month : month + months]
    parts = np.arange(1, len(amounts) + 1)[:, None] / months
    return amounts @ np.exp(start + log_cash + parts * (end - start - log_cash))


def swap_gain(found: Value, factors: Floats, swaps: Floats) -> Floats:
    """From holding real bonds in place of nominal ones, so as to move with inflation as `found` does.

    `swaps` is the return on the real bond due at each anniversary, less that on the nominal one.
    """
    assert found.slopes is not None
    later, gain = np.zeros((2, found.by_year.shape[1]))
    each = np.array(np.broadcast_to(factors, found.by_year.shape), order="C")
    if found.lag and len(each):
        swaps = _earlier(swaps[: len(each)], found.month, found.lag)
    sum_swaps(found.by_year, found.timed, np.ascontiguousarray(found.slopes), each, swaps, later, gain)
    if found.deferred is not None:
        # An anniversary's level moves the payments on either side of it, and the last one all that follow.
        years = len(found.deferred)
        values, exposed = found.by_year * each, found.timed[:years] * each[:years]
        exposed[:-1] += values[1:years] - exposed[1:]
        exposed[-1] += values[years:].sum(axis=0)
        gain += (found.deferred * exposed * swaps[:years]).sum(axis=0)
    return gain
