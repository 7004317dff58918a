import datetime
import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from funds import worlds
from support import ROOT, alm

from alm.advice import Adviser, InputError
from alm.cli.solve import command as solve
from alm.fund.policy import Policy
from alm.fund.simulation import simulate

RATE = 0.03


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("policies")
    config = folder / "short.yaml"
    config.write_text(
        f"fund: {{horizon_years: 8, valuation_date: 2015-03, risk_free_rate: {RATE}, inflation: 0.03}}"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for model in ("black_scholes", "mmm"):
            solve(model, "g3", folder / f"{model}-g3.npz", config)
    return folder


@pytest.mark.parametrize("model", ["black_scholes", "mmm"])
def test_in_each_days_money_it_gives_the_share_that_the_simulator_held(stored, model):
    path = stored / f"{model}-g3.npz"
    policy, adviser = Policy.load(path), Adviser(path)
    paid, held, advised = {}, [], []

    def ask(state, share):
        interest = math.exp(RATE * state.month / 12)
        date = str(np.datetime64("2015-03") + state.month)
        so_far = sum(amount * math.exp(-RATE * n / 12) for n, amount in enumerate(paid.values()))
        paid[date] = max(state.injected[0] - so_far, 0) * interest
        position = {"assets": state.assets[0] * interest, "index": 2500 * state.growth[0] * interest}
        for injected in (paid, state.injected[0] * interest):
            advice = adviser.advise(date=date, injected=injected, initial_index=2500, **position)
            assert advice.liability == pytest.approx(state.liability * interest)
            assert advice.warnings == ()
            advised.append(advice.equity_share)
            held.append(share[0])

    simulate(next(worlds(policy.fund, policy.model, 1, seed=4)), policy, observe=ask)
    assert sum(paid.values()) > 0 and np.ptp(held) > 0.05
    assert advised == pytest.approx(held, abs=1e-5)


def test_a_fund_without_a_gap_holds_bonds(stored):
    advice = Adviser(stored / "black_scholes-g3.npz").advise(date=datetime.date(2018, 5, 17), assets=60_000)
    assert (advice.month, advice.equity_share) == ("2018-05", 0) and advice.gap < 0


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"date": "2015-02"}, "covers 2015-03 to 2023-02"),
        ({"date": "2023-03"}, "covers 2015-03 to 2023-02"),
        ({"date": "03/04/2018"}, "such as 2021-07"),
        ({"assets": 0}, "assets: .* above zero"),
        ({"assets": math.nan}, "assets: found nan"),
        ({"injected": 1e7}, "injected: .* solved up to"),
        ({"injected": -5}, "injected: .* 0 or more"),
        ({"injected": {"2019-01": 5}}, "payment on 2019-01"),
        ({"index": None}, "index: .* was 100 at the start of 2015-03"),
        ({"index": 9000}, "index: found 90 times"),
    ],
)
def test_a_position_that_was_not_solved_is_refused(stored, given, message):
    with pytest.raises(InputError, match=message):
        Adviser(stored / "mmm-g3.npz").advise(**{"date": "2018-01", "assets": 27_000, "index": 110} | given)


def test_the_least_assets_that_the_refusal_names_are_accepted(stored):
    path = stored / "black_scholes-g3.npz"
    position = {"date": "2018-01", "injected": Policy.load(path).grid.injected.nodes[-1]}
    with pytest.raises(InputError, match="assets: found 100,") as refusal:
        Adviser(path).advise(assets=100, **position)
    least = float(re.search(r"down to ([\d,]+)", str(refusal.value))[1].replace(",", ""))
    assert Adviser(path).advise(assets=least + 1, **position).equity_share == 1
    with pytest.raises(InputError):
        Adviser(path).advise(assets=least - 1, **position)


@pytest.mark.parametrize(
    ("date", "assets", "message"), [("2018-01", 27e9, "money unit"), ("2018-03", 24_000, "funding check")]
)
def test_a_doubtful_position_draws_a_warning(stored, date, assets, message):
    assert message in Adviser(stored / "black_scholes-g3.npz").advise(date=date, assets=assets).warnings[0]


def test_the_command_prints_what_the_api_returns(stored):
    path, position = stored / "mmm-g3.npz", ("--date", "2018-01", "--index", "110")
    payments = ("--injected", "2016-03=300", "--injected", "2016-03=200", "--injected", "2017-09=40")
    done = alm("advise", path, *position, "--assets", "27000", *payments)
    injected = {"2016-03": 500, "2017-09": 40}
    advice = Adviser(path).advise(date="2018-01", assets=27_000, index=110, injected=injected)
    assert json.loads(done.stdout) == vars(advice) | {"warnings": []}
    refused = alm("advise", path, *position, "--assets", "27,000")
    assert refused.returncode == 2 and refused.stderr.startswith("Error: --assets: found '27,000'")


def test_a_rule_file_points_to_its_policy(stored):
    refused = alm("advise", stored / "mmm-g3.rule.json", "--date", "2018-01", "--assets", "27000")
    assert refused.returncode == 2 and "Give the .npz file" in refused.stderr


def test_the_manuals_example_runs(stored, capsys):
    Path("results").mkdir()
    Path("results/policies").symlink_to(stored)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1], {})
    assert re.match(r"\d+% in equities", capsys.readouterr().out)
