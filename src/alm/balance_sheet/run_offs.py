"""The liability's side of a chunk of paths, and a file that holds one such chunk after another."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet import packed
from alm.files import writing

MATCHING = "matching"
_OPTIONAL = ("buy_out", "duration")


@dataclass(frozen=True)
class RunOff:
    """Nominal money, with a column per path."""

    payments: Floats
    """Net outgo, by step."""
    liability: Floats
    """By date."""
    matching: Floats
    """The return, by step."""
    revised: dict[str, Floats] = field(default_factory=dict)
    """By uncertain block and step, what revisions added to the step's payments and the liability."""
    on_curves: Floats | None = None
    """The last liability on the curves alone, unless that is the basis or is not known."""
    buy_out: Floats | None = None
    """The price of a buy-out, by date."""
    duration: Floats | None = None
    """That of `matching`, at the start of each step."""

    def compact(self) -> "RunOff":
        """As it is kept, on disk or in memory."""
        return replace(self, revised={name: rows.astype(np.float32) for name, rows in self.revised.items()})


def write_run_offs(path: Path, chunks: Iterable[RunOff]) -> None:
    with writing(path) as temporary, temporary.open("wb") as file:
        for chunk in chunks:
            # Optional arrays come first, after their names as bytes, with which no older file starts.
            if given := [name for name in _OPTIONAL if getattr(chunk, name) is not None]:
                for array in (np.array(given, bytes), *(getattr(chunk, name) for name in given)):
                    packed.save(file, array)
            for array in (
                np.array(list(chunk.revised), str),
                chunk.payments,
                chunk.liability,
                chunk.matching,
                np.zeros(0) if chunk.on_curves is None else chunk.on_curves,
                *chunk.compact().revised.values(),
            ):
                packed.save(file, array)


def read_run_offs(path: Path) -> Iterator[RunOff]:
    with path.open("rb") as file:
        while file.peek(1):
            names, optional = packed.load(file), {}
            if names.dtype.kind == "S":
                optional = {name.decode(): packed.load(file) for name in names}
                names = packed.load(file)
            payments, liability, matching, last = (packed.load(file) for _ in range(4))
            revised = {str(name): packed.load(file) for name in names}
            yield RunOff(payments, liability, matching, revised, last if len(last) else None, **optional)
