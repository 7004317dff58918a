"""Yield quotes as a file writes them, and what their layouts have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from alm.arrays import Floats
from alm.data.dates import Period, is_bare_number, is_date
from alm.data.grid import Grid, Row
from alm.data.layouts import TOP_ROWS
from alm.data.maturities import is_guess, maturity, unit_of
from alm.data.numbers import Numbers, is_number
from alm.data.publishers import CURVE_TITLES, Publisher, recognise
from alm.data.record import Finding, Record
from alm.data.words import fold, listed, quoted
from alm.errors import InputError


@dataclass(frozen=True)
class Written:
    """One entry for each cell. `periods` holds None where the file has no dates."""

    periods: Sequence[Period | None]
    maturities: Sequence[float]
    values: Floats
    record: Record
    labels: str
    """The texts above the values, which may say what kind of rate they are."""
    findings: list[Finding] = field(default_factory=list)
    smith_wilson: dict[str, float] = field(default_factory=dict)
    """EIOPA's llp, ufr and alpha."""
    titles: tuple[str, ...] = ()
    """What else may say it: the texts above the table, and the sheet's name."""
    codes: dict[float, Publisher] = field(default_factory=dict)
    """By maturity, the publisher of a series whose code is known."""


def guessed(labels: Iterable[str]) -> list[Finding]:
    unknown = listed(filter(is_guess, labels), 3)
    text = f"The numbers in {unknown} were taken as years. To settle it, write them as 3M or 10Y."
    return [Finding("maturities", text)] if unknown else []


def titles_of(grid: Grid, above: list[Row], rows: list[Row]) -> tuple[str, ...]:
    """With what every row repeats, such as a type of rate or a publisher's code; and notes on compounding."""
    first, last = rows[0], rows[-1]
    texts = [cell for row in above for cell in row.cells]
    texts += [cell for cell in first.cells if cell in last.cells or recognise(cell, CURVE_TITLES)]
    below = [" ".join(row.cells) for row in grid.rows[-TOP_ROWS:] if row.number > last.number]
    return (
        " | ".join(text for text in texts if text and not is_number(text)),
        grid.sheet or "",
        *(note for note in below if "compound" in fold(note)),
    )


def is_whole_date(cell: str) -> bool:
    return is_date(cell) and not is_bare_number(cell)


def floats_of(numbers: Numbers) -> Floats:
    return np.array(numbers.values, float)


def doubts_of(numbers: Numbers) -> list[Finding]:
    return [Finding("decimal_mark", numbers.doubt)] if numbers.doubt else []


def maturities_in(grid: Grid, rows: list[Row], index: int, heading: str) -> list[float]:
    found = []
    for row in rows:
        if not (years := maturity(row.cell(index), unit_of(heading))):
            raise InputError(
                f"{grid.at(row)}: found {quoted(row.cell(index))} where a maturity should be. "
                "Write years above zero, or 3M or 10Y, or remove it."
            )
        found.append(years)
    return found
