"""The study from a config to its tables and its section of the report."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx
from support import ROOT, run_jobs

from alm.errors import InputError
from alm.pension.frontier import VarianceFrontier
from alm.pension.limits import Limits
from alm.pension.surplus import Surplus
from alm.report.blocks import Chart, Table
from alm.report.drawn import draw
from alm.report.page import render
from alm.report.sections.pension import section
from alm.result_tables import ResultTables
from alm.stages.common.pension_study import Study

MANUAL = (ROOT / "docs" / "pension.md").read_text()
ASSETS = ["bonds", "equities", "property"]


def run(folder, pension=None, esg=None, files=()):
    settings = {"studies": ["pension"], "esg": esg or {"paths": 2000}, "pension": pension or {}}
    tables = run_jobs(folder / "results", settings, files=files)
    return ResultTables(tables, json.loads((folder / "results" / "manifest.json").read_text()))


def words(results):
    """The section's text, with its figures drawn."""
    found = section(results)
    page = re.sub(r'src="[^"]*"', "", render(results, [draw(found)]))
    assert not re.search(r"\b(nan|None|inf)\b", page)
    assert all(len(block.frame) for block in found.blocks + found.appendix if isinstance(block, Table))
    return page + " ".join(answer.text for answer in found.answers)


def own_scheme(years=range(2030, 2035), benefits=50, **returns):
    """Settings for riskless scenarios and level cash flows, both in the working folder."""
    pd.DataFrame({"year": years, "contributions": 10, "benefits": benefits}).to_csv("flows.csv", index=False)
    frame = pd.MultiIndex.from_product([range(2), range(37)], names=["scenario", "month"]).to_frame(False)
    frame = frame.assign(inflation=np.log(1.03), short_rate=0.0, long_rate=0.01)
    for asset, rate in ({"bonds": 0.04, "equities": 0.08, "property": 0.0} | returns).items():
        frame[f"{asset}_return"] = np.where(frame.month, (1 + rate) ** (1 / 12) - 1, 0)
    frame.to_parquet("own.parquet")
    pension = {
        "cash_flows": "flows.csv",
        "opening_reserve": 100,
        "current_mix": None,
        "limits": {"bonds": {"min": 0.75}, "equities": None},
        "horizon_years": 2,
        "other_horizons": [],
        "projection_years": 3,
        "liability": {"years": 2},
    }
    return pension, {"scenario_file": "own.parquet"}


@pytest.fixture(scope="module")
def default(tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return folder, run(folder)


def test_the_default_study_is_informative_and_labelled(default):
    results = default[1]
    allocations = results.table("allocations")
    assert allocations.groupby(["scenario", "horizon"]).size().tolist() == [39] * 10
    for ending in ("90", "95", "995"):
        assert (allocations[f"cvar_{ending}"] >= allocations[f"var_{ending}"]).all()
    ruin = results.table("pension_projection", mix="recommended", scenario="central").ruin_probability
    assert ruin.is_monotonic_increasing and 0.005 < ruin[10] < ruin[20] < 0.9
    notes = results.table("notes", topic="pension", kind="assumption").text
    labels = " ".join(notes[notes.str.contains("illustr")])
    assert all(figure in labels for figure in ("cash flows", "opening reserve", "current mix"))
    text = words(results)
    assert "illustrative scheme" in text and "Comparison with" not in text
    assert sum(isinstance(block, Chart) for block in section(results).blocks) == 9


def test_named_mixes_take_their_place_among_the_mesh(default):
    where = {"scenario": "combined", "horizon": 5}
    mesh = default[1].table("allocations", **where)
    assert mesh["rank"].tolist() == list(range(1, 40)) and mesh.mean_funding_ratio.is_monotonic_decreasing
    mixes = default[1].table("pension_mixes", **where)
    assert {"current", "equal_weight", "minimum_variance", "risk_parity"} < set(mixes.mix)
    for mix in mixes.itertuples():
        assert mix.rank == 1 + (mesh.mean_funding_ratio > mix.mean_funding_ratio + 1e-12).sum()


def test_the_manuals_code_recomputes_var_and_cvar(default, monkeypatch):
    monkeypatch.chdir(default[0])
    found = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.S)[1], found)
    best = default[1].table("allocations", scenario="central", horizon=10, rank=1).iloc[0]
    assert [found["var"], found["cvar"]] == approx([best.var_95, best.cvar_95])

    paths = pd.read_csv("results/pension/recommended.csv")
    months = pd.read_parquet("results/scenarios/economy.parquet").query("month <= 12").astype(float)
    earned = sum(best[a] * ((1 + months[f"{a}_return"]).groupby(months.scenario).prod() - 1) for a in ASSETS)
    assert paths.one_year_loss.tolist() == approx((-48_500 * earned).tolist(), abs=1e-6)
    tail = paths.surplus_loss.nlargest(100)
    assert tail.mean() == approx(best.surplus_cvar_95)
    assert (paths.depletion_year <= 2028).mean() == approx(best.ruin_probability)


