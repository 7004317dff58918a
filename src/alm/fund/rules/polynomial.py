"""Rules that are polynomials in the funding ratio x = (A - D) / L, and linear in the time t in years.

`Formula` covers these too, but needs the starting liability, and is slower.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from alm.arrays import DT, Floats
from alm.fund.months import BLOCK, Course, advance_block, block
from alm.fund.state import State
from alm.jit import lean_kernel

QUADRATIC = ("1", "x", "x^2")
LINEAR_QUADRATIC = ("1", "t", "x", "t*x", "x^2", "t*x^2")


@dataclass(frozen=True)
class PolynomialRule:
    coefficients: Mapping[str, float]
    """By term of LINEAR_QUADRATIC; a term left out is zero."""

    def __call__(self, state: State) -> Floats:
        constant, linear, square = self.parabola(state.years, state.liability)
        net = state.assets - state.injected
        return constant + net * (linear + net * square)

    def run(self, course: Course) -> None:
        owed = course.liability[:-1]
        _run(course, np.column_stack(self.parabola(np.arange(len(owed)) * DT, owed)))

    def parabola(self, years: float | Floats, liability: float | Floats) -> tuple[Floats, Floats, Floats]:
        """The share's coefficients in powers of A - D. All are zero once nothing is owed."""
        of, is_owed = self.coefficients.get, np.greater(liability, 0)
        inverse = is_owed / np.where(is_owed, liability, 1.0)
        return (
            (of("1", 0) + years * of("t", 0)) * is_owed,
            (of("x", 0) + years * of("t*x", 0)) * inverse,
            (of("x^2", 0) + years * of("t*x^2", 0)) * inverse**2,
        )


@lean_kernel
def _run(course: Course, parabolas: Floats) -> None:
    for first in range(0, course.returns.shape[1], BLOCK):
        (assets, injected, _, _), shares = block(course, first)
        for month in range(len(parabolas)):
            constant, linear, square = parabolas[month, 0], parabolas[month, 1], parabolas[month, 2]
            for path in range(len(shares)):
                net = assets[path] - injected[path]
                shares[path] = constant + net * (linear + net * square)
            advance_block(course, first, month)
