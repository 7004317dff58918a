"""Buy-out prices, swaps, durations, peaks and crashes, against plain sums on scenarios with flat curves."""

import math

import numpy as np
import pandas as pd
import pytest
from flat_curves import PAYMENT, STEPS, YEARS, case_of, flat_study, scenarios, table

import alm
from alm.balance_sheet.position import Move, position
from alm.balance_sheet.run_offs import RunOff, read_run_offs, write_run_offs
from alm.balance_sheet.yield_peaks import LongYield
from alm.markets.economy.scenario_file import JUDGING

SWAPS = {
    "receiver": {"type": "overlay", "of": "rates", "maturity": 20},
    "inflation": {"type": "overlay", "of": "inflation", "maturity": 12.5},
}
HEDGED = {
    "instruments": SWAPS,
    "limits": {name: {} for name in ("cash", "equities", "bonds", "matching", *SWAPS)},
    "collateral": {"eligible": ["cash", "bonds"]},
    "buy_out": {"spread": -0.002, "loading": 0.03},
    "sponsor": {"default": {"yearly_rate": 0.02, "crash_multiple": 3}},
}


@pytest.fixture(scope="module")
def case():
    return case_of(flat_study(**HEDGED))


@pytest.fixture(scope="module")
def world(case):
    return next(case.judging())


def left_after(date):
    """The years until each payment that is still to come."""
    return np.array([year - date / 4 for year in range(1, YEARS + 1) if year > date / 4])[:, None]


@pytest.mark.parametrize("changes", [{}, {"limits": {"cash": {}}, "collateral": None, "instruments": {}}])
@pytest.mark.parametrize("basis", [{"spread": 0.01}, {"basis": "fixed", "rate": 0.02, "real": True}, {}])
def test_the_buy_out_price_is_the_loaded_value_on_each_paths_curves(basis, changes):
    case = case_of(flat_study(**HEDGED | changes, valuation=basis))
    world = next(case.judging())
    real, prices = (table(name, world) for name in ("real_zero_30", "price_index"))
    plain = [
        1.03 * PAYMENT * prices[date] * np.exp(-(real[date] - 0.002) * left_after(date)).sum(axis=0)
        for date in range(STEPS + 1)
    ]
    np.testing.assert_allclose(world.buy_out, plain, rtol=1e-6)
    assert case.liabilities.buy_out == pytest.approx(plain[0][0])


def test_swaps_earn_what_their_zero_coupon_bonds_do(world):
    nominal, real, prices = (table(name, world) for name in ("zero_30", "real_zero_30", "price_index"))

    def rolled(rates, years):
        return np.exp(years * rates[:-1] - (years - 0.25) * rates[1:])

    receiver, inflation = (world.returns[:, world.names.index(name)] for name in SWAPS)
    np.testing.assert_allclose(receiver, rolled(nominal, 20) - 1, atol=1e-6)
    linker = rolled(real, 12.5) * prices[1:] / prices[:-1]
    np.testing.assert_allclose(inflation, world.cash_returns + linker - rolled(nominal, 12.5), atol=1e-6)


def test_each_swap_hedges_its_own_risk_alone(case):
    values = np.exp(-0.01 * left_after(0))
    duration = float((values * left_after(0)).sum() / values.sum())
    found = position(case.today, case.today.value, case.exposures({"receiver": 0.3, "inflation": 0.4}))
    assert found["rate_hedge_ratio"] == pytest.approx(0.3 * 20 / duration, rel=1e-4)
    assert found["inflation_hedge_ratio"] == pytest.approx(0.4 * 12.5 / duration, rel=1e-4)
    move = Move(rates=0.01, inflation=0.004)
    assert case.today.asset_return("inflation:12.5", move) == pytest.approx(
        math.exp(-0.075) - math.exp(-0.125)
    )


def test_durations_and_rises_are_those_of_the_paths_curves(world):
    real = table("real_zero_30", world)
    found = dict(zip(world.names, world.durations.swapaxes(0, 1), strict=True))
    for name, years in {"cash": 0, "equities": 0, "bonds": 8, "receiver": 20, "inflation": 0}.items():
        assert (found[name] == years).all()
    for date in range(STEPS):
        values = np.exp(-real[date] * left_after(date))
        plain = (values * left_after(date)).sum(axis=0) / values.sum(axis=0)
        np.testing.assert_allclose(found["matching"][date], plain, rtol=1e-6)
    np.testing.assert_allclose(world.rises, np.diff(real, axis=0), atol=1e-8)
    assert (world.peaks > np.maximum(world.rises, 0)).all()


