"""Join every job's rows into the published tables, and write the manifest."""

import csv
import io
import platform
from collections import defaultdict
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from alm.comparison.run import MANIFEST_FORMAT
from alm.examples.leftovers import example_notes
from alm.files import sha256, write_json, write_text
from alm.stages.settings.publish import Tables
from alm.studies.tables import TABLE_NAMES
from alm.workflow.task import Rows, Task

_LIBRARIES = "alm numpy scipy pandas numba mpi4py mpich pyarrow statsmodels arch cvxpy clarabel jax snakemake"


def run(task: Task[Tables]) -> None:
    tables: dict[str, Rows] = defaultdict(list)
    tables["notes"] = example_notes(task.settings.config)
    for job in task.settings.unswept:
        for name in task.needs[job].table_names():
            tables[name] += task.needs[job].table(name)
    _add_sweeps(task, tables)
    tables["notes"] = list({tuple(note.values()): note for note in tables["notes"]}.values())
    tables = {name: rows for name, rows in sorted(tables.items()) if rows}

    manifest_path = task.results / "manifest.json"
    paths = {name: task.results / "tables" / f"{name}.csv" for name in tables}
    manifest: dict[str, Any] = {
        "format_version": MANIFEST_FORMAT,
        "seed": task.settings.config["seed"],
        "config": task.settings.config,
        "inputs": {name: sha256(path) for name, path in sorted(task.files.items())},
        "versions": {"python": platform.python_version()} | _versions(),
        "artifacts": sorted(
            str(need.artifact.relative_to(task.results)) for need in task.needs.values() if need.artifact_path
        ),
        "tables": [path.name for path in paths.values()],
    }
    write_json(manifest_path, manifest, indent=1)
    task.save("manifest", manifest)
    for name, rows in tables.items():
        task.write_table(name, rows)
        write_text(paths[name], _csv(rows))
    for name in set(TABLE_NAMES) - tables.keys():  # other files there are the user's own
        (task.results / "tables" / f"{name}.csv").unlink(missing_ok=True)
    task.published.extend([manifest_path, *paths.values()])


def _add_sweeps(task: Task[Tables], tables: dict[str, Rows]) -> None:
    """A point gives its `headline` rows, its `sweep_*` tables and its warnings."""
    unswept = set(task.settings.unswept)
    keys = sorted({key for point in task.settings.points for key in point.values})
    for name in [name for name in tables if name.startswith("sweep_")]:
        del tables[name]
    for point in task.settings.points:
        where = {key: getattr(point, key) for key in ("study", "sweep", "point", "is_base")}
        where |= {key: point.values.get(key) for key in keys}
        for job in point.jobs:
            result = task.needs[job]
            for name in result.table_names():
                if name == "headline" or name.startswith("sweep_"):
                    rows = [where | row for row in result.table(name)]
                    tables["sweeps" if name == "headline" else name] += rows
                elif name == "notes" and job not in unswept:
                    tables["notes"] += [
                        note | {"text": f"At {point.point}: {note['text']}"}
                        for note in result.table(name)
                        if note["kind"] == "warning" and note not in tables["notes"]
                    ]


def _versions() -> dict[str, str]:
    found = {}
    for library in _LIBRARIES.split():
        try:
            found[library] = version(library)
        except PackageNotFoundError:
            continue  # mpich, where the site's own MPI is used
    return found


def _csv(rows: Rows) -> str:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return None if value != value else value
