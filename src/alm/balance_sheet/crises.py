"""Harder worlds that strike the usual paths, whether these are generated or a user's own.

A wave of defaults and a gilt crisis come once on each path, at a date that no strategy can foresee.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from alm.arrays import MONTHS_PER_YEAR, Bools, Floats, Ints
from alm.balance_sheet.blocks import Revision
from alm.balance_sheet.revisions import path_normals
from alm.balance_sheet.world import World

WAVE_YEARS, WAVE_LOSS = 3, 0.025
"""From 1981 to 2000, 4.2% of BB issuers defaulted in the worst year. Three fifths is taken to be lost."""
SPIKE = 0.017
"""The rise of the 20-year real gilt yield from 21 to 27 September 2022."""
DEATH_RATES, YEARS_TO_LEARN = -0.2, 5


def with_defaults(world: World, is_credit: Sequence[bool], seed: int) -> World:
    """`is_credit` is by asset, and then by instrument held apart."""
    during = _spell(world, WAVE_YEARS * world.steps_per_year, seed)
    lost = (
        during[:, None] * np.array(is_credit)[:, None] * (1 - (1 - WAVE_LOSS) ** (1 / world.steps_per_year))
    )
    held, apart = np.split(lost, [len(world.names)], axis=1)
    return replace(
        world,
        returns=world.returns - held * (1 + world.returns),
        apart=None if world.apart is None else world.apart - apart * (1 + world.apart),
        crashes=None if world.crashes is None else np.maximum(world.crashes, during),
    )


def with_spike(world: World, seed: int) -> World:
    """It is gone by the step's end, so only a hedge that is cut, or assets sold for it, lose anything."""
    assert world.peaks is not None and world.rises is not None
    spikes = _spell(world, 1, seed) * (np.maximum(world.rises, 0) + SPIKE)
    return replace(world, peaks=np.maximum(world.peaks, spikes))


def _spell(world: World, steps: int, seed: int) -> Bools:
    """(steps, paths): so many steps in a row, anywhere within the horizon."""
    assert world.scenarios is not None
    starts = max(world.steps - steps, 0) + 1
    first = np.floor(starts * ndtr(path_normals(seed, "spells", 1, world.scenarios)))
    since = np.arange(world.steps)[:, None] - first
    return (since >= 0) & (since < steps)


@dataclass(frozen=True, eq=False)
class Learnt:
    """A block's revisions, on top of which its payments move evenly to other amounts, in logarithms."""

    ratios: Floats
    """By year, those amounts over today's."""
    usual: Revision | None

    def __call__(self, scenarios: Ints, months: Ints) -> Iterator[Floats]:
        shares = np.minimum(months / (YEARS_TO_LEARN * MONTHS_PER_YEAR), 1)
        usual = self.usual(scenarios, months) if self.usual else np.ones(len(months))
        return (self.ratios[:, None] ** share * own for share, own in zip(shares, usual, strict=True))
