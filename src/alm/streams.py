"""The one way to derive random streams from the seed.

A stream is named by what it is for, and paths are drawn in fixed blocks with a stream each. So a path
does not depend on chunking, ranks, job order, the number of paths, or what else is configured.

Under `sobol` sampling, the slowest components of each Brownian path are scrambled Sobol points,
and the rest are plain draws. Path i is point i // SCRAMBLES of scramble i % SCRAMBLES, so the first n paths
are an even sample for any n. Only the scrambles are independent, and `risk` takes its errors from them.
"""

import hashlib
import json
import math
from collections.abc import Iterator
from functools import cache
from typing import Literal

import numpy as np

from alm import sobol
from alm.arrays import Floats

BLOCK_PATHS = 1000
# More would state the error more exactly, but raise it: each scramble brings its own most extreme path.
SCRAMBLES = 6
_COMPONENTS = 16

Sampling = Literal["sobol", "independent"]


def stream(seed: int, *names: str | int) -> np.random.Generator:
    digest = hashlib.sha256(json.dumps([seed, *names]).encode()).digest()
    return np.random.Generator(np.random.SFC64(int.from_bytes(digest, "big")))


def blocks(seed: int, *names: str, paths: int) -> Iterator[tuple[np.random.Generator, int]]:
    """Each block's stream and the number of its paths to keep. Always draw BLOCK_PATHS, then cut."""
    for number, first in enumerate(range(0, paths, BLOCK_PATHS)):
        yield stream(seed, *names, number), min(BLOCK_PATHS, paths - first)


def normal_blocks(
    seed: int, *names: str, paths: int, steps: int, factors: int = 1, sampling: Sampling = "sobol"
) -> Iterator[tuple[Floats, np.random.Generator, int]]:
    """As `blocks`, each led by the standard normal steps of independent Brownian motions.

    These are float32, of shape (factors, steps, BLOCK_PATHS). Put the factor that matters most first.
    """
    from scipy.special import ndtri

    count = min(_COMPONENTS, steps, sobol.DIMENSIONS // factors) if sampling == "sobol" else 0
    basis, keys = _slow_waves(steps, count), sobol.keys(stream(seed, *names, "sobol"), SCRAMBLES)
    keys = keys[:, :, : count * factors]
    for number, (generator, size) in enumerate(blocks(seed, *names, paths=paths)):
        shocks = generator.standard_normal((factors, steps, BLOCK_PATHS), np.float32)
        if count:
            point, scramble = np.divmod(number * BLOCK_PATHS + np.arange(BLOCK_PATHS), SCRAMBLES)
            even = ndtri(sobol.points(point, count * factors, keys[..., scramble])).astype(np.float32)
            shocks += basis @ (even.reshape(count, factors, -1).swapaxes(0, 1) - basis.T @ shocks)
        yield shocks, generator, size


@cache
def _slow_waves(steps: int, count: int) -> Floats:
    """Orthonormal cosines: nearly a random walk's principal components, tapered as a fund runs off."""
    time = (np.arange(steps)[:, None] + 0.5) / steps
    basis, triangle = np.linalg.qr((1 - 0.6 * time**4) * np.cos(math.pi * time * np.arange(count)))
    return (basis * np.sign(triangle.diagonal())).astype(np.float32)
