"""A user's scenario file, as plain pandas writes it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import run_jobs

from alm.config.load import load_config
from alm.errors import InputError
from alm.markets.esg import own_file
from alm.markets.esg.factors import UNITS
from alm.workflow.plans.esg import scenarios_job


@pytest.fixture
def frame(generate):
    columns = generate(24, 1200)
    keys = {"scenario": np.repeat(np.arange(1200), 25), "month": np.tile(np.arange(25), 1200)}
    return pd.DataFrame(keys | {name: columns[name].T.ravel() for name in UNITS})


def converted(frame):
    frame.to_parquet("mine.parquet")
    warnings = own_file.convert(Path("mine.parquet").resolve(), Path("out.parquet"), scratch=Path("scratch"))
    return pd.read_parquet("out.parquet"), warnings


@pytest.mark.parametrize("relabel", [lambda n: 10 * n + 1, "path {:04}".format])
def test_any_row_order_and_labels_give_the_same_file(frame, relabel, monkeypatch):
    monkeypatch.setattr("alm.markets.own_scenarios._BATCH_ROWS", 7000)
    frame["gold_return"] = frame.bonds_return / 2
    mine = frame.drop(columns=["real_short_rate", "real_long_rate"]).assign(
        scenario=frame.scenario.map(relabel), fx=1.1
    )
    result, warnings = converted(mine.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(result, frame, check_dtype=False, atol=1e-7)
    assert len(warnings) == 1 and "ignored the columns fx." in warnings[0]
    assert not list(Path("scratch").iterdir())


def test_keys_may_be_the_index_and_first_returns_blank(frame):
    mine = frame.assign(bonds_return=frame.bonds_return.where(frame.month > 0))
    result, _ = converted(mine.set_index(["scenario", "month"]))
    pd.testing.assert_frame_equal(result, frame, check_dtype=False, atol=1e-7)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.drop(columns="long_rate"), "lacks long_rate"),
        (lambda f: f.drop(index=27), "0 rows for scenario 1, month 2"),
        (lambda f: pd.concat([f, f[27:28]]), "2 rows for scenario 1, month 2"),
        (lambda f: f[f.month > 0], "months 1 to 24"),
        (lambda f: f[:0], "fewer than two"),
        (lambda f: f.assign(month=f.month / 12), "not whole"),
        (lambda f: f.assign(month=pd.Timestamp("2020-01-01")), "timestamp.* in month"),
        (lambda f: f.assign(scenario=f.scenario.where(f.index != 3)), "without a `scenario`"),
        (
            lambda f: f.assign(inflation=f.inflation.where(f.index != 30)),
            "inflation = nan in scenario 1, month 5",
        ),
        (lambda f: f.assign(long_rate=100 * f.long_rate), "long_rate of typical size"),
        (lambda f: f.assign(bonds_return=100 * f.bonds_return), "bonds_return of typical size"),
        (lambda f: f.assign(bonds_return=1 + f.bonds_return), "bonds_return of typical size 1"),
        (lambda f: f.assign(bonds_return=0.001), "returns must be zero"),
        (lambda f: f.assign(bonds_return=f.bonds_return.where(f.index != 3, -2)), "below -1"),
        (lambda f: f.assign(short_rate="2%"), "string in short_rate"),
        (lambda f: f.assign(real_long_rate=f.long_rate + 0.05), "real_long_rate .* does not match"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(frame, spoil, message):
    with pytest.raises(InputError, match=f"esg.scenario_file: .*mine.parquet .*{message}"):
        converted(spoil(frame))
    assert not Path("out.parquet").exists()


def test_a_short_or_foreign_file_is_refused_before_any_job(frame):
    config = load_config(overrides={"esg": {"scenario_file": "mine.parquet"}})
    frame.to_csv("mine.parquet")
    with pytest.raises(InputError, match="not a Parquet file"):
        scenarios_job(config, 12)
    frame.to_parquet("mine.parquet")
    with pytest.raises(InputError, match="ends at month 24, but 120"):
        scenarios_job(config, 120)
    assert scenarios_job(config, 12).identity == scenarios_job(config, 24).identity


def test_the_report_tables_describe_the_file(frame, monkeypatch):
    monkeypatch.setattr("alm.markets.esg.outlook.MAX_PATHS", 180)
    frame.assign(gold_return=frame.equities_return).to_parquet("mine.parquet")
    tables = run_jobs("out", {"studies": ["esg"], "esg": {"scenario_file": "mine.parquet"}}, report=True)
    outlook = tables["esg_outlook"].set_index("variable")
    yearly = (1 + frame.equities_return).groupby(frame.scenario).prod()[::7] ** 0.5 - 1
    assert outlook.loc["gold", ["mean", "q05"]].tolist() == pytest.approx(
        [yearly.mean(), yearly.quantile(0.05)]
    )
    assert not {"esg_parameters", "esg_history"} & set(tables)
    assert "from the file mine.parquet" in Path("out/report.html").read_text()
