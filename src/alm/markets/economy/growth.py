"""Growth assets: lognormal returns over cash, with crashes as an option.

Correlated shocks are sums of independent ones, an asset's own coming last. One Poisson clock strikes all the
assets' own shocks at once: the first asset's jumps down, which reaches the others through their correlation
with it, and the others' jump either way. The jumps take over a share of each shock's variance, so that
volatilities and correlations stay as given. The drift is set from the exact mean of the exponential.
"""

import numpy as np

from alm.arrays import Floats
from alm.markets.economy.assets import Crashes

_SCATTER = 0.2
"""The part of the first asset's jump variance that comes from the jumps differing in size."""


def _jumps(crashes: Crashes, assets: int, dt: float) -> tuple[Floats, Floats]:
    """The mean and variance of a jump in each own shock, which has variance 1 over a step."""
    first = np.arange(assets) == 0
    size = crashes.share / (crashes.per_year * dt)
    return -np.sqrt(size * (1 - _SCATTER)) * first, size * np.where(first, _SCATTER, 1)


def add_crashes(own: Floats, counts: Floats, crashes: Crashes, dt: float) -> None:
    """Change normal shocks of shape (assets, steps, paths) in place, given each step's count of crashes."""
    for shocks, mean, variance in zip(own, *_jumps(crashes, len(own), dt), strict=True):
        shocks *= np.sqrt(1 - crashes.share + variance * counts)
        shocks += mean * (counts - crashes.per_year * dt)


def log_mean(weights: Floats, crashes: Crashes | None, dt: float) -> Floats:
    """log E exp(weights @ shocks), for weights of shape (assets, shocks) that end with the assets' own."""
    normal = (weights**2).sum(axis=1) / 2
    if crashes is None:
        return normal
    own = weights[:, -len(weights) :]
    means, variances = _jumps(crashes, len(own), dt)
    jump = np.expm1(own @ means + own**2 @ variances / 2) - own @ means
    return normal - crashes.share * (own**2).sum(axis=1) / 2 + crashes.per_year * dt * jump
