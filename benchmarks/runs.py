"""Whole runs of the workflow on two cores, by this code or by the released commit's."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from alm.shipped_files import ROOT
from alm.workflow import checksums

RELEASED = "cad411c"


class Run(NamedTuple):
    seconds: float
    """On the clock."""
    jobs: dict[str, list[tuple[float, float]]]
    """Each job's seconds and peak megabytes, by rule."""


def released_code(folder: Path, commit: str = RELEASED) -> Path:
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True, check=True)
    (folder / "released").mkdir(exist_ok=True)
    subprocess.run(["tar", "-x", "-C", folder / "released"], input=archive.stdout, check=True)
    return folder / "released"


def run(
    folder: Path, settings: object, *, keep: bool = False, code: Path = ROOT, cache: Path | None = None
) -> Run:
    """By default compiled code is cached within `folder`, so that its first run there is a cold one."""
    if not keep:
        shutil.rmtree(folder / "results", ignore_errors=True)
        shutil.rmtree(folder / ".snakemake", ignore_errors=True)
    (folder / "bench.yaml").write_text(json.dumps(settings))
    command = [sys.executable, "-m", "alm", "run", "--cores", "2", "--configfile", "bench.yaml"]
    environment = os.environ | {
        "XDG_CACHE_HOME": str(cache or folder / "cache"),
        "PYTHONPATH": str(code / "src"),
    }
    started = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    seconds = time.perf_counter() - started
    if done.returncode:
        raise SystemExit(done.stderr)
    jobs = defaultdict(list)
    for path in sorted(folder.glob(f"results/work/*/*/{checksums.NAME}")):
        record = checksums.read(path.parent)
        jobs[path.parts[-3]].append((record["seconds"], record["peak_mb"]))
    return Run(seconds, jobs)
