"""What was read from a file, and what was noticed in it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

from alm.data.grid import Grid

_SHOWN = 3


@dataclass(frozen=True, kw_only=True)
class Record:
    """A row of the `inputs` table."""

    file: str
    format: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal_mark: str | None = None
    date_column: str | None = None
    date_order: str | None = None
    column: str | None = None
    where: str | None = None
    kind: str | None = None
    unit: str | None = None
    frequency: str | None = None
    rows: int = 0
    missing: int = 0
    first_date: str | None = None
    first_value: float | None = None
    last_date: str | None = None
    last_value: float | None = None

    @classmethod
    def of(cls, grid: Grid, **read: Any) -> Self:
        """The grid's source, with what was read from it."""
        source = ("file", "format", "sheet", "encoding", "separator")
        return cls(**{name: getattr(grid, name) for name in source}, **read)

    def plain(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class Finding:
    """Something about the data from `first` to `last`, both ISO dates or months, or about the whole file."""

    kind: str
    text: str
    first: str | None = None
    last: str | None = None
    matters: bool = True
    """Whether it should make a reader trust the results less."""


def summarise(findings: Sequence[Finding], *, matters: bool) -> list[str]:
    """The findings' texts, with only the first few of each kind."""
    by_kind: dict[str, list[str]] = {}
    for finding in findings:
        if finding.matters == matters:
            by_kind.setdefault(finding.kind, []).append(finding.text)
    return [
        " ".join(texts[:_SHOWN])
        + (f" There are {len(texts) - _SHOWN} more like this." if texts[_SHOWN:] else "")
        for texts in by_kind.values()
    ]
