"""However a config reaches Snakemake, it means what it means to alm."""

import json

import pytest
from small_study import snakemake
from support import alm

from alm.config.load import merged_config
from alm.config.root import Config
from alm.config.yaml_file import read_override

SNAKEFILE = """
import json, sys
from alm.workflow.snakemake_config import config_of
{before}
json.dump(config_of(workflow).plain(), open("seen.json", "w"))
rule all:
    input: []
"""
FIRST = """
seed: 020
decommissioning: {sweeps: {fund.inflation: [0.03]}}
pension: {limits: {bonds: {}, equities: {}, property: {}}}
history: {cpi: {file: a.csv, kind: level, column: prices}}
"""
SECOND = """
decommissioning: {sweeps: {}, paths: 1e5}
pension: {limits: {bonds: {}, equities: {}}, current_mix: null}
history: {cpi: {file: b.csv, kind: level}}
"""


def seen(folder, run, *flags, before=""):
    (folder / "Snakefile").write_text(SNAKEFILE.format(before=before))
    done = run("-n", *flags)
    assert done.returncode == 0, done.stderr
    return json.loads((folder / "seen.json").read_text())


@pytest.mark.parametrize("command", ["snakemake", "alm"])
def test_later_layers_replace_what_they_replace_in_one_file(tmp_path, command):
    run = {"snakemake": lambda *flags: snakemake(tmp_path, *flags), "alm": lambda *flags: alm("run", *flags)}
    (tmp_path / "first.yaml").write_text(FIRST)
    (tmp_path / "second.yaml").write_text(SECOND)
    flags = ("--configfile", "first.yaml", "second.yaml", "--config", "fund={initial_liability: null}")
    config = seen(tmp_path, run[command], *flags)
    assert (config["seed"], config["fund"]["initial_liability"]) == (20, None)
    assert (config["decommissioning"]["sweeps"], config["decommissioning"]["paths"]) == ({}, 100_000)
    assert list(config["pension"]["limits"]) == ["bonds", "equities"]
    assert config["history"]["cpi"]["column"] is None


def test_a_studys_own_snakefile_may_name_a_file_and_set_a_key(tmp_path):
    (tmp_path / "first.yaml").write_text(FIRST)
    before = 'configfile: "first.yaml"\nconfig["ranks"] = 7'
    config = seen(
        tmp_path, lambda *flags: snakemake(tmp_path, *flags), "--config", "results=out", before=before
    )
    assert (config["seed"], config["ranks"], config["results"]) == (20, 7, "out")


def test_every_default_can_be_given_with_the_config_flag():
    defaults = Config().plain()
    layers = [
        read_override(f"{key}={json.dumps(value, ensure_ascii=False)}") for key, value in defaults.items()
    ]
    assert merged_config(layers).plain() == defaults
