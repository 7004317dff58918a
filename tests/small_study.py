"""A study small enough to run through Snakemake in a test."""

import copy
import json
import re
import subprocess
import sys
from pathlib import Path

SMALL = {
    "studies": ["decommissioning"],
    "fund": {"horizon_years": 4, "funding_ratio": 0.95},
    "decommissioning": {
        "models": ["black_scholes"],
        "compare_penalties": False,
        "paths": 1000,
        "fitting_paths": 500,
        "sweeps": {},
        "bootstrap": {"enabled": False},
        "moving_rate": {"enabled": False},
    },
}


# For tests of the pipeline itself, which need no solver.
TINY = {"studies": ["solvency"], "solvency": {"paths": 100}}


def changed(settings, **sections):
    """A copy with some keys of some sections replaced."""
    result = copy.deepcopy(settings)
    for section, value in sections.items():
        result[section] = result.get(section, {}) | value if isinstance(value, dict) else value
    return result


def write_config(folder, settings):
    (Path(folder) / "config").mkdir(parents=True, exist_ok=True)
    (Path(folder) / "config/config.yaml").write_text(json.dumps(settings))


def snakemake(folder, *flags, **options):
    command = [sys.executable, "-m", "snakemake", *map(str, flags)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900, **options)


def finished(done):
    """The stages that a successful run ran, in alphabetical order. `alm run` needs --verbose."""
    assert done.returncode == 0, done.stderr
    return sorted(re.findall(r"^Finished (\w+) \S+ in ", done.stderr, flags=re.MULTILINE))


def would_run(done):
    """The rules that a dry run lists."""
    assert done.returncode == 0, done.stderr
    return set(re.findall(r"^(\w+) +\d+$", done.stdout + done.stderr, re.MULTILINE)) - {
        "total",
        "all",
        "study",
    }


def tables(results):
    found = {path.name: path.read_text() for path in (Path(results) / "tables").glob("*.csv")}
    assert found
    return found
