"""Least squares and its usual tests, each as (statistic, p-value).

They equal statsmodels' and SciPy's, whose imports take a hundred times as long as the tests.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtr, stdtr

from alm.arrays import Floats

Test = tuple[float, float]

# MacKinnon (1994), for one series and a constant: polynomials in the statistic, below and above -1.61.
_SMALL_P, _LARGE_P = (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)
_FITTED_RANGE = (-18.83, 2.74)


@dataclass(frozen=True)
class Regression:
    coefficients: Floats
    errors: Floats
    residuals: Floats
    r_squared: float
    freedom: int

    @classmethod
    def of(cls, response: Floats, design: Floats) -> "Regression":
        """`design` has a constant among its columns."""
        inverse = np.linalg.pinv(design)
        coefficients = inverse @ response
        residuals = response - design @ coefficients
        freedom, unexplained = len(response) - int(np.linalg.matrix_rank(design)), residuals @ residuals
        errors = np.sqrt(unexplained / freedom * (inverse**2).sum(axis=1))
        return cls(
            coefficients, errors, residuals, 1 - unexplained / (len(response) * response.var()), freedom
        )

    @property
    def t(self) -> Floats:
        return self.coefficients / self.errors

    @property
    def p_values(self) -> Floats:
        return _two_sided(self.t, self.freedom)


def zero_mean(sample: Floats) -> Test:
    t = sample.mean() / math.sqrt(sample.var(ddof=1) / len(sample))
    return t, _two_sided(t, len(sample) - 1)


def equal_means(first: Floats, second: Floats) -> Test:
    """Welch's."""
    sizes = np.array([len(first), len(second)])
    variances = np.array([first.var(ddof=1), second.var(ddof=1)]) / sizes
    t = (first.mean() - second.mean()) / np.sqrt(variances.sum())
    return t, _two_sided(t, variances.sum() ** 2 / (variances**2 / (sizes - 1)).sum())


def durbin_watson(residuals: Floats) -> Test:
    """Without autocorrelation the statistic is close to normal, with mean 2 and variance 4/n."""
    statistic = float(np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2))
    return statistic, 2 * ndtr(-abs(statistic - 2) * math.sqrt(len(residuals)) / 2)


def breusch_godfrey(response: Floats, design: Floats, lags: int) -> Test:
    residuals = Regression.of(response, design).residuals
    earlier = _lagged(np.append(np.zeros(lags), residuals), lags)
    return _lagrange(residuals, np.column_stack([design, earlier]), lags)


def arch(residuals: Floats, lags: int) -> Test:
    squares = residuals**2
    return _lagrange(squares[lags:], np.insert(_lagged(squares, lags), 0, 1, axis=1), lags)


def jarque_bera(sample: Floats) -> tuple[float, float, float, float]:
    """With the skewness and the kurtosis."""
    scores = (sample - sample.mean()) / sample.std()
    skewness, kurtosis = np.mean(scores**3), np.mean(scores**4)
    statistic = len(sample) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)
    return statistic, chdtrc(2, statistic), skewness, kurtosis


def dickey_fuller(values: Floats, most_lags: int) -> Test:
    """Augmented, with a constant, and with the lags that Akaike's criterion chooses on a common sample."""
    changes = np.diff(values)

    def fitted(lags: int, skipped: int) -> Regression:
        level = values[skipped:-1]
        design = np.column_stack([level, np.ones(len(level)), _lagged(changes, skipped)[:, :lags]])
        return Regression.of(changes[skipped:], design)

    def akaike(lags: int) -> float:
        fit = fitted(lags, most_lags)
        return len(fit.residuals) * np.log(fit.residuals @ fit.residuals) - 2 * fit.freedom

    best = min(range(most_lags + 1), key=akaike)
    t = fitted(best, best).t[0]
    if not _FITTED_RANGE[0] <= t <= _FITTED_RANGE[1]:
        return t, float(t > 0)
    return t, ndtr(np.polyval((_SMALL_P if t <= -1.61 else _LARGE_P)[::-1], t))


def _lagged(values: Floats, lags: int) -> Floats:
    """For each value after the first `lags`, those before it, the latest first."""
    return values[np.arange(lags, len(values))[:, None] - np.arange(1, lags + 1)]


def _lagrange(response: Floats, design: Floats, lags: int) -> Test:
    statistic = len(response) * Regression.of(response, design).r_squared
    return statistic, chdtrc(lags, statistic)


def _two_sided(t: Any, freedom: float) -> Any:
    return 2 * stdtr(freedom, -np.abs(t))