def test_a_level_liability_follows_the_nominal_yield():
    world = next(case_of(flat_study(**HEDGED, blocks={"pensions": {"indexation": 0}})).judging())
    np.testing.assert_allclose(world.rises, np.diff(table("zero_30", world), axis=0), atol=1e-8)


def test_a_crash_is_a_fifth_lost_against_cash_within_a_year(world):
    growth = (1 + table("equities_return", world)[1:]) / (1 + world.cash_returns)
    plain = [growth[max(step - 3, 0) : step + 1].prod(axis=0) <= 0.8 for step in range(STEPS)]
    assert 0 < world.crashes.mean() < 0.5
    np.testing.assert_array_equal(world.crashes, plain)


def test_a_plain_fund_is_given_none_of_them():
    world = next(case_of(flat_study()).judging())
    assert all(getattr(world, name) is None for name in ("buy_out", "durations", "rises", "peaks", "crashes"))


@pytest.mark.parametrize("step", [1, 3])
def test_peaks_are_those_of_a_finely_drawn_walk_with_rare_crises(step):
    count, fine, variance = 20_000, 400, 0.0058**2 * step / 12
    random = np.random.default_rng(3)
    walks = np.cumsum(random.normal(0, (variance / fine) ** 0.5, (fine, count)), axis=0)
    # A walk seen at intervals misses 0.5826 of an interval's deviation (Broadie, Glasserman and Kou).
    highest = np.maximum(walks.max(axis=0), 0) + 0.5826 * (variance / fine) ** 0.5
    long = LongYield(real=True, step=step, seed=1)
    peaks = long.peaks(np.tile(walks[-1], (50, 1)), variance, np.arange(count))
    crisis = step / 12 / 25
    for level in np.quantile(highest, [0.25, 0.5, 0.9]):
        chance = (highest > level).mean()
        assert abs((peaks > level).mean() - chance) < 4 * (chance * (1 - chance) / count) ** 0.5 + crisis
    far = crisis * np.exp(-2 * 0.017 * (0.017 - walks[-1]) / (variance + 10 * 0.0058**2)).mean()
    assert (peaks > 0.017).mean() == pytest.approx(far, abs=4 * (far / peaks.size) ** 0.5)
    np.testing.assert_array_equal(
        long.peaks(walks[-1:, 1500:1600], variance, np.arange(1500, 1600)), peaks[:1, 1500:1600]
    )


def test_stored_run_offs_keep_the_optional_arrays_and_older_files_open(case, tmp_path):
    (full,) = case.liabilities.run_offs(JUDGING)
    write_run_offs(tmp_path / "new.npy", [full, RunOff(full.payments, full.liability, full.matching), full])
    first, bare, last = read_run_offs(tmp_path / "new.npy")
    assert bare.buy_out is None and bare.duration is None
    for name in ("buy_out", "duration", "liability"):
        np.testing.assert_array_equal([getattr(first, name), getattr(last, name)], [getattr(full, name)] * 2)
    with (tmp_path / "old.npy").open("wb") as file:
        for array in (np.array(["a"]), full.payments, full.liability, full.matching, [], full.payments):
            np.save(file, array)
    (old,) = read_run_offs(tmp_path / "old.npy")
    np.testing.assert_array_equal(old.revised["a"], full.payments)


@pytest.mark.parametrize(
    ("dropped", "key", "words"),
    [
        ("zero_", "collateral", "no yield curve"),
        ("equities", "sponsor", "no growth asset"),
        ("real_", "buy_out", "no real curve"),
    ],
)
def test_scenarios_that_lack_what_is_watched_are_refused(dropped, key, words):
    frame: pd.DataFrame = scenarios()
    changes = {
        "valuation": {"basis": "fixed", "rate": 0.02, "real": True},
        "instruments": {"more": {"type": "overlay", "of": "bonds"}},
        "limits": {"cash": {}, "bonds": {}, "more": {}},
        key: HEDGED[key],
    }
    with pytest.raises(alm.InputError, match=words):
        next(case_of(flat_study(frame.drop(columns=frame.filter(like=dropped)), **changes)).judging())
