"""The frontier's points: their tables, and picking one in a browser whose scripts are off."""

import base64
import io
import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from support import run_jobs

SHOWN = """[...document.querySelectorAll(".option")].filter(option => option.offsetHeight).map(option => ({
  number: +option.dataset.option,
  title: option.ariaLabel,
  text: option.innerText,
  columns: [...option.querySelectorAll("table")].map(
    table => [...table.tBodies[0].rows].map(row => row.cells[1].innerText)),
  fans: [...option.querySelectorAll("img")].filter(image => image.naturalWidth).map(image => image.src),
}))"""


def shown(tab):
    (option,) = tab.value(SHOWN)
    return option


def numbers(cells):
    return [float(cell.strip("%").replace("−", "-")) for cell in cells]


def test_the_points_at_the_configured_weight_are_the_strategies_of_the_other_tables(sheet):
    for table in ("mixes", "triggers", "policy", "projection", "stresses"):
        usual = sheet.table(f"balance_sheet_{table}")
        points = sheet.table(f"balance_sheet_point_{table}", tail_weight=0.25)
        if "strategy" in usual:
            usual, points = (
                rows[rows.strategy.isin(other.strategy)] for rows, other in ((usual, points), (points, usual))
            )
        columns = usual.columns.intersection(points.columns).difference(["relative_risk"])  # from other paths
        assert len(usual) and len(columns) >= 3
        pd.testing.assert_frame_equal(*(rows[columns].reset_index(drop=True) for rows in (usual, points)))


def test_each_points_stress_follows_from_its_own_mix(sheet, names):
    mixes = sheet.table("balance_sheet_point_mixes").query("asset != 'cash'")
    growth = mixes.groupby(["strategy", "tail_weight"])["today"].sum()
    losses = sheet.table("balance_sheet_point_stresses", stress=names["model"])
    losses = losses.set_index(["strategy", "tail_weight"])["surplus_change"]
    assert len(growth) == 6 and np.ptp(growth) > 0.1
    np.testing.assert_allclose(losses[growth.index], -0.5 * 850 * growth, atol=1e-6)


def test_the_keyboard_reaches_every_point_and_each_shows_its_own_tables(tab, sheet, sheet_folder):
    tab.open(sheet_folder / "report.html")
    assert "This is the strategy put forward" in shown(tab)["text"]
    for _ in range(60):
        tab.press("Tab")
        if tab.value("document.activeElement.type") == "radio":
            break
    points, seen = sheet.table("balance_sheet_frontier"), {}
    for _ in range(len(points)):
        tab.press("ArrowRight")
        option = shown(tab)
        seen[option["number"]], point = option, points.iloc[option["number"]]
        where = {"strategy": point.strategy, "tail_weight": point.tail_weight}
        mix, stresses, *_ = option["columns"]
        assert option["title"].endswith(f"tail weight of {point.tail_weight:g}")
        assert numbers(mix) == pytest.approx(
            100 * sheet.table("balance_sheet_point_mixes", **where).today, abs=0.51
        )
        changes = sheet.table("balance_sheet_point_stresses", **where).surplus_change
        assert numbers(stresses) == pytest.approx(changes, abs=0.051)
        rule = {
            "best_fixed": "trade back to this mix",
            "triggers": "marked band",
            "optimised": "neural network",
        }
        assert rule[point.strategy] in option["text"]
        assert len(option["fans"]) == 2
    assert len(seen) == len(points) == 6
    assert seen[0]["fans"] != seen[1]["fans"]
    assert not tab.seen("Log.entryAdded")
    asked = [event["request"]["url"] for event in tab.seen("Network.requestWillBeSent")]
    assert [url for url in asked if not url.startswith("data:")] == [(sheet_folder / "report.html").as_uri()]


def test_on_a_phone_a_button_or_the_chart_picks_and_print_follows(tab, sheet_folder):
    tab.open(sheet_folder / "report.html", 360, 740, phone=True)
    for number in range(6):
        tab.click(f'fieldset label:has([value="{number}"])')
        assert shown(tab)["number"] == number
        assert tab.value("[document.documentElement.scrollWidth, innerWidth]") == [360, 360]
    tab.click('.plot [data-option="4"]')
    assert shown(tab)["number"] == 4
    tab.call("Emulation.setEmulatedMedia", media="print")
    try:
        assert shown(tab)["number"] == 4
    finally:
        tab.call("Emulation.setEmulatedMedia", media="")


def test_a_browser_without_has_shows_the_point_put_forward(tab, sheet_folder, tmp_path):
    page = (sheet_folder / "report.html").read_text(encoding="utf-8")
    assert "selector(:has(*))" in page
    (tmp_path / "old.html").write_text(page.replace(":has(", ":unknown("), encoding="utf-8")
    tab.open(tmp_path / "old.html")
    assert "This is the strategy put forward" in shown(tab)["text"]


def test_the_rings_lie_on_the_charts_markers(tab, sheet_folder):
    tab.open(sheet_folder / "report.html")
    tab.value("document.querySelector('.plot').scrollIntoView()")
    for number in range(6):
        ring = json.dumps(f'.plot [data-option="{number}"]')
        clip = tab.value(
            f"""{{const {{x, y, width}} = document.querySelector({ring}).getBoundingClientRect();
            ({{x: x + width / 2 - 1, y: scrollY + y + width / 2 - 1, width: 2, height: 2}})}}"""
        )
        shot = tab.call("Page.captureScreenshot", clip=clip | {"scale": 1})
        pixels = np.array(Image.open(io.BytesIO(base64.b64decode(shot["data"]))).convert("RGB"))
        assert pixels.min() < 60


def test_a_strategy_put_forward_off_the_frontier_is_a_point_too(tab, sheet, tmp_path):
    fund = sheet.config["balance_sheet"] | {"objective": {"penalty": "g2"}}
    fund["strategies"] |= {"dynamic": False}
    settings = {
        "studies": ["balance_sheet"],
        "market": {"scenario_file": sheet.config["market"]["scenario_file"]},
    }
    tables = run_jobs(tmp_path, settings | {"balance_sheet": fund}, report=True)
    tab.open(tmp_path / "report.html")
    option = shown(tab)
    assert (option["number"], option["title"]) == (1, "Best fixed mix")
    mix = tables["balance_sheet_mixes"].query("strategy == 'best_fixed'")["today"]
    assert numbers(option["columns"][0]) == pytest.approx(100 * mix.to_numpy(), abs=0.51)
