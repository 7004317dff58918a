"""Monthly scenarios, a block of paths at a time, in single precision.

Draws are made month by month, so a longer horizon extends the same scenarios.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from alm.arrays import DT, Floats
from alm.markets.esg.correlation import matrix_power
from alm.markets.esg.curve import Curve
from alm.markets.esg.factors import FACTORS, real_rate
from alm.markets.esg.indices import ParBond
from alm.markets.esg.model import Economy, shock_scale
from alm.streams import BLOCK_PATHS, blocks

_REVERTING = ("inflation", "real_short_rate", "real_long_rate", "property")


def simulate(
    economy: Economy, *, months: int, paths: int, seed: int, purpose: str = "scenarios"
) -> Iterator[dict[str, Floats]]:
    """Blocks of the scenario file's columns, each shaped (months + 1, paths in the block)."""
    root = matrix_power(economy.correlation, 0.5).astype(np.float32)
    normals = blocks(seed, "esg", purpose, paths=paths)
    mixers = blocks(seed, "esg", purpose, "copula", paths=paths)
    for (random, kept), (mixer, _) in zip(normals, mixers, strict=True):
        shocks = root @ random.standard_normal((months, len(FACTORS), BLOCK_PATHS), dtype=np.float32)
        if economy.degrees_of_freedom is not None:
            _share_extremes(shocks, economy.degrees_of_freedom, mixer)
        yield _columns(economy, shocks[:, :, :kept])


def _share_extremes(shocks: Floats, degrees: float, random: np.random.Generator) -> None:
    """Make a month's normal shocks Student-t by one shared scale, then each normal again by its rank."""
    to_normal = _normal_score(degrees)
    for month in shocks:
        scale = np.sqrt(degrees / random.chisquare(degrees, BLOCK_PATHS)).astype(np.float32)
        month[:] = to_normal(np.arcsinh(month * scale))


@cache
def _normal_score(degrees: float) -> Curve:
    """Of a Student-t value, given as its inverse hyperbolic sine to draw in the tails."""
    from scipy.special import ndtri, stdtr

    def score(points: Floats) -> Floats:
        return -np.sign(points) * ndtri(np.maximum(stdtr(degrees, -np.sinh(np.abs(points))), 1e-16))

    return Curve(score, 12)


def _reverting_paths(economy: Economy, shocks: Floats) -> Floats:
    """Shaped (factor of _REVERTING, months + 1, paths)."""
    factors = [getattr(economy, name) for name in _REVERTING]
    state = np.empty((len(factors), len(shocks) + 1, shocks.shape[2]), np.float32)
    for values, name, factor in zip(state, _REVERTING, factors, strict=True):
        values[0] = factor.initial
        scale = factor.volatility * shock_scale(factor.speed, DT)
        np.multiply(shocks[:, FACTORS.index(name)], scale, out=values[1:])
        values[1:] += (1 - factor.decay) * factor.mean
    decay = np.array([[factor.decay] for factor in factors], np.float32)
    pull = 1 - economy.real_short_rate.decay
    _, short, long, _ = state
    for month in range(len(shocks)):
        state[:, month + 1] += decay * state[:, month]
        short[month + 1] += pull * long[month]
    return state


def _columns(economy: Economy, shocks: Floats) -> dict[str, Floats]:
    inflation, real_short, real_long, property_growth = _reverting_paths(economy, shocks)
    columns = {"inflation": inflation}
    if economy.inflation_floor is not None:
        np.maximum(inflation, economy.inflation_floor, out=inflation)
    for name, real in (("short_rate", real_short), ("long_rate", real_long)):
        nominal = real * (1 + inflation) + inflation
        if economy.rate_floor is not None:
            np.maximum(nominal, economy.rate_floor, out=nominal)
            real = real_rate(nominal, inflation)
        columns |= {name: nominal, f"real_{name}": real}
    log_returns = {
        "equities_return": economy.equities.log_returns(shocks[:, FACTORS.index("equities")]),
        "property_return": (property_growth[1:] + economy.property_income) * DT,
    }
    if isinstance(economy.bonds, ParBond):
        columns["bonds_return"] = economy.bonds.returns(columns["long_rate"])
    else:
        log_returns["bonds_return"] = economy.bonds.log_returns(shocks[:, FACTORS.index("bonds")])
    for name, values in log_returns.items():
        columns[name] = np.empty_like(inflation)
        columns[name][0] = 0
        np.expm1(values, out=columns[name][1:])
    return columns
