"""Risk measures and sampling errors. Samples lie along the last axis; a loss is positive.

Of n losses, VaR at level p is the ceil(p n)-th smallest, and
CVaR = VaR + mean(max(loss - VaR, 0)) / (1 - p), which is never below VaR.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from alm.arrays import Floats
from alm.streams import SCRAMBLES, Sampling

# A gain is clear when it exceeds both so many standard errors and this share of the rival's cost.
CLEAR_ERRORS = 3
LEAST_CUT = 0.02
# A simpler strategy will do when it keeps this share of the best one's gain.
CLOSE_ENOUGH = 0.85
# A choice does about as well as the best when it costs at most this share more.
AS_WELL = 0.015
# A funding ratio this close to a trigger may cross it by rounding.
NEAR_TRIGGER = 0.002
# Funding ratios are cut off here, since they have no bound as the liability runs off.
LARGEST_RATIO = 10.0


def rank(size: int, level: float) -> int:
    """The VaR's place among so many sorted losses."""
    # Rounding first keeps 0.07 * 100 from counting as more than 7.
    return max(math.ceil(round(level * size, 9)), 1) - 1


def value_at_risk(losses: Floats, level: float) -> Any:
    place = rank(losses.shape[-1], level)
    return np.take(np.partition(losses, place, axis=-1), place, axis=-1)


def tail_terms(losses: Floats, level: float) -> Floats:
    """Per-sample terms whose mean is the CVaR, and whose standard error is the CVaR's."""
    threshold = np.expand_dims(value_at_risk(losses, level), -1)
    return threshold + np.maximum(losses - threshold, 0) / (1 - level)


def tail_weights(losses: Floats, level: float) -> Floats:
    """Of one row of losses, whose weighted sum is the CVaR. Equal losses weigh the same."""
    threshold, size = value_at_risk(losses, level), (1 - level) * len(losses)
    beyond, at = losses > threshold, losses == threshold
    return (beyond + at * max(size - beyond.sum(), 0) / at.sum()) / size


def conditional_value_at_risk(losses: Floats, level: float) -> Any:
    threshold = value_at_risk(losses, level)
    excess = np.maximum(losses - np.expand_dims(threshold, -1), 0)
    return threshold + excess.mean(axis=-1, dtype=np.float64) / (1 - level)


def standard_error(samples: Floats, sampling: Sampling = "independent") -> Any:
    """Of the mean. Under `sobol` the samples are those of the first paths, in order, with none left out."""
    size = samples.shape[-1]
    if sampling == "independent" or size <= SCRAMBLES:
        return samples.std(axis=-1, ddof=1, dtype=np.float64) / math.sqrt(size)
    centred = samples - samples.mean(axis=-1, keepdims=True, dtype=np.float64)
    rounds, rest = divmod(size, SCRAMBLES)
    sums = np.ones(rounds) @ centred[..., : size - rest].reshape(*samples.shape[:-1], rounds, SCRAMBLES)
    sums[..., :rest] += centred[..., size - rest :]
    return np.sqrt((sums**2).sum(axis=-1) * SCRAMBLES / (SCRAMBLES - 1)) / size


def quantiles(ordered: Floats, levels: ArrayLike) -> Any:
    """As np.quantile, of samples that are already sorted: one sort is quicker than a few selections."""
    place = np.asarray(levels) * (ordered.shape[-1] - 1)
    low, high = ordered[..., np.floor(place).astype(int)], ordered[..., np.ceil(place).astype(int)]
    return (
        np.moveaxis(low + place % 1 * (high - low), -1, 0) if place.ndim else low + place % 1 * (high - low)
    )


def quantile_standard_error(
    samples: Floats, level: float, sampling: Sampling = "independent", ordered: Floats | None = None
) -> Any:
    """The error in the share of samples below the quantile, times the quantile's slope in its level.

    The slope is from the order statistics two binomial standard deviations either side.
    `ordered` is the samples sorted, where the caller has them.
    """
    binomial = math.sqrt(level * (1 - level) / samples.shape[-1])
    levels = [max(level - 2 * binomial, 0), level, min(level + 2 * binomial, 1)]
    low, middle, high = quantiles(np.sort(samples) if ordered is None else ordered, levels)
    if sampling == "independent" or not binomial:
        return (high - low) / 4
    below = (samples <= np.expand_dims(middle, -1)).astype(float)
    return (high - low) / 4 * standard_error(below, sampling) / binomial
