"""The payments, the liability and the return on `matching`, along a chunk of scenarios.

`matching` starts each step holding what is then expected to be paid, at market prices. It delivers uncapped
increases exactly. For a capped block it holds nominal bonds for the expected amounts, and swaps some for real
bonds so as to match the block's sensitivity to inflation at every maturity; what is left is unhedged.
So are revisions of the amounts, and the surprises of a further index.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np

from alm.arrays import DT, MONTHS_PER_YEAR, Floats, Ints
from alm.balance_sheet.bases import Curves, PathRates, Quotes, basis_needs, market_needs
from alm.balance_sheet.blocks import Block
from alm.balance_sheet.increases import InflationRisk
from alm.balance_sheet.run_offs import RunOff
from alm.balance_sheet.scenarios import Chunk
from alm.balance_sheet.valuation import (
    Basis,
    Index,
    Insurer,
    Value,
    anniversaries,
    ladder,
    paid,
    swap_gain,
    value,
)
from alm.markets.economy.path_curves import PathCurves
from alm.markets.economy.simulate import CASH_RETURN, PRICE_INDEX

# Where income cancels all but this share of the outgo, there is too little to invest in, and cash stands in.
_LEAST_NET_SHARE = 0.01


@dataclass(frozen=True, kw_only=True)
class Liability:
    blocks: tuple[Block, ...]
    basis: Basis
    risk: InflationRisk
    step: int
    """In months."""
    steps: int
    matched: bool = True
    """Whether the return on `matching` is wanted."""
    timed: bool = False
    """Whether its duration is wanted too."""
    buy_out: Insurer | None = None

    @cached_property
    def years(self) -> int:
        return max(block.years for block in self.blocks)

    @cached_property
    def needs(self) -> Curves:
        return basis_needs(self.basis, self.blocks) | (
            market_needs(self.blocks) if self.matched or self.buy_out else Curves()
        )

    @property
    def is_indexed(self) -> bool:
        return any(block.indexation.share for block in self.blocks)

    def columns(self, curves: PathCurves) -> list[str]:
        """Those of the scenarios that it uses."""
        further = [own.column for block in self.blocks if (own := block.indexation.index)]
        return [*[PRICE_INDEX] * self.is_indexed, *dict.fromkeys(further), *self.needs.columns(curves)]

    def run_off(self, chunk: Chunk) -> RunOff:
        return _run_off(self, chunk.curves, chunk.columns, chunk.numbers)

    def closing_market_value(self, chunk: Chunk) -> Floats:
        """At the horizon, on the curves alone. The chunk needs the columns of `market_needs`."""
        month, months = self.steps * self.step, self.step * np.arange(self.steps + 1)
        year, total = month // MONTHS_PER_YEAR, np.zeros(len(chunk.numbers))
        if not (blocks := [block for block in self.blocks if block.in_liability and year < block.years]):
            return total
        rates = PathRates(chunk.curves, market_needs(self.blocks), chunk.columns, self.step)
        forwards = rates.quotes(self.steps, anniversaries(month, self.years)).forwards
        for block in blocks:
            index, inflation = Index.at_start(len(total)), self.inflation(chunk.columns, block)
            for date in range(1, self.steps + 1):
                index = index.moved(block, date * self.step, inflation[date])
            (factors,) = deque(_factors(block, chunk.numbers, months), maxlen=1)
            total += _total(value(block, month, index, forwards, self.risk).by_year, factors[year:])
        return total

    def inflation(self, columns: Mapping[str, Floats], block: Block | None = None) -> Floats:
        """The log change in prices, or in this block's index, over the step that ends at each date."""
        if not self.is_indexed:
            return np.zeros(columns[CASH_RETURN].shape)
        further = block.indexation.index if block else None
        log_prices = np.log(columns[further.column if further else PRICE_INDEX], dtype=float)
        return np.diff(log_prices, axis=0, prepend=log_prices[:1])


@dataclass(frozen=True)
class _Held:
    """A block on one date."""

    index: Index
    factors: Floats
    """Its revisions, for each of its years from the valuation date."""
    priced: Value | None
    """At market prices, if it is matched."""


