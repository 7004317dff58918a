"""Black-Scholes: dS = S (premium dt + σ dW), the premium being μ - r."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from alm.arrays import DT, Floats
from alm.markets.equity.model import EquityModel, Quadrature


@dataclass(frozen=True)
class BlackScholes(EquityModel):
    type = "black_scholes"

    premium: float
    volatility: float

    @classmethod
    def fit(cls, index: Floats, given: Mapping[str, float]) -> tuple[Self, dict[str, tuple[float, float]]]:
        changes = np.diff(np.log(index))
        volatility = float(changes.std(ddof=1) / math.sqrt(DT))
        premium = float(changes.mean() / DT + volatility**2 / 2)
        estimates = {
            "premium": (premium, volatility / math.sqrt(len(changes) * DT)),
            "volatility": (volatility, volatility / math.sqrt(2 * len(changes))),
        }
        return cls(**{"premium": premium, "volatility": volatility} | dict(given)), estimates

    def returns(self, generator: np.random.Generator, months: int, paths: int) -> Floats:
        return self._returns(generator.standard_normal((months, paths)))

    def returns_from(self, shocks: Floats, generator: np.random.Generator) -> Floats:
        return self._returns(shocks)

    def quadrature(self, states: Floats, nodes: int) -> Quadrature:
        shocks, weights = hermegauss(nodes)
        return Quadrature(self._returns(shocks)[None], (weights / weights.sum())[None], np.ones((1, nodes)))

    def typical_volatility(self) -> float:
        return self.volatility

    def typical_premium(self) -> float:
        return self.premium

    def _returns(self, shocks: Floats) -> Floats:
        return np.expm1(
            (self.premium - self.volatility**2 / 2) * DT + self.volatility * math.sqrt(DT) * shocks
        )
