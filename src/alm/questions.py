"""The dates and amounts in a question to an adviser."""

import datetime
import math

from alm.arrays import MONTHS_PER_YEAR
from alm.errors import InputError

Date = str | datetime.date


def month_name(number: int) -> str:
    year, within = divmod(number, MONTHS_PER_YEAR)
    return f"{year:04}-{within + 1:02}"


def month_number(date: Date, name: str) -> int:
    text = date.isoformat()[:10] if isinstance(date, datetime.date) else str(date).strip()
    try:
        day = datetime.datetime.strptime(text, "%Y-%m-%d" if text.count("-") == 2 else "%Y-%m")
    except ValueError:
        raise InputError(f"{name}: found '{date}'. Write a date such as 2021-07 or 2021-07-15.") from None
    return day.year * MONTHS_PER_YEAR + day.month - 1


def amount(given: float, name: str, *, positive: bool = False) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError):
        value = math.nan
    if not math.isfinite(value) or value < 0 or (positive and value == 0):
        raise InputError(
            f"{name}: found {given!r}. Give a number {'above zero' if positive else 'of 0 or more'}."
        )
    return value
