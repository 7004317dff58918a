"""What one cell can mean as a date. `date_columns` chooses among the meanings."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from alm.data.month_names import MONTHS
from alm.data.words import fold, vocabulary
from alm.data.year_cells import Years, parse_years

FIRST_YEAR, LAST_YEAR = 1600, 2399
DAY, MONTH, QUARTER, HALF_YEAR, YEAR = 0, 1, 3, 6, 12


class Period(NamedTuple):
    start: date
    months: int
    """Its length; 0 for a single day."""

    @property
    def first_month(self) -> int:
        """Counted from January 1970, as numpy does."""
        return (self.start.year - 1970) * 12 + self.start.month - 1

    @property
    def last_month(self) -> int:
        return self.first_month + max(self.months, 1) - 1


class Meaning(NamedTuple):
    period: Period
    short_year: bool = False
    """The cell gives no century; `period` then lies in 2000 to 2099."""


Meanings = dict[str, Meaning]
PLAIN = "plain"
"""The key of a meaning that depends on no convention."""
UNSETTLED = "unsettled"
"""The key of years whose months `financial_years` has yet to settle."""

_PARTS = (
    dict.fromkeys(vocabulary("m mm"), MONTH)
    | dict.fromkeys(vocabulary("q t k qtr quarter quartal trim trimestre"), QUARTER)
    | dict.fromkeys(vocabulary("h s half semester semestre halbjahr"), HALF_YEAR)
)
_NOISE = vocabulary(
    "st nd rd th er e eme of de del yr 年 月 日 mon tue tues wed thu thur thurs fri sat sun monday tuesday "
    "wednesday thursday friday saturday sunday lundi mardi mercredi jeudi vendredi samedi dimanche montag "
    "dienstag mittwoch donnerstag freitag samstag sonntag"
)
_TIME = re.compile(
    r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt)? ?(?:[-+]\d\d:?\d\d)?$"
)
_NOTE = re.compile(r" ?(?:\*+|\([a-z]{1,2}\)|\[\w+\])$")
_FOOTNOTE = re.compile(
    r"(?<=\d) ?(?:[⁰¹²³⁴-⁹ᵃ-ᶻ⁽⁾†‡§]+|\(\d\)|\(?(?:est|proj|prov|actual|budget|forecast)[a-z]*\.?\)?)$"
    r"|(?<=\d{4}) \d/$|(?:(?<=^\d{4})|(?<=\d{4}[-–/]\d\d)|(?<=[-–/y]\d{4})) ?[a-gpr](?:[, ]+[a-g])?$",
    re.IGNORECASE,
)
_ERAS = {"s": 1925, "h": 1988, "r": 2018}
"""Japan's Showa, Heisei and Reiwa, by the year before their first."""
_BARE_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def is_date(cell: str) -> bool:
    return bool(meanings(cell).keys() - {"serial"})


def is_bare_number(cell: str) -> bool:
    """Such a cell may be a value that only looks like a date."""
    return bool(_BARE_NUMBER.fullmatch(cell))


@lru_cache(maxsize=1 << 16)
def meanings(cell: str) -> Meanings:
    """By the convention under which each holds. Empty if the cell is no date."""
    if not 3 < len(cell) < 50:
        return {}
    if len(cell) == 10 and cell[4] == cell[7] == "-" and cell.replace("-", "", 2).isdecimal():
        return _only(cell[:4], cell[5:7], cell[8:])
    text = _without_notes(cell)
    if is_bare_number(text):
        return _from_number(text)
    if not re.fullmatch(r"\w[\w ./,'’:–-]*", text) or text.endswith(("-", "–")):
        return {}
    if era := re.fullmatch(r"([shr])(\d\d?)\.(\d\d?)\.(\d\d?)", text):
        return _only(str(_ERAS[era[1]] + int(era[2])), era[3], era[4])
    if found := _from_text(text) or _from_two_months(text):
        return found
    years = parse_years(text)
    return _only(str(years.last), 1, months=YEAR, key=UNSETTLED) if years else {}


