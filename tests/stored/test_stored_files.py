"""Files as users stored them. They must open in every later release: add to them, never rewrite them."""

import json
from pathlib import Path

import numpy as np
import pytest

from alm.advice import Adviser, MixAdviser
from alm.balance_sheet.dynamic.stored import load_strategy
from alm.config.load import load_config
from alm.errors import InputError
from alm.markets.economy.scenario_file import MarketFile
from alm.markets.store import ScenarioFile

V1 = Path(__file__).with_name("v1")


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    return whole == part


def test_version_1_configs_keep_every_setting():
    assert load_config([V1 / "config.yaml"]).fund.discount_rate == 0.026
    assert holds(
        load_config([V1 / "every_key.json"]).plain(), json.loads((V1 / "every_key.json").read_text("utf-8"))
    )


@pytest.mark.parametrize(("model", "share"), [("black_scholes", 0.0718122), ("mmm", 0.0471692)])
def test_version_1_policies_give_the_advice_they_gave(model, share):
    advice = Adviser(V1 / f"{model}.npz").advise(date="2015-03", assets=22_500, index=103)
    assert advice.equity_share == pytest.approx(share, rel=1e-4)


def test_a_version_1_scenario_file_opens_whole():
    file = ScenarioFile(V1 / "paths.parquet")
    (chunk,) = file.chunks(["excess_return"])
    assert (chunk["excess_return"].shape, file.settings["seed"]) == ((7, 3), 2016)
    assert chunk["excess_return"].sum() == pytest.approx(-0.0459168, rel=1e-5)


def test_a_policy_from_a_later_release_asks_for_an_upgrade():
    np.savez("later.npz", about=json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="Upgrade alm"):
        Adviser("later.npz")


def test_a_version_2_market_file_opens_with_its_model():
    file = MarketFile(V1.with_name("v2") / "market.parquet")
    (chunk,) = file.chunks(file.columns)
    assert (file.step, chunk["zero_10"].shape, file.assets["linkers"].real) == (3, (5, 3), True)
    sold, bought = (
        file.curves.log_discount(chunk, row, 3 * row, years) for row, years in ((4, 14.75), (3, 15))
    )
    assert np.expm1(sold - bought)[0] == pytest.approx(chunk["government_return"][4], abs=2e-6)


@pytest.mark.parametrize("kind", ["standard", "history"])
def test_a_version_3_market_file_opens_with_its_model(kind):
    file = MarketFile(V1.with_name("v3") / f"market_{kind}.parquet")
    (chunk,) = file.chunks(file.columns)
    sold, bought = (
        file.curves.log_discount(chunk, row, 3 * row, years) for row, years in ((4, [14.75]), (3, [15]))
    )
    assert np.expm1(sold - bought)[0] == pytest.approx(chunk["government_return"][4], abs=2e-6)


@pytest.mark.parametrize(
    ("name", "share"), [("best_fixed", 0.0755182), ("triggers", 0.16), ("optimised", 0.1104837)]
)
def test_version_1_strategies_give_the_advice_they_gave(name, share):
    advice = MixAdviser(V1.parent / f"strategies/v1/{name}.json").advise(
        date="2028-07", assets=930, liability=1010, injected={"2027-07": 21}, cash_growth=1.08
    )
    assert advice.mix["equities"] == pytest.approx(share, abs=1e-6)


def test_a_version_3_strategy_keeps_its_limits_on_the_hedges():
    stored = load_strategy(V1.parent / "strategies/v3/hedged.json")
    assert not stored.limits.breaches(stored.strategy.rule.weights)
    assert stored.limits.breaches({"cash": 1, "receiver": 0.5}) == [
        "the inflation hedge at 0% is below its minimum of 79.75%"
    ]


@pytest.mark.parametrize("name", ["closed_scheme", "nuclear"])
def test_version_2_configs_keep_every_setting(name):
    file = V1.with_name("v2") / f"{name}.json"
    assert holds(load_config([file]).plain(), json.loads(file.read_text("utf-8")))
