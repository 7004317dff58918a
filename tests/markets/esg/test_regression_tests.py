"""Against statsmodels and SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal, stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats import diagnostic, stattools
from statsmodels.tsa.stattools import adfuller

from alm.markets.esg import regression_tests as ours


@pytest.mark.parametrize(("size", "lags"), [(13, 2), (61, 4), (240, 12), (900, 12)])
@pytest.mark.parametrize("memory", [(0,), (0.6, 0.3), (1,), (1.02,)])
def test_every_test_equals_the_libraries(size, lags, memory):
    noise = np.random.default_rng(size).standard_t(5, size)
    values = signal.lfilter([1], [1, *np.negative(memory)], noise)
    response, design = values[1:], np.column_stack([np.ones(size - 1), values[:-1]])
    fit, expected = ours.Regression.of(response, design), OLS(response, design).fit()
    assert [*fit.coefficients, *fit.errors, *fit.p_values, fit.r_squared] == approx(
        [*expected.params, *expected.bse, *expected.pvalues, expected.rsquared]
    )
    halves, plain = np.array_split(noise, 2), {"result_object": False}
    for found, library in (
        (ours.zero_mean(noise), stats.ttest_1samp(noise, 0)),
        (ours.equal_means(*halves), stats.ttest_ind(*halves, equal_var=False)),
        (ours.durbin_watson(noise)[:1], [stattools.durbin_watson(noise)]),
        (
            ours.breusch_godfrey(response, design, lags),
            diagnostic.acorr_breusch_godfrey(expected, lags, **plain),
        ),
        (ours.arch(noise, lags), diagnostic.het_arch(noise, lags, **plain)),
        (ours.jarque_bera(noise), stattools.jarque_bera(noise)),
        (ours.dickey_fuller(values, lags), adfuller(values, lags, **plain)),
    ):
        assert found == approx(tuple(library)[: len(found)], rel=1e-5)
