"""The solver's grid, sized from the problem.

The state (A, D) is held as (G, D), where the gap G = D + R - A is what the final loss would be if the fund
held only bonds from now on, R being `Fund.required`. Bonds, payments and injections all leave G as it is.
So the value bends sharply in G alone, and depends on D only through the assets that there are to invest.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from alm.arrays import DT, Floats, Ints
from alm.fund.liability import Fund
from alm.fund.solver import size
from alm.fund.solver.axis import Axis
from alm.fund.solver.interpolation import centred_stencils
from alm.markets.equity.model import EquityModel

# Nodes per octave at accuracy 1. A market state makes each node costly, so G and D then get fewer octaves.
_GAP_DENSITY = 16
_STATE_DENSITY = 8
_STATE_SCALE = 1.0
_DEVIATIONS = 4


@dataclass(frozen=True)
class Grid:
    gap: Axis
    injected: Axis
    state: Axis
    quadrature_nodes: int

    @classmethod
    def for_problem(cls, fund: Fund, model: EquityModel, accuracy: float = 1.0) -> Self:
        start = float(fund.required[0]) - fund.initial_assets
        # One deviation of the final loss of a fund that is all in equities, and always at its floor.
        exposure = np.maximum(fund.liability, fund.required - max(start, 0))
        swing = model.typical_volatility() * math.sqrt(float(exposure @ exposure) * DT)
        reach = max(start, 0) * 1.25 + _DEVIATIONS * swing * max(fund.max_share, 0.05)
        # With no equities forced on it, a fund without a gap is safe for good.
        surplus = 0.0 if fund.min_share == 0 else min(start, 0) - 2 * reach
        finest = max(start / 8, fund.min_share * swing / 8) or reach / 64
        most_injected = reach + max(float(np.max(fund.liability - fund.required)), 0)
        if model.has_state:
            state = Axis.covering(*model.state_range(fund.months), _STATE_SCALE, _STATE_DENSITY * accuracy)
            injected = Axis.covering(0, most_injected, most_injected / 7, 8 * accuracy)
            finest = min(8 * finest, reach / 8)
        else:
            state = Axis(1.0, 1.0, 1, 1)
            injected = Axis.covering(0, most_injected, most_injected / 15, 12 * accuracy)
        return cls(
            gap=Axis.covering(surplus, reach, max(finest, reach / 20_000), _GAP_DENSITY * accuracy),
            injected=injected,
            state=state,
            quadrature_nodes=5 if accuracy < 2 else 7,
        )

    @classmethod
    def restore(cls, description: dict[str, Any]) -> Self:
        axes = [Axis(**description[name]) for name in ("gap", "injected", "state")]
        return cls(axes[0], axes[1], axes[2], description["quadrature_nodes"])

    @cached_property
    def states(self) -> Floats:
        """The state axis's nodes. A state is positive, so a node at zero is moved up a little."""
        nodes = self.state.nodes
        return np.where(nodes > 0, nodes, self.state.scale / self.state.per_octave / 4)

    def state_stencils(self, states: Floats) -> tuple[Ints, Floats]:
        return centred_stencils(np.log(self.states + self.state.scale), np.log(states + self.state.scale))

    @property
    def nodes(self) -> int:
        return len(self.gap) * len(self.injected) * len(self.state)

    def memory_mb(self, months: int) -> float:
        return size.memory_mb(self.nodes, months)
