"""Limits, frontiers and textbook mixes, against the paper, brute force and general solvers."""

import itertools

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from alm.config.pension import PensionSettings
from alm.errors import AlmError, InputError
from alm.pension import quadratic
from alm.pension.frontier import TailFrontier, VarianceFrontier
from alm.pension.limits import Limits
from alm.pension.reference_mixes import reference_mixes
from alm.pension.surplus import Surplus, keel_muller, pooled

PAPER = Limits(np.array([0.65, 0, 0]), np.array([1, 0.3, 0.05]))
MEANS, COVARIANCE = np.array([0.060454, 0.020298, 0.007334]), np.diag([0.018, 0.0866, 0.01]) ** 2


def random_surplus(assets, seed, samples=600):
    draw = np.random.default_rng(seed)
    shocks = 0.04 * draw.normal(size=(assets + 1, assets + 1)) @ draw.standard_t(5, (assets + 1, samples))
    return Surplus(shocks[:-1] + draw.uniform(0, 0.1, (assets, 1)), shocks[-1] + 0.03, leverage=1.4)


@st.composite
def limits_in_percent(draw):
    ends = st.tuples(st.integers(0, 35), st.integers(20, 100)).map(sorted)
    possible = st.lists(ends, min_size=2, max_size=4).map(np.array)
    return draw(possible.filter(lambda pairs: pairs[:, 0].sum() <= 100 <= pairs[:, 1].sum()))


def test_the_papers_limits_give_its_39_allocations():
    expected = {(40 - equities - land, equities, land) for equities in range(13) for land in range(3)}
    assert sorted(map(tuple, np.rint(PAPER.mesh(0.025) * 40))) == sorted(expected)
    assert PensionSettings().allocation_count == len(expected) == 39


@given(limits_in_percent())
def test_the_mesh_and_its_count_equal_brute_force(pairs):
    allowed = [[share for share in range(0, 101, 10) if low <= share <= high] for low, high in pairs]
    expected = [mix for mix in itertools.product(*allowed) if sum(mix) == 100]
    assert list(map(tuple, np.rint(100 * Limits(*pairs.T / 100).mesh(0.1)))) == expected
    limits = {f"class{n}": {"min": low, "max": high} for n, (low, high) in enumerate(pairs / 100)}
    if expected:
        assert PensionSettings(limits=limits, mesh=0.1, current_mix=None).allocation_count == len(expected)
    else:
        with pytest.raises(ValueError, match="finer mesh"):
            PensionSettings(limits=limits, mesh=0.1, current_mix=None)


@pytest.mark.parametrize(
    ("target", "published"),
    [
        (0.0475, [0.6935, 0.2565, 0.05]),
        (0.05, [0.7558, 0.1942, 0.05]),
        (0.0525, [0.8181, 0.1319, 0.05]),
        (0.055, [0.8804, 0.0696, 0.05]),
    ],
)
def test_table_12(target, published):
    assert VarianceFrontier(MEANS, COVARIANCE, PAPER).at(target) == approx(published, abs=2e-4)


def frontiers(means, limits, seed):
    surplus = random_surplus(len(means), seed, samples=200)
    surplus = surplus.shifted(means - surplus.means)
    return (
        VarianceFrontier(means, surplus.covariance, limits, surplus.hedge),
        TailFrontier(surplus.returns, surplus.owed, limits, 0.9),
    )


def test_the_lowest_return_among_near_ties_is_the_one_mix_that_earns_it():
    limits = Limits(np.array([0, 0.05, 0, 0]), np.array([0.5, 0.5, 1, 0.05]))
    for frontier in frontiers(np.array([0.0701, 0.070001, 0.07, 0.0701]), limits, seed=0):
        assert frontier.at(frontier.lowest) == approx([0, 0.05, 0.95, 0], abs=1e-6)


@given(limits_in_percent(), st.lists(st.sampled_from([0, 1e-12, 1e-9, 1e-6, 1e-4, 0.02]), min_size=4))
def test_every_point_meets_its_constraints_however_closely_the_means_tie(pairs, extras):
    limits, means = Limits(*pairs.T / 100), 0.07 + np.array(extras[: len(pairs)])
    for frontier in frontiers(means, limits, seed=int(pairs.sum())):
        for point in frontier.points():
            assert limits.allow(point.weights) and point.weights.sum() == approx(1, abs=1e-5)
            assert means @ point.weights == approx(point.expected_return, abs=1e-6)


@given(limits_in_percent(), st.integers(0, 100), st.sampled_from([0, 0.3, 1]), st.booleans())
def test_no_allowed_mix_has_less_variance_than_the_frontiers(pairs, seed, way, riskless):
    limits, surplus = Limits(*pairs.T / 100), random_surplus(len(pairs), seed)
    if riskless:
        surplus.returns[0] = 0.02
    frontier = VarianceFrontier(surplus.means, surplus.covariance, limits, surplus.hedge)
    target, weights = frontier.lowest + way * (frontier.highest - frontier.lowest), cp.Variable(len(pairs))
    variance = cp.quad_form(weights, cp.psd_wrap(surplus.covariance)) - 2 * surplus.hedge @ weights
    allowed = [cp.sum(weights) == 1, weights >= limits.lower, weights <= limits.upper]
    least = cp.Problem(cp.Minimize(variance), [*allowed, surplus.means @ weights == target]).solve(
        cp.CLARABEL
    )
    weights.value = frontier.at(target)
    assert variance.value == approx(least, abs=1e-6)


