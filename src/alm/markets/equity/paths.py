"""An equity model's paths, as a scenario file."""

from collections.abc import Iterator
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


def read_paths(path: Path, paths: int = 10_000) -> Iterator[Floats]:
    return (chunk[COLUMN] for chunk in ScenarioFile(path).chunks([COLUMN], paths))
