"""Blocks of cash flows, and how each follows prices.

Increases are counted in years from the valuation date. A fraction u into a year in which prices have so far
grown by the factor P, a block has grown by clip(1 + share (P - 1), (1 + floor)^u, (1 + cap)^u).
In deferment the same holds for the whole time since the valuation date, under the deferment's own bounds.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from alm.arrays import DT, MONTHS_PER_YEAR, Floats, Ints
from alm.markets.economy.indices import FurtherIndex

Revision = Callable[[Ints, Ints], Iterator[Floats]]
"""Given scenario numbers and the months of the dates, yields what is known on each date: factors on the
block's payments, with a row for each of its years, or one for all, and a column per scenario."""


@dataclass(frozen=True)
class Deferment:
    """Years in which the floor and the cap compound, so that one year's excess fills another's room."""

    years: int
    floor: float | None = None
    cap: float | None = None
    headroom: float = 0.0
    """By how much the cap already stands above the increases so far."""

    def log_bounds(self, years: Any) -> tuple[Any, Any]:
        """After so many years from the valuation date, which is more than 0."""
        low = -np.inf if self.floor is None else math.log1p(self.floor)
        high = np.inf if self.cap is None else math.log1p(self.cap)
        return years * low, years * high + math.log1p(self.headroom)


@dataclass(frozen=True)
class Indexation:
    share: float = 0.0
    """Of inflation."""
    floor: float | None = None
    cap: float | None = None
    margin: float = 0.0
    """Yearly growth on top of the rest, outside the floor and the cap."""
    index: FurtherIndex | None = None
    """What it follows, if not the price index."""
    lag: int = 0
    """In months."""
    past_inflation: float = 0.0
    """The yearly rate over the lag's months before the valuation date."""
    deferment: Deferment | None = None

    @property
    def is_bounded(self) -> bool:
        return self.floor is not None or self.cap is not None or self.deferment is not None

    @property
    def is_linear(self) -> bool:
        """Whether a payment holds no option on inflation."""
        return self.share in (0, 1) and not self.is_bounded

    @property
    def deferred_years(self) -> int:
        return self.deferment.years if self.deferment else 0

    def log_growth(self, log_prices: Floats, years: float = 1.0) -> Floats:
        """Over the first `years` of a year, before the margin."""
        if self.is_linear:
            return self.share * log_prices
        low = -np.inf if self.floor is None else years * math.log1p(self.floor)
        high = np.inf if self.cap is None else years * math.log1p(self.cap)
        return np.clip(np.log1p(self.share * np.expm1(log_prices)), low, high)


@dataclass(frozen=True, eq=False)
class Block:
    name: str
    payments: Floats
    """At the end of each month from the valuation date, in that date's prices."""
    indexation: Indexation = Indexation()
    income: bool = False
    in_liability: bool = True
    revision: Revision | None = None

    @cached_property
    def outgo(self) -> Floats:
        """The payments with the margin, a row of twelve per year. Income is negative."""
        grown = self.payments * (1 + self.indexation.margin) ** (DT * np.arange(1, len(self.payments) + 1))
        padded = np.pad(-grown if self.income else grown, (0, -len(grown) % MONTHS_PER_YEAR))
        return padded.reshape(-1, MONTHS_PER_YEAR)

    @property
    def years(self) -> int:
        return len(self.outgo)

    def after(self, months: int) -> "Block":
        """What is left of it then, as if that were the valuation date."""
        rule, left = self.indexation, round(self.indexation.deferred_years - months * DT)
        deferment = replace(rule.deferment, years=left) if rule.deferment and left > 0 else None
        return replace(self, payments=self.payments[months:], indexation=replace(rule, deferment=deferment))
