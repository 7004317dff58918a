"""The cost of the final position: g(max(-P_T, 0)), with g(x) = c1 x + c2 x² + ..."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alm.arrays import Floats


@dataclass(frozen=True)
class Penalty:
    coefficients: tuple[float, ...]

    def __call__(self, loss: Floats) -> Floats:
        short = np.maximum(loss, 0)
        return short * _polynomial(short, self.coefficients)

    def slope(self, loss: Floats) -> Floats:
        slopes = [power * value for power, value in enumerate(self.coefficients, start=1)]
        return _polynomial(loss, slopes) * (loss > 0)


def _polynomial(x: Floats, coefficients: Sequence[float]) -> Floats:
    total = np.full(np.shape(x), float(coefficients[-1]))
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total
