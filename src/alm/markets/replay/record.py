"""A market's record: what was known at a month's end, and what followed."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from alm.arrays import DT, MONTH, Floats
from alm.data.monthly import MonthlySeries
from alm.markets.curves.curve import Curve
from alm.markets.economy.history import MarketHistory
from alm.markets.replay.moves import MATURITIES, Moves, breakevens, on_maturities
from alm.markets.resampled.months import expected_inflation

_FAR = 1000.0


@dataclass(frozen=True)
class MarketRecord:
    history: MarketHistory
    """With prices, and no gaps."""
    returns: dict[str, MonthlySeries]
    """Growth assets' total-return indices."""
    spread: MonthlySeries | None
    fitted: dict[str, MonthlySeries]
    """The series that assets' figures are fitted to."""

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        returns, fitted = (
            {name: MonthlySeries.from_json(own) for name, own in stored[key].items()}
            for key in ("returns", "fitted")
        )
        spread = stored["spread"] and MonthlySeries.from_json(stored["spread"])
        return cls(MarketHistory.from_json(stored["history"]), returns, spread, fitted)

    def before(self, month: np.datetime64) -> Self:
        """What was known on its first day. The last month's prices were not yet published."""

        def cut(own: MonthlySeries) -> MonthlySeries:
            return replace(own, months=own.months[own.months < month], values=own.values[own.months < month])

        history = self.history.until(self._place(month))
        assert history.log_prices is not None
        return type(self)(
            replace(history, log_prices=np.append(history.log_prices[:-1], np.nan)),
            {name: cut(own) for name, own in self.returns.items()},
            self.spread and cut(self.spread),
            {name: cut(own) for name, own in self.fitted.items()},
        )

    @cached_property
    def nominal(self) -> Floats:
        return on_maturities(self.history.nominal.maturities, self.history.nominal.zeros)

    @cached_property
    def _quoted(self) -> Floats:
        real = self.history.real
        return breakevens(self.nominal, real.maturities, real.zeros) if real else np.nan * self.nominal

    @cached_property
    def _estimated(self) -> Floats:
        assert self.history.log_prices is not None
        return np.pad(expected_inflation(self.history.log_prices[:-1]), (1, 0), "edge")[:, None]

    @property
    def has_real_curve(self) -> bool:
        """At its end."""
        return bool(np.isfinite(self._quoted[-1]).all())

    def last_curves(self) -> tuple[Curve, Curve]:
        """Nominal and real. Beyond the longest quote, the zero rate is held."""
        real = self.nominal[-1] - (self._quoted if self.has_real_curve else self._estimated)[-1]
        years = [*MATURITIES, _FAR]
        return Curve.through(years, [*self.nominal[-1], self.nominal[-1, -1]]), Curve.through(
            years, [*real, real[-1]]
        )

    def moves(self, first: np.datetime64, count: int) -> Moves:
        """Of so many months from `first`."""
        assert self.history.log_prices is not None
        ends = slice(self._place(first) - 1, self._place(first) + count)
        months, cash = self.history.months[ends], self.nominal[ends][:-1, 0] * DT
        nominal, quoted, estimated = (
            np.diff(own[ends], axis=0) for own in (self.nominal, self._quoted, self._estimated)
        )
        return Moves(
            months[1:],
            nominal,
            nominal - np.where(np.isfinite(quoted), quoted, estimated),
            np.diff(self.history.log_prices[ends]),
            {name: np.diff(np.log(own.on(months))) - cash for name, own in self.returns.items()},
            np.diff(self.spread.on(months)) if self.spread else None,
        )

    def _place(self, month: np.datetime64) -> int:
        return int((month - self.history.months[0]) / MONTH)
