"""The rates that the market and the valuation basis give, on each date of a chunk of paths."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alm.arrays import DT, Floats
from alm.balance_sheet.blocks import Block
from alm.balance_sheet.valuation import Basis, Forwards
from alm.errors import InputError
from alm.markets.economy.path_curves import PathCurves


@dataclass(frozen=True)
class Curves:
    """Which of the two curves something uses."""

    nominal: bool = False
    real: bool = False

    def __or__(self, other: "Curves") -> "Curves":
        return Curves(self.nominal or other.nominal, self.real or other.real)

    def columns(self, curves: PathCurves) -> list[str]:
        """Raises InputError if the scenarios lack a curve."""
        kinds = [real for real, used in ((False, self.nominal), (True, self.real)) if used]
        return list(dict.fromkeys(name for real in kinds for name in curves.columns(real)))

    def within(self, curves: PathCurves) -> bool:
        try:
            self.columns(curves)
        except InputError:
            return False
        return True


def market_needs(blocks: Iterable[Block]) -> Curves:
    """To price the blocks. Those that follow prices in full need no nominal curve."""
    counted = [block.indexation for block in blocks if block.in_liability]
    return Curves(
        nominal=any(rule.share != 1 or rule.is_bounded or rule.lag for rule in counted),
        real=any(rule.share for rule in counted),
    )


def basis_needs(basis: Basis, blocks: Iterable[Block]) -> Curves:
    priced = market_needs(blocks)
    if basis.kind == "curve":
        return priced if basis.inflation is None else Curves(nominal=True)
    forecast = basis.inflation is None and (priced.nominal if basis.real else priced.real)
    averaged = Curves(not basis.real, basis.real) if basis.kind == "average" else Curves()
    return averaged | Curves(forecast, forecast)


@dataclass(frozen=True)
class Quotes:
    """Log discount factors on one date: (maturities, paths). A curve that is not used copies the other."""

    maturities: Floats
    nominal: Floats
    real: Floats

    @cached_property
    def forwards(self) -> Forwards:
        return Forwards.of(self.nominal, self.real)

    def on_basis(self, basis: Basis, rate: Floats | float) -> Forwards:
        """`rate` is the fixed or the averaged one."""
        lengths = np.broadcast_to(np.diff(self.maturities, prepend=0)[:, None], self.nominal.shape)
        inflation = self.forwards.inflation if basis.inflation is None else basis.inflation * lengths
        if basis.kind == "curve" and basis.ceiling is not None:
            years = self.maturities[:, None]
            return Forwards(
                np.diff(basis.with_spread(-self.nominal / years) * years, axis=0, prepend=0), inflation
            )
        if basis.kind == "curve":
            return Forwards(self.forwards.interest + basis.spread * lengths, inflation)
        interest = basis.with_spread(rate) * lengths
        return Forwards(interest + inflation if basis.real else interest, inflation)


@dataclass(frozen=True)
class PathRates:
    curves: PathCurves
    used: Curves
    columns: Mapping[str, Floats]
    """The scenarios, with a row per date."""
    step: int
    """Months between dates."""

    def quotes(self, date: int, maturities: Floats) -> Quotes:
        nominal = self._log_discount(date, maturities, real=False) if self.used.nominal else None
        real = self._log_discount(date, maturities, real=True) if self.used.real else nominal
        if real is None:
            real = np.zeros((len(maturities), self.columns["cash_return"].shape[1]))
        return Quotes(maturities, real if nominal is None else nominal, real)

    def basis_rates(self, basis: Basis) -> Floats:
        """The fixed rate, or the trailing average of the long rate, by date."""
        dates = len(self.columns["cash_return"])
        if basis.kind != "average":
            return np.full((dates, 1), basis.rate or 0.0)
        maturity = np.array([basis.maturity])
        long = -np.concatenate([self._log_discount(date, maturity, basis.real) for date in range(dates)])
        return self._trailing_average(long / basis.maturity, basis)

    def forward_average(self, basis: Basis, dates: int) -> Floats:
        """The trailing average by date, if the long rate follows the first date's forward rates."""
        starts = self.step * DT * np.arange(1, dates)
        near = np.pad(self._log_discount(0, starts, basis.real), ((1, 0), (0, 0)))
        far = self._log_discount(0, np.r_[0, starts] + basis.maturity, basis.real)
        return self._trailing_average((near - far) / basis.maturity, basis)

    def _trailing_average(self, long: Floats, basis: Basis) -> Floats:
        window = max(round(basis.average_years / (self.step * DT)), 1)
        past = long[0] if basis.rate is None else np.full_like(long[0], basis.rate)
        sums = np.cumsum(np.vstack([np.tile(past, (window + 1, 1)), long[1:]]), axis=0)
        return (sums[window:] - sums[:-window]) / window

    def _log_discount(self, date: int, maturities: Floats, real: bool) -> Floats:
        return self.curves.log_discount(self.columns, date, date * self.step, maturities, real=real)
