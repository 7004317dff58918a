"""Limits: their messages, and the projection and rounding against other solvers."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

from alm.balance_sheet.limits import Limits
from alm.errors import InputError

FREE = dict.fromkeys(("cash", "bonds", "equities", "property"), (0, 1))
LIMITS = Limits.of(
    FREE | {"cash": (-0.2, 1), "property": (0.03, 0.2)},
    {"growth": (["equities", "property"], None, 0.6), "liquid": (["cash", "equities"], 0.1, 0.5)},
)


@pytest.mark.parametrize(
    ("assets", "groups", "message"),
    [
        ({"cash": (0.5, 0.2)}, {}, "minimum of cash, 50%, is above its maximum, 20%"),
        ({"cash": (0.6, 1), "bonds": (0.5, 1)}, {}, "minima add up to 110%"),
        (dict.fromkeys(FREE, (0, 0.2)), {}, "maxima add up to 80%"),
        ({}, {"growth": (["equitys"], None, 0.5)}, "groups.growth: 'equitys'.*Did you mean 'equities'"),
        (
            {"equities": (0.4, 1), "property": (0.3, 1), "cash": (0.05, 0.9)},
            {"growth": (["equities", "property"], None, 0.6), "safe": (["bonds"], 0.1, None)},
            "has equities at least 40%, property at least 30%, the group growth at most 60%. Relax",
        ),
    ],
)
def test_a_conflict_names_its_cause(assets, groups, message):
    with pytest.raises(InputError, match=message):
        Limits.of(FREE | assets, groups)


def test_breaches_are_named():
    assert LIMITS.breaches({"bonds": 0.5, "equities": 0.4, "property": 0.1}) == []
    assert LIMITS.breaches({"bonds": 0.3, "equities": 0.5, "property": 0.2}) == [
        "the group growth at 70% is above its maximum of 60%"
    ]


@pytest.mark.parametrize("limits", [LIMITS, Limits.of(FREE | {"cash": (0.1, 0.1), "bonds": (0, 0)})])
def test_the_nearest_mix_agrees_with_a_general_solver(limits):
    random = np.random.default_rng(1)
    allowed = [
        LinearConstraint(limits.members, limits.lower - 1e-9, limits.upper),
        LinearConstraint([1] * 4, 1, 1),
    ]
    for weights, stiffness in zip(
        random.normal(0.25, 0.5, (20, 4)), random.lognormal(size=(20, 4)), strict=True
    ):

        def distance(mix, weights=weights, stiffness=stiffness):
            return stiffness @ (mix - weights) ** 2

        theirs = minimize(distance, np.full(4, 0.25), constraints=allowed, tol=1e-13).x
        assert limits.nearest(weights, stiffness) == pytest.approx(theirs, abs=1e-5)


def test_rounding_finds_the_nearest_allowed_mix_on_the_grid():
    grid = [np.array([*mix, 10 - sum(mix)]) / 10 for mix in itertools.product(range(-2, 11), repeat=3)]
    grid = [mix for mix in grid if not LIMITS.breaches(mix)]
    for weights in map(LIMITS.nearest, np.random.default_rng(2).normal(0.25, 0.3, (5, 4))):
        rounded = LIMITS.rounded(weights, 0.1)
        assert any(np.allclose(rounded, mix) for mix in grid)
        assert abs(rounded - weights).sum() == pytest.approx(min(abs(mix - weights).sum() for mix in grid))


def test_rounding_keeps_to_the_grid_where_weights_lie_almost_on_it():
    bounds = [(-0.2, 1), (0, 1), (0, 1), (0, 0.35), (0, 0.3), (0, 0.1), (0, 1)]
    limits = Limits.of(dict(zip("abcdefg", bounds, strict=True)))
    weights = np.array([0.0407, 0.2732, 0.236, 0, 0.3, 0.1, 0.0501])
    assert limits.rounded(weights, 0.01) == pytest.approx([0.04, 0.27, 0.24, 0, 0.3, 0.1, 0.05])


def test_rounding_falls_back_on_a_finer_grid():
    limits = Limits.of({"cash": (0.02, 0.03), "bonds": (0, 1)})
    assert limits.rounded(np.array([0.027, 0.973]), 0.05) == pytest.approx([0.03, 0.97])


def test_limits_come_back_from_their_description():
    again = Limits.of(**LIMITS.describe())
    for field in ("members", "lower", "upper"):
        np.testing.assert_array_equal(getattr(again, field), getattr(LIMITS, field))
