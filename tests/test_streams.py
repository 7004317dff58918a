import hashlib

import numpy as np
import pytest
from scipy import stats

from alm import risk, sobol, streams
from alm.fund import published
from alm.markets.equity.paths import path_blocks
from alm.markets.equity.registry import MODELS


def shocks(seed, paths, steps, **options):
    blocks = streams.normal_blocks(seed, paths=paths, steps=steps, **options)
    return np.concatenate([block[..., :size] for block, _, size in blocks], axis=-1)


def test_the_points_are_scipys():
    numbers = np.arange(2048)
    theirs = stats.qmc.Sobol(sobol.DIMENSIONS, scramble=False).random(len(numbers))
    assert pytest.approx(theirs, abs=1e-9) == sobol.points(numbers ^ numbers >> 1, sobol.DIMENSIONS).T


def test_scrambling_keeps_one_point_in_each_box_and_makes_each_point_uniform():
    points = sobol.points(np.arange(256), 2, sobol.keys(streams.stream(0), 1))
    for across in (1, 4, 16, 256):
        assert len(set(zip(points[0] * across // 1, points[1] * (256 // across) // 1, strict=True))) == 256
    same_point = sobol.points(np.full(4000, 5), 3, sobol.keys(streams.stream(1), 4000))
    assert all(stats.kstest(row, "uniform").pvalue > 1e-3 for row in same_point)


@pytest.mark.parametrize(("steps", "factors"), [(1, 1), (5, 3), (40, 1), (2, 70)])
def test_shocks_are_independent_standard_normals(steps, factors):
    drawn = shocks(3, 8000, steps, factors=factors).reshape(steps * factors, -1)
    assert np.abs(drawn.mean(axis=1)).max() < 5 / np.sqrt(8000)
    assert np.abs(np.cov(drawn) - np.eye(len(drawn))).max() < 5 * np.sqrt(2 / 8000)


def test_a_path_does_not_depend_on_the_number_of_paths():
    assert np.array_equal(shocks(1, 1234, 24), shocks(1, 2501, 24)[..., :1234])


def test_stated_errors_match_the_scatter_over_seeds_and_are_far_below_plain_ones():
    seeds, paths = 80, 2501
    walks = np.array([shocks(seed, paths, 24)[0].sum(axis=0) / np.sqrt(24) for seed in range(seeds)])
    put = np.maximum(-walks, 0)
    cases = (
        (put.mean(axis=1), stats.norm.pdf(0), risk.standard_error, (put,)),
        (np.quantile(walks, 0.1, axis=1), stats.norm.ppf(0.1), risk.quantile_standard_error, (walks, 0.1)),
    )
    for estimates, exact, error, arguments in cases:
        stated = np.sqrt(np.mean(error(*arguments, "sobol") ** 2))
        assert np.sqrt(np.mean((estimates - exact) ** 2)) == pytest.approx(
            stated, rel=3.5 / np.sqrt(2 * seeds)
        )
        assert stated < error(*arguments).mean() / 2


@pytest.mark.parametrize("name", published.MODELS)
def test_both_samplings_draw_the_same_law(name):
    first, second = (
        np.hstack(list(path_blocks(published.MODELS[name], 0, paths=10_000, months=60, sampling=sampling)))
        for sampling in ("sobol", "independent")
    )
    for measure in (lambda r: r[60], lambda r: np.log1p(r).sum(axis=0), lambda r: (r**2).sum(axis=0)):
        assert stats.ks_2samp(measure(first), measure(second)).pvalue > 1e-3


@pytest.mark.parametrize(
    ("name", "digest"), [("black_scholes", "ddb068df2df45683"), ("mmm", "a9fbb6a0ce249dbe")]
)
def test_independent_sampling_gives_the_first_releases_paths(name, digest):
    blocks = path_blocks(published.MODELS[name], 2016, name, "judging", paths=1200, months=12)
    assert hashlib.sha256(np.hstack(list(blocks)).tobytes()).hexdigest()[:16] == digest


def test_every_models_state_is_proportional_to_the_growth_as_the_kernels_assume():
    assert set(published.MODELS) == set(MODELS)
    for model in (model for model in published.MODELS.values() if model.has_state):
        assert model.state(np.array([2.5]), 7)[0] == pytest.approx(2.5 * model.states_without_growth(8)[7])
