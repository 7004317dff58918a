"""Results: what they work out and when, and that the pipeline's are the same."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from small_funds import small_study
from support import alm as command
from support import run_jobs
from tables_agree import assert_same

import alm
from alm.library import frontier, main_assumptions, outlook, variants

SMALL = {
    "studies": ["balance_sheet"],
    "market": {"paths": 400, "years": 5, "steps_per_year": 1, "martingale_paths": 1000},
    "balance_sheet": {
        "horizon_years": 5,
        "steps_per_year": 1,
        "valuation": {"spread": 0.005},
        "strategies": {"effort": 0.03, "starts": 1, "frontier": [0.5], "price_restraints": False},
        "replay": {"episodes": True, "walk_forward": {"from": 2008, "to": 2008, "years": 5}},
        "sweeps": {"balance_sheet.sponsor.recovery_years": [2]},
        "sweep_strategy": "both",
    },
}


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    folder = tmp_path_factory.mktemp("both")
    (folder / "small.yaml").write_text(json.dumps(SMALL))
    done = command("run", "--configfile", "small.yaml", "--until", "tables", cwd=folder)
    assert done.returncode == 0, done.stderr
    return alm.Study(SMALL).run(), alm.Results.load(folder / "results"), folder / "results"


def test_the_library_and_the_pipeline_give_the_same_numbers(both):
    own, loaded, folder = both
    names = [path.stem for path in folder.glob("tables/*.csv")]
    assert {"sweeps", "sweep_advice", "findings", "balance_sheet_point_mixes", "market_martingale"} <= set(
        names
    )
    assert {"replay_episodes", "replay_walk_forward"} <= set(names)
    assert {name for name in own.table_names if len(own.table(name))} == set(names)
    for name in names:
        assert list(own.table(name)) == list(pd.read_csv(folder / f"tables/{name}.csv"))
        assert_same(name, loaded.table(name), own.table(name), 1e-12)
    assert (own.recommendation, own.findings) == (loaded.recommendation, loaded.findings)
    pd.testing.assert_frame_equal(own.paths, loaded.paths)


def test_both_write_the_same_brief(both, tmp_path):
    own, loaded = (
        one.write_brief(tmp_path / f"{place}.html").read_text() for place, one in enumerate(both[:2])
    )
    assert own == loaded
    for found in both[0].findings:
        assert found.severity != "caution" or found.text.split("'")[0] in own
    (verdict,) = (found for found in both[0].findings if found.theme == "replay_verdict")
    assert own.count(verdict.text) == 1


def test_the_report_can_be_written_too(both, tmp_path):
    assert both[0].write_report(tmp_path).stat().st_size > 100_000
    assert {"brief.html", "report.xlsx", "figures"} < {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    "name",
    [
        "funding_ratio",
        "contributions",
        "assets",
        "chances",
        "cash_flows",
        "sensitivities",
        "frontier",
        "policy",
    ],
)
def test_each_plot_is_a_figure_that_a_notebook_can_show(both, name):
    figure = both[0].plot(name)
    assert isinstance(figure, Figure) and figure.axes[0].has_data()
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_the_median_drawn_is_that_of_the_table(both):
    rows = both[0].table("balance_sheet_projection").query("strategy == 'current'")
    assert list(both[0].plot("funding_ratio").axes[0].lines[0].get_ydata()) == list(rows["funding_ratio_q50"])


def test_unknown_names_get_the_nearest(both):
    with pytest.raises(alm.InputError, match="Did you mean 'balance_sheet_position'"):
        both[0].table("balance_sheet_positions")
    with pytest.raises(alm.InputError, match="nothing to show"):
        both[0].plot("discount_rate")
    assert both[0].table("balance_sheet_collateral").empty


def test_a_table_is_worked_out_only_when_asked_for_and_once(monkeypatch):
    calls = []
    for module, name in ((frontier, "trace"), (outlook, "look_ahead"), (variants, "fit_network")):
        real = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *given, name=name, real=real: calls.append(name) or real(*given)
        )
    results = small_study(strategies={"effort": 0.01, "starts": 1, "frontier": [0.5]}).run()
    assert "Recommended" in repr(results) and "<table" in results._repr_html_()
    assert calls == []
    mine = results.table("balance_sheet_stresses")
    mine["assets"] = 0
    assert results.table("balance_sheet_stresses")["assets"].all()
    assert results.findings and calls == ["look_ahead"]
    assert len(results.table("balance_sheet_frontier")) and calls == ["look_ahead", "trace"]


def test_a_comparison_takes_its_errors_path_by_path():
    study = small_study()
    one, other = study.run(), study.change({"balance_sheet.sponsor.recovery_years": 3}).run()
    row = one.compare(other).set_index(["subject", "measure"]).loc["current", "mean_cost"]
    this, that = (own.paths.query("strategy == 'current'")["cost"] for own in (one, other))
    assert row["difference"] == pytest.approx((that - this).mean())
    assert row["difference_error"] == pytest.approx((that - this).sem())
    assert row["difference_error"] < this.sem() / 3
    apart = one.compare(small_study(paths=300).run())
    assert not apart["paired"].any() and np.all(apart["difference_error"][1] > 0)


def test_the_gain_is_over_the_current_mix():
    study = small_study()
    found = study.run().recommendation
    now, then = (study.evaluate(mix).objective for mix in ({"cash": 0.5, "shares": 0.5}, found.mix))
    assert found.gain == pytest.approx(now - then)
    assert small_study(current_mix=None).run().recommendation.gain is None


def test_findings_carry_their_numbers():
    results = small_study(current_mix={"shares": 1}, trading_costs={"shares": 0.1}).run()
    found = {one.code: one for one in results.findings}
    assert found["current_mix_breaks_limits"].severity == found["implausible_setting"].severity == "warning"
    assert found["verdict.breaks_limits"].subject == "current"
    rows = results.table("balance_sheet_stresses").query("strategy == 'best_fixed'")
    assert found["worst.stress"].figures["loss"] == pytest.approx(-rows["surplus_change"].min())


def test_a_folder_without_the_balance_sheet_has_no_recommendation_to_follow(tmp_path):
    strategies = tmp_path / "balance_sheet/strategies"
    strategies.mkdir(parents=True)
    for name in ("put_forward", "triggers"):
        (strategies / f"{name}.json").write_text("{}")
    run_jobs(tmp_path, {"studies": ["solvency"], "solvency": {"paths": 100}})
    assert [path.stem for path in strategies.iterdir()] == ["triggers"]
    results = alm.Results.load(tmp_path)
    assert len(results.table("headline"))
    with pytest.raises(alm.InputError, match="no balance sheet"):
        results.recommendation  # noqa: B018


def test_the_pipelines_tornado_is_the_librarys(monkeypatch, tmp_path):
    moved = [one for one in main_assumptions.ASSUMPTIONS if one.name == "growth_returns"]
    monkeypatch.setattr(main_assumptions, "ASSUMPTIONS", moved)
    strategies = SMALL["balance_sheet"]["strategies"] | {"frontier": [], "harder_worlds": False}
    sheet = SMALL["balance_sheet"] | {"sweeps": {}, "tornado": True, "strategies": strategies}
    run_jobs(tmp_path / "results", settings := SMALL | {"balance_sheet": sheet})
    rows = alm.Study(settings).tornado()
    assert_same("tornado", alm.Results.load(tmp_path / "results").table("balance_sheet_tornado"), rows, 1e-12)
    lower, higher = rows["objective_change"]
    assert lower > 0 > higher
