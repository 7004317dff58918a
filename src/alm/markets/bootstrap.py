"""A circular block bootstrap: paths made of stretches of history, so that its clusters of bad months remain.

History's end is joined to its start, so every month is drawn equally often.
"""

import math
from collections.abc import Iterator

import numpy as np

from alm.arrays import Floats, Ints
from alm.streams import BLOCK_PATHS, Sampling, blocks, normal_blocks


def resampled(
    history: Floats,
    seed: int,
    *,
    block_months: int,
    months: int,
    paths: int,
    sampling: Sampling = "independent",
) -> Iterator[Floats]:
    """Monthly returns of shape (months + 1, some of the paths), which are zero in row 0."""
    stretch, offset = np.divmod(np.arange(months), block_months)
    values, count = history.astype(np.float32), math.ceil(months / block_months)
    if sampling == "sobol":
        drawn = _even_starts(history, seed, block_months, count, paths)
    else:
        streams = blocks(seed, "bootstrap", paths=paths)
        drawn = (
            (generator.integers(len(history), size=(count, BLOCK_PATHS)), size) for generator, size in streams
        )
    for starts, size in drawn:
        returns = np.zeros((months + 1, size), np.float32)
        returns[1:] = values.take(starts[stretch, :size] + offset[:, None], mode="wrap")
        yield returns


def _even_starts(
    history: Floats, seed: int, block_months: int, count: int, paths: int
) -> Iterator[tuple[Ints, int]]:
    """A shock picks its stretch by rank of return, so that even shocks give evenly spread outcomes."""
    from scipy.special import ndtr

    months = np.arange(len(history))
    ranked = np.argsort(
        np.log1p(history).take(months[:, None] + np.arange(block_months), mode="wrap").sum(axis=1),
        kind="stable",
    )
    for shocks, _, size in normal_blocks(seed, "bootstrap", paths=paths, steps=count):
        yield ranked.take((ndtr(shocks[0].astype(float)) * len(history)).astype(int), mode="clip"), size
