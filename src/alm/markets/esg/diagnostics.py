"""Describe the history, and test each factor's fit. Verdicts are at the 5% level; gaps are closed up."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.markets.esg import regression_tests as tested
from alm.markets.esg.dependence import MIN_OBSERVATIONS
from alm.markets.esg.estimates import FactorFit
from alm.markets.esg.factors import INDICES
from alm.markets.esg.history import History, lagged

LEVEL = 0.05
Rows = list[dict[str, Any]]

# Whether the model wants the null hypothesis rejected, then the verdicts for a pass and for a failure.
_TESTS = {
    "f": (True, "The last value helps to predict the next.", "The last value does not predict the next."),
    "t_mean": (True, "The mean return differs from zero.", "The mean return cannot be told from zero."),
    "dickey_fuller": (True, "It reverts to a mean.", "It cannot be told from a random walk."),
    "zero_mean": (
        False,
        "Residuals average zero, as a fitted constant all but ensures.",
        "Residuals are biased.",
    ),
    "stable_mean": (False, "The fit suits both halves of the period.", "The period's two halves differ."),
    "durbin_watson": (
        False,
        "No sign that one residual predicts the next.",
        "One residual predicts the next.",
    ),
    "breusch_godfrey": (
        False,
        "No sign of autocorrelation.",
        "Residuals are autocorrelated, so standard errors mislead.",
    ),
    "arch": (
        False,
        "No sign that volatility clusters.",
        "Volatility comes in clusters, which the model lacks.",
    ),
    "jarque_bera": (False, "Residuals look normal.", "Residuals are not normal, so extremes are misjudged."),
}


def describe(history: History) -> Rows:
    rows = []
    for name, column in history.values.items():
        values, seen = column[np.isfinite(column)], history.observed(name)
        _, normality, skewness, kurtosis = tested.jarque_bera(values) if np.ptp(values) else [math.nan] * 4
        rows.append(
            {
                "variable": name,
                "first_month": str(seen[0]),
                "last_month": str(seen[-1]),
                "step_months": history.steps[name],
                "observations": len(values),
                "mean": values.mean(),
                "standard_deviation": values.std(ddof=1),
                "median": np.median(values),
                "minimum": values.min(),
                "maximum": values.max(),
                "skewness": skewness,
                "kurtosis": kurtosis,
                "jarque_bera_p_value": normality,
            }
        )
    return rows


def yearly_correlations(history: History) -> Rows:
    """Of inflation, nominal rates and twelve-month returns, over the months that each pair shares."""
    yearly = {name: column for name, column in history.values.items() if not name.startswith("real_")}
    for name in set(INDICES) & set(yearly):
        lags = range(0, MONTHS_PER_YEAR, history.steps[name])
        yearly[name] = np.sum([lagged(yearly[name], lag) for lag in lags], axis=0)
    rows = []
    for first, second in combinations(yearly, 2):
        pair = np.array([yearly[first], yearly[second]])
        pair = pair[:, np.isfinite(pair).all(axis=0)]
        if pair.shape[1] >= MIN_OBSERVATIONS and np.ptp(pair, axis=1).all():
            rows.append({"first": first, "second": second, "correlation": np.corrcoef(pair)[0, 1]})
    return rows


def diagnose(fit: FactorFit, step: int) -> tuple[Rows, Rows]:
    """The regression's coefficients, and the tests with their verdicts."""
    used = np.isfinite(fit.shocks)
    shocks, constant = fit.shocks[used], np.ones(used.sum())
    design = np.column_stack([constant] if fit.regressor is None else [constant, fit.regressor[used]])
    regression = tested.Regression.of(fit.response[used], design)
    coefficients = [
        {"term": term, "coefficient": value, "standard_error": error, "t": t, "p_value": p_value}
        for term, value, error, t, p_value in zip(
            ("constant", "last_value"),
            regression.coefficients,
            regression.errors,
            regression.t,
            regression.p_values,
            strict=False,
        )
    ]
    lags = max(min(MONTHS_PER_YEAR // step, len(shocks) // 6), 1)
    found: dict[str, Any] = {}
    tests: Rows = []
    if fit.regressor is None:
        found["t_mean"] = regression.t[0], regression.p_values[0]
    else:
        verdict = f"The last value explains {regression.r_squared:.1%} of the variation."
        tests.append(
            {
                "test": "r_squared",
                "statistic": regression.r_squared,
                "p_value": None,
                "passed": None,
                "verdict": verdict,
            }
        )
        found["f"] = regression.t[1] ** 2, regression.p_values[1]  # as there is one regressor
        found["dickey_fuller"] = tested.dickey_fuller(fit.regressor[used], lags)
    found |= _residual_tests(shocks, design, lags)
    for test, (statistic, p_value, *_) in found.items():
        wants_rejection, good, bad = _TESTS[test]
        passed = bool(p_value < LEVEL) == wants_rejection
        tests.append(
            {
                "test": test,
                "statistic": statistic,
                "p_value": p_value,
                "passed": passed,
                "verdict": good if passed else bad,
            }
        )
    return coefficients, tests


def _residual_tests(shocks: Floats, design: Floats, lags: int) -> dict[str, Any]:
    return {
        "zero_mean": tested.zero_mean(shocks),
        "stable_mean": tested.equal_means(*np.array_split(shocks, 2)),
        "durbin_watson": tested.durbin_watson(shocks),
        "breusch_godfrey": tested.breusch_godfrey(shocks, design, lags),
        "arch": tested.arch(shocks, lags),
        "jarque_bera": tested.jarque_bera(shocks),
    }
