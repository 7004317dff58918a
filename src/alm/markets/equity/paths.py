"""An equity model's paths, as a scenario file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np

from alm.arrays import Floats
from alm.markets.equity.model import EquityModel
from alm.markets.store import ScenarioFile
from alm.streams import BLOCK_PATHS, Sampling, blocks, normal_blocks

COLUMN = "excess_return"
UNITS = {
    COLUMN: "the month's simple return of the equity index discounted at the risk-free rate, as a decimal"
}
_CHUNK_PATHS = 10_000
_MOST_BYTES_KEPT = 80 * 2**20


def path_blocks(
    model: EquityModel, seed: int, *names: str, paths: int, months: int, sampling: Sampling = "independent"
) -> Iterator[Floats]:
    """Returns of shape (months + 1, paths in the block)."""
    if sampling == "sobol":
        shocks = normal_blocks(seed, "equity", *names, paths=paths, steps=months)
        drawn = ((model.returns_from(own[0], generator), size) for own, generator, size in shocks)
    else:
        streams = blocks(seed, "equity", *names, paths=paths)
        drawn = ((model.returns(generator, months, BLOCK_PATHS), size) for generator, size in streams)
    for block, size in drawn:
        returns = np.zeros((months + 1, size), np.float32)
        returns[1:] = block[:, :size]
        yield returns


def chunked(blocks: Iterator[Floats]) -> Iterator[Floats]:
    while chunk := list(islice(blocks, _CHUNK_PATHS // BLOCK_PATHS)):
        yield np.hstack(chunk)


def read_paths(path: Path, paths: int = _CHUNK_PATHS) -> Iterator[Floats]:
    """About so many paths at a time."""
    return (chunk[COLUMN] for chunk in ScenarioFile(path).chunks([COLUMN], paths))


@dataclass(frozen=True)
class StoredPaths:
    """A file of paths. A small one stays in memory for its process's next job: never change its arrays."""

    path: Path
    sampling: Sampling
    kept: list[Floats] | None

    @staticmethod
    def open(path: Path) -> "StoredPaths":
        status = path.stat()
        return _opened(path.resolve(), (status.st_ino, status.st_mtime_ns, status.st_size))

    def chunks(self) -> Iterator[Floats]:
        return read_paths(self.path) if self.kept is None else iter(self.kept)

    def first(self, paths: int) -> Floats:
        """Or all, if there are fewer."""
        chunks = islice(self.chunks(), math.ceil(paths / _CHUNK_PATHS))
        return np.hstack([chunk[:, : paths - number * _CHUNK_PATHS] for number, chunk in enumerate(chunks)])


@lru_cache(maxsize=3)
def _opened(path: Path, stamp: tuple[int, int, int]) -> StoredPaths:
    sampling = ScenarioFile(path).settings.get("sampling", "independent")
    return StoredPaths(path, sampling, list(read_paths(path)) if stamp[-1] <= _MOST_BYTES_KEPT else None)
