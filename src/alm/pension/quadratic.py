"""Minimise w'Hw/2 - w'c between limits, with `rows @ w` kept as it is at the start.

A primal active-set method (Nocedal and Wright, section 16.5). Every step stays allowed, so expected returns
that all but tie, which leave an interior-point solver no interior, do no harm.
"""

import numpy as np

from alm.arrays import Floats
from alm.errors import AlmError
from alm.pension.limits import Limits

MAX_STEPS = 2000
# Makes the answer unique where some mix is riskless. H should be scaled to entries of about 1.
_RIDGE = 1e-11


def minimise(hessian: Floats, linear: Floats, rows: Floats, start: Floats, limits: Limits) -> Floats:
    """`rows` must be independent, and `start` within the limits."""
    hessian = hessian + _RIDGE * np.eye(len(start))
    weights = start.astype(float)
    held = np.zeros(len(start), int)  # -1 at the lower limit, 1 at the upper
    for _ in range(MAX_STEPS):
        free = held == 0
        moves = np.linalg.svd(rows[:, free])[2][len(rows) :].T
        slope, step = (hessian @ weights - linear)[free], np.zeros(len(weights))
        step[free] = -moves @ np.linalg.solve(moves.T @ hessian[np.ix_(free, free)] @ moves, moves.T @ slope)
        moving = np.abs(step) > 1e-13 * max(np.abs(step).max(), 1)
        room = np.where(step > 0, limits.upper, limits.lower) - weights
        reach = np.divide(room, step, out=np.full(len(step), np.inf), where=moving).clip(0)
        first = int(reach.argmin())
        weights = np.clip(weights + min(reach[first], 1) * step, limits.lower, limits.upper)
        if reach[first] < 1:
            held[first] = np.sign(step[first])
            continue
        slope = hessian @ weights - linear
        prices = np.linalg.lstsq(rows[:, free].T, slope[free])[0]
        gains = held * (slope - prices @ rows) > 1e-12 * (1 + np.abs(prices).max())
        if not gains.any():
            return weights
        held[gains.argmax()] = 0  # the first, which is Bland's rule against cycling
    raise AlmError("The optimiser found no mix on the frontier: it reached its limit of steps.")