@pytest.fixture(scope="module")
def morocco(tmp_path_factory):
    folder = tmp_path_factory.mktemp("morocco")
    return folder, run(folder, files=[ROOT / "config" / "examples" / "morocco.yaml"])


@pytest.mark.parametrize(
    ("limited", "scale", "first", "equities", "land"),
    [
        (False, 1, 0.035, [0] * 9, [0.4798, 0.4328, 0.3857, 0.3387, 0.2917, 0.2447, 0.1977, 0.1507, 0.1037]),
        (True, 1, 0.0475, [0.257, 0.1951, 0.1332, 0.0714, 0.0095, 0], [0.05] * 5 + [0.0102]),
        # Its stress cuts the expected returns by 30% and 20%, and not the prices.
        (
            True,
            [1, 0.7, 0.8],
            0.045,
            [0.2761, 0.2223, 0.1685, 0.1147, 0.0609, 0.0071, 0],
            [0.05] * 6 + [0.0103],
        ),
    ],
    ids=["13", "14", "15"],
)
def test_tables_13_to_15(morocco, limited, scale, first, equities, land):
    study = Study.load(morocco[0] / "results/work/pension_scheme/scheme")
    surplus, means = Surplus.of(study.scheme, study.economy, 10), np.array([0.060454, 0.020298, 0.007334])
    limits = Limits(np.array([0.65, 0, 0]), np.array([1, 0.3, 0.05])) if limited else Limits.long_only(3)
    frontier = VarianceFrontier(means * scale, surplus.covariance, limits, surplus.hedge)
    for column, published in enumerate(zip(equities, land, strict=True)):
        assert frontier.at(first + 0.0025 * column) == approx([1 - sum(published), *published], abs=0.0023)


def test_morocco_ranks_the_papers_ten_mixes_in_its_order(morocco):
    results = morocco[1]
    leaders = results.table("allocations", scenario="central", horizon=10).head(10)
    assert leaders.bonds.tolist() == [0.95, 0.925, 0.925, 0.9, 0.9, 0.875, 0.875, 0.85, 0.85, 0.825]
    frontier = results.table("pension_frontiers", objective="asset_only", limited=True, expected_return=0.05)
    assert frontier[ASSETS].iloc[0].tolist() == approx([0.7558, 0.1942, 0.05], abs=2e-4)
    text = words(results)
    assert "Table 14" in text and "ten years is 4.86%" in text
    assert "Table 12" in text and "too low to aim for" in text and "The limits forbid" in text
    results.config["pension"]["limits"]["equities"]["max"] = 0.31
    assert not any("paper" in getattr(block, "title", "") for block in section(results).blocks)


def test_the_manuals_scheme_runs_and_is_not_called_illustrative(tmp_path):
    pension = yaml.safe_load(re.search(r"```yaml\n(.*?)```", MANUAL, re.S)[1])["pension"]
    flows = {"year": range(2020, 2070), "contributions": 40, "benefits": np.linspace(70, 120, 50)}
    pd.DataFrame(flows).to_csv(pension["cash_flows"], index=False)
    results = run(tmp_path, pension)
    mesh = results.table("allocations", scenario="central", horizon=10)
    assert mesh.eligible.tolist() == (mesh.cvar_95 <= 0.08 * 1200).tolist()
    assert 0 < mesh.eligible.sum() < len(mesh) and mesh["rank"].notna().equals(mesh.eligible)
    assert results.table("notes", topic="pension").text.str.contains("starts in 2026, but the scen").any()
    text = words(results)
    assert "llustrative" not in text and "At the start of 2026 a reserve of 1,200 M€" in text


