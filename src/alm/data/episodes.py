"""Named episodes of markets' monthly moves: a user's own, and those of `scripts/derive_episodes.py`."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from alm.arrays import MONTH, Floats, Months
from alm.config.reading import ReadingSettings
from alm.data.date_columns import read_dates
from alm.data.formats import open_grids
from alm.data.grid import Grid, Row
from alm.data.numbers import read_numbers
from alm.data.words import quoted
from alm.errors import InputError

BUILT_IN = {place: Path(__file__).with_name(f"episodes_{place.lower()}.csv") for place in ("US", "UK")}
_TEXTS, _NEEDED = ("episode", "month", "note"), ("inflation", "cash_return", "equities_return")
_NUMBERS = re.compile(r"inflation|(real_)?overshoot|(spread|(real_)?zero_\d+(\.\d+)?)_change|.+_return")
_LARGEST_RATE, _LARGEST_RETURN = 0.1, 0.9


@dataclass(frozen=True)
class Episode:
    name: str
    months: Months
    columns: dict[str, Floats]
    """Those that it fills, in decimals."""
    note: str


def read_episodes(path: Path, reading: ReadingSettings) -> list[Episode]:
    grid, headings, rows = _table(path, reading)

    def cells(heading: str) -> list[str]:
        return [row.cell(headings[heading]) if heading in headings else "" for row in rows]

    def at(place: int) -> str:
        return grid.at(rows[place])

    periods = read_dates(cells("month"), at, reading.date_order, past=True).periods
    months = np.array([period.first_month for period in periods], "datetime64[M]")
    numeric = [heading for heading in headings if heading not in _TEXTS]
    every, values = [cell for heading in numeric for cell in cells(heading)], {}
    for heading in numeric:
        found = read_numbers(cells(heading), at, reading, separator=grid.separator, neighbours=every)
        values[heading] = own = np.array(found.values, float) / (100 if found.scale == "percent" else 1)
        is_growth = heading.endswith("_return") and heading != "cash_return"
        too_large = np.abs(own) > (_LARGEST_RETURN if is_growth else _LARGEST_RATE)
        for place in np.flatnonzero(too_large | (found.scale not in (None, "percent"))).tolist():
            raise InputError(
                f"{at(place)}: {heading} is {quoted(cells(heading)[place])}, too much for one month. Give "
                "decimals, such as 0.01 for 1%."
            )
    names, notes, episodes = (
        np.array([" ".join(cell.split()) for cell in cells("episode")]),
        np.array(cells("note")),
        [],
    )
    for name in dict.fromkeys(names.tolist()):
        places = np.flatnonzero(names == name)
        if not name:
            raise InputError(f"{at(places[0])} names no episode. Give every row its `episode`.")
        places = places[np.argsort(months[places])]
        columns = {key: own[places] for key, own in values.items() if np.isfinite(own[places]).any()}
        note = " ".join(dict.fromkeys(filter(None, notes[places].tolist())))
        episodes.append(_whole(Episode(name, months[places], columns, note), grid.name))
    return episodes


def _table(path: Path, reading: ReadingSettings) -> tuple[Grid, dict[str, int], list[Row]]:
    for grid in open_grids(path, reading):
        for place, row in enumerate(grid.rows[:-1]):
            names = ["_".join(cell.lower().split()) for cell in row.cells]
            if "episode" not in names:
                continue
            for name in filter(None, names):
                if names.count(name) > 1 or not (name in _TEXTS or _NUMBERS.fullmatch(name)):
                    raise InputError(
                        f"{grid.at(row)}: the column {quoted(name)} is unknown or repeated. The columns are "
                        f"{', '.join((*_TEXTS, *_NEEDED))}, <asset>_return, zero_<years>_change, "
                        "real_zero_<years>_change, spread_change, overshoot and real_overshoot."
                    )
            for later in grid.rows[place + 1 :]:
                if any(cell and not row.cell(at) for at, cell in enumerate(later.cells)):
                    raise InputError(f"{grid.at(later)} has a value under no heading. Check its separators.")
            if "month" in names:
                return grid, {name: at for at, name in enumerate(names) if name}, grid.rows[place + 1 :]
    raise InputError(f"{path} has no rows under the headings `episode` and `month`. Add them.")


def _whole(episode: Episode, file: str) -> Episode:
    months, whose = episode.months, f"{file}: the episode {quoted(episode.name)}"
    for month in months[1:][np.diff(months) == 0 * MONTH]:
        raise InputError(f"{whose} has {month} twice. Keep one row for each month.")
    if len(lacking := np.setdiff1d(np.arange(months[0], months[-1]), months)):
        raise InputError(f"{whose} has no row for {spans(lacking)}. Fill the gap.")
    for name in _NEEDED:
        if name not in episode.columns:
            raise InputError(f"{whose} has no {name}. Add it for every month.")
    if not any(name.startswith("zero_") for name in episode.columns):
        raise InputError(f"{whose} has no change in rates. Add a column such as zero_10_change.")
    for name, values in episode.columns.items():
        if not name.endswith("overshoot") and np.isnan(values).any():
            raise InputError(f"{whose} has no {name} for {spans(months[np.isnan(values)])}. Fill the gap.")
    return episode


def spans(months: Months, most: int = 5) -> str:
    """Such as '2008-10 to 2008-12, 2009-03'."""
    runs = np.split(months, np.flatnonzero(np.diff(months) > MONTH) + 1)
    named = [" to ".join(dict.fromkeys(map(str, run[[0, -1]]))) for run in runs]
    return ", ".join(named[:most]) + f" and {len(named) - most} more" * (len(named) > most)
