"""Tables with one equity share for each band of a ratio that the fund's own accounts give."""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from alm.arrays import Floats
from alm.fund.months import BLOCK, Course, advance_block, block
from alm.fund.state import State, on_path
from alm.jit import inlined, lean_kernel

Bands = tuple[Floats, Floats, bool]


@dataclass(frozen=True)
class TriggerTable:
    """On the funding ratio x = (A - D) / L."""

    on_gap: ClassVar[bool] = False
    measure: ClassVar[str] = "a funding ratio, net of injections, of {}"

    ratios: tuple[float, ...]
    """In rising order."""
    shares: tuple[float, ...]
    """Below the first ratio, then from each ratio up."""

    def __call__(self, state: State) -> Floats:
        found = np.empty(len(state.assets))
        _look_up(self._bands(), state.assets, state.injected, state.liability, state.required, found)
        return found

    def run(self, course: Course) -> None:
        _run(course, self._bands())

    @staticmethod
    def ratio(state: State) -> Floats:
        return state.funding_ratio

    def bands(self) -> list[tuple[float, float, float]]:
        """From, up to, and the share. The two open ends are NaN."""
        return list(zip((math.nan, *self.ratios), (*self.ratios, math.nan), self.shares, strict=True))

    def merged(self) -> Self:
        """Without the ratios at which nothing changes."""
        kept = [n for n in range(len(self.ratios)) if self.shares[n] != self.shares[n + 1]]
        return type(self)(
            tuple(self.ratios[n] for n in kept), (self.shares[0], *(self.shares[n + 1] for n in kept))
        )

    def in_words(self) -> str:
        first = f"Hold {100 * self.shares[0]:.4g}% in equities"
        if not self.ratios:
            return f"{first} throughout."
        others = ", ".join(f"{100 * share:.4g}% from {100 * low:.4g}%" for low, _, share in self.bands()[1:])
        return f"{first} below {self.measure.format(f'{100 * self.ratios[0]:.4g}%')}; then {others}."

    def _bands(self) -> Bands:
        return np.array(self.ratios, float), np.array(self.shares, float), self.on_gap


@dataclass(frozen=True)
class GapTable(TriggerTable):
    """On the gap over the assets."""

    on_gap = True
    measure = "a gap of {} of the assets"

    @staticmethod
    def ratio(state: State) -> Floats:
        return state.gap / np.maximum(state.assets, 1e-100)


def fixed_mix(share: float) -> TriggerTable:
    return TriggerTable((), (share,))


@inlined
def _fill(
    bands: Bands,
    assets: Floats,
    injected: Floats,
    liability: float | Floats,
    required: float | Floats,
    found: Floats,
) -> None:
    ratios, shares, on_gap = bands
    lowest = shares[0]
    for path in range(len(found)):
        found[path] = lowest
    for band in range(len(ratios)):
        ratio, share = ratios[band], shares[band + 1]
        # Multiplied out, these still hold when nothing is owed or held. Exactly on a trigger counts.
        if on_gap:
            for path in range(len(found)):
                reached = injected[path] + on_path(required, path) >= (1 + ratio - 1e-12) * assets[path]
                found[path] = share if reached else found[path]
        else:
            for path in range(len(found)):
                reached = assets[path] * (1 + 1e-12) - injected[path] >= ratio * on_path(liability, path)
                found[path] = share if reached else found[path]


@lean_kernel
def _look_up(
    bands: Bands,
    assets: Floats,
    injected: Floats,
    liability: float | Floats,
    required: float | Floats,
    found: Floats,
) -> None:
    _fill(bands, assets, injected, liability, required, found)


@lean_kernel
def _run(course: Course, bands: Bands) -> None:
    for first in range(0, course.returns.shape[1], BLOCK):
        (assets, injected, _, _), shares = block(course, first)
        for month in range(len(course.liability) - 1):
            if month == 0 or len(bands[0]):
                _fill(bands, assets, injected, course.liability[month], course.required[month], shares)
            advance_block(course, first, month)
