"""Platen's Minimal Market Model: dS = α dt + sqrt(S α) dW, with α = α0 exp(η t).

Its exact step is S' = Δ χ²(4, S / Δ), a noncentral chi-square, Δ being the increment of α / (4η).
The state Y = S / α is time-homogeneous: the variance and the risk premium are both 1 / Y.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Self

import numpy as np

from alm.arrays import DT, Floats
from alm.errors import InputError
from alm.markets.equity.model import EquityModel, Quadrature

_DEGREES = 4
_REBASED_LEVEL = 100.0
_ETA_RANGE = (1e-4, 0.5)


@dataclass(frozen=True)
class MinimalMarket(EquityModel):
    type = "mmm"
    has_state = True

    alpha0: float
    eta: float
    initial_index: float = _REBASED_LEVEL

    @classmethod
    def fit(cls, index: Floats, given: Mapping[str, float]) -> tuple[Self, dict[str, tuple[float, float]]]:
        """Least squares on the quadratic variation of sqrt(S), which is α0 (exp(η t) - 1) / (4η).

        Its residuals are cumulated, so least squares gives no usable standard errors.
        """
        from scipy.optimize import minimize_scalar

        index = index * (_REBASED_LEVEL / index[0])
        variation = np.cumsum(np.diff(np.sqrt(index)) ** 2)
        years = np.arange(1, len(index)) * DT

        def best_alpha0(eta: float) -> tuple[float, float]:
            shape = np.expm1(eta * years) / (4 * eta)
            alpha0 = float(shape @ variation / (shape @ shape))
            return alpha0, float(np.sum((variation - alpha0 * shape) ** 2))

        if "eta" in given:
            eta = given["eta"]
        else:
            search = minimize_scalar(
                lambda eta: best_alpha0(eta)[1], bounds=_ETA_RANGE, options={"xatol": 1e-9}
            )
            eta = float(search.x)
            if not 2 * _ETA_RANGE[0] < eta < 0.99 * _ETA_RANGE[1]:
                raise InputError(
                    "the index shows no steady growth over the short rate, so the Minimal Market Model's "
                    "η cannot be fitted. Use a longer total-return history, or give `eta`."
                )
        alpha0 = best_alpha0(eta)[0]
        last_state = float(index[-1] / (alpha0 * math.exp(eta * years[-1])))
        initial_index = given.get("initial_index", _REBASED_LEVEL)
        model = cls(given.get("alpha0", initial_index / last_state), eta, initial_index)
        return model, {"alpha0": (alpha0, math.nan), "eta": (eta, math.nan)}

    def returns(self, generator: np.random.Generator, months: int, paths: int) -> Floats:
        draws = (
            (generator.standard_normal(paths), generator.chisquare(_DEGREES - 1, paths)) for _ in count()
        )
        return self._returns(draws, months, paths)

    def returns_from(self, shocks: Floats, generator: np.random.Generator) -> Floats:
        # The central part has a thousandth of a month's variance, so plain draws do for it.
        central = generator.standard_normal(shocks.shape, np.float32) ** 2
        central += 2 * generator.standard_exponential(shocks.shape, np.float32)
        return self._returns(zip(shocks, central, strict=True), *shocks.shape)

    def _returns(self, draws: Iterator[tuple[Floats, Floats]], months: int, paths: int) -> Floats:
        """χ²(4, λ) is a shifted normal squared, plus a central χ²(3): `draws` gives the two, by month."""
        returns = np.empty((months, paths))
        state, step = np.full(paths, self.initial_index / self.alpha0), self._step
        for month in range(months):
            normal, central = next(draws)
            level = step * ((normal + np.sqrt(state / step)) ** 2 + central)
            returns[month] = level / state - 1
            state = level * math.exp(-self.eta * DT)
        return returns

    def quadrature(self, states: Floats, nodes: int) -> Quadrature:
        points, weights = _gauss_chi_square(states / self._step, nodes)
        levels = self._step * points
        return Quadrature(levels / states[:, None] - 1, weights, levels * math.exp(-self.eta * DT))

    def typical_volatility(self) -> float:
        return math.sqrt(max(self.alpha0 / self.initial_index, min(self.eta, 0.1)))

    def state(self, growth: Floats, month: int) -> Floats:
        return growth * (self.initial_index / self.alpha0 * math.exp(-self.eta * month * DT))

    def state_range(self, months: int) -> tuple[float, float]:
        # sqrt(Y) is the length of a four-dimensional Ornstein-Uhlenbeck process.
        years = np.arange(months + 1) * DT
        start = self.initial_index / self.alpha0
        centre = math.sqrt(start) * np.exp(-self.eta * years / 2)
        spread = np.sqrt(-np.expm1(-self.eta * years) / (4 * self.eta))
        lowest = max(float(np.min(centre - 5 * spread)), 0.0)
        return min(lowest**2, start / 2), max(float(np.max(centre + 5 * spread)) ** 2, 2 * start)

    @property
    def _step(self) -> float:
        """Δ over α at the start of the month."""
        return math.expm1(self.eta * DT) / (4 * self.eta)


def _gauss_chi_square(noncentrality: Floats, nodes: int) -> tuple[Floats, Floats]:
    """The Gauss rule of χ²(4, λ) for each λ, from its exact moments by Golub and Welsch's method."""
    mean, deviation = _DEGREES + noncentrality, np.sqrt(2 * (_DEGREES + 2 * noncentrality))
    cumulants = {
        n: 2 ** (n - 1) * math.factorial(n - 1) * (_DEGREES + n * noncentrality) / deviation**n
        for n in range(2, 2 * nodes + 1)
    }
    moments = np.zeros((2 * nodes + 1, len(mean)))
    moments[0] = 1
    for n in cumulants:
        moments[n] = sum(math.comb(n - 1, k - 1) * cumulants[k] * moments[n - k] for k in range(2, n + 1))
    order = np.arange(nodes + 1)
    factor = np.linalg.cholesky(moments.T[:, order[:, None] + order])
    diagonal = np.diagonal(factor, 0, 1, 2)[:, :nodes]
    jacobi = np.zeros((len(mean), nodes, nodes))
    jacobi[:, order[:-1], order[:-1]] = np.diff(np.diagonal(factor, -1, 1, 2) / diagonal, prepend=0)
    jacobi[:, order[1:-1], order[:-2]] = diagonal[:, 1:] / diagonal[:, :-1]
    points, vectors = np.linalg.eigh(jacobi)
    return mean[:, None] + deviation[:, None] * points, vectors[:, 0] ** 2
