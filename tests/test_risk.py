import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from alm import risk


def test_on_one_to_a_hundred():
    losses = np.random.default_rng(0).permutation(np.arange(1.0, 101))
    assert risk.value_at_risk(losses, 0.95) == 95
    assert risk.value_at_risk(losses, 0.07) == 7
    assert risk.conditional_value_at_risk(losses, 0.95) == pytest.approx(np.mean([96, 97, 98, 99, 100]))


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=50), st.floats(0.5, 0.999))
def test_cvar_is_never_below_var(losses, level):
    assert risk.conditional_value_at_risk(np.array(losses), level) >= risk.value_at_risk(
        np.array(losses), level
    )


def test_against_the_normal_law():
    losses = np.random.default_rng(1).standard_normal(200_000)
    quantile = stats.norm.ppf(0.99)
    error = np.sqrt(0.99 * 0.01 / len(losses)) / stats.norm.pdf(quantile)
    assert abs(risk.value_at_risk(losses, 0.99) - quantile) < 4 * error
    assert risk.quantile_standard_error(losses, 0.99) == pytest.approx(error, rel=0.3)
    tail = risk.conditional_value_at_risk(losses, 0.99) - stats.norm.pdf(quantile) / 0.01
    assert abs(tail) < 4 * risk.standard_error(risk.tail_terms(losses, 0.99))


@pytest.mark.parametrize(
    ("losses", "weights"),
    [
        ([5, 1, 9, 3], [0.375, 0, 0.625, 0]),
        ([0, 0, 9, 0], [0.125, 0.125, 0.625, 0.125]),
        ([2, 2, 2, 2], [0.25] * 4),
    ],
)
def test_the_tail_s_weights_give_the_cvar_even_where_losses_tie(losses, weights):
    losses = np.array(losses, float)
    found = risk.tail_weights(losses, 0.6)
    assert list(found) == pytest.approx(weights)
    assert found @ losses == pytest.approx(risk.conditional_value_at_risk(losses, 0.6))
