"""All that a strategy cannot change: returns, payments and the liability, on some paths.

A large set of paths is a sequence of worlds, simulated one at a time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from alm.arrays import Floats, Ints

_BY_PATH = (
    "returns",
    "cash_returns",
    "payments",
    "liability",
    "scenarios",
    "price_index",
    "market",
    "aftermath",
    "buy_out",
    "durations",
    "rises",
    "peaks",
    "crashes",
    "apart",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class World:
    """Money is that of its own day. Paths lie along the last axis, where a length of 1 stands for all."""

    names: tuple[str, ...]
    steps_per_year: int
    initial_assets: float
    returns: Floats
    """(steps, assets, paths): simple nominal returns."""
    cash_returns: Floats
    """(steps, paths): the cash account's, which discounts costs."""
    payments: Floats
    """(steps, paths): outgo less income, settled at each step's end."""
    liability: Floats
    """(steps + 1, paths): from the start, and after each date's payment."""
    scenarios: Ints | None = None
    """(paths,): each path's number in the scenario file."""
    price_index: Floats | None = None
    """(steps + 1, paths)."""
    market: Floats | None = None
    """(steps + 1, variables, paths): what a strategy that bets on the model may see."""
    overlays: tuple[str, ...] = ()
    """The assets that are not paid for. Their returns are those of what they follow."""
    aftermath: Floats | None = None
    """(paths,): what the years after the horizon cost beyond the last liability, in the money of that day."""
    buy_out: Floats | None = None
    """(steps + 1, paths): an insurer's price, after each date's payment."""
    durations: Floats | None = None
    """(steps, assets, paths): at each step's start, to a rise of nominal and real yields together."""
    rises: Floats | None = None
    """(steps, paths): each step's change in the long yield that a hedge follows."""
    peaks: Floats | None = None
    """(steps, paths): its highest rise inside the step, which is at least that change and 0."""
    crashes: Floats | None = None
    """(steps, paths): 1 where equities end the step 20% or more below a year before, against cash."""
    apart: Floats | None = None
    """(steps, instruments, paths): the returns that the instruments outside the mix follow."""

    @property
    def steps(self) -> int:
        return self.returns.shape[0]

    @property
    def paths(self) -> int:
        return self.returns.shape[-1]

    @property
    def size(self) -> float:
        """An amount of the fund's own order, by which money is divided so that its unit cannot matter."""
        return max(self.initial_assets, float(np.abs(self.liability[0]).max())) or 1.0

    @cached_property
    def discount(self) -> Floats:
        """(steps + 1, paths): one over the cash account."""
        account = np.cumprod(1 + self.cash_returns.astype(float), axis=0)
        return np.concatenate([np.ones_like(account[:1]), 1 / account])

    @property
    def liability_returns(self) -> Floats:
        """(steps, paths): what the liability earns before each payment; cash's, once little is owed."""
        start = self.liability[:-1]
        owed = start > 1e-3 * self.size
        return np.where(
            owed, (self.liability[1:] + self.payments) / np.where(owed, start, 1) - 1, self.cash_returns
        )

    def with_apart(self, names: tuple[str, ...]) -> Self:
        """For describing, not simulating: what is held apart as further assets, under these names."""
        if self.apart is None:
            return self
        returns = np.concatenate([self.returns, self.apart], axis=1)
        return replace(self, names=(*self.names, *names), returns=returns, apart=None)

    def take(self, paths: slice | Ints) -> Self:
        """The same world on some of its paths."""
        return replace(self, **{name: array[..., paths] for name, array in self._arrays().items()})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        arrays = [part._arrays() for part in parts]
        joined: dict[str, Any] = {
            name: np.concatenate([part[name] for part in arrays], axis=-1) for name in arrays[0]
        }
        return replace(parts[0], **joined)

    def _arrays(self) -> dict[str, Any]:
        given = {name: array for name in _BY_PATH if (array := getattr(self, name)) is not None}
        return {
            name: np.broadcast_to(array, (*array.shape[:-1], self.paths)) for name, array in given.items()
        }
