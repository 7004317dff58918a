"""The root of a function of one number. Importing SciPy's costs more than the solves that need it."""

from collections.abc import Callable


def root_between(increasing: Callable[[float], float], low: float, high: float, width: float = 0) -> float:
    """To within `width`, or to the last digit. An end is returned if the root lies beyond it.

    False position with the Illinois halving, and a bisection whenever three steps have not halved the gap.
    """
    below, above = increasing(low), increasing(high)
    if below >= 0 or above <= 0:
        return low if below >= 0 else high
    side, steps, gap = 0, 0, high - low
    while high - low > width and low < (middle := (low + high) / 2) < high:
        point = low + (high - low) * (below / (below - above))
        steps += 1
        if not low < point < high or steps > 3:
            point = middle
        value = increasing(point)
        if value == 0:
            return point
        if value < 0:
            low, below, above, side = point, value, above / 2 if side < 0 else above, -1
        else:
            high, above, below, side = point, value, below / 2 if side > 0 else below, 1
        if high - low <= gap / 2:
            steps, gap = 0, high - low
    return (low + high) / 2
