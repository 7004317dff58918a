"""What the solver and the simulator ask of an equity model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from alm.arrays import Floats


@dataclass(frozen=True)
class Quadrature:
    """A month ahead of each state, as arrays of shape (states, nodes)."""

    returns: Floats
    weights: Floats
    next_states: Floats


@dataclass(frozen=True)
class EquityModel(ABC):
    """A model of the discounted total-return index. It may have one positive, time-homogeneous state."""

    type: ClassVar[str]
    has_state: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def fit(cls, index: Floats, given: Mapping[str, float]) -> tuple[Self, dict[str, tuple[float, float]]]:
        """The model that projects on from a monthly index, and the estimates with their standard errors."""

    @abstractmethod
    def returns(self, generator: np.random.Generator, months: int, paths: int) -> Floats:
        """Exact monthly returns, of shape (months, paths)."""

    def returns_from(self, shocks: Floats, generator: np.random.Generator) -> Floats:
        """The same, driven by these standard normal shocks. A model that ignores them gains no precision."""
        return self.returns(generator, *shocks.shape)

    @abstractmethod
    def quadrature(self, states: Floats, nodes: int) -> Quadrature: ...

    @abstractmethod
    def typical_volatility(self) -> float:
        """Sizes the solver's grid."""

    def typical_premium(self) -> float:
        """Sets the stressed worlds. By default that of a growth-optimal index: its variance."""
        return self.typical_volatility() ** 2

    def state(self, growth: Floats, month: int) -> Floats:
        """The state when the index has grown by this factor since t = 0. It is proportional to it."""
        return np.ones_like(growth)

    def states_without_growth(self, months: int) -> Floats:
        return np.concatenate([self.state(np.ones(1), month) for month in range(months)])

    def state_range(self, months: int) -> tuple[float, float]:
        """Bounds that the state hardly ever leaves."""
        return 1.0, 1.0

    def describe(self) -> dict[str, Any]:
        return {"type": self.type, **asdict(self)}
