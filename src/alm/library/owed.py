"""The liability's side of every path, as the steps after its valuation take it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.run_offs import RunOff
from alm.balance_sheet.scenarios import Chunk
from alm.findings import Output
from alm.library.scheme import Scheme
from alm.markets.economy.scenario_file import JUDGING


@dataclass(frozen=True)
class Liabilities:
    scheme: Scheme
    value: float
    """Today's."""
    run_offs: Callable[[str], Iterable[RunOff]]
    """Of the paths with this purpose, chunk by chunk."""
    on_curves: float | None
    """Today's value on the curves alone, if the scenarios have them."""
    years_at_risk: float
    """After the horizon, as `aftermath` counts them."""
    output: Output
    unmoved: float
    """Today's value before any block's `scale` and `shift_years`. A `funding_ratio` is a share of this."""
    buy_out: float | None = None
    """Today's price, if the study asks for one."""
    kept: Callable[[str, Chunk, Callable[[], RunOff]], RunOff] | None = None
    """Given a harder world's name, its paths and how to work out their run-off, it may know the answer."""

    def in_harder_world(self, name: str, chunk: Chunk, *, longer_lives: bool) -> RunOff:
        work_out = partial(self.scheme.run_off, chunk, longer_lives=longer_lives)
        return self.kept(name, chunk, work_out) if self.kept else work_out()

    @cached_property
    def closing_on_curves(self) -> Floats:
        """The judging paths' last liability on the curves. Empty if that is the basis, or is not known."""
        if not self.scheme.closing_columns:
            return np.zeros(0)
        return np.concatenate([one.on_curves for one in self.run_offs(JUDGING) if one.on_curves is not None])
