"""Lags, deferment, further indices and the ceiling, against plain sums and the pricing measure."""

from functools import cache

import numpy as np
import pytest
from flat_curves import PAYMENT, STEPS, YEARS, case_of, flat_study, table
from schemes import drawn, liability_of, today_of

import alm
from alm.balance_sheet.blocks import Block, Deferment, Indexation
from alm.balance_sheet.increases import risk_of
from alm.balance_sheet.liability import Liability
from alm.balance_sheet.position import Move
from alm.balance_sheet.valuation import Basis
from alm.library.market.calibration import default_model

CPI = {"indices": {"cpi": {"spread": 0}}}
RULES = {
    "lagged": Indexation(1, lag=3, past_inflation=0.08),
    "lagged and capped": Indexation(1, 0, 0.025, lag=9, past_inflation=0.01),
    "deferred": Indexation(1, 0, 0.05, deferment=Deferment(12, 0, 0.025)),
    "all": Indexation(1, 0, 0.05, lag=6, past_inflation=0.04, deferment=Deferment(8, 0.02, 0.03, 0.02)),
}


def plain_levels(
    prices, years, floor=None, cap=None, lag=0, past=0.0, deferred=0, bounds=(None, None), room=0.0
):
    """One path's level at each anniversary, from its quarterly prices."""

    def index(year):
        month = 12 * year - lag
        if month < 0:
            return (1 + past) ** (month / 12)
        return np.exp(np.interp(month, 3 * np.arange(len(prices)), np.log(prices)))

    levels = [1.0]
    for year in range(1, years + 1):
        if year <= deferred:
            low = 0 if bounds[0] is None else (1 + bounds[0]) ** year
            high = np.inf if bounds[1] is None else (1 + room) * (1 + bounds[1]) ** year
            levels.append(min(max(index(year) / index(0), low), high))
        else:
            rise = index(year) / index(year - 1) - 1
            levels.append(levels[-1] * (1 + min(max(rise, -1 if floor is None else floor), cap or 9)))
    return levels[1:]


