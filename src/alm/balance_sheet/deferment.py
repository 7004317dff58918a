"""The value of increases whose floor and cap are on the whole period of deferment.

At each anniversary the block stands at clip(P, floor's level, cap's level), for prices P since the valuation
date. Its mean is the forward, plus a put, less a call, on the distribution of P over the years still to
pass. That is lognormal, or that of the model's own paths, as for `increases`.
"""

from functools import lru_cache

import numpy as np

from alm.arrays import DT, MONTHS_PER_YEAR, Floats
from alm.balance_sheet.blocks import Indexation
from alm.balance_sheet.increases import LEAST_VARIANCE, STRIKES, InflationRisk, lognormal_call
from alm.balance_sheet.ladder import bound_levels

_NO_VARIANCE = 1e-14


def expected_levels(
    rule: Indexation, risk: InflationRisk, month: int, accrued: Floats, forwards: Floats
) -> tuple[Floats, Floats]:
    """The log of the mean level at each coming anniversary in deferment, and its slope against prices.

    `accrued` is log inflation so far, and `forwards` that of each of those years.
    """
    assert rule.deferment
    count, (year, gone) = len(forwards), divmod(month, MONTHS_PER_YEAR)
    ends = year + np.arange(1.0, count + 1)
    variances, scales, calls, chances = _shapes(risk, rule.deferment.years)
    ahead = np.maximum(ends - (month + rule.lag) * DT, 0)
    variance, scale = (
        np.interp(ahead, np.arange(len(own) + 1), np.append(0, own)) for own in (variances, scales)
    )
    dates, further, centres = np.append(month * DT, ends), np.zeros(count), np.zeros(count)
    if rule.index:
        centres += rule.index.drift(ends) - rule.index.drift(dates[:1])
        further += 0 if risk.is_given else rule.index.variance(ends) - rule.index.variance(dates[:1])
    if risk.sample:
        yearly = risk.sample.forwards.take(year + np.arange(count), mode="clip")
        centres += np.cumsum(yearly) - gone * DT * yearly[0]
    # A path's variance is max(base + scale × its forward, least).
    base, least = (
        own + further + _NO_VARIANCE for own in (variance - scale * centres, LEAST_VARIANCE * variance)
    )
    by_year = np.column_stack([base, scale, least, *np.exp(rule.deferment.log_bounds(ends))])
    future = np.ascontiguousarray(np.cumsum(forwards, axis=0))
    levels, slopes = np.exp(future + accrued), np.empty_like(future)
    bound_levels(calls, chances, STRIKES, by_year, future, levels, slopes)
    return np.log(levels), slopes


@lru_cache(maxsize=32)
def _shapes(risk: InflationRisk, years: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Of prices' growth over 1 to `years` years: its relative variance, and the tables of a `Sample`."""
    if not (whole := risk.whole):
        variance, covariance = risk.ahead(np.arange(1.0, years + 1))
        logs = np.maximum(np.cumsum(variance + 2 * covariance), _NO_VARIANCE)[:, None]
        deviation = np.sqrt(np.expm1(logs))
        strikes = np.maximum(1 + deviation * STRIKES, 1e-9)
        calls, deltas = lognormal_call(1 / strikes, 1.0, np.sqrt(logs))
        chances = deltas / strikes - calls
        calls = calls * strikes / deviation + np.maximum(-1 / deviation - STRIKES, 0)
        return deviation[:, 0] ** 2, np.zeros(years), calls, chances
    assert whole.sample
    rows = np.minimum(np.arange(years), len(whole.variance) - 1)
    variances = whole.variance[rows] + (np.arange(years) - rows) * (whole.variance[-1] - whole.variance[-2])
    return variances, whole.sample.scales[rows], whole.sample.calls[rows], whole.sample.chances[rows]
