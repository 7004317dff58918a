"""The market's paths as the balance sheet takes them, and the worlds made of them.

Strategies are judged on the scenario file. They are fitted on further paths from its model; a user's own
file has no model, so a random part of it is set aside instead.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Bools, Floats, Ints
from alm.balance_sheet.attribution import NOMINAL_MATURITIES, REAL_MATURITIES
from alm.balance_sheet.run_offs import MATCHING, RunOff
from alm.balance_sheet.swaps import swap_of
from alm.balance_sheet.world import World
from alm.markets.economy.assets import RETURN_SUFFIX
from alm.markets.economy.path_curves import PathCurves, rate_of
from alm.markets.economy.scenario_file import JUDGING, MarketFile, coarser
from alm.markets.economy.simulate import CASH_RETURN, PRICE_INDEX, simulate
from alm.markets.economy.worlds import worlds_of
from alm.streams import BLOCK_PATHS, stream

FITTING = "fitting"
FEWEST_TO_SPLIT = 20
_FIRST_FITTING_NUMBER = 10**9  # so that their revisions differ from the judging paths'


@dataclass(frozen=True)
class Chunk:
    numbers: Ints
    columns: dict[str, Floats]
    """With a row per date."""
    curves: PathCurves


@dataclass(frozen=True)
class Scenarios:
    file: MarketFile
    seed: int
    step: int
    """In months."""
    steps: int
    fitting_paths: int

    @property
    def is_shared(self) -> bool:
        """Whether there are so few paths that all of them both fit and judge."""
        return self.file.model is None and self.file.paths < FEWEST_TO_SPLIT

    def count(self, purpose: str) -> int:
        if self.file.model:
            return self.fitting_paths if purpose == FITTING else self.file.paths
        return int(self._kept(purpose).sum())

    def start(self) -> dict[str, Floats]:
        """Every column on the first date of one scenario."""
        chunk = next(self.file.chunks(self.file.columns, 1, months=0))
        return {name: values[:1, :1] for name, values in chunk.items()}

    def chunks(self, purpose: str, columns: Sequence[str], harder: str | None = None) -> Iterator[Chunk]:
        """The same paths in the same chunks, whichever the columns."""
        columns = list(dict.fromkeys([CASH_RETURN, *columns]))
        if self.file.model and (harder or purpose == FITTING):
            yield from self._drawn(purpose, columns, harder)
            return
        kept, first = self._kept(purpose), 0
        for block in self.file.chunks(columns, BLOCK_PATHS, self.step, self.step * self.steps):
            rows = slice(first, first := first + block[CASH_RETURN].shape[1])
            if kept[rows].any():
                own = {name: values.compress(kept[rows], axis=1) for name, values in block.items()}
                yield Chunk(self.file.scenarios[rows][kept[rows]], own, self.file.curves)

    def world_columns(self, names: Sequence[str]) -> list[str]:
        curves = [name for real in self.curves for name in self.file.curves.columns(real)]
        prices = [PRICE_INDEX] * (PRICE_INDEX in self.file.columns)
        return [*(column for name in names for column in self._return_columns(name)), *prices, *curves]

    def world(self, chunk: Chunk, run_off: RunOff, names: Sequence[str], assets: float) -> World:
        columns = chunk.columns
        returns = [run_off.matching if name == MATCHING else self._returns(chunk, name) for name in names]
        return World(
            names=tuple(names),
            steps_per_year=MONTHS_PER_YEAR // self.step,
            initial_assets=assets,
            returns=np.stack(returns, axis=1, dtype=float),
            cash_returns=columns[CASH_RETURN][1:].astype(float),
            payments=run_off.payments,
            liability=run_off.liability,
            scenarios=chunk.numbers,
            price_index=columns.get(PRICE_INDEX),
            market=self._zero_rates(chunk) if self.curves else None,
            buy_out=run_off.buy_out,
        )

    def _return_columns(self, name: str) -> list[str]:
        if swap := swap_of(name):
            return swap.columns(self.file.curves)
        return [name + RETURN_SUFFIX] * (name != MATCHING)

    def _returns(self, chunk: Chunk, name: str) -> Floats:
        if swap := swap_of(name):
            return swap.returns(chunk.curves, chunk.columns, self.step)
        return chunk.columns[name + RETURN_SUFFIX][1:]

    @cached_property
    def curves(self) -> list[bool]:
        """For each curve that the file has, whether it is real. The nominal one comes first."""
        return sorted({rate[1] for name in self.file.columns if (rate := rate_of(name))})

    def _zero_rates(self, chunk: Chunk) -> Floats:
        rates = []
        for real, maturities in zip(self.curves, (NOMINAL_MATURITIES, REAL_MATURITIES), strict=False):
            years = np.array(maturities)
            logs = [
                chunk.curves.log_discount(chunk.columns, date, date * self.step, years, real)
                for date in range(self.steps + 1)
            ]
            rates.append(np.array(logs) / -years[:, None])
        return np.concatenate(rates, axis=1, dtype=np.float32)

    def _kept(self, purpose: str) -> Bools:
        paths = self.file.paths
        if self.file.model or self.is_shared:
            return np.ones(paths, bool)
        fits = stream(self.seed, "balance_sheet", "split").permutation(paths) < min(
            self.fitting_paths, paths // 2
        )
        return fits if purpose == FITTING else ~fits

    def _drawn(self, purpose: str, columns: Sequence[str], harder: str | None) -> Iterator[Chunk]:
        assert self.file.model
        model = worlds_of(self.file.model)[harder].apply(self.file.model) if harder else self.file.model
        blocks = simulate(
            model,
            seed=self.seed,
            purpose=purpose,
            paths=self.count(purpose),
            years=math.ceil(self.step * self.steps / MONTHS_PER_YEAR),
            steps_per_year=MONTHS_PER_YEAR // self.file.step,
            columns=columns,
        )
        first, ratio = 0 if purpose == JUDGING else _FIRST_FITTING_NUMBER, self.step // self.file.step
        for block in blocks:
            own = {
                name: coarser(name, values[: self.steps * ratio + 1], ratio) for name, values in block.items()
            }
            yield Chunk(np.arange(first, first := first + own[CASH_RETURN].shape[1]), own, model.curves)