@pytest.mark.parametrize(
    ("block", "plain"),
    [
        ({"index": "cpi", "floor": 0.01, "cap": 0.025}, {"floor": 0.01, "cap": 0.025}),
        ({"lag": {"months": 14, "past_inflation": 0.07}}, {"lag": 14, "past": 0.07}),
        (
            {"index": "cpi", "cap": 0.015, "lag": {"months": 4, "past_inflation": 0.05}}
            | {"deferment": {"years": 2, "floor": 0.015, "cap": 0.025, "headroom": 0.005}},
            {"cap": 0.015, "lag": 4, "past": 0.05, "deferred": 2, "bounds": (0.015, 0.025), "room": 0.005},
        ),
    ],
)
def test_payments_follow_the_rules_path_by_path(block, plain):
    world = next(case_of(flat_study(market=CPI, blocks={"pensions": {"indexation": 1} | block})).judging())
    prices = table(f"{block.get('index', 'price')}_index", world)
    expected = np.transpose([plain_levels(path, STEPS // 4, **plain) for path in prices.T])
    np.testing.assert_allclose(world.payments[3::4], PAYMENT * expected, rtol=1e-6)


def test_a_further_index_is_valued_as_it_runs_in_your_own_scenarios():
    case = case_of(flat_study(market=CPI, blocks={"pensions": {"indexation": 1, "index": "cpi"}}))
    (note,) = (found for found in case.liabilities.output.findings if found.code == "further_index")
    spread = note.figures["spread"]
    assert spread == pytest.approx(-0.008, abs=4 * 0.004 / (3 * 60) ** 0.5)
    assert case.liabilities.value == pytest.approx(
        PAYMENT * np.exp((spread - 0.01) * np.arange(1, YEARS + 1)).sum()
    )


@cache
def priced(kind):
    """Paths under the pricing measure, and the risk that a study would value on."""
    if kind == "gaussian":
        model = default_model()
        risk = liability_of(model, [Block("long", np.ones(240))]).risk
    else:
        settings = {"studies": ["balance_sheet"], "market": {"paths": 100}}
        model = alm.Study(settings)._work().paths.case.scheme.file.model
        risk = risk_of(model, 4, whole=True)
    columns = ["cash_return", "price_index", *model.curves.columns(real=True)]
    return drawn(model, 4000, 20, 4, pricing=True, columns=columns), risk


@pytest.mark.parametrize("kind", ["gaussian", "standard"])
@pytest.mark.parametrize("name", RULES)
def test_the_rules_are_worth_what_the_paths_pay_and_matching_follows_them(kind, name):
    chunk, risk = priced(kind)
    amounts = 1.0 * (np.arange(240) >= 120)
    own, twin, level = (
        Liability(blocks=(Block("one", amounts, rule),), basis=Basis(), risk=risk, step=3, steps=80).run_off(
            chunk
        )
        for rule in (RULES[name], Indexation(1), Indexation())
    )
    discounts = 1 / np.cumprod(1 + chunk.columns["cash_return"].astype(float), axis=0)

    def miss(run, date):
        return run.liability[date] * discounts[date] - (run.payments * discounts[1:])[date:].sum(axis=0)

    for date in (0, 22):
        # The fully indexed and the level pension, whose prices are known, take out most of the noise.
        controls = np.column_stack([np.ones(4000), miss(twin, date), miss(level, date)])
        fit, squares, *_ = np.linalg.lstsq(controls, miss(own, date), rcond=None)
        assert abs(fit[0]) < 3 * squares[0] ** 0.5 / 4000 + 0.003 * own.liability[0, 0]

    def left_by(returns):
        return np.log(own.liability[36] / own.liability[0] / (1 + returns[:36]).prod(axis=0))

    assert left_by(own.matching).std() < 0.25 * min(left_by(other.matching).std() for other in (twin, level))


@pytest.mark.parametrize("name", RULES)
def test_matching_moves_with_inflation_at_each_maturity_as_the_block_does(name):
    today = today_of(default_model(), [Block("one", np.ones(300), RULES[name])])
    for maturity in (2, 10, 20):
        gain, change = today.sensitivity({"matching": 1.0}, "inflation", maturity)
        assert gain * today.value == pytest.approx(change, rel=0.03)  # values are tabulated


def test_a_cap_over_deferment_takes_off_less_than_a_yearly_one():
    yearly, whole, none = (
        today_of(default_model(), [Block("one", 1.0 * (np.arange(180) == 179), rule)]).value
        for rule in (Indexation(1, cap=0.03), Indexation(1, deferment=Deferment(15, cap=0.03)), Indexation(1))
    )
    assert yearly < 0.99 * whole < 0.99**2 * none


@pytest.mark.parametrize(
    ("valuation", "column", "ceiling"),
    [
        ({"basis": "average", "average_years": 0.25, "real": True, "ceiling": 0.016}, "real_zero_30", 0.016),
        ({"inflation": 0, "ceiling": 0.045, "compounding": "yearly"}, "zero_30", np.log(1.045)),
    ],
)
def test_the_ceiling_bounds_the_rate_on_every_path(valuation, column, ceiling):
    case = case_of(flat_study(valuation=valuation | {"spread": 0.005}))
    world = next(case.judging())
    rates, prices = np.minimum(table(column, world) + 0.005, ceiling), table("price_index", world)
    assert 0.2 < (rates == ceiling).mean() < 0.8
    for date in range(STEPS + 1):
        left = np.arange(date // 4 + 1, YEARS + 1)[:, None] - date / 4
        plain = PAYMENT * prices[date] * np.exp(-rates[date] * left).sum(axis=0)
        np.testing.assert_allclose(world.liability[date], plain, rtol=1e-6)


def test_a_ceiling_that_binds_today_holds_in_a_stress_and_leaves_the_duration():
    today = case_of(flat_study(valuation={"inflation": 0, "ceiling": 0.035})).today
    years = np.arange(1, YEARS + 1)
    values = PAYMENT * np.exp(-0.035 * years)
    assert [today.value, today.liability_after(Move(rates=0.01))] == pytest.approx([values.sum()] * 2)
    assert today.liability_after(Move(rates=-0.01)) == pytest.approx(PAYMENT * np.exp(-0.03 * years).sum())
    assert today.duration() == pytest.approx(values @ years / values.sum(), rel=1e-5)


@pytest.mark.parametrize(("ceiling", "warns"), [("its own", False), (0.06, True), (None, True)])
def test_the_nuclear_example_drifts_only_without_a_ceiling_that_forward_rates_reach(ceiling, warns):
    changed = {} if ceiling == "its own" else {"balance_sheet.valuation.ceiling": ceiling}
    case = case_of(alm.Study.example("nuclear").change({"market.paths": 200} | changed))
    ceiling = case.scheme.settings.valuation.ceiling
    output = case.liabilities.output
    assert ("discount_rate_rises" in {found.code for found in output.findings}) == warns
    highest = max(row["q95"] for row in output.tables["balance_sheet_discount_rate"])
    assert highest == pytest.approx(ceiling) if ceiling else highest > 0.06


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"lag": {"months": 3, "past_inflation": 0.03}}, "`indexation` is none"),
        ({"indexation": 0.5, "deferment": {"years": 5}}, "needs `indexation: 1`"),
        ({"indexation": 1, "deferment": {"years": 5, "floor": 0.03, "cap": 0.02}}, "above the cap"),
        ({"indexation": 1, "deferment": {"years": 5, "headroom": 0.1}}, "no `cap`"),
        ({"indexation": 1, "index": "wages"}, "the column wages_index"),
    ],
)
def test_rules_that_cannot_hold_are_refused(block, words):
    with pytest.raises(alm.InputError, match=words):
        case_of(flat_study(blocks={"pensions": block}))
