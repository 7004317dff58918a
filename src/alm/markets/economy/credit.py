"""Credit: a diversified holding of zero-coupon bonds that lose value to defaults.

The short spread is h = scale exp(width u), where u is a mean-reverting Gaussian factor of unit volatility,
independent of rates. A bond is worth the government bond times S(u) = E exp(-Σ h dt), found by backward
induction on a grid in u with the simulation's own step. Under the pricing measure defaults take all of h;
in the real world only a share, and the rest is the premium.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from alm.arrays import Floats
from alm.errors import InputError
from alm.markets.economy.assets import Asset

_POINTS, _DEVIATIONS = 241, 7.0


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


@lru_cache(maxsize=64)
def credit_prices(asset: Asset, reversion: float, dt: float) -> CreditPrices:
    """With the scale and width that give the asset's spread and its volatility today."""
    grid = np.linspace(-_DEVIATIONS, _DEVIATIONS, _POINTS) / np.sqrt(2 * reversion)
    variance = -np.expm1(-2 * reversion * dt) / (2 * reversion)
    transition = np.exp(-((grid - np.exp(-reversion * dt) * grid[:, None]) ** 2) / (2 * variance))
    transition /= transition.sum(axis=1, keepdims=True)
    whole, part = divmod(round(asset.maturity / dt, 9), 1)
    scale, width, middle = asset.spread, asset.spread_volatility, _POINTS // 2
    for _ in range(200):
        short = np.minimum(scale * np.exp(np.minimum(width * grid, 50)), 5)
        sold = bought = np.exp(-short * dt * part)
        for _ in range(int(whole)):
            sold, bought = bought, np.exp(-short * dt) * (transition @ bought)
        spreads = -np.log(bought[middle - 1 : middle + 2]) / asset.maturity
        volatility = np.log(spreads[2] / spreads[0]) / (2 * (grid[1] - grid[0]))
        ratios = asset.spread / spreads[1], asset.spread_volatility / volatility if width else 1
        if np.abs(np.log(ratios)).max() < 1e-7:
            return CreditPrices(grid, short, np.log(bought), np.log(sold))
        scale, width = scale * ratios[0], width * ratios[1]
        if not 0 <= width < 20:
            break
    raise InputError(
        f"no short spread gives {asset.maturity:g}-year credit a `spread_volatility` of "
        f"{asset.spread_volatility:g}. Lower it, or lower market.model.spread_reversion."
    )
