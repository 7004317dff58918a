"""A scheme's cash flows and its liability.

Cash flows fall at year ends. With inflation i and indexation s, the benefit of year t is B_t I_t, where
I_t = (1 + s i_1) ... (1 + s i_t). The liability values the next h years' benefits at the long rate y:

    L_t = I_t Σ_{k=1..h} B_{t+k} v_t^k,   v_t = (1 + s i_t) / (1 + y_t).

Along future rates, v_t^k gives way to the product of (1 + s i_j) / (1 + y_{j-1}) over j = t+1 .. t+k.
Where the scenarios have curves, it gives way to their price. After the last benefit L is zero.
"""

from dataclasses import dataclass, replace

import numpy as np

from alm.arrays import Floats
from alm.pension.economy import Economy


@dataclass(frozen=True, kw_only=True)
class Scheme:
    opening_reserve: float
    contributions: Floats
    """By year from the first, before indexation."""
    benefits: Floats
    benefit_indexation: float = 0.0
    contribution_indexation: float = 0.0
    liability_years: int = 20
    future_rates: bool = False


def indexed_flows(scheme: Scheme, economy: Economy, years: int) -> tuple[Floats, Floats]:
    """The contributions received and the benefits paid, each as (years, paths)."""
    return (
        _following(scheme.contributions, 0, years)[:, None]
        * _index(economy, scheme.contribution_indexation, years)[1:],
        _following(scheme.benefits, 0, years)[:, None]
        * _index(economy, scheme.benefit_indexation, years)[1:],
    )


def liability(scheme: Scheme, economy: Economy, years: int) -> Floats:
    """At the start and each year's end, after its payments, as (years + 1, paths)."""
    return _value(scheme, economy, years, np.ones(scheme.liability_years))


def duration(scheme: Scheme, economy: Economy, years: int) -> Floats:
    """The liability's Macaulay duration in years, shaped as the liability."""
    waits = np.arange(1.0, scheme.liability_years + 1)
    return per_liability(_value(scheme, economy, years, waits), liability(scheme, economy, years))


def per_liability(amounts: Floats, owed: Floats) -> Floats:
    """NaN where nothing is owed."""
    return amounts / np.where(owed > 0, owed, np.nan)


def liability_growth(scheme: Scheme, economy: Economy) -> Floats:
    """What the benefits valued at the start gain in the first year, the one paid included, per path."""
    # A value taken along future rates never surprises, so there would be nothing to hedge.
    scheme = replace(scheme, future_rates=False)
    return liability(scheme, economy, 0)[0] * liability_returns(scheme, economy, 1)[0]


def liability_returns(scheme: Scheme, economy: Economy, years: int) -> Floats:
    """What assets must earn to keep up with the benefits valued a year before, as (years, paths).

    The benefit just paid counts, and the year that has just entered the valuation does not.
    """
    still_owed = _value(scheme, economy, years, np.ones(scheme.liability_years - 1))[1:]
    paid = indexed_flows(scheme, economy, years)[1]
    return per_liability(still_owed + paid, liability(scheme, economy, years - 1)) - 1


def _following(flows: Floats, date: int, years: int) -> Floats:
    """There are none after the table's end."""
    listed = flows[date : date + years]
    return np.append(listed, np.zeros(years - len(listed)))


def _index(economy: Economy, share: float, years: int) -> Floats:
    rises: Floats = 1.0 + share * economy.inflation[: years + 1]
    rises[0] = 1
    return rises.cumprod(axis=0)


def _value(scheme: Scheme, economy: Economy, years: int, weights: Floats) -> Floats:
    """At each date, the value of the following benefits, the k-th of them times `weights[k - 1]`."""
    rise, rate = 1 + scheme.benefit_indexation * economy.inflation, 1 + economy.long_rate
    factors = rise[1:] / rate[:-1] if scheme.future_rates else rise / rate
    values = np.zeros((years + 1, economy.paths))
    for date, value in enumerate(values):
        due = np.trim_zeros(weights * _following(scheme.benefits, date, len(weights)), "b")
        if economy.curves:
            value += due @ np.exp(economy.curves.log_prices(date, len(due), scheme.benefit_indexation))
            continue
        for ahead in reversed(range(len(due))):
            value += due[ahead]
            value *= factors[date + ahead if scheme.future_rates else date]
    return values * _index(economy, scheme.benefit_indexation, years)
