"""Random revisions of a block's expected payments, each made with only what is known by its date.

Over a step, the expected payment at time m is multiplied by

    exp(drift[m] + loadings[m] @ z - |loadings[m]|^2 / 2),    z standard normal,

whose mean is exp(drift[m]). So without a drift the revalued liability is a martingale, exactly. A payment's
drift and loadings are zero once it is paid. The shocks are independent of the markets.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats, Ints
from alm.streams import BLOCK_PATHS, stream


class Risk(Protocol):
    @property
    def kind(self) -> str: ...

    @property
    def shocks(self) -> tuple[str, ...]:
        """The names of its random streams. Risks that share a name share that shock."""

    def move(self, start: float, end: float, times: Floats) -> tuple[Floats, Floats]:
        """The step's drift (times) and loadings (times, shocks). All times are years from the valuation."""


@dataclass(frozen=True)
class Revisions:
    """One block's risks, over the `years` of its run-off."""

    risks: tuple[Risk, ...]
    years: int
    seed: int

    def __call__(self, scenarios: Ints, months: Ints) -> Iterator[Floats]:
        """For each date, every year's expected payments as a multiple of today's: (years, paths)."""
        logs = np.zeros((self.years, len(scenarios)))
        yield np.ones_like(logs)
        names = [name for risk in self.risks for name in risk.shocks]
        shocks = np.stack([_normals(self.seed, name, len(months) - 1, scenarios) for name in names], axis=1)
        for (start, end), shock in zip(pairwise(months / MONTHS_PER_YEAR), shocks, strict=True):
            middles, _ = self._unpaid(start)
            drifts, parts = zip(*(risk.move(start, end, middles) for risk in self.risks), strict=True)
            loadings = np.concatenate(parts, axis=1)
            logs += loadings @ shock
            logs += (sum(drifts) - (loadings**2).sum(axis=1) / 2)[:, None]
            yield np.exp(logs)

    def variances(self, risk: Risk, months: Ints, values: Floats) -> Floats:
        """To first order, of what each step adds to the sum of `values`, which are by year."""
        found = []
        for start, end in pairwise(months / MONTHS_PER_YEAR):
            middles, shares = self._unpaid(start)
            found.append((((values * shares) @ risk.move(start, end, middles)[1]) ** 2).sum())
        return np.array(found)

    def _unpaid(self, time: float) -> tuple[Floats, Floats]:
        """The middle and the length of what is left of each year."""
        ends = np.arange(1, self.years + 1)
        left = np.clip(ends - time, 0, 1)
        return ends - left / 2, left


def _normals(seed: int, name: str, steps: int, scenarios: Ints) -> Floats:
    """(steps, paths). A path's draws depend neither on the chunk that it is in nor on the horizon."""
    blocks, places = np.divmod(scenarios, BLOCK_PATHS)
    drawn = np.empty((steps, len(scenarios)))
    for block in np.unique(blocks):
        here = blocks == block
        whole = stream(seed, "revisions", name, int(block)).standard_normal((steps, BLOCK_PATHS))
        drawn[:, here] = whole[:, places[here]]
    return drawn