def test_riskless_scenarios_give_the_hand_projection_and_a_true_report(tmp_path):
    pension, esg = own_scheme()
    sweeps = {"pension.limits.bonds.min": [0.5]}
    results = run(tmp_path, pension | {"ranking": {"criterion": "ruin"}, "sweeps": sweeps}, esg)
    path = results.table("pension_projection", mix="recommended", scenario="central")
    assert path.mean_reserve.tolist() == approx([100, 64.5, 26.72, -13.45905], rel=1e-6)
    assert path.calendar_year.tolist() == [2029, 2030, 2031, 2032]
    # 75 × 1.04 + 25 × 0.7 × 1.08 + 10 - 50 × (1 + 0.05 / 3)
    stressed = results.table("pension_projection", mix="recommended", scenario="combined")
    assert stressed.mean_reserve[1] == approx(78 + 18.9 + 10 - 50.833333)
    assert results.table("sweeps", metric="share of equities").value.tolist() == [0.25, 0.5]
    text = words(results)
    assert "within sampling error" in text and "median year is 2032" in text and "changes at 1 of" in text


def test_a_swept_risk_level_is_not_shown_under_the_configured_one(tmp_path):
    pension, esg = own_scheme()
    results = run(tmp_path, pension | {"sweeps": {"pension.ranking.risk_level": [0.9]}}, esg)
    (table,) = (
        block for block in section(results).blocks if "Results against" in getattr(block, "title", "")
    )
    assert {"One-year CVaR (M$)", "Surplus volatility of the LDI mix"} <= set(table.frame)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"bonds": None, "equities": None, "property": None, "<gold>": {"max": 0.5}}, "50% &lt;gold&gt;"),
        ({"bonds": None}, "100% bonds"),
    ],
)
def test_any_number_of_asset_classes(tmp_path, limits, expected):
    pension, esg = own_scheme(**{"<gold>": 0.1})
    changes = {"limits": limits, "mesh": 0.25, "opening_reserve": 1000, "current_mix": {"bonds": 1}}
    text = words(run(tmp_path, pension | changes, esg))
    assert expected in text and "pays every benefit" in text


@pytest.mark.parametrize(
    ("scheme", "changes", "message"),
    [
        ({}, {"first_year": 2029}, "no row for 2029.*first_year"),
        ({"benefits": [0, 0, 50, 50, 50]}, {}, "no benefits from 2030 to 2031.*liability.years: all"),
        ({"years": range(2030, 2032)}, {}, "nothing is owed at the end of 2031.*Rank by ruin"),
        ({}, {"limits": {"bonds": None, "gold": None}}, "no column 'gold_return'"),
        ({}, {"ranking": {"max_cvar": -0.2}}, "max_cvar: no mix within the limits meets -0.2.* -0.05"),
        ({}, {"ldi": {"target_return": 0.06}}, "target_return: .* from 4.000% to 5.000%"),
    ],
)
def test_inputs_that_cannot_work_are_refused(tmp_path, scheme, changes, message):
    pension, esg = own_scheme(**scheme)
    with pytest.raises(InputError, match=message):
        run(tmp_path, pension | changes, esg)


def test_named_columns_are_added_and_the_unused_reach_the_report(tmp_path):
    pension, esg = own_scheme()
    rows = "".join(f"{year},10,30,5,7\n" for year in range(1, 6))
    Path("flows.csv").write_text(f"Year,Contributions,Pensions,Lump sums,Expenses\n{rows}")
    reading = {"benefits": ["Pensions", "Lump sums"]}
    results = run(tmp_path, pension | {"first_year": 2030, "reading": reading}, esg)
    assert results.table("inputs", input="pension cash flows").column.tolist() == [
        "Contributions, Pensions + Lump sums"
    ]
    (note,) = results.table("notes", topic="data", kind="warning").text
    assert note.endswith("unused: 'Expenses'.")


def test_an_edited_table_is_the_users_own_but_the_default_reserve_is_flagged(tmp_path):
    table = (ROOT / "config" / "pension_cash_flows.csv").read_text()
    Path("flows.csv").write_text(table.replace("2019,3400", "2019,3500"))
    results = run(tmp_path, {"cash_flows": "flows.csv", "liability": {"discounting": "future_rates"}})
    notes = results.table("notes", topic="pension")
    (note,) = notes[notes.text.str.contains("illustrative")].itertuples()
    assert note.kind == "warning" and "opening reserve" in note.text and "current mix" in note.text
    assert section(results).title == "Pension reserve"
