"""Read a column of dates under the one convention that fits all of it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from alm.data.dates import DAY, PLAIN, UNSETTLED, Meaning, Period, meanings
from alm.data.record import Finding
from alm.data.words import quoted, setting
from alm.errors import InputError

_ORDERS = ("day_first", "month_first", "year_first")


@dataclass(frozen=True)
class Dates:
    periods: list[Period]
    order: str | None
    findings: list[Finding]


def read_dates(cells: Sequence[str], at: Callable[[int], str], order: str | None, *, past: bool) -> Dates:
    """`at` names a cell's place. `past` tells history from a projection, for years without a century."""
    options = [meanings(cell) for cell in cells]
    for index, option in enumerate(options):
        if not option or UNSETTLED in option:
            raise InputError(f"{at(index)}: {not_a_date(cells[index])}")
    open_cells = [index for index, option in enumerate(options) if PLAIN not in option]
    if any(option[PLAIN].period.months for option in options if PLAIN in option):
        for index in open_cells:
            if "serial" in options[index]:  # among years or months, this is a slip rather than a day number
                raise InputError(f"{at(index)}: {not_a_date(cells[index])}")
    findings = []
    convention = PLAIN
    if open_cells:
        fitting = _fitting(cells, open_cells, at, order)
        readings = {
            name: _periods([option.get(name) or option[PLAIN] for option in options], past)
            for name in fitting
        }
        example = max(open_cells, key=lambda index: len({periods[index] for periods in readings.values()}))
        convention, reason = _choose(readings, cells[example])
        if not convention:
            one, other = (periods[example].start for periods in list(readings.values())[:2])
            fix = (
                f"Set {setting('date_order')} to {' or '.join(readings)}"
                if fitting[0] in _ORDERS
                else "Write dates as 2020-03"
            )
            raise InputError(
                f"{at(example)}: {quoted(cells[example])} could be {_spelt(one)} or {_spelt(other)}. {fix}."
            )
        if reason:
            meant = _spelt(readings[convention][example].start)
            text = f"Dates such as {quoted(cells[example])} were read as {meant}: {reason}."
            findings.append(Finding("dates", text, matters=False))
    chosen = [option.get(convention) or option[PLAIN] for option in options]
    periods = _periods(chosen, past)
    if any(meaning.short_year for meaning in chosen):
        text = (
            f"The years have no century, and were read as {min(periods).start.year} to "
            f"{max(periods).start.year}."
        )
        findings.append(Finding("century", f"{text} Write them in full if that is wrong."))
    return Dates(periods, None if convention == PLAIN else convention, findings)


def not_a_date(cell: str) -> str:
    if (years := re.fullmatch(r"\D*\d\d(\d\d) ?[-–/] ?(?:\d\d)?(\d\d)", cell)) and int(years[2]) == int(
        years[1]
    ) + 1:
        return f"{quoted(cell)} looks like a financial year, unlike other rows. Write every date in one way."
    found = f"found {quoted(cell)}, which is not a date" if cell else "the date is missing"
    return f"{found}. Write one such as 2020-03-31, 2020-03 or 2020, or remove the row."


def in_order(periods: Sequence[Period]) -> bool:
    pairs = list(pairwise(periods))
    return all(a <= b for a, b in pairs) or all(a >= b for a, b in pairs)


def _spelt(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _fitting(
    cells: Sequence[str], open_cells: list[int], at: Callable[[int], str], order: str | None
) -> list[str]:
    counts = Counter(name for index in open_cells for name in meanings(cells[index]))
    if order and counts.keys() & set(_ORDERS):
        best, advice = order, f"Correct it, or change {setting('date_order')}."
    else:
        fitting = [name for name, count in counts.items() if count == len(open_cells)]
        if fitting:
            return fitting
        best, advice = counts.most_common(1)[0][0], "Write every date in the same way."
    for index in open_cells:
        if best not in meanings(cells[index]):
            style = "a spreadsheet's day number" if best == "serial" else best.replace("_", " ")
            raise InputError(
                f"{at(index)}: the dates are written {style}, but {quoted(cells[index])} is not. {advice}"
            )
    return [best]


def _choose(readings: dict[str, list[Period]], example: str) -> tuple[str, str | None]:
    """The convention, or "" if the file leaves it open; and the reason, where the cells alone do not tell."""
    if "serial" in readings:
        return "serial", "they are a spreadsheet's day numbers, counted from 1900"
    if "year_first" in readings and len(readings) > 1:
        # Rare, so it stays in the running only where it alone keeps the rows in order, or with hyphens.
        ordered = [name for name, periods in readings.items() if in_order(periods)]
        if ordered == ["year_first"]:
            return "year_first", "only that keeps the rows in order"
        if "-" not in example or "year_first" not in ordered:
            del readings["year_first"]
    first = next(iter(readings))
    if all(periods == readings[first] for periods in readings.values()):
        return first, None
    if "day_first" in readings and "." in example:
        return "day_first", "dates with points put the day first"
    regular = [name for name, periods in readings.items() if _regular(periods)]
    # Monthly dates with day and month swapped crowd into the first days of one month a year.
    crowded = any(
        len({period.first_month for period in periods}) < len(set(periods)) for periods in readings.values()
    )
    several_years = len({period.start.year for period in readings[first]}) > 1
    if len(regular) == 1 and several_years and (crowded or first not in _ORDERS):
        return regular[0], "only that spaces them evenly"
    return "", None


def _regular(periods: list[Period]) -> bool:
    """Three dates or more, on one day of the month, and mostly the same number of months apart."""
    distinct = sorted(set(periods))
    steps = Counter(b.first_month - a.first_month for a, b in pairwise(distinct))
    if len(distinct) < 3 or len({period.start.day for period in distinct}) > 1:
        return False
    return len(steps) == 1 or (distinct[0].months == DAY and 2 * max(steps.values()) > steps.total())


def _periods(chosen: list[Meaning], past: bool) -> list[Period]:
    if not any(meaning.short_year for meaning in chosen):
        return [meaning.period for meaning in chosen]
    latest = date.today().year + (0 if past else 69)
    years = [
        latest - (latest - meaning.period.start.year) % 100
        if meaning.short_year
        else meaning.period.start.year
        for meaning in chosen
    ]
    # Rows in order may span more than the hundred years that two digits tell apart.
    unwrapped = years[:1]
    for year in years[1:]:
        unwrapped.append(unwrapped[-1] + (year - unwrapped[-1] + 50) % 100 - 50)
    if all(meaning.short_year for meaning in chosen) and unwrapped in (
        sorted(unwrapped),
        sorted(unwrapped)[::-1],
    ):
        anchor = unwrapped.index(max(unwrapped) if past else min(unwrapped))
        years = [year + years[anchor] - unwrapped[anchor] for year in unwrapped]
    return [_in_year(meaning.period, year) for meaning, year in zip(chosen, years, strict=True)]


def _in_year(period: Period, year: int) -> Period:
    try:
        return period._replace(start=period.start.replace(year=year))
    except ValueError:  # 29 February 1900, which spreadsheets believe in
        return period._replace(start=date(year, 2, 28))
