"""The reserve under fixed mixes: R_t = R_{t-1} + max(R_{t-1}, 0) ρ_t + contributions_t - benefits_t.

Ruin is the first year's end at which R is below zero. From then on R is the unfunded total, which neither
earns a return nor pays interest. The one-year loss is -R_0 ρ_1: what the investments lose, cash flows aside.
The surplus loses that, and what the liability gains in the year.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alm.arrays import Floats, Ints
from alm.pension.economy import Economy
from alm.pension.scheme import Scheme, indexed_flows, liability, liability_growth, per_liability

# Mixes times paths that go through the years together, so that they stay in the processor's cache.
_BLOCK = 16_384


@dataclass(frozen=True)
class Outlook:
    """All that a projection needs and that does not depend on the mix."""

    economy: Economy
    opening_reserve: float
    net_flows: Floats
    liability: Floats
    liability_growth: Floats | float = 0.0
    """In the first year, per path."""

    @classmethod
    def of(cls, scheme: Scheme, economy: Economy, years: int) -> "Outlook":
        received, paid = indexed_flows(scheme, economy, years)
        owed, growth = liability(scheme, economy, years), liability_growth(scheme, economy)
        return cls(economy, scheme.opening_reserve, received - paid, owed, growth)


@dataclass(frozen=True)
class Projection:
    reserve: Floats
    """As (dates, mixes, paths)."""
    funding_ratio: Floats
    """NaN once nothing is owed."""
    mean_return: Floats
    """The mean yearly return up to each date, as (dates, mixes)."""
    years_paid: Ints
    """The years that pass before ruin, up to the last date, as (mixes, paths)."""
    one_year_loss: Floats
    """As (mixes, paths)."""
    liability_growth: Floats | float = 0.0

    @property
    def surplus_loss(self) -> Floats:
        return self.one_year_loss + self.liability_growth


def project(mixes: Floats, outlook: Outlook, dates: Sequence[int]) -> Projection:
    """Follow (mixes, assets) on every path, and keep the given years' ends: increasing, from 1."""
    shape = (len(mixes), outlook.economy.paths)
    kept, loss = np.empty((len(dates), *shape)), np.empty(shape)
    years_paid = np.zeros(shape, np.int16)
    return_sums = np.zeros((dates[-1], len(mixes)))
    width = max(_BLOCK // len(mixes), 256)
    for first in range(0, shape[1], width):
        paths = slice(first, first + width)
        reserve = np.full(loss[:, paths].shape, float(outlook.opening_reserve))
        solvent = np.ones(reserve.shape, bool)
        for year in range(1, dates[-1] + 1):
            gain = outlook.economy.mix_returns(mixes, year, paths)
            return_sums[year - 1] += gain.sum(axis=1)
            gain *= np.maximum(reserve, 0)
            if year == 1:
                loss[:, paths] = -gain
            reserve += gain
            reserve += outlook.net_flows[year - 1, paths]
            solvent &= reserve >= 0
            years_paid[:, paths] += solvent
            if year in dates:
                kept[dates.index(year), :, paths] = reserve
    years = np.array(dates)
    mean_return = return_sums.cumsum(axis=0)[years - 1] / (years[:, None] * shape[1])
    ratios = per_liability(kept, outlook.liability[years, None])
    return Projection(kept, ratios, mean_return, years_paid, loss, outlook.liability_growth)
