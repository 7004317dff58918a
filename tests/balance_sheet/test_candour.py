"""What a reader must be told beside the advice: the simple alternative, and what the figures leave out."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support import run_jobs

from alm.balance_sheet.objective import Objective
from alm.report.results import Results
from alm.report.sections.balance_sheet.strategies import doubts
from alm.report.sections.balance_sheet.strategies.words import League
from alm.report.sections.balance_sheet.view import View, funded


@pytest.fixture(scope="module")
def scheme(tmp_path_factory):
    """Two tranches of the same members, a recovery plan, and a current mix that is a simple one."""
    folder = tmp_path_factory.mktemp("scheme")
    (folder / "flows.csv").write_text("start,end,early,late,plan\n2026-07,2046-06,600,400,20\n")
    (folder / "members.csv").write_text("age,sex,pension\n" + "70,M,1\n" * 60)
    members = str(folder / "members.csv")
    sheet = {
        "funding_ratio": 0.997,
        "cash_flows": str(folder / "flows.csv"),
        "blocks": {
            "early": {"column": "early", "indexation": 1, "members": members},
            "late": {"column": "late", "indexation": 0, "members": members},
            "plan": {"indexation": 0, "income": True},
        },
        "valuation": {"spread": 0.005},
        "horizon_years": 3,
        "steps_per_year": 1,
        "limits": {"matching": {}, "equities": {"max": 0.15}, "credit": {"max": 0.02}},
        "current_mix": {"matching": 0.9, "equities": 0.1},
        "strategies": {"dynamic": False, "frontier": [], "harder_worlds": False},
    }
    market = {"paths": 500, "years": 5, "martingale_paths": 1000}
    settings = {"studies": ["balance_sheet"], "market": market, "balance_sheet": sheet}
    tables = run_jobs(folder / "results", settings, report=True)
    page = " ".join((folder / "results/report.html").read_text(encoding="utf-8").split())
    return SimpleNamespace(results=folder / "results", tables=tables, page=page)


def test_a_simple_mix_scores_as_it_does_when_it_is_the_current_one(scheme):
    rows = scheme.tables["balance_sheet_simple_mixes"].set_index("share")
    current = scheme.tables["balance_sheet_strategies"].set_index("strategy").loc["current"]
    for column in ("objective", "tail_cost", "gain", "gain_error"):
        assert rows.loc[0.1, column] == pytest.approx(current[column])
    assert dict(rows["within_limits"]) == {0: True, 0.05: True, 0.1: True, 0.2: False, 0.3: False}
    assert "Matching, with 30% credit (breaks the limits)" in scheme.page


def test_the_gain_without_surplus_takes_the_surplus_out_of_the_cost(scheme):
    paths = pd.read_parquet(scheme.results / "balance_sheet/paths.parquet")
    scores = {
        name: Objective()((own["cost"] + 0.25 * (own["surplus"] + own["refunds"])).to_numpy())
        for name, own in paths.groupby("strategy")
    }
    row = scheme.tables["balance_sheet_strategies"].set_index("strategy").loc["current"]
    assert row["gain_without_surplus"] == pytest.approx(scores["best_fixed"] - scores["current"])
    assert row["gain_without_surplus"] != pytest.approx(row["gain"])


def test_the_report_says_what_its_figures_leave_out(scheme):
    today = scheme.tables["balance_sheet_position"].iloc[0]
    for words in (
        "99.7% funded, a shortfall",
        f"or {today['assets'] / today['market_liability']:.0%} funded",
        "The income in the cash flows (plan) comes on top",
        "The limit on credit (2%) binds",
        "have the same members",
    ):
        assert words in scheme.page


@pytest.mark.parametrize(
    ("ratio", "text"), [(0.9, "90%"), (0.997, "99.7%"), (0.9997, "99.97%"), (1 - 1e-9, "100%"), (np.nan, "–")]
)
def test_a_shortfall_is_not_rounded_away(ratio, text):
    assert funded(ratio) == text


def league(tail_cost, gain_without_surplus, equities):
    strategies = {"strategy": ["best_fixed", "triggers"], "put_forward": [False, True], "gain": [0, 5]}
    strategies |= {"tail_cost": [30, tail_cost], "tail_cost_error": 1.0}
    tables = {
        "position": {"strategy": ["best_fixed"], "assets": 1000, "liability": 1000},
        "strategies": strategies | {"gain_without_surplus": [0, gain_without_surplus]},
        "triggers": {"strategy": "triggers", "from_year": 0, "band": [1, 2], "asset": "equities"}
        | {"weight": equities},
    }
    config = {
        "balance_sheet": {"money_unit": "M$", "surplus_value": 0.25, "objective": {"tail_level": 0.95}},
        "market": {"assets": {"equities": {"type": "growth"}}},
    }
    frames = {f"balance_sheet_{name}": pd.DataFrame(rows) for name, rows in tables.items()}
    return League(View(Results(frames, {"config": config})))


def test_a_table_that_buys_surplus_with_tail_risk_says_so():
    bold, careful = league(60, -3, [0.05, 0.4]), league(31, 2, [0.4, 0.05])
    assert "60 M$ against 30 M$" in doubts.price(bold)
    assert "only because a surplus is counted" in doubts.price(bold)
    assert "as funding improves, to 40%" in doubts.risk_when_well_funded(bold)
    assert doubts.price(careful) == doubts.risk_when_well_funded(careful) == ""
