"""What only some funds watch on a path: yields for collateral; crashes for a sponsor and private assets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet.run_offs import MATCHING, RunOff
from alm.balance_sheet.scenarios import Chunk, Scenarios
from alm.balance_sheet.swaps import swap_of
from alm.balance_sheet.world import World
from alm.balance_sheet.yield_peaks import LongYield
from alm.errors import InputError
from alm.markets.economy.assets import RETURN_SUFFIX, Asset
from alm.markets.economy.scenario_file import JUDGING
from alm.markets.economy.simulate import CASH_RETURN

CRASH = 0.2
"""The loss of equities against cash within a year."""


@dataclass(frozen=True)
class Watched:
    scenarios: Scenarios
    followed: Sequence[str]
    """By holding, the asset whose returns it takes."""
    indexed: bool
    """Whether the liability mostly follows prices."""
    yields: bool = False
    crashes: bool = False
    harder: str | None = None

    @property
    def columns(self) -> list[str]:
        return [*(self._curve if self.yields else ()), *([self._equities] if self.crashes else ())]

    def added_to(self, world: World, chunk: Chunk, run_off: RunOff) -> World:
        if self.yields:
            rises = self._long.rises(chunk.curves, chunk.columns)
            world = replace(
                world,
                durations=durations(self.followed, self.scenarios.file.assets, run_off),
                rises=rises,
                peaks=self._long.peaks(rises, self._variance, chunk.numbers),
            )
        if self.crashes:
            equities, cash = (chunk.columns[name][1:] for name in (self._equities, CASH_RETURN))
            world = replace(world, crashes=crashes(equities, cash, MONTHS_PER_YEAR // self.scenarios.step))
        return world

    @cached_property
    def _long(self) -> LongYield:
        if not (curves := self.scenarios.curves):
            raise InputError(
                f"balance_sheet.collateral: {self.scenarios.file.name} has no yield curve, whose rises call "
                "for collateral. Add columns such as zero_1, zero_10 and zero_30."
            )
        real = self.indexed if self.indexed in curves else not self.indexed
        return LongYield(real, self.scenarios.step, self.scenarios.seed)

    @property
    def _curve(self) -> list[str]:
        return self.scenarios.file.curves.columns(self._long.real)

    @cached_property
    def _variance(self) -> float:
        """Measured once, so that a path's peaks do not depend on the chunk that it is in."""
        first = next(self.scenarios.chunks(JUDGING, self._curve, self.harder))
        return float(self._long.rises(first.curves, first.columns).var(axis=1).mean())

    @cached_property
    def _equities(self) -> str:
        file = self.scenarios.file
        if not (growth := [name for name, asset in file.assets.items() if asset.type == "growth"]):
            place = "market.assets" if file.model else file.name
            raise InputError(
                "balance_sheet: private assets and sponsor.default.crash_multiple depend on crashes of "
                f"equities, but the market has no growth asset. Add one to {place}."
            )
        return ("equities" if "equities" in growth else growth[0]) + RETURN_SUFFIX


def durations(followed: Sequence[str], assets: Mapping[str, Asset], run_off: RunOff) -> Floats:
    """(steps, assets, paths), or one column for all paths. Yields are continuously compounded."""
    steps, found = len(run_off.payments), []
    for name in followed:
        if name == MATCHING:
            assert run_off.duration is not None
            found.append(run_off.duration)
        elif swap := swap_of(name):
            found.append(np.full((steps, 1), 0.0 if swap.on_inflation else swap.maturity))
        else:
            is_bond = name in assets and assets[name].type in ("bonds", "credit")
            found.append(np.full((steps, 1), assets[name].maturity if is_bond else 0.0))
    return np.stack(np.broadcast_arrays(*found), axis=1)


def crashes(equities: Floats, cash: Floats, steps_per_year: int) -> Floats:
    """From returns by step: 1 where the year to the step's end, or the time since the start, was a crash."""
    growth = np.maximum((1 + equities.astype(float)) / (1 + cash.astype(float)), 1e-12)
    logs = np.cumsum(np.log(growth), axis=0)
    logs[steps_per_year:] -= logs[:-steps_per_year].copy()
    return (logs <= np.log1p(-CRASH)) * 1.0
