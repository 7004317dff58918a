"""The optimal policy: a strategy read off the solver's grid, and its file.

The file is a NumPy .npz archive with nothing pickled: `about`, a JSON text, and `amounts`.
"""

import json
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.lib import format as npy

from alm.arrays import Bools, Floats
from alm.errors import InputError
from alm.files import writing
from alm.fund.liability import Fund
from alm.fund.months import BLOCK, Course
from alm.fund.policy_table import Table, look_up, run, scratch_for
from alm.fund.solver.grid import Grid
from alm.fund.state import State
from alm.markets.equity.model import EquityModel
from alm.markets.equity.registry import restore

FORMAT_VERSION = 1
STORED = np.dtype("<f2")  # three digits: far finer than the grid


@dataclass(frozen=True, eq=False)
class Policy:
    fund: Fund
    model: EquityModel
    grid: Grid
    amounts: Floats
    """The equities wanted before the bounds apply, by (D, month, Y, G), as multiples of `unit`."""
    unit: float
    about: Mapping[str, Any]

    def __call__(self, state: State) -> Floats:
        market = self.model.state(state.growth, state.month) if self.model.has_state else state.growth
        paths, shares = (state.assets, state.injected, market, 1.0), np.empty(len(market))
        look_up(self._table, state.month, paths, state.required, scratch_for(len(shares)), shares)
        return shares

    def run(self, course: Course) -> None:
        run(course, self._table, self._states_without_growth, scratch_for(BLOCK))

    @cached_property
    def _table(self) -> Table:
        return Table.of(self.amounts, self.unit, self.grid, self.model.has_state)

    @cached_property
    def _states_without_growth(self) -> Floats:
        return self.model.states_without_growth(self.amounts.shape[1])

    def outside(self, state: State) -> Bools:
        """The paths that have left the grid, and so get the amount at its edge."""
        outside = (state.gap > self.grid.gap.nodes[-1]) | (state.injected > self.grid.injected.nodes[-1])
        if self.model.has_state:
            market = self.model.state(state.growth, state.month)
            outside |= (market < self.grid.states[0]) | (market > self.grid.states[-1])
        return outside

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                about = json.loads(archive["about"].item())
                if about["format_version"] > FORMAT_VERSION:
                    raise InputError(
                        f"{path} has format version {about['format_version']}. Upgrade alm to read it."
                    )
                amounts = archive["amounts"].astype(np.float32)
        except InputError:
            raise
        except OSError as error:
            raise InputError(
                f"{path}: {error.strerror or error}. Give the path of a stored policy."
            ) from None
        except (zipfile.BadZipFile, ValueError, KeyError, EOFError, TypeError):
            raise InputError(f"{path} is not a whole alm policy file. Solve again to rebuild it.") from None
        fund, grid = Fund.restore(about["fund"]), Grid.restore(about["grid"])
        return cls(fund, restore(about["model"]), grid, amounts, about["unit"], about)


def write_policy(
    path: Path, about: Mapping[str, Any], shape: tuple[int, ...], columns: Iterable[Floats]
) -> None:
    """Write a column of D at a time, so that no process ever holds the whole grid."""
    with writing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        with archive.open("about.npy", "w") as member:
            text = json.dumps({"format_version": FORMAT_VERSION, **about}, sort_keys=True)
            npy.write_array(member, np.array(text), allow_pickle=False)
        with archive.open("amounts.npy", "w", force_zip64=True) as member:
            npy.write_array_header_1_0(member, {"descr": STORED.str, "fortran_order": False, "shape": shape})
            for column in columns:
                member.write(column.astype(STORED, copy=False).data)
