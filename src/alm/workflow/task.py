"""What a running stage sees: its settings, its inputs, and where to put its results."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from alm.files import read_json, write_json

Rows = list[dict[str, Any]]
Given = TypeVar("Given", covariant=True)


@dataclass(frozen=True)
class Result:
    """A job's stored output."""

    folder: Path
    artifact_path: Path | None = None

    @property
    def artifact(self) -> Path:
        if self.artifact_path is None:
            raise LookupError(f"the stage of {self.folder} declares no artifact")
        return self.artifact_path

    def load(self, name: str) -> Any:
        return read_json(self.folder / f"{name}.json")

    def table(self, name: str) -> Rows:
        return self.load(f"tables/{name}")

    def table_names(self) -> list[str]:
        return sorted(path.stem for path in (self.folder / "tables").glob("*.json"))


@dataclass(frozen=True, kw_only=True)
class Task(Result, Generic[Given]):
    settings: Given
    """The object that the plan filled in."""
    needs: Mapping[str, Result] = field(default_factory=dict)
    files: Mapping[str, Path] = field(default_factory=dict)
    results: Path = Path()
    """The results folder. Only the stages that publish tables and the report write there."""
    threads: int = 1
    """The cores that Snakemake gave it."""
    published: list[Path] = field(default_factory=list)
    """Files written outside `folder`, other than the artifact, so that they are checked too."""
    notes: Rows = field(default_factory=list)

    def save(self, name: str, content: Any) -> None:
        """Store JSON values, arrays included, for later stages."""
        write_json(self.folder / f"{name}.json", content)

    def write_table(self, name: str, rows: Iterable[Mapping[str, Any]]) -> None:
        """Add rows to `tables/<name>.csv`, which joins the rows of every job of the unswept case.

        The table `headline` (subject, metric, value, standard_error) is what sweeps record.
        """
        self.save(f"tables/{name}", list(rows))

    def warn(self, topic: str, text: str) -> None:
        """Something that should make the reader trust a result less."""
        print(f"Warning: {text}", file=sys.stderr)
        self.notes.append({"kind": "warning", "topic": topic, "text": text})

    def assume(self, topic: str, text: str) -> None:
        """An assumed or illustrative input, which the report shows up front."""
        self.notes.append({"kind": "assumption", "topic": topic, "text": text})

    def remark(self, topic: str, text: str) -> None:
        """A detail for the report's appendix."""
        self.notes.append({"kind": "remark", "topic": topic, "text": text})
