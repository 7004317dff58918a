"""`alm init --example`, and the notes that name what a study has kept of its example."""

import re
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, alm, run_jobs

from alm.cli.init import command as init
from alm.config.load import load_config
from alm.errors import InputError
from alm.examples.catalogue import DEFAULT_PENSION, EXAMPLES
from alm.examples.leftovers import example_notes, shipped_config, values_at
from alm.workflow.plan import Plan

CONFIG, FLOWS = Path("config/config.yaml"), Path("config/cash_flows.csv")
OWN_FLOWS = "year,pensioners,deferred,lump_sums\n" + "".join(
    f"{2027 + n},{60 - n},{10 + 2 * n},{n % 4}\n" for n in range(40)
)


def notes(**changes):
    return example_notes(load_config(overrides=changes).plain())


def warning(**changes):
    (note,) = notes(**changes)
    assert note["kind"] == "warning"
    return note["text"]


@pytest.fixture
def scheme():
    init(Path(), "closed_scheme")


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_a_whole_study_and_is_labelled(name):
    init(Path(), name)
    config, text = load_config(), CONFIG.read_text(encoding="utf-8")
    assert config.results == "results" and "examples/" not in text and "--configfile" not in text
    assert sum(not line.lstrip().startswith("#") for line in text.splitlines() if line) <= (
        40 if name == "uk_scheme" else 31
    )
    files = {path for job in Plan(config).jobs for path in job.files.values()}
    assert files == set(Path("config").glob("*.csv"))
    (note,) = notes()
    assert note["kind"] == "assumption" and "illustrative" in note["text"]


@pytest.mark.parametrize("example", [*EXAMPLES.values(), DEFAULT_PENSION], ids=lambda one: one.name)
def test_every_listed_figure_is_in_its_example(example):
    assert [one.key for one in example.figures if not values_at(shipped_config(example), one.key)] == []


@pytest.mark.parametrize("name", ["closed_scheme", "nuclear", "decommissioning", "morocco"])
def test_new_cash_flows_alone_leave_every_other_figure_named(name):
    init(Path(), name)
    FLOWS.write_text(OWN_FLOWS)
    text = warning()
    assert all(re.search(f"[:;] {figure.words}[ ;.]", text) for figure in EXAMPLES[name].figures)
    assert "cash flows" not in text


def test_the_reverse_names_the_cash_flows_and_not_what_was_replaced(scheme):
    text = warning(balance_sheet={"assets": 900, "current_mix": {"cash": 1}, "sponsor": {"yearly_cap": None}})
    assert ": cash flows;" in text and "members (pensioners, deferred)" in text
    assert "recovery_years: 5" in text and not re.search("assets|current mix|sponsor's cap", text)


@pytest.mark.parametrize(
    "change",
    [
        {"assets": None, "funding_ratio": 0.8},
        {"blocks": {"all": {"members": "members.csv"}}},
        {"blocks": {"all": {"members": "members.csv"}}, "cash_flows": None},
    ],
)
def test_a_figure_replaced_through_another_key_counts_as_an_edit(scheme, change):
    assert "current mix" in warning(balance_sheet=change)


def test_invented_members_are_found_under_another_blocks_name(scheme):
    blocks = {"retired": {"column": "pensioners", "members": {"illustrative": "pensioners"}}}
    assert "members (retired)" in warning(balance_sheet={"blocks": blocks, "assets": 900})


def test_removing_the_examples_name_hides_none_of_its_amounts(scheme):
    FLOWS.write_text(OWN_FLOWS)
    text = warning(example=None)
    assert all(words in text for words in ("assets: 827.1", "current mix", "yearly_cap: 38.5", "members ("))
    assert "limits" not in text
    own = {"assets": 900, "current_mix": None, "sponsor": None, "blocks": {"pensioners": {"indexation": 1}}}
    assert notes(example=None, balance_sheet=own) == []


