"""Credit: a diversified holding of zero-coupon bonds that lose value to defaults.

The short spread is h = scale exp(volatility u), where u is a reverting Gaussian factor of unit volatility,
independent of rates. A bond is worth the government bond times S(u) = E exp(-Σ h dt), found by backward
induction on a grid in u with the simulation's own step. Under the pricing measure defaults take all of h;
in the real world only a share, and the rest is the premium. As with rates, u decays slowly under the pricing
measure, so that long spreads move nearly as much as short ones, and reverts faster in the real world.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from alm.arrays import Floats
from alm.errors import InputError
from alm.markets.economy.assets import Asset

DECAY = 0.05
_POINTS, _DEVIATIONS = 301, 6.0
_MOST_SPREAD, _MOST_STEPS = 5.0, 500


class CreditPrices(NamedTuple):
    """Each as a function of `grid`."""

    grid: Floats
    short_spread: Floats
    bought: Floats
    """log S at the bond's maturity."""
    sold: Floats
    """log S a step nearer maturity."""

    def at(self, factor: Floats, *functions: Floats) -> list[Floats]:
        position = np.clip((factor - self.grid[0]) / (self.grid[1] - self.grid[0]), 0, _POINTS - 1.000001)
        below = position.astype(np.intp)
        position -= below
        return [values[below] + position * np.diff(values)[below] for values in functions]

    def premium(self, losses: Floats, reversion: float, dt: float) -> Floats:
        """The log of a step's mean growth relative to the government bond, in the real world."""
        return np.log(_transition(self.grid, reversion, dt) @ np.exp(self.sold)) - self.bought - losses


def _transition(grid: Floats, reversion: float, dt: float) -> Floats:
    variance = -np.expm1(-2 * reversion * dt) / (2 * reversion)
    densities = np.exp(-((grid - np.exp(-reversion * dt) * grid[:, None]) ** 2) / (2 * variance))
    return densities / densities.sum(axis=1, keepdims=True)


@lru_cache(maxsize=64)
def credit_prices(asset: Asset, dt: float) -> CreditPrices:
    """With the scale that gives the asset's spread today."""
    grid = np.linspace(-_DEVIATIONS, _DEVIATIONS, _POINTS) / np.sqrt(2 * DECAY)
    transition = _transition(grid, DECAY, dt)
    maturity = max(asset.maturity, dt)
    whole, part = divmod(round(maturity / dt, 9), 1)
    shape = np.exp(asset.spread_volatility * grid)

    def prices(log_scale: float) -> CreditPrices:
        short = np.minimum(np.exp(log_scale) * shape, _MOST_SPREAD)
        sold = bought = np.exp(-short * dt * part)
        for _ in range(int(whole)):
            sold, bought = bought, np.exp(-short * dt) * (transition @ bought)
        return CreditPrices(grid, short, np.log(bought), np.log(sold))

    # The long spread moves less than in proportion to the short one, so these steps never overshoot.
    log_scale = np.log(asset.spread)
    for _ in range(_MOST_STEPS):
        found = prices(log_scale)
        gap = np.log(asset.spread * maturity / -found.bought[_POINTS // 2])
        if abs(gap) < 1e-8:
            return found
        log_scale += gap
    raise InputError(
        f"no short spread gives {maturity:g}-year credit its spread. Lower its `spread_volatility`."
    )
