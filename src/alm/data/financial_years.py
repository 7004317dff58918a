"""Settle which months a column of years covers: calendar years, financial years or spans of years."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from alm.data.dates import MONTHS, PLAIN, QUARTER, YEAR, Period, meanings, month_span, written_years
from alm.data.record import Finding
from alm.data.words import fold, quoted, setting
from alm.data.year_cells import Years
from alm.errors import InputError

_FINANCIAL = re.compile(
    r"\b(?:(?:fiscal|financial|fin\.?|tax|accounting) ?(?:years?|yr)|fye?|(?:geschafts|wirtschafts)jahre?)\b"
)
_YEAR = r"\b(?:years?|yr|fy|12 months|exercices?|annees?|\w*jahre?)\b[ ,:(]*(?:which |that )?"
_ENDING = re.compile(rf"{_YEAR}(?:end(?:ing|ed|s)|to|clos|finissant|bis|endend|zum)\b")
_END = re.compile(rf"{_ENDING.pattern}|\b(?:years?[- ]?end|fye|y/?e|cloture)\b")
_BEGINNING = re.compile(rf"{_YEAR}(?:begin(?:ning|s)?|start(?:ing|s)|commenc(?:ing|es|ant)|from|ab)\b")
_DAY_AND_MONTH = r"[ :(]*(?:(?:on|in|at|the|le|au|en|am) )*(?:(\d\d?)(?:st|nd|rd|th|er|\.)?[ /-]?(?:of )?)?"
_RANGE = re.compile(r"([a-z]{3,})\.?(?: \d\d?)? ?(?:-|–|to|through|a|au|bis) ?(?:\d\d? )?([a-z]{3,})")
_ONE_YEAR = re.compile(r"\b\d{4}\b(?! ?(?:-|–|to) ?\d{4})")


def settle_years(
    cells: Sequence[str],
    at: Callable[[int], str],
    heading: str,
    notes: Sequence[str],
    year_end: int | None,
    *,
    exact: bool,
) -> tuple[Sequence[str], list[Finding]]:
    """The cells, with financial years and short spans written as spans of months.

    `notes` are the titles and footnotes. Unless `exact`, plain years do without their last month.
    """
    heading = fold(heading)
    distinct = list(dict.fromkeys(cells))
    if not all(map(written_years, distinct)):
        return (_years_by_date(cells, heading) if exact else cells), []
    years = {cell: found for cell in distinct if (found := written_years(cell))}
    # A title such as `Accounts for the year ended March 2024` does not speak of the table's years.
    general = [text for text in map(fold, notes) if not _ONE_YEAR.search(text) or "years" in text]
    said = [] if re.search("calendar|civil|kalender", heading) else [heading, *general]
    called = names_financial_years(heading) or any(_FINANCIAL.search(t) or _last_month(t) for t in said)
    if not (called or year_end) and (calendar := _as_calendar(years, heading)) is not None:
        return [calendar.get(cell, cell) for cell in cells], []

    stated = next(filter(None, (_last_month(text) for text in (heading, *map(fold, notes)))), None)
    own = _last_month(heading)
    if year_end and (own or not said) and year_end != (own or YEAR):
        raise InputError(
            f"{at(0)}: the heading {quoted(heading)} contradicts {setting('year_end')}. Remove the setting."
        )
    last = year_end or stated
    marked = next((cell for cell in distinct if years[cell].form != "plain"), None)
    if not last and not all(found.end_month for found in years.values()):
        ask = f"Set {setting('year_end')} to the month in which the year ends, such as march"
        if marked:
            raise InputError(
                f"{at(cells.index(marked))}: {quoted(marked)} looks like a financial year. {ask}."
            )
        if exact:
            raise InputError(f"{at(0)}: the file speaks of financial years. {ask}, or december.")
        return cells, [Finding("financial_years", f"Financial years were read as calendar years. {ask}.")]
    by_start = bool(_BEGINNING.search(heading))
    spans = {}
    for cell, found in years.items():
        month = found.end_month or last or YEAR
        if month == YEAR and found.form == "split":
            raise InputError(
                f"{at(cells.index(cell))}: {quoted(cell)} runs into a second year, so it cannot end in "
                f"December. Change {setting('year_end')}."
            )
        shift = by_start and found.form == "plain" and month < YEAR
        first = (found.first + shift - 1971) * YEAR + month
        length = (found.last - found.first + 1) * YEAR
        if found.quarter:
            first, length = first + QUARTER * (found.quarter - 1), QUARTER
        elif found.month:
            first, length = first + (found.month - 1 - month) % YEAR, 1
        spans[cell] = month_span(first, length)
    text = f"Years such as {quoted(cells[0])} were read as {spans[cells[0]]}."
    return [spans[cell] for cell in cells], [Finding("dates", text, matters=False)]


def names_financial_years(heading: str) -> bool:
    text = fold(heading)
    return bool(_FINANCIAL.search(text) or _ENDING.search(text))


def _as_calendar(years: dict[str, Years], heading: str) -> dict[str, str] | None:
    """The cells to rewrite if the column can be read without a financial year; otherwise None."""
    unsure = {cell: found for cell, found in years.items() if found.form != "plain"}
    if not unsure:
        return {}
    if all(found.span for found in unsure.values()):
        # 2030-31 beside 2032-36 is a span of two years; beside 2031-32 it is a financial year.
        spans = sorted({found.span or (found.first, found.last) for found in years.values()})
        follow = len(spans) > 1 and all(a[1] + 1 == b[0] for a, b in pairwise(spans))
        if follow or all(
            found.form == "short" and PLAIN not in meanings(cell) for cell, found in unsure.items()
        ):
            return {
                cell: "{}-01 to {}-12".format(*found.span) for cell, found in unsure.items() if found.span
            }
    if all(PLAIN in meanings(cell) for cell in unsure):
        split = all(found.form == "split" for found in years.values())
        if not split or (len(years) < 3 and not re.search(r"year|annee|exercice|jahr", heading)):
            return {}  # months, such as 2005-06
    if all(found.form == "short" for found in unsure.values()):
        return {}
    return None


def _last_month(text: str) -> int | None:
    """The month in which the years end, if `text` gives it."""
    for pattern, is_start in ((_END, False), (_BEGINNING, True)):
        for phrase in pattern.finditer(text):
            found = re.match(rf"{_DAY_AND_MONTH}([a-z]+|\d\d?\b)", text[phrase.end() :])
            if not found:
                continue
            month = MONTHS.get(found[2])
            if found[1] and found[2].isdecimal():  # 30/06 or 6/30
                small, large = sorted((int(found[1]), int(found[2])))
                month = small if 1 <= small <= YEAR < large else None
            if month:
                # The British tax year ends on 5 April, which is March's end to the nearest month.
                early = found[1] and not found[2].isdecimal() and int(found[1]) < 15
                return (month - 2) % YEAR + 1 if is_start or early else month
    if re.search(_YEAR, text):
        for first, last in _RANGE.findall(text):
            if first in MONTHS and last in MONTHS and (MONTHS[first] - MONTHS[last]) % YEAR == 1:
                return MONTHS[last]
    return None


def _years_by_date(cells: Sequence[str], heading: str) -> Sequence[str]:
    """Under `Year ending` or `Year beginning`, a date stands for twelve months."""
    ending = bool(_ENDING.search(heading))
    if not ending and not _BEGINNING.search(heading):
        return cells

    def span(period: Period) -> str:
        early = period.months == 0 and period.start.day < 15
        return month_span(period.first_month - (YEAR - 1 + early if ending else 0), YEAR)

    options = [{meaning.period for meaning in meanings(cell).values()} for cell in cells]
    return [
        span(min(periods)) if len(periods) == 1 and min(periods).months <= 1 else cell
        for cell, periods in zip(cells, options, strict=True)
    ]