@pytest.mark.parametrize("saved", ["french", "workbook", "across", "thousands", "exponents"])
def test_the_cash_flows_are_recognised_however_they_were_saved(scheme, saved):
    table, name = pd.read_csv(FLOWS), "mine.xlsx" if saved == "workbook" else "mine.csv"
    if saved == "workbook":
        table.to_excel(name, index=False)
    elif saved == "french":
        table.to_csv(name, sep=";", decimal=",", float_format="%.3f", encoding="utf-16", index=False)
    elif saved == "across":
        table.T.to_csv(name, header=False)
    elif saved == "exponents":
        table.to_csv(name, float_format="%.5E", index=False)
    else:
        (table.set_index(["start", "end"]) * 1000).to_csv(name)
    (note,) = notes(balance_sheet={"cash_flows": name})
    assert note["kind"] == "assumption"
    assert ": cash flows;" in warning(balance_sheet={"cash_flows": name, "assets": 9})


def test_rows_and_columns_that_were_not_overwritten_are_counted(scheme):
    table = pd.read_csv(FLOWS)
    table["pensioners"], table["lump_sums"] = 77.7, 0
    table.loc[:39, "deferred"] = 33.3
    table.to_csv(FLOWS, index=False)
    assert f"({len(table) - 40} of its {len(table)} amounts under 'deferred')" in warning()


def test_a_column_added_to_the_examples_is_an_edit(scheme):
    pd.read_csv(FLOWS).assign(costs=1.5).to_csv(FLOWS, index=False)
    assert "cash flows" in warning()


def test_the_default_config_passes_on_no_amount_unnoticed():
    assert {note["kind"] for note in notes()} == {"assumption"}
    Path("own.csv").write_text("year,amount\n2030,7\n")
    assert "initial_liability: 23350" in warning(studies=["decommissioning"], fund={"schedule": "own.csv"})
    assert "cash flows" in warning(studies=["pension"], pension={"opening_reserve": 9000})


def test_the_report_labels_the_fund_by_its_cash_flows_and_shows_the_warning_first(scheme):
    small = {
        "market": {"paths": 100, "years": 2, "martingale_paths": 1000},
        "balance_sheet": {
            "horizon_years": 2,
            "strategies": {"dynamic": False, "frontier": [], "harder_worlds": False},
        },
    }
    tables = run_jobs("results", small)
    assert tables["balance_sheet_position"].illustrative.all()
    assert tables["balance_sheet_position"].funding_ratio[0] == pytest.approx(0.9, abs=0.01)
    FLOWS.write_text(OWN_FLOWS)
    tables = run_jobs("results", small, report=True)
    assert not tables["balance_sheet_position"].illustrative.any()
    page = Path("results/report.html").read_text(encoding="utf-8")
    assert re.search(r"Warnings.*?<li>.*?<span>(.*?)</span>", page, re.DOTALL)[1].startswith("These figures")


def test_an_unknown_name_lists_the_choices_and_writes_nothing():
    done = alm("init", "study", "--example", "pension")
    assert done.returncode == 2 and all(name in done.stderr for name in EXAMPLES)
    assert not Path("study").exists()
    with pytest.raises(InputError, match="Did you mean 'nuclear'"):
        load_config(overrides={"example": "nuclar"})


def test_an_example_overwrites_no_table():
    FLOWS.parent.mkdir()
    FLOWS.write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        init(Path(), "nuclear")
    assert FLOWS.read_text() == "mine" and not CONFIG.exists()


def test_without_an_example_the_default_study_is_written():
    init(Path())
    assert CONFIG.read_bytes() == (ROOT / CONFIG).read_bytes()


def test_dropping_one_asset_leaves_the_other_trading_costs_named(scheme):
    FLOWS.write_text(OWN_FLOWS)
    text = CONFIG.read_text(encoding="utf-8").replace(", matching: 0.001}", "}")
    CONFIG.write_text(text, encoding="utf-8")
    assert "matching" not in load_config().balance_sheet.trading_costs
    assert "trading costs" in warning()
    CONFIG.write_text(text.replace("credit: 0.003", "credit: 0.004"), encoding="utf-8")
    assert "trading costs" not in warning()