def written_years(cell: str) -> Years | None:
    """What the cell means as whole years, whatever else it could mean."""
    text = _without_notes(cell)
    if meanings(cell) and (years := parse_years(text)):
        return years
    plain = meanings(cell).get(PLAIN)
    if not plain or plain.period.months < YEAR or _from_two_months(text):
        return None
    return Years("plain", plain.period.start.year, plain.period.start.year + plain.period.months // YEAR - 1)


def month_span(first: int, months: int) -> str:
    """As a cell: `months` months from `first`, which counts from January 1970."""
    return " to ".join(f"{1970 + at // YEAR}-{at % YEAR + 1:02}" for at in (first, first + months - 1))


def _without_notes(cell: str) -> str:
    return _TIME.sub("", _NOTE.sub("", fold(_FOOTNOTE.sub("", cell))))


def _from_two_months(text: str) -> Meanings:
    """Such as `2027-07 to 2028-06` or `Jul 2027 - Jun 2028`."""
    halves = re.split(r" (?:to|-|–|a|au|bis) |–|(?<=\d{4})-(?=[a-z])", text)
    ends = [found for half in halves if (found := _from_text(half).get(PLAIN))] if len(halves) == 2 else []
    if len(ends) != 2 or any(end.short_year or end.period.months == YEAR for end in ends):
        return {}
    start, months = ends[0].period.start, ends[1].period.last_month - ends[0].period.first_month + 1
    whole = start.day == 1 and (ends[1].period.months or ends[1].period.start.day >= 28)
    return _only(str(start.year), start.month, months=months) if whole and months > 0 else {}


def _from_text(text: str) -> Meanings:
    tokens = [token for token in re.findall(r"\d+|[^\W\d_]+", text) if token not in _NOISE]
    numbers = [token for token in tokens if token.isdecimal()]
    names = [token for token in tokens if not token.isdecimal()]
    if not names or names in (["to"], ["a"], ["bis"]):
        return {} if "," in text else _from_digits(numbers, text)
    if len(names) == 1 and names[0] in MONTHS:
        return _from_month_name(MONTHS[names[0]], numbers, tokens)
    if len(numbers) == 2 and len(names) == 1:
        year, part = sorted(numbers, key=len, reverse=True)
        if names[0] in _PARTS and (len(year) == 4 or (len(part) == 1 < len(year) and names != ["m"])):
            return _part_of_year(year, int(part), _PARTS[names[0]])
        if names == ["w"] and len(year) == 4:
            return _week(int(year), int(part))
    return _only(*numbers) if names == ["m", "d"] and len(numbers) == 3 else {}


def part_of_year(cell: str) -> tuple[int, int] | None:
    """The first month and the length of a cell such as `March`, `M03` or `Q1`."""
    if len(cell) > 20:
        return None
    tokens = [token for token in re.findall(r"\d+|[^\W\d_]+", fold(cell)) if token not in _NOISE]
    if len(tokens) == 1 and tokens[0] in MONTHS:
        return MONTHS[tokens[0]], MONTH
    if len(tokens) == 2:
        number, name = sorted(tokens)
        if (name, number) == ("m", "13"):  # the US Bureau of Labor Statistics' annual average
            return 1, YEAR
        if name in _PARTS and number.isdecimal() and 1 <= int(number) <= YEAR // _PARTS[name]:
            return (int(number) - 1) * _PARTS[name] + 1, _PARTS[name]
    return None


def _only(
    year: str, month: str | int, day: str | None = None, *, months: int = MONTH, key: str = PLAIN
) -> Meanings:
    short = len(year) == 2
    try:
        start = date(int(year) + 2000 * short, int(month), int(day or 1))
    except (ValueError, OverflowError):
        return {}
    if not FIRST_YEAR <= start.year <= LAST_YEAR:
        return {}
    return {key: Meaning(Period(start, DAY if day else months), short)}


def _part_of_year(year: str, part: int, months: int, key: str = PLAIN) -> Meanings:
    if (part, months) == (13, MONTH) and key == PLAIN:
        return _only(year, 1, months=YEAR)
    return _only(year, (part - 1) * months + 1, months=months, key=key)


def _week(year: int, week: int) -> Meanings:
    try:
        friday = date.fromisocalendar(year, week, 5)
    except ValueError:
        return {}
    return _only(str(friday.year), friday.month, str(friday.day))


def _from_number(text: str) -> Meanings:
    whole, _, fraction = text.replace(",", ".").partition(".")
    if len(whole) == 4 and FIRST_YEAR <= int(whole) <= LAST_YEAR:
        if not fraction.strip("0"):
            return _only(whole, 1, months=YEAR)
        # As a number, 1871.1 is October; as a label it is January, or the first quarter.
        found = (
            _only(whole, fraction.ljust(2, "0")[:2], key="year.month") if not fraction[2:].strip("0") else {}
        )
        if len(fraction) <= 2 and not fraction.startswith("0"):
            found |= _part_of_year(whole, int(fraction), QUARTER, "year.quarter")
            found |= _only(whole, fraction, key="year.month_unpadded")
        return found
    if len(whole) <= 2 and len(fraction) == 4 and "." in text:
        return _only(fraction, whole, key="month.year")
    if len(whole) in (6, 8) and not fraction.strip("0"):
        return _only(whole[:4], whole[4:6], whole[6:] or None)
    if len(whole) in (4, 5) and int(whole) > LAST_YEAR:
        return {"serial": Meaning(Period(_SPREADSHEET_EPOCH + timedelta(int(whole)), DAY))}
    return {}


def _from_digits(numbers: list[str], text: str) -> Meanings:
    lengths = tuple(len(number) if len(number) > 2 else 2 for number in numbers)
    if lengths == (4,):
        return _only(numbers[0], 1, months=YEAR)
    if lengths == (4, 2):
        return _only(*numbers)
    if lengths == (2, 4):
        return _only(numbers[1], numbers[0])
    if lengths == (4, 4) and 1 < int(numbers[1]) - int(numbers[0]) < 200:  # 2030/2031 is a financial year
        return _only(numbers[0], 1, months=YEAR * (int(numbers[1]) - int(numbers[0]) + 1))
    if lengths == (4, 2, 2):
        return _only(*numbers)
    if lengths in ((2, 2, 4), (2, 2, 2)) and ":" not in text:
        first, second, last = numbers
        found = _only(last, second, first, key="day_first") | _only(last, first, second, key="month_first")
        return found | _only(first, second, last, key="year_first") if len(last) <= 2 else found
    return {}


def _from_month_name(month: int, numbers: list[str], tokens: list[str]) -> Meanings:
    if len(numbers) == 1 and (len(numbers[0]) == 4 or tokens[-1] == numbers[0]):
        return _only(numbers[0], month)
    if len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return _only(year, month, day)
    return {}
