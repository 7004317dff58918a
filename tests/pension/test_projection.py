"""The liability, the reserve and their measures, against sums worked by hand and plain loops."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from alm import risk
from alm.pension.critical_return import critical_return
from alm.pension.distributions import by_year
from alm.pension.economy import Economy, from_monthly
from alm.pension.limits import Limits
from alm.pension.projection import Outlook, project
from alm.pension.ranking import Preference
from alm.pension.scheme import Scheme, duration, liability, liability_returns
from alm.pension.search import evaluate


def steady(returns, inflation, long_rate, years=8):
    yearly = np.broadcast_to(np.array(returns)[:, None], (years, 1, len(returns), 2))
    return Economy(yearly, np.full((years + 1, 2), inflation), np.full((years + 1, 2), long_rate))


def random_economy(paths, periods=1, seed=1):
    draw = np.random.default_rng(seed).normal
    means, spreads = np.array([[0.03], [0.07], [0.04]]), np.array([[0.05], [0.2], [0.1]])
    returns = draw(means / periods, spreads / periods**0.5, (6, periods, 3, paths))
    return Economy(returns, draw(0.02, 0.02, (10, paths)), draw(0.04, 0.01, (10, paths)))


def level(reserve, contributions, benefits, **options):
    flows = {"contributions": np.full(40, float(contributions)), "benefits": np.full(40, float(benefits))}
    return Scheme(opening_reserve=reserve, **flows, **options)


UNEVEN = Scheme(
    opening_reserve=100,
    contributions=np.array([5.0, 0, 5, 0, 30, 5, 0, 0, 0]),
    benefits=np.array([25.0, 30, 35, 35, 10, 20, 40, 10, 5]),
    benefit_indexation=0.5,
    contribution_indexation=1,
    liability_years=3,
)


def test_zero_volatility_equals_the_projection_worked_by_hand():
    # The mix earns 5%, and benefits rise by a third of 3%: 50.5, 51.005, 51.51505, 52.0302005.
    scheme = level(100, 10, 50, benefit_indexation=1 / 3, liability_years=2)
    outlook = Outlook.of(scheme, steady([0.04, 0.08], inflation=0.03, long_rate=0.01), 4)
    found = project(np.array([[0.75, 0.25]]), outlook, [1, 2, 3, 4])
    # 105 + 10 - 50.5; 67.725 + 10 - 51.005; 28.056 + 10 - 51.51505; then no return.
    assert found.reserve[:, 0, 0] == approx([64.5, 26.72, -13.45905, -55.4892505])
    assert outlook.liability[:3, 0] == approx([100, 101, 102.01])
    assert found.funding_ratio[0, 0, 0] == approx(64.5 / 101)
    assert (found.years_paid[0, 0], found.one_year_loss[0, 0]) == (2, approx(-5))
    rows = by_year(np.array([0.75, 0.25]), outlook)
    assert [row["ruin_probability"] for row in rows] == [0, 0, 0, 1, 1]
    assert [row["depletion_probability"] for row in rows] == [0, 0, 0, 1, 0]


@pytest.mark.parametrize("future_rates", [False, True])
def test_level_benefits_have_an_annuitys_value_and_duration(future_rates):
    scheme, economy = level(1, 0, 10, future_rates=future_rates), steady([0], 0.02, 0.05, years=25)
    assert liability(scheme, economy, 3) == approx(10 * (1 - 1.05**-20) / 0.05)
    assert duration(scheme, economy, 3) == approx(1.05 / 0.05 - 20 / (1.05**20 - 1))


def test_at_steady_rates_the_liability_earns_its_discount_rate():
    assert liability_returns(UNEVEN, steady([0], 0.03, 0.05), 5) == approx(0.05)


@pytest.mark.parametrize("future_rates", [False, True])
def test_liability_equals_a_plain_sum(future_rates):
    economy = random_economy(3)
    found = liability(replace(UNEVEN, future_rates=future_rates), economy, 6)
    for date, path in np.ndindex(found.shape):
        rise, rate = 1 + economy.inflation[:, path] / 2, 1 + economy.long_rate[:, path]
        total = 0
        for year in range(date + 1, date + 4):
            if future_rates:
                factor = rise[1 : year + 1].prod() / rate[date:year].prod()
            else:
                factor = rise[1 : date + 1].prod() * (rise[date] / rate[date]) ** (year - date)
            total += UNEVEN.benefits[year - 1] * factor
        assert found[date, path] == approx(total)


def test_a_stressed_reserve_equals_a_plain_loop_over_holdings():
    economy, mix, shocks = random_economy(40, periods=4), np.array([0.5, 0.3, 0.2]), np.array([0, -0.3, 0.1])
    found = project(mix[None], Outlook.of(UNEVEN, economy.stressed(shocks, inflation=0.02), 6), [6])
    recovered = 0
    for path in range(40):
        reserve, prices, index, ruin = 100, 1, 1, None
        for year in range(6):
            for period, returns in enumerate(economy.returns[year, :, :, path] if reserve > 0 else []):
                reserve = (reserve * mix * (1 + returns) * (1 + shocks * (year == period == 0))).sum()
            inflation = economy.inflation[year + 1, path] + 0.02
            prices, index = prices * (1 + inflation), index * (1 + inflation / 2)
            reserve += UNEVEN.contributions[year] * prices - UNEVEN.benefits[year] * index
            ruin = year if ruin is None and reserve < 0 else ruin
        recovered += ruin is not None and reserve > 0
        assert found.reserve[0, 0, path] == approx(reserve)
        assert found.years_paid[0, path] == (6 if ruin is None else ruin)
    assert recovered  # and these still count as ruined


def test_monthly_scenarios_are_compounded_whatever_the_chunks():
    draw = np.random.default_rng(2).normal
    monthly = {name: draw(0.01, 0.02, (37, 5)) for name in ("inflation", "long_rate", "gold_return")}
    chunks = [{name: values[:, part] for name, values in monthly.items()} for part in np.s_[:3, 3:]]
    economy = from_monthly(chunks, ["gold"], paths=5, years=2, rate_years=3, rebalances=2)
    assert economy.returns[1, 1, 0] == approx((1 + monthly["gold_return"][19:25]).prod(axis=0) - 1)
    assert economy.asset_returns(2)[0, 0] == approx((1 + monthly["gold_return"][1:13]).prod(axis=0) - 1)
    assert economy.inflation[3] == approx(np.exp(monthly["inflation"][36]) - 1)


def test_risk_measures_match_the_normal_law_and_do_not_depend_on_batches():
    mixes, outlook = Limits.long_only(3).mesh(0.25), Outlook.of(UNEVEN, random_economy(30_000), 4)
    found = evaluate(mixes, outlook, [1, 4])
    mean, spread = 100 * mixes @ [0.03, 0.07, 0.04], 100 * np.linalg.norm(mixes * [0.05, 0.2, 0.1], axis=1)
    normal = {"90": (1.28155, 1.75498), "95": (1.64485, 2.06271), "995": (2.57583, 2.89195)}
    for ending, multiples in normal.items():
        for name, multiple in zip((f"var_{ending}", f"cvar_{ending}"), multiples, strict=True):
            assert np.all(abs(found[name] - (multiple * spread - mean)) < 4 * found[f"{name}_error"])
        assert np.all(found[f"cvar_{ending}"] >= found[f"var_{ending}"])
    assert found["mean_reserve_error"][0] == approx(spread / 30_000**0.5, rel=0.02)
    for name, values in evaluate(mixes[7:8], outlook, [1, 4]).items():
        assert values[:, 0] == approx(found[name][:, 7])


@pytest.mark.parametrize("criterion", ["funding_ratio", "reserve", "cvar", "ruin"])
def test_the_paired_error_is_the_spread_of_the_gap_over_fresh_samples(criterion):
    preference = Preference(criterion=criterion, opening_reserve=100)
    mixes = np.array([[0.6, 0.3, 0.1], [0.7, 0.2, 0.1]])
    outlooks = [Outlook.of(UNEVEN, random_economy(1000, seed=seed), 4) for seed in range(100)]
    gaps, errors = np.array([preference.gaps(mixes, outlook, [4]) for outlook in outlooks])[:, :, 0, 1].T
    assert errors.mean() == approx(gaps.std(ddof=1), rel=4 / 200**0.5)
    first, second = evaluate(mixes, outlooks[0], [4])[preference.measure][0]
    assert gaps[0] == approx(second - first if criterion in ("cvar", "ruin") else first - second)


def test_critical_returns():
    annuity = (1 - 1.05**-10) / 0.05
    assert critical_return(annuity, np.full(10, -1.0)) == approx(0.05)
    assert critical_return(100, np.zeros(2), final_reserve=121) == approx(0.1)
    assert critical_return(100, np.array([-110.0, 500])) == approx(0.1)  # later income comes too late
    assert critical_return(100, np.ones(5)) == -np.inf
    assert critical_return(1, np.array([-100.0])) == np.inf


@pytest.mark.parametrize("paths", [10, 777])
def test_risk_read_from_sorted_losses_equals_the_plain_measures(paths):
    returns = np.random.default_rng(paths).normal(0.03, 0.1, (1, 1, 2, paths))
    economy, growth = Economy(returns, *np.zeros((2, 2, paths))), 50 * returns[0, 0, 0]
    outlook = Outlook(economy, 100, np.zeros((1, paths)), np.ones((2, paths)), growth)
    found, losses = evaluate(np.eye(2), outlook, [1]), -100 * returns[0, 0]
    assert found["var_90"][0] == approx(risk.value_at_risk(losses, 0.9))
    assert found["var_90_error"][0] == approx(risk.quantile_standard_error(losses, 0.9))
    for name, sample in (("cvar_90", losses), ("surplus_cvar_90", losses + growth)):
        assert found[name][0] == approx(risk.conditional_value_at_risk(sample, 0.9))
        assert found[f"{name}_error"][0] == approx(risk.standard_error(risk.tail_terms(sample, 0.9)))
