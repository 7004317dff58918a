"""The scenarios as a pension fund sees them: by rebalancing period and by year, perhaps under stress."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats


@dataclass(frozen=True)
class Curves:
    """Each path's nominal and real curve at each date. Log prices are affine in a few stored rates."""

    rates: Floats
    """As (dates, rates, paths)."""
    offsets: Floats
    """As (nominal or real, dates, years to wait, from 1)."""
    weights: Floats
    """The same, with a last axis for the rates."""
    inflation_shift: float = 0.0
    rate_shift: float = 0.0
    """A stress's, after the start."""

    def log_prices(self, date: int, years: int, indexation: float) -> Floats:
        """Of 1 due in each of the next `years`, as (years, paths).

        A payment that follows a share of inflation is priced between the nominal and the real bond.
        """
        blend = np.array([1 - indexation, indexation])
        offsets = blend @ self.offsets[:, date, :years]
        if date:
            shift = np.log1p(indexation * self.inflation_shift) - np.log1p(self.rate_shift)
            offsets += shift * np.arange(1, years + 1)
        return offsets[:, None] + np.tensordot(blend, self.weights[:, date, :years], 1) @ self.rates[date]


@dataclass(frozen=True)
class Economy:
    returns: Floats
    """Simple returns, as (years, rebalancing periods in a year, assets, paths)."""
    inflation: Floats
    """The rise in prices over the year to each date, as (dates, paths). Row 0 is the start."""
    long_rate: Floats
    """The nominal long rate at each date, likewise."""
    shocks: Floats | None = None
    """Changes in the assets' values just after the start. Kept apart so that stresses share `returns`."""
    curves: Curves | None = None
    """Where the scenarios have them, they value the liability in place of the long rate."""

    @property
    def paths(self) -> int:
        return self.returns.shape[-1]

    def mix_returns(self, mixes: Floats, year: int, paths: slice = slice(None)) -> Floats:
        """What (mixes, assets) earn in `year`, counted from 1, as (mixes, paths)."""
        first, *others = self.returns[year - 1, :, :, paths]
        if year == 1 and self.shocks is not None:
            first = first + self.shocks[:, None] * (1 + first)
        total = mixes @ first
        for period in others:
            total += (1 + total) * (mixes @ period)
        return total

    def asset_returns(self, years: int) -> Floats:
        """Yearly returns, as (assets, years, paths)."""
        alone = np.eye(self.returns.shape[2])
        return np.stack([self.mix_returns(alone, year) for year in range(1, years + 1)], axis=1)

    def stressed(self, shocks: Floats, inflation: float = 0, long_rate: float = 0) -> "Economy":
        """The same paths, with one-off shocks and lasting shifts that strike just after the start."""
        later = (np.arange(len(self.inflation)) > 0)[:, None]
        return replace(
            self,
            inflation=self.inflation + inflation * later,
            long_rate=self.long_rate + long_rate * later,
            shocks=shocks,
            curves=self.curves and replace(self.curves, inflation_shift=inflation, rate_shift=long_rate),
        )

    def with_drift(self, asset: int, change: float) -> "Economy":
        """The same paths, with `change` added to an asset's log return in every year."""
        returns = self.returns.copy()
        returns[:, :, asset] += np.expm1(change / returns.shape[1]) * (1 + returns[:, :, asset])
        return replace(self, returns=returns)


def scenario_columns(assets: Sequence[str]) -> list[str]:
    return ["inflation", "long_rate", *(f"{asset}_return" for asset in assets)]


def from_monthly(
    chunks: Iterable[Mapping[str, Floats]],
    assets: Sequence[str],
    *,
    paths: int,
    years: int,
    rate_years: int,
    rebalances: int,
) -> Economy:
    """Compound monthly scenarios, keeping `years` of returns and `rate_years` of rates."""
    returns = np.empty((years, rebalances, len(assets), paths))
    inflation, long_rate = np.empty((2, rate_years + 1, paths))
    year_ends = slice(0, rate_years * MONTHS_PER_YEAR + 1, MONTHS_PER_YEAR)
    first = 0
    for chunk in chunks:
        size = chunk["inflation"].shape[1]
        own = slice(first, first + size)
        inflation[:, own] = np.expm1(chunk["inflation"][year_ends], dtype=float)
        long_rate[:, own] = chunk["long_rate"][year_ends]
        for number, asset in enumerate(assets):
            growth = np.add(chunk[f"{asset}_return"][1 : years * MONTHS_PER_YEAR + 1], 1, dtype=float)
            returns[:, :, number, own] = growth.reshape(years, rebalances, -1, size).prod(axis=2) - 1
        first += size
    return Economy(returns, inflation, long_rate)
