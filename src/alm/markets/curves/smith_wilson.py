"""Smith-Wilson: a smooth curve through the quotes, whose forward rate tends to an ultimate one, ω.

P(t) = exp(-ω t) (1 + Σ H(t, u) q(u)) over the payment dates u, where
H(t, u) = α min(t, u) - exp(-α max(t, u)) sinh(α min(t, u)), and q makes every quote reprice.
"""

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.errors import InputError
from alm.markets.curves.bootstrap import Convention, coupon_dates, zero_rates
from alm.markets.curves.curve import Curve

_YEARS = 200
_LEAST_ALPHA, _MOST_ALPHA = 0.05, 1.0
_CONVERGED = 1e-4


def smith_wilson(
    maturities: Floats, quotes: Floats, convention: Convention, ultimate_rate: float, alpha: float | None
) -> Curve:
    """`ultimate_rate` is compounded yearly.

    Without `alpha`, take the least from 0.05 that brings the forward rate within a basis point of the
    ultimate one 40 years after the last quote, or at 60 years if that is later, as Solvency II does.
    """
    omega = np.log1p(ultimate_rate)
    dates, payments, prices = _instruments(maturities, quotes, convention)
    discounted = payments * np.exp(-omega * dates)

    def relative_discount(years: Floats, speed: float) -> Floats:
        system = discounted @ _wilson(dates, dates, speed) @ discounted.T
        loads = discounted.T @ np.linalg.solve(system, prices - discounted.sum(axis=1))
        return 1 + _wilson(years, dates, speed) @ loads

    def converges(speed: float) -> bool:
        point, step = max(maturities[-1] + 40, 60), 1e-3
        before, after = relative_discount(np.array([point - step, point + step]), speed)
        return abs(before - after) <= _CONVERGED * step * (before + after)

    if alpha is None:
        low, alpha = _LEAST_ALPHA, _LEAST_ALPHA if converges(_LEAST_ALPHA) else _MOST_ALPHA
        while alpha - low > 1e-7:
            middle = (low + alpha) / 2
            low, alpha = (low, middle) if converges(middle) else (middle, alpha)
    years = np.union1d(np.arange(1, _YEARS * MONTHS_PER_YEAR + 1) / MONTHS_PER_YEAR, maturities)
    relative = relative_discount(years, alpha)
    if relative.min() <= 0:
        raise InputError(
            f"Smith-Wilson gives a negative price at {years[relative.argmin()]:g} years, since the last "
            "forward rate is far above the ultimate one. Raise alpha, or extrapolate flat."
        )
    return Curve.through(years, omega - np.log(relative) / years)


def _wilson(years: Floats, dates: Floats, alpha: float) -> Floats:
    near, far = alpha * np.minimum.outer(years, dates), alpha * np.maximum.outer(years, dates)
    return near - (np.exp(near - far) - np.exp(-near - far)) / 2


def _instruments(maturities: Floats, quotes: Floats, convention: Convention) -> tuple[Floats, Floats, Floats]:
    """The payment dates, each instrument's payments on them, and its price."""
    if convention.quote == "zero":
        rates = zero_rates(maturities, quotes[None], convention)[0]
        return maturities, np.eye(len(maturities)), np.exp(-maturities * rates)
    bonds = [coupon_dates(maturity, convention.per_year) for maturity in maturities]
    dates = np.unique(np.concatenate([own for own, _ in bonds]))
    payments = np.zeros((len(bonds), len(dates)))
    for row, quote, (own, accruals) in zip(payments, quotes, bonds, strict=True):
        row[np.searchsorted(dates, own)] = quote * accruals + (own == own[-1])
    return dates, payments, np.ones(len(bonds))
