"""Phrases that the sections share."""

from collections.abc import Iterable

import pandas as pd

from alm.report.numbers import MISSING, percent


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def label(name: str) -> str:
    """A key or a user's name, as a heading."""
    return (name[:1].upper() + name[1:]).replace("_", " ")


def years(count: float) -> str:
    return "1 year" if count == 1 else f"{count:g} years"


def share(value: float) -> str:
    """A share that was chosen rather than measured, with the decimals that it has."""
    return f"{round(100 * value, 2) + 0.0:g}%".replace("-", "−")


def chance(value: float) -> str:
    """Never rounded to a certainty that the paths do not show."""
    if pd.isna(value):
        return MISSING
    if 0 < value < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= value < 1 else percent(float(value), 0 if value in (0, 1) else 1)