def test_a_solve_that_is_cut_short_or_breaks_a_limit_is_refused(monkeypatch):
    frontier = VarianceFrontier(MEANS, COVARIANCE, PAPER)
    monkeypatch.setattr(quadratic, "MAX_STEPS", 1)
    with pytest.raises(AlmError, match="limit of steps"):
        frontier.at(0.05)
    for wrong in ([1.05, -0.05, 0], [1, 0, 0]):
        monkeypatch.setattr(frontier, "_solve", lambda *_, wrong=wrong: np.array(wrong))
        with pytest.raises(AlmError, match="breaks its constraints"):
            frontier.at(0.05)


def test_a_point_is_marked_dominated_when_another_earns_more_for_less_risk():
    points = VarianceFrontier(MEANS, COVARIANCE, PAPER).points()
    variances = [point.weights @ COVARIANCE @ point.weights for point in points]
    beaten = [min(variances[number:]) < variance for number, variance in enumerate(variances)]
    assert [not point.efficient for point in points] == beaten
    assert 0 < sum(beaten) < len(points)


@pytest.mark.parametrize("target", [0.045, 0.07])
def test_a_return_out_of_reach_gets_the_attainable_range(target):
    with pytest.raises(InputError, match=r"from 4\.575% to 6\.045%"):
        VarianceFrontier(MEANS, COVARIANCE, PAPER).at(target)


@pytest.mark.parametrize("assets", [2, 3, 6])
def test_the_closed_form_split_agrees_with_the_optimiser(assets):
    surplus, wide = random_surplus(assets, seed=assets), Limits(np.full(assets, -50.0), np.full(assets, 50.0))
    moments = surplus.means, surplus.covariance
    split = keel_muller(*moments, surplus.hedge, 0.06)
    hedged = split.minimum_variance + split.liability_hedge
    frontier = VarianceFrontier(*moments, wide, surplus.hedge)
    assert split.minimum_variance == approx(VarianceFrontier(*moments, wide).least_risk(), abs=1e-6)
    assert hedged == approx(frontier.least_risk(), abs=1e-6)
    assert hedged + split.performance == approx(frontier.at(0.06), abs=1e-6)
    assert [split.liability_hedge.sum(), split.performance.sum()] == approx([0, 0], abs=1e-10)
    sample = hedged @ surplus.returns - 1.4 * surplus.liability_return
    assert surplus.volatility(hedged, of_surplus=True) == approx(sample.std(ddof=1))


def test_an_asset_that_matches_the_liability_is_the_whole_hedge():
    returns = random_surplus(3, seed=0).returns
    surplus = Surplus(returns, returns[1], leverage=1)
    frontier = VarianceFrontier(surplus.means, surplus.covariance, Limits.long_only(3), surplus.hedge)
    assert frontier.least_risk() == approx([0, 1, 0], abs=1e-4)


def test_a_riskless_class_has_no_split():
    assert keel_muller(MEANS, np.diag([0, 0.01, 0.02]), np.zeros(3), 0.05) is None


def test_foreseeable_changes_between_years_are_not_risk():
    assert pooled(np.array([[0.0, 2], [10, 12]])) == approx([5, 7, 5, 7])


@pytest.mark.parametrize(("assets", "level"), [(3, 0.95), (6, 0.9), (4, 0.995)])
def test_cutting_planes_equal_the_full_linear_programme(assets, level):
    surplus = random_surplus(assets, seed=assets, samples=555)
    limits = Limits(np.full(assets, 0.02), np.full(assets, 0.7))
    for point in TailFrontier(surplus.returns, surplus.owed, limits, level).points()[1:-1:3]:
        weights, threshold = cp.Variable(assets), cp.Variable()
        excess = cp.pos(surplus.owed - weights @ surplus.returns - threshold)
        allowed = [cp.sum(weights) == 1, weights >= 0.02, weights <= 0.7]
        earning = surplus.means @ weights == point.expected_return
        least = cp.Problem(cp.Minimize(threshold + cp.mean(excess) / (1 - level)), [*allowed, earning])
        assert surplus.cvar(point.weights, level) == approx(least.solve(solver=cp.CLARABEL), abs=2e-6)
        assert limits.allow(point.weights)


def test_textbook_mixes_of_uncorrelated_classes():
    spreads = np.array([0.05, 0.2, 0.1])
    mixes = reference_mixes(np.diag(spreads**2), Limits.long_only(3))
    for name, power in (("equal_weight", 0), ("risk_parity", -1), ("minimum_variance", -2)):
        assert mixes[name] == approx(spreads**power / (spreads**power).sum(), abs=1e-6)
    assert reference_mixes(np.diag(spreads**2), PAPER)["equal_weight"] == approx([0.65, 0.3, 0.05])


@given(limits_in_percent(), st.integers(0, 100))
def test_textbook_mixes_keep_their_principle_away_from_the_limits(pairs, seed):
    limits, covariance = Limits(*pairs.T / 100), np.abs(random_surplus(len(pairs), seed).covariance)
    covariance += np.diag(covariance.sum(axis=1))
    for name, mix in reference_mixes(covariance, limits).items():
        assert limits.allow(mix) and mix.sum() == approx(1, abs=1e-5)
        marginal = covariance @ mix
        equal = {"equal_weight": mix, "minimum_variance": marginal, "risk_parity": mix * marginal}[name]
        free = equal[(mix > limits.lower + 1e-4) & (mix < limits.upper - 1e-4)]
        assert free == approx(free[::-1], rel=1e-4)
