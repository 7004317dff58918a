"""Zero curves that reprice their quotes.

A par yield y is the coupon at which a bond is worth 1. Coupons fall at whole periods back from maturity, and
a first period that is short pays in proportion, so a bill is priced by simple interest: 1 / (1 + y T).
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from alm.arrays import Floats
from alm.errors import InputError
from alm.markets.curves.curve import interpolation_weights

_NEWTON_STEPS = 50
_PRICE_ERROR = 1e-13


@dataclass(frozen=True)
class Convention:
    quote: Literal["par", "zero"]
    per_year: int
    """Coupons a year of a par bond; or how often a zero rate compounds, where 0 is continuously."""


def coupon_dates(maturity: float, per_year: int) -> tuple[Floats, Floats]:
    """The dates of a par bond's coupons, and the years that each one covers."""
    dates = maturity - np.arange(max(math.ceil(maturity * per_year - 1e-9), 1))[::-1] / per_year
    return dates, np.diff(dates, prepend=0)


def zero_rates(maturities: Floats, quotes: Floats, convention: Convention) -> Floats:
    """Continuous zero rates from quotes of shape (dates, maturities). A missing quote, NaN, stays missing."""
    per_year = convention.per_year
    if convention.quote == "zero":
        return per_year * np.log1p(quotes / per_year) if per_year else quotes
    rates = np.full(quotes.shape, np.nan)
    patterns, pattern_of = np.unique(np.isfinite(quotes), axis=0, return_inverse=True)
    for number, given in enumerate(patterns):
        cells = np.ix_(pattern_of.ravel() == number, given)
        rates[cells] = _from_par(maturities[given], quotes[cells], per_year)
    return rates


def _from_par(maturities: Floats, yields: Floats, per_year: int) -> Floats:
    rates = yields.copy()
    for last, maturity in enumerate(maturities):
        dates, accruals = coupon_dates(maturity, per_year)
        weights = interpolation_weights(maturities[: last + 1], dates)
        payments = yields[:, last, None] * accruals + (dates == maturity)
        with np.errstate(all="ignore"):  # no solution is refused below
            for _ in range(_NEWTON_STEPS):
                values = payments * np.exp(rates[:, : last + 1] @ weights.T)
                gap = values.sum(axis=1) - 1
                if np.abs(gap).max() < _PRICE_ERROR:
                    break
                rates[:, last] -= gap / (values @ weights[:, last])
            else:
                worst = yields[np.nan_to_num(np.abs(gap), nan=np.inf).argmax(), last]
                raise InputError(
                    f"no curve gives a par yield of {worst:.2%} at {maturity:g} years after the shorter "
                    "ones. Check that quote, and whether these are zero rates."
                )
    return rates
