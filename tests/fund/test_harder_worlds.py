from dataclasses import replace

import numpy as np
import pytest
from funds import worlds

from alm import risk
from alm.fund import published
from alm.fund.moving_rate import discount_rates, price_levels, with_prices, with_rates
from alm.markets.bootstrap import resampled

FUND = replace(published.fund(), inflation=0.035)
MODEL = published.MODELS["black_scholes"]


def test_a_step_in_the_long_rate_passes_through_over_the_window():
    rates = discount_rates(FUND, np.full((8, 1), 0.01), window_months=4)
    assert rates[:, 0] == pytest.approx(0.026 + np.array([0, 1, 2, 3, 4, 4, 4, 4]) * 0.0025)


def test_the_papers_two_windows_pass_on_a_fall_at_different_speeds():
    short, long = (discount_rates(FUND, np.full((121, 1), -0.004), months)[:, 0] for months in (48, 120))
    assert (short[48], long[48], long[120]) == pytest.approx((0.022, 0.0244, 0.022))


@pytest.mark.parametrize("months", [240, 400])
def test_each_date_is_valued_like_a_fund_with_that_days_rate_and_prices(months):
    fund, random = replace(FUND, months=months), np.random.default_rng(1)
    rates = random.uniform(-0.01, 0.06, (months + 1, 600))
    levels = price_levels(random.normal(0, 0.05, rates.shape))
    world = with_prices(with_rates(next(worlds(fund, MODEL, 600)), rates), levels)
    for date, path in [(0, 0), (1, 511), (100, 512), (months - 1, 3), (months, 599)]:
        frozen = replace(fund, discount_rate=rates[date, path])
        for name in ("liability", "required", "payments"):
            expected = getattr(frozen, name)[date] * levels[date, path]
            assert getattr(world, name)[date, path] == pytest.approx(expected)


def test_steady_extra_inflation_is_a_fund_with_that_inflation():
    world = with_prices(next(worlds(FUND, MODEL, 2)), price_levels(np.full((241, 2), 0.01)))
    dearer = replace(FUND, inflation=0.045)
    assert world.liability[:, 1] == pytest.approx(dearer.liability)
    assert world.payments[:, 1] == pytest.approx(dearer.payments)


@pytest.mark.parametrize("sampling", ["sobol", "independent"])
def test_the_bootstrap_draws_whole_blocks_and_every_month_equally_often(sampling):
    def draw(paths):
        return np.hstack(
            list(resampled(np.arange(50.0), 1, block_months=12, months=30, paths=paths, sampling=sampling))
        )

    drawn = draw(4500)
    follows = (np.diff(drawn[1:], axis=0) % 50 == 1).all(axis=1)
    assert np.flatnonzero(~follows).tolist() == [11, 23] and not drawn[0].any()
    for month in (0, 25, 49):
        counts = (drawn[1:] == month).sum(axis=0)
        assert counts.mean() == pytest.approx(30 / 50, abs=4 * risk.standard_error(counts))
    assert np.array_equal(draw(1200), drawn[:, :1200])
