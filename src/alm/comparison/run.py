"""A results folder, read through its manifest and tables alone."""

import csv
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from alm.errors import InputError

MANIFEST_FORMAT = 1
MONEY_UNIT = "Money unit"
"""The label of the answer that names it."""
_RUN_AGAIN = "Restore it, or run that study again."


@dataclass(frozen=True)
class Answer:
    label: str
    """It pairs the answers of two runs."""
    value: float | str | None
    error: float | None = 0.0
    """Its standard error: zero if it is exact, and None if it rests on a sample but has none measured."""
    percent: bool = False


@dataclass(frozen=True)
class Row:
    cells: Mapping[str, str]
    file: Path

    def __getitem__(self, column: str) -> str:
        if column not in self.cells:
            raise InputError(f"{self.file} has no column '{column}', so it was changed. {_RUN_AGAIN}")
        return self.cells[column]

    def number(self, column: str) -> float | None:
        text = self[column]
        try:
            value = float(text or "nan")
        except ValueError:
            raise InputError(
                f"{self.file}: found '{text}' under {column}, not a number. {_RUN_AGAIN}"
            ) from None
        return value if math.isfinite(value) else None

    def answer(
        self, label: str, column: str = "value", *, percent: bool = False, sampled: bool = False
    ) -> Answer:
        """With the error beside it, if there is one. Without, it is exact unless `sampled`."""
        beside = "standard_error" if column == "value" else f"{column}_error"
        error = self.number(beside) if beside in self.cells else None
        return Answer(label, self.number(column), error if error is not None or sampled else 0.0, percent)


@dataclass(frozen=True)
class Run:
    folder: Path
    config: Mapping[str, Any]
    inputs: Mapping[str, str]
    """Each input file's SHA-256."""
    versions: Mapping[str, str]
    tables: list[str]
    _read: dict[str, list[Row]] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> "Run":
        path = _manifest(folder)
        try:
            found = json.loads(path.read_bytes())
            if found["format_version"] > MANIFEST_FORMAT:
                raise InputError(f"{folder} was written by a later alm than this one. Upgrade alm.")
            tables = [Path(name).stem for name in found["tables"]]
            config, inputs, versions = (dict(found[key]) for key in ("config", "inputs", "versions"))
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Check that you may read it.") from None
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged, or is not alm's. {_RUN_AGAIN}") from None
        return cls(folder, config, inputs, versions, tables)

    def rows(self, table: str, **where: str) -> list[Row]:
        """Those with these cells; none if the run has no such table."""
        if table not in self.tables:
            return []
        if table not in self._read:
            self._read[table] = _rows(self.folder / "tables" / f"{table}.csv")
        return [row for row in self._read[table] if all(row[key] == text for key, text in where.items())]


def _manifest(folder: Path) -> Path:
    if (folder / "manifest.json").is_file():
        return folder / "manifest.json"
    if not folder.is_dir():
        fault = "is a file" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {fault}. Name a results folder, which holds manifest.json and tables/.")
    below = sorted([*folder.glob("*/manifest.json"), *folder.glob("results/*/manifest.json")])
    advice = (
        f"Did you mean {below[0].parent}?" if below else "Name the results folder of a run that finished."
    )
    raise InputError(f"{folder} has no manifest.json. {advice}")


def _rows(path: Path) -> list[Row]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            lines = [line for line in csv.reader(file) if line]
        if len(lines) < 2:
            raise ValueError  # no table is written without rows
        return [Row(dict(zip(lines[0], line, strict=True)), path) for line in lines[1:]]
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. {_RUN_AGAIN}") from None
    except (ValueError, csv.Error):
        raise InputError(f"{path} is damaged, or was saved again by another program. {_RUN_AGAIN}") from None
