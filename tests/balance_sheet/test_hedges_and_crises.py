"""Limits on hedge ratios, and the crises among the harder worlds, against plain sums and brute force."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from flat_curves import STEPS, YEARS, case_of, flat_study, table

import alm
from alm.balance_sheet.dynamic.stored import load_strategy
from alm.balance_sheet.limits import Limits
from alm.config.liability_risks import PaymentStress
from alm.config.sweeps import sweep_points
from alm.library.uncertain_blocks import stressed_scheme

SWAPS = {
    "receiver": {"type": "overlay", "of": "rates", "maturity": 20},
    "swap": {"type": "overlay", "of": "inflation", "maturity": 15},
}
HEDGED = {"instruments": SWAPS, "limits": {name: {} for name in ("cash", "bonds", "equities", *SWAPS)}}
TIMES = np.arange(1, YEARS + 1)
DURATION = np.average(TIMES, weights=np.exp(-0.01 * TIMES))


def plain_ratios(mix):
    return 0.9 * (8 * mix["bonds"] + 20 * mix["receiver"]) / DURATION, 0.9 * 15 * mix["swap"] / DURATION


def test_the_best_mix_keeps_each_ratio_within_its_own_limit_and_so_does_its_file(tmp_path):
    results = flat_study(**HEDGED, hedge={"interest": {"max": 0.4}, "inflation": 0.55}).run()
    interest, inflation = plain_ratios(mix := results.recommendation.mix)
    assert interest == pytest.approx(0.4, abs=1e-3) and inflation == pytest.approx(0.55, abs=0.0026)
    rows = results.table("balance_sheet_sensitivities").groupby("risk")[["assets", "liability"]].sum()
    assert list(rows["assets"] / rows["liability"]) == pytest.approx([inflation, interest], rel=1e-3)
    results.strategy().save(tmp_path / "mix.json")
    limits = load_strategy(tmp_path / "mix.json").limits
    assert not limits.breaches(mix)
    (breach,) = limits.breaches(mix | {"swap": 0.2})
    assert breach.startswith("the inflation hedge at") and "below its minimum of 54.75%" in breach


def test_a_set_ratio_can_be_swept():
    work = flat_study(
        **HEDGED, hedge={"inflation": 0.5}, sweeps={"balance_sheet.hedge.inflation": [0]}
    )._work()
    points = sweep_points(work.config, "balance_sheet", work.inputs)
    found = sorted(point.config.balance_sheet.hedge.bounds("inflation") for point in points)
    np.testing.assert_allclose(found, [(-0.0025, 0.0025), (0.4975, 0.5025)])


def test_what_is_held_apart_counts_towards_the_ratio():
    private = {"loans": {"type": "private", "of": "credit", "value": 40}}
    case = case_of(flat_study(**HEDGED | {"instruments": SWAPS | private}, hedge={"interest": 0.5}))
    mix = {"cash": 0.3, "bonds": 0.7, "receiver": 0.25}
    assets = case.initial_assets
    plain = (40 * 5 + (assets - 40) * 0.7 * 8 + assets * 0.25 * 20) / (case.today.value * DURATION)
    assert case.limits.members[-1] @ case.limits.weights(mix) == pytest.approx(plain, rel=1e-4)


@pytest.mark.parametrize(("band", "size"), [((0.5, 0.72), 0.05), ((0.6375, 0.6425), 0.01)])
def test_a_rounded_mix_is_the_nearest_that_keeps_its_hedge(band, size):
    ratios = np.array([0.0, 0.613, 1.471])
    limits = Limits.of(dict.fromkeys("abc", (0, 1)), overlays="c", hedges={"interest": (ratios, *band)})
    weights = limits.nearest(np.array([0.52, 0.48, 0.34]))
    grid = np.array([(1 - b, b, c) for b, c in product(np.arange(0, 1.001, size), repeat=2)])
    allowed = grid[(band[0] <= grid @ ratios) & (grid @ ratios <= band[1])]
    nearest = allowed[np.abs(allowed - weights).sum(axis=1).argmin()]
    np.testing.assert_allclose(limits.rounded(weights, 0.05), nearest, atol=1e-9)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"hedge": {"inflation": 0.8}}, "no mix .* the inflation hedge at least 79.75%"),
        ({"hedge": {"interest": {"min": 0.4, "max": 0.3}}}, "minimum of the interest hedge"),
        ({"hedge": {"interest": 80}}, "^balance_sheet.hedge.interest: found 80.*not percent"),
        ({"hedge": {"interest": "80%"}}, "not percent"),
        ({"hedge": {"inflation": 0.5}, "blocks": {"pensions": {"indexation": 0}}}, "no ratio to limit"),
    ],
)
def test_a_hedge_that_cannot_be_had_is_refused(changes, words):
    with pytest.raises(alm.InputError, match=words):
        assert case_of(flat_study(**changes)).limits


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    file = tmp_path_factory.mktemp("members") / "members.csv"
    pd.DataFrame({"age": range(65, 85), "sex": "M", "pension": 1.0}).to_csv(file, index=False)
    own = {"file": str(file), "trend_risk": 0, "chance_deaths": False}
    return {"pensions": {"indexation": 1, "column": "pensions", "members": own}}


def paths_of(**changes):
    return flat_study(**changes)._work().paths


def test_only_the_crises_that_can_matter_are_tried(members):
    usual = set(paths_of().harder_worlds)
    credit, collateral = {"limits": {"cash": {}, "credit": {}}}, {"collateral": {"eligible": ["cash"]}}
    for changes, added in (
        (credit, {"wave_of_defaults"}),
        ({"sponsor": {"default": {"yearly_rate": 0.02, "crash_multiple": 3}}}, {"wave_of_defaults"}),
        (HEDGED, set()),
        (HEDGED | collateral, {"gilt_crisis"}),
        ({"blocks": members}, {"longer_lives"}),
        (credit | {"blocks": members, "strategies": {"crises": False}}, set()),
    ):
        assert set(paths_of(**changes).harder_worlds) == usual | added


def test_a_wave_of_defaults_takes_three_years_of_losses_from_credit_alone():
    private = {"loans": {"type": "private", "of": "credit", "value": 40}}
    paths = paths_of(limits={"cash": {}, "bonds": {}, "credit": {}}, instruments=private)
    usual, wave = paths.choosing, paths.harder("wave_of_defaults", "choosing")
    kept = ((1 + wave.returns) / (1 + usual.returns)).prod(axis=0)
    np.testing.assert_allclose(kept.T, [[1, 1, 0.975**3]] * usual.paths)
    np.testing.assert_allclose(wave.apart[:, 0], wave.returns[:, 2])
    assert wave.crashes.all() and not usual.crashes.all()


def test_a_gilt_crisis_raises_one_peak_on_each_path_and_nothing_else():
    paths = paths_of(**HEDGED, collateral={"eligible": ["cash"]})
    usual, crisis = next(paths.case.judging()), paths.harder("gilt_crisis", "judging")
    raised = crisis.peaks > usual.peaks
    assert (raised.sum(axis=0) == 1).all() and raised.any(axis=1).sum() > STEPS / 2
    np.testing.assert_allclose(crisis.peaks[raised], np.maximum(usual.rises[raised], 0) + 0.017)
    np.testing.assert_array_equal(crisis.returns, usual.returns)


@pytest.mark.parametrize("role", ["choosing", "fitting"])
def test_longer_lives_move_the_same_paths_evenly_towards_the_stressed_payments(members, role):
    paths = paths_of(blocks=members)
    usual, longer, scheme = getattr(paths, role), paths.harder("longer_lives", role), paths.case.scheme
    stressed = stressed_scheme(scheme, PaymentStress(death_rates=-0.2))
    ratios = stressed.amounts["pensions"][11::12] / scheme.amounts["pensions"][11::12]
    assert ratios[-1] > 1.3
    np.testing.assert_array_equal(longer.scenarios, usual.scenarios)
    np.testing.assert_allclose(longer.liability[0], usual.liability[0])
    for year in (1, 2, 3):
        date = 4 * year
        np.testing.assert_allclose(
            longer.payments[date - 1], usual.payments[date - 1] * ratios[year - 1] ** (year / 5)
        )
        values = np.exp(-table("real_zero_30", usual)[date] * (TIMES[year:, None] - year))
        plain = ratios[year:] ** (year / 5) @ values / values.sum(axis=0)
        np.testing.assert_allclose(longer.liability[date] / usual.liability[date], plain, rtol=1e-6)
