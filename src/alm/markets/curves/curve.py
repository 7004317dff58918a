"""A zero curve, whatever built it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from alm.arrays import Floats


@dataclass(frozen=True)
class Curve:
    """Continuously compounded zero rates. Forward rates are flat between maturities, and beyond the last."""

    maturities: tuple[float, ...]
    rates: tuple[float, ...]

    @classmethod
    def through(cls, maturities: ArrayLike, rates: ArrayLike) -> Self:
        return cls(*(tuple(np.asarray(values, float).tolist()) for values in (maturities, rates)))

    def log_discount(self, years: ArrayLike) -> Floats:
        years = np.asarray(years, float)
        knots = np.array([0, *self.maturities])
        logs = -knots * [0, *self.rates]
        last_forward = (logs[-2] - logs[-1]) / (knots[-1] - knots[-2])
        return np.interp(years, knots, logs) - last_forward * np.maximum(years - knots[-1], 0)

    def zero(self, years: ArrayLike) -> Floats:
        years = np.maximum(years, 1e-9)
        return -self.log_discount(years) / years

    def less(self, other: "Curve") -> "Curve":
        maturities = np.union1d(self.maturities, other.maturities)
        return Curve.through(maturities, self.zero(maturities) - other.zero(maturities))


def interpolation_weights(maturities: ArrayLike, years: ArrayLike) -> Floats:
    """W, such that W @ rates is `Curve(maturities, rates).log_discount(years)`."""
    units = np.eye(np.size(maturities))
    return np.stack([Curve.through(maturities, unit).log_discount(years) for unit in units], axis=-1)
