"""A table that only takes risk off: no band holds more than the one below, or than a period before.

A band's risk is that to the surplus, at the funding ratio at which the fund enters it. It may pass neither
the lower band's own risk, nor what that band's mix would run at this ratio. Nor may its growth assets pass
that band's.
"""

from collections.abc import Iterator

import numpy as np

from alm.arrays import Bools, Floats, Ints
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.surplus_risk import SurplusRisk
from alm.balance_sheet.world import World
from alm.risk import LARGEST_RATIO

RISK_PATHS = 2048
_LARGEST = 0.1
_KEPT = (0.98, 0.96, 0.93, *np.linspace(0.9, 0, 10))


def period_risks(world: World, periods: Ints) -> dict[int, SurplusRisk]:
    sample = world.take(slice(RISK_PATHS))
    return {
        int(period): SurplusRisk.of(sample, slice(first, first + count))
        for period, first, count in zip(
            *np.unique(periods, return_index=True, return_counts=True), strict=True
        )
    }


def starting_ratio(world: World) -> float:
    return min(world.initial_assets / max(float(world.liability[0, 0]), 1e-9), LARGEST_RATIO)


class OneWay:
    def __init__(self, world: World, limits: Limits, periods: Ints, is_growth: Bools) -> None:
        self._risks, self._start = period_risks(world, periods), starting_ratio(world)
        self._limits, self._growth = limits, is_growth.astype(float)

    def edges(self, edges: Floats) -> Floats:
        """The same in every period, and above today's ratio, since the fund never goes down a band."""
        return np.broadcast_to(np.maximum(edges.mean(axis=0), self._start + 0.01), edges.shape).copy()

    def nudged(self, edges: Floats, portfolios: Floats) -> Floats:
        """For training. Two mixes that break a condition give way alike, so that neither is favoured."""
        mixes, funded = portfolios.copy(), self._limits.funded
        for place in np.ndindex(mixes.shape[:2]):
            ratios, risk = [self._start, *edges[place[0]]], self._risks[place[0]]
            for other, at in self._rivals(place, ratios):
                pair = mixes[place], mixes[other]
                if at is None:
                    excess = self._growth @ (pair[0] - pair[1])
                else:
                    excess = risk(pair[0], ratios[place[1]]) - risk(pair[1], at)
                if excess > 1e-9:
                    slopes = np.array(
                        [self._growth, -self._growth]
                        if at is None
                        else [risk.slope(pair[0], ratios[place[1]]), -risk.slope(pair[1], at)]
                    )
                    # Weights at nothing cannot give way, and the rest must still add up.
                    free = (np.array(pair) > self._limits.lower[: len(funded)] + 1e-9) * 1.0
                    shares = free * funded / np.maximum((free * funded).sum(axis=1, keepdims=True), 1)
                    slopes = free * (slopes - funded * (shares * slopes).sum(axis=1, keepdims=True))
                    moves = np.clip(excess * slopes / ((slopes**2).sum() + 1e-12), -_LARGEST, _LARGEST)
                    mixes[place], mixes[other] = map(self._limits.nearest, pair - moves)
        return mixes

    def settled(self, edges: Floats, portfolios: Floats, step: float) -> Floats:
        """In multiples of `step`. A mix that still holds too much is moved towards the safest one."""
        mixes = portfolios.copy()
        for period, own in enumerate(mixes):
            ratios, risk = [self._start, *edges[period]], self._risks[period]
            for band, ratio in enumerate(ratios):
                if rivals := list(self._rivals((period, band), ratios)):
                    most = min(risk(mixes[other], at) for other, at in rivals if at is not None)
                    growth = min(self._growth @ mixes[other] for other, _ in rivals) + 1e-9
                    is_merged = band and np.array_equal(
                        portfolios[period, band], portfolios[period, band - 1]
                    )
                    first = own[band - 1] if is_merged else own[band]
                    tried = self._towards_safest(first, period, ratio, step)
                    allowed = (
                        one for one in tried if risk(one, ratio) <= most and self._growth @ one <= growth
                    )
                    stays = is_merged and self._growth @ first <= growth
                    own[band] = first if stays else next(allowed, mixes[rivals[0][0]])
                if band and np.array_equal(own[band], own[band - 1]):
                    ratios[band] = ratios[band - 1]  # one band with the one below
        return mixes

    @staticmethod
    def _rivals(
        place: tuple[int, ...], ratios: list[float]
    ) -> Iterator[tuple[tuple[int, int], float | None]]:
        """The mixes that bound this one, each with the ratio at which its risk does; None for its growth."""
        period, band = place
        if band:
            yield from (((period, band - 1), at) for at in (ratios[band - 1], ratios[band], None))
        if period:
            yield from (((period - 1, band), at) for at in (ratios[band], None))

    def _towards_safest(self, mix: Floats, period: int, ratio: float, step: float) -> Iterator[Floats]:
        yield mix
        safest = self._risks[period].safest(self._limits, ratio)
        # The safest mix may hold a trace of a growth asset, which the band below need not.
        safest = self._limits.nearest(safest * (1 - self._growth), 1 + 1e6 * self._growth)
        for kept in _KEPT:
            yield self._limits.rounded(safest + kept * (mix - safest), step)
