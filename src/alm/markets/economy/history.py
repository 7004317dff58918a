"""What the model is fitted to: month-end zero curves and consumer prices on one calendar."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from alm.arrays import Floats, Months


@dataclass(frozen=True)
class Rates:
    maturities: Floats
    zeros: Floats
    """Continuously compounded, of shape (months, maturities); NaN where there was no quote."""

    def at(self, years: Floats) -> Floats:
        """Read between each month's quotes with flat forwards; NaN outside them."""
        found = np.full((len(self.zeros), len(years)), np.nan)
        for row, zeros in zip(found, self.zeros, strict=True):
            if (given := np.isfinite(zeros)).any():
                knots = self.maturities[given]
                row[:] = np.interp(years, knots, knots * zeros[given], np.nan, np.nan) / years
        return found


@dataclass(frozen=True)
class MarketHistory:
    months: Months
    nominal: Rates
    real: Rates | None
    log_prices: Floats | None
    start: np.datetime64
    """Volatilities are fitted from this month. The earlier ones only show how far rates and prices wander."""

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """The inverse of storing `dataclasses.asdict` as JSON."""

        def rates(own: dict[str, Any]) -> Rates:
            return Rates(np.array(own["maturities"], float), np.array(own["zeros"], float))

        return cls(
            np.array(stored["months"], "datetime64[M]"),
            rates(stored["nominal"]),
            stored["real"] and rates(stored["real"]),
            stored["log_prices"] and np.array(stored["log_prices"], float),
            np.datetime64(stored["start"]),
        )

    def until(self, count: int) -> Self:
        """The first `count` months."""
        return replace(
            self,
            months=self.months[:count],
            nominal=replace(self.nominal, zeros=self.nominal.zeros[:count]),
            real=self.real and replace(self.real, zeros=self.real.zeros[:count]),
            log_prices=None if self.log_prices is None else self.log_prices[:count],
        )
