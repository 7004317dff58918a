"""The ways to write whole years other than 2030 and 2030-2034. `financial_years` settles their months."""

import re
from typing import NamedTuple

from alm.data.month_names import MONTHS

_LONGEST_SHORT_SPAN = 60
_MARK = (
    r"(?:[sf]?fye?|y/?e|gj|wj|(?:fiscal|financial)(?: year)?|exercice|years?(?= end| to)) ?(?:end\w* |to )?"
)
_ONE = r"(\d{4}|\d\d)(?: ?([-–/_]) ?(\d{4}|\d\d|(?<=\d{4}/)\d))?"
_YEARS = re.compile(
    rf"(?P<early>q[1-4][ -]?)?(?P<mark>{_MARK})?[ '’-]?"
    r"(?:(?:\d\d? )?(?P<month>[a-z]{3,9})(?:(?: \d\d?,?)? (?=\d{4})|-))?"  # `June 30` names no year
    rf"{_ONE}(?: ?(?:-|–|to) ?(?:{_MARK})?{_ONE})?(?P<after> ?fy)?"
    r"(?:[ -]?(?P<late>q[1-4])| in (?P<within>[a-z]+))?"
)


class Years(NamedTuple):
    """`first` and `last` are the calendar years in which they end."""

    form: str
    """plain (2030, 2030-2034), short (2030-34), split (2029/30) or marked (FY2030)."""
    first: int
    last: int
    span: tuple[int, int] | None = None
    """The calendar years that it covers, if it can be a span with a short end."""
    end_month: int | None = None
    """The month in which each year ends, if the cell gives it."""
    quarter: int | None = None
    month: int | None = None
    """With `quarter`, the part of the year that is meant, if not all."""


def parse_years(text: str) -> Years | None:
    """Such as 2030-34, 2029/30, fy30, fy2030 q1, 2029/30 to 2033/34 or fye june 2030, in small letters."""
    found = _YEARS.fullmatch(text)
    if not found:
        return None
    start, sign, end, second, _, second_end = found.groups()[3:9]
    marked, quarter = bool(found["mark"] or found["after"]), found["early"] or found["late"]
    end_month, month = MONTHS.get(found["month"]), MONTHS.get(found["within"])
    if (found["month"] and not (end_month and marked)) or (found["within"] and not month):
        return None
    if not marked and not (end and (len(start) == 4 or sign == "/")):
        return None
    first = int(start) + 2000 * (len(start) == 2)
    last = _year_after(first, end)
    split = last == first + 1
    if end and not (split or (len(end) > 1 and first < last <= first + _LONGEST_SHORT_SPAN)):
        return None
    form = "split" if split else "marked" if marked else "short"
    if second:
        final = _year_after(_year_after(first, second), second_end)
        alike = bool(second_end) if split else not end
        return Years(form, last, final) if alike and last < final else None
    span = (first, last) if not (marked or quarter or month) and sign in "-–" else None
    if form == "short" and not (span and len(end) == 2):
        return None
    part = int(quarter.strip(" -q")) if quarter else None
    return Years(form, last if split else first, last, span, end_month, part, month)


def _year_after(year: int, later: str | None) -> int:
    """The first year from `year` on that ends in these digits."""
    return year + (int(later) - year) % 10 ** len(later) if later else year
