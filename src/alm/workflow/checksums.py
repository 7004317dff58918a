"""The checksums that a finished unit leaves in its folder.

Snakemake does not notice a damaged file, and knows nothing of results that were copied without its
`.snakemake` folder. These let the Snakefile tell it so. They never delete or skip anything themselves.
"""

import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from alm.files import read_json, sha256, write_json

NAME = "checksums.json"


def write(folder: Path, fingerprint: str | None, files: Iterable[Path], **measures: float) -> None:
    entries = {
        str(path.relative_to(_results(folder))): [path.stat().st_size, sha256(path)] for path in sorted(files)
    }
    write_json(folder / NAME, {"fingerprint": fingerprint, "files": entries, **measures})


def read(folder: Path) -> dict[str, Any]:
    """Without a whole record, no fingerprint and no files."""
    with suppress(OSError, ValueError):
        return dict(read_json(folder / NAME))
    return {"fingerprint": None, "files": {}}


def stored_files(folder: Path) -> list[Path]:
    return [_results(folder) / name for name in read(folder)["files"]]


def damaged_file(folder: Path) -> Path | None:
    """A stored file that is missing or has changed since it was written."""
    record = read(folder)
    if "seconds" not in record:
        return folder / NAME
    # Snakemake touches a job's outputs, its folder last. A file that is older needs no reading.
    marks = (folder / NAME, folder / ".snakemake_timestamp")
    sealed = max(mark.stat().st_mtime_ns for mark in marks if mark.exists())
    sealed = sealed if sealed <= time.time_ns() else 0
    for name, (size, checksum) in record["files"].items():
        path = _results(folder) / name
        if not path.is_file() or path.stat().st_size != size:
            return path
        if path.stat().st_mtime_ns > sealed and sha256(path) != checksum:
            return path
    return None


def is_current(folder: Path, fingerprint: str) -> bool:
    return read(folder)["fingerprint"] == fingerprint and damaged_file(folder) is None


def _results(folder: Path) -> Path:
    return folder.parents[2]  # results/work/<rule>/<name>