def _run_off(
    liability: Liability, curves: PathCurves, columns: Mapping[str, Floats], scenarios: Ints
) -> RunOff:
    step, steps, basis = liability.step, liability.steps, liability.basis
    cash = columns[CASH_RETURN].astype(float)
    paths, log_cash = cash.shape[1], np.log1p(cash)
    inflation = liability.inflation(columns)
    followed = [
        liability.inflation(columns, own) if own.indexation.index else inflation for own in liability.blocks
    ]
    rates = PathRates(curves, liability.needs, columns, step)
    basis_rates = rates.basis_rates(basis)
    payments, values, prices, gross, payoffs, insured, timed = (
        np.zeros((steps + 1, paths)) for _ in range(7)
    )
    revised = {block.name: np.zeros((steps + 1, paths)) for block in liability.blocks if block.revision}
    factors = [_factors(block, scenarios, step * np.arange(steps + 1)) for block in liability.blocks]
    held = [_Held(Index.at_start(paths), np.ones((block.years, 1)), None) for block in liability.blocks]
    hedged = liability.matched and any(block.indexation.is_bounded for block in liability.blocks)
    quotes = rates.quotes(0, anniversaries(0, liability.years))

    for date in range(steps + 1):
        month, start = date * step, max(date - 1, 0) * step
        year, paid_year = month // MONTHS_PER_YEAR, start // MONTHS_PER_YEAR
        if paid_year >= liability.years:
            break
        before, quotes = quotes, rates.quotes(date, anniversaries(month, liability.years))
        on_basis = quotes.forwards if basis.is_market else quotes.on_basis(basis, basis_rates[date])
        insurer = liability.buy_out and quotes.on_basis(Basis(spread=liability.buy_out.spread), 0.0)
        swaps = _real_less_nominal(before, quotes, inflation[date]) if hedged and date else np.zeros(0)
        for number, block in enumerate(liability.blocks):
            if paid_year >= block.years:
                continue
            old, new_factors = held[number], next(factors[number])
            index = old.index.moved(block, month, followed[number][date]) if date else old.index
            due = paid(block, start, step, old.index.now, index.now, log_cash[date]) if date else 0 * cash[0]
            payments[date] += due * new_factors[paid_year]
            valued = priced = None
            if block.in_liability:
                valued = value(block, month, index, on_basis, liability.risk)
                values[date] += _total(valued.by_year, new_factors[year:])
            if valued and liability.matched:
                priced = (
                    valued if basis.is_market else value(block, month, index, quotes.forwards, liability.risk)
                )
                price = _total(priced.by_year, new_factors[year:])
                prices[date] += price
                gross[date] += np.abs(price)
                if liability.timed:
                    timed[date] += _total(_times_values(priced, quotes.maturities), new_factors[year:])
                if date and block.indexation.is_bounded:
                    payoffs[date] += _hedge(block, old, start, step, quotes, swaps, log_cash[date])
                elif date:
                    payoff = _total(priced.by_year, old.factors[year:]) + due * old.factors[paid_year]
                    if further := block.indexation.index:
                        expected = inflation[date] + np.diff(further.drift(np.array([start, month]) * DT))
                        payoff *= np.exp(block.indexation.share * (expected - followed[number][date]))
                    payoffs[date] += payoff
            if valued and insurer:
                known = priced or (valued if basis.kind == "curve" and basis.inflation is None else None)
                by_year = (
                    ladder(block, month, index.now, known.growth - insurer.interest[: len(known.growth)])[0]
                    if known
                    else value(block, month, index, insurer, liability.risk).by_year
                )
                insured[date] += _total(by_year, new_factors[year:])
            if block.revision:
                change = new_factors - old.factors
                revised[block.name][date] = due * change[paid_year]
                if valued:
                    revised[block.name][date] += _total(valued.by_year, change[year:])
            held[number] = _Held(index, new_factors, priced)

    invested = prices[:-1] > _LEAST_NET_SHARE * gross[:-1]
    bought = np.where(invested, prices[:-1], 1)
    return RunOff(
        payments[1:],
        values,
        np.where(invested, payoffs[1:] / bought - 1, cash[1:]),
        {name: rows[1:] for name, rows in revised.items()},
        buy_out=(1 + liability.buy_out.loading) * insured if liability.buy_out else None,
        duration=invested * timed[:-1] / bought if liability.timed else None,
    )


def _times_values(priced: Value, ends: Floats) -> Floats:
    """By year, each payment's value times the years until it is due."""
    ends = ends[: len(priced.by_year), None]
    lengths = np.diff(ends, axis=0, prepend=0)
    return (ends - lengths) * priced.by_year + lengths * priced.timed


def _factors(block: Block, scenarios: Ints, months: Ints) -> Iterator[Floats]:
    found = block.revision(scenarios, months) if block.revision else repeat(np.ones((1, 1)), len(months))
    return (np.broadcast_to(factors, (block.years, factors.shape[1])) for factors in found)


def _total(by_year: Floats, factors: Floats) -> Floats:
    return (
        factors[:, 0].copy() @ by_year if factors.shape[1] == 1 else np.einsum("yp,yp->p", by_year, factors)
    )


def _real_less_nominal(before: Quotes, now: Quotes, inflation: Floats) -> Floats:
    """The step's return on the real bond due at each anniversary, less that on the nominal one."""
    matured = len(before.maturities) - len(now.maturities)
    nominal, real = -before.nominal, inflation - before.real
    nominal[matured:] += now.nominal
    real[matured:] += now.real
    return np.subtract(np.exp(real, out=real), np.exp(nominal, out=nominal), out=real)


def _hedge(
    block: Block, old: _Held, start: int, step: int, now: Quotes, swaps: Floats, log_cash: Floats
) -> Floats:
    """What the bonds bought for a capped block at `start` are worth a step later, with what they paid."""
    assert old.priced is not None
    year, gone = divmod(start, MONTHS_PER_YEAR)
    factors, growth = old.factors[year:], old.priced.growth.copy()
    accrued = growth[0] * step / (MONTHS_PER_YEAR - gone)
    growth[0] -= accrued
    ended = int(gone + step == MONTHS_PER_YEAR)
    level = old.index.now + accrued
    left = len(growth) - ended
    nominal, _ = ladder(block, start + step, level, growth[ended:] - now.forwards.interest[:left])
    due = paid(block, start, step, old.index.now, level, log_cash) * factors[0]
    return _total(nominal, factors[ended:]) + due + swap_gain(old.priced, factors, swaps)
