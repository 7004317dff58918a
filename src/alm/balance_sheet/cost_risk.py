"""Cost estimates that are revised until the work is paid for."""

from dataclasses import dataclass

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats


@dataclass(frozen=True)
class CostRisk:
    """A geometric Brownian motion that all of a block's unpaid estimates follow."""

    block: str
    volatility: float
    drift: float = 0.0
    """The mean estimate grows by this share a year."""
    correlation: float = 0.0
    """The share of the variance that comes from a shock common to all blocks."""

    kind = "costs"

    @property
    def shocks(self) -> tuple[str, ...]:
        return "costs", f"costs of {self.block}"

    def move(self, start: float, end: float, times: Floats) -> tuple[Floats, Floats]:
        unpaid_years = np.clip(times, start, end) - start
        sizes = self.volatility * np.sqrt([self.correlation, 1 - self.correlation])
        return np.log1p(self.drift) * unpaid_years, np.outer(np.sqrt(unpaid_years), sizes)


def delayed(payments: Floats, years: float) -> Floats:
    """Monthly payments, so many years later. Work that is brought forward to the past falls due at once."""
    months = np.maximum(np.arange(len(payments)) + round(years * MONTHS_PER_YEAR), 0)
    return np.bincount(months, payments).astype(float)
