"""A scheme's members, one row each or grouped. They are personal data: no cell is ever quoted."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from alm.arrays import Bools, Floats
from alm.config.liability_risks import MembersSettings
from alm.data import headings
from alm.data.grid import Row
from alm.data.headed import Headed, is_remark, names_sex, read_headed, sex_of
from alm.data.private_columns import PrivateColumn
from alm.data.record import Record
from alm.data.words import fold, quoted, vocabulary, words
from alm.errors import InputError

OLDEST_MEMBER = 119
RETIREMENT_AGES = (40, 80)
_WANTED = (
    "Head the columns age (or date of birth), sex and pension, and if you have them retirement age, "
    "spouse's share and count; or give their headings under `columns`."
)
_SPOUSES = vocabulary(
    "spouse spouses widow widows survivor survivors dependant dependent reversion reversionary conjoint"
)
_RETIREMENTS = vocabulary("retirement ret retire pension retraite")
_PENSIONS = vocabulary("pension pensions annuity benefit benefits rente")
_COUNTS = vocabulary("count members number n lives headcount heads effectif anzahl")
_AGES = vocabulary("age alter")
_FILLERS = vocabulary("of at member members s current exact nearest birthday in years valuation")
_NOT_AMOUNTS = vocabulary("date id no number type status start increase increases scheme code")


@dataclass(frozen=True, repr=False)
class Members:
    """By row. Never store or show one."""

    female: Bools
    ages: Floats
    pensions: Floats
    """Yearly, of each of the row's members, in the money unit."""
    retirement_ages: Floats
    """Zero where the pension is in payment."""
    spouse_shares: Floats
    counts: Floats
    record: Record = field(default_factory=lambda: Record(file=""))
    warnings: list[str] = field(default_factory=list)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Millions of rows are no garbage, and searching them for it takes as long as reading them."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_collecting()
def read_members(settings: MembersSettings, valuation_date: str) -> Members:
    table, found = _find(settings)
    column = {what: PrivateColumn(table, at, what.replace("_", " ")) for what, at in found.items()}
    heading = {what: table.header.cell(at) for what, at in found.items()}
    warnings = []
    if "date_of_birth" in column:
        aged = column["date_of_birth"]
        ages, short_years = aged.years_before(valuation_date)
        if short_years:
            warnings.append("The years of birth have no century, so every member was taken to be under 100.")
    else:
        aged = column["age"]
        ages = aged.numbers()[0]
    aged.refuse(np.isnan(ages), "is missing. Add it.")
    aged.refuse(
        (ages < 0) | (ages > OLDEST_MEMBER),
        f"is impossible: on the valuation date a member is aged 0 to {OLDEST_MEMBER}. Correct it.",
    )
    counts: Floats = np.ones(len(ages))
    if "count" in column:
        counts = column["count"].numbers()[0]
        column["count"].refuse(~(counts >= 0) | (counts % 1 > 0), "is not a whole number of members.")
    pensions = _pensions(column["pension"], heading["pension"]) / settings.divide_by
    if "count" in column and _is_total(settings, heading["pension"]):
        column["count"].refuse((counts == 0) & (pensions > 0), "is zero, but the row has a pension.")
        pensions /= np.maximum(counts, 1)
    if not pensions @ counts > 0:
        raise InputError(f"{table.grid.name}: no member has a pension. Check the column.")
    retirement_ages: Floats = np.zeros(len(ages))
    shares: Floats = np.zeros(len(ages))
    if "retirement_age" in column:
        retirement_ages = np.nan_to_num(column["retirement_age"].numbers()[0])
        first, last = RETIREMENT_AGES
        column["retirement_age"].refuse(
            (retirement_ages < 0)
            | ((retirement_ages > ages) & (abs(retirement_ages - 60) > (last - first) / 2)),
            f"is not between {first} and {last}. Correct it, or leave it blank for a pension in payment.",
        )
    if (young := counts[(ages < 50) & (retirement_ages == 0)].sum()) > 0.05 * counts.sum():
        warnings.append(
            f"{young / counts.sum():.0%} of members are under 50 and have no retirement age, "
            "so their pensions are taken to be in payment, and for life."
        )
    if "spouse_share" in column:
        shares, scale = column["spouse_share"].numbers()
        shares = np.nan_to_num(shares) / (100 if scale == "percent" or "%" in heading["spouse_share"] else 1)
        column["spouse_share"].refuse(
            (shares < 0) | (shares > 1), "is not between 0 and 1. Write a decimal, or put % in the heading."
        )
    warnings += _unused(table, found)
    record = table.record("members", list(found.values()), len(ages))
    warnings = [f"{table.grid.name}: {text}" for text in warnings]
    return Members(
        column["sex"].are_female(), ages, pensions, retirement_ages, shares, counts, record, warnings
    )


def _meaning(heading: str) -> str | None:
    found = set(headings.plain_words(heading))
    core = found - _FILLERS
    if found & _SPOUSES:
        is_share = found & {"share", "fraction", "proportion", "percent", "pct"} or "%" in heading
        return "spouse_share" if is_share or core <= _SPOUSES else None
    if found & {"dob", "birth", "birthdate", "born", "naissance", "geburtsdatum"}:
        return None if found & {"place", "country", "name"} else "date_of_birth"
    if found & {"nra", "npa"} or (found & _AGES and found & _RETIREMENTS):
        return "retirement_age"
    if core and core <= _AGES:
        return "age"
    if names_sex(heading):
        return "sex"
    if found & _PENSIONS:
        return None if found & _NOT_AMOUNTS else "pension"
    return "count" if found and found - {"of"} <= _COUNTS else None


def _find(settings: MembersSettings) -> tuple[Headed, dict[str, int]]:
    named = {fold(heading): what for what, heading in settings.columns.items()}

    def meaning(heading: str) -> str | None:
        guessed = _meaning(heading)
        return named.get(fold(heading)) or (None if guessed in settings.columns else guessed)

    def is_header(row: Row) -> bool:
        return len(set(map(meaning, row.cells)) - {None}) > 1 and not any(map(sex_of, row.cells))

    table = read_headed(Path(settings.file or ""), settings, is_header, _WANTED)
    found: dict[str, int] = {}
    for index, what in enumerate(map(meaning, table.header.cells)):
        if what in found:
            raise InputError(
                f"{table.grid.name}: columns {found[what] + 1} and {index + 1} could each hold the "
                f"{what.replace('_', ' ')}. Give its heading under `columns`, as `{what}`."
            )
        if what:
            found[what] = index
    for what, heading in settings.columns.items():
        if what not in found:
            raise InputError(f"{table.grid.name} has no column {quoted(heading)}. Check `columns`.")
    if "age" in found and "date_of_birth" in found:
        del found["date_of_birth" if "age" in settings.columns else "age"]
    for needed in ("date_of_birth" if "date_of_birth" in found else "age", "sex", "pension"):
        if needed not in found:
            raise InputError(f"{table.grid.name} has no column for the {needed}. {_WANTED}")
    sexes = table.cells(found["sex"])
    unsexed = {cell for cell in set(sexes) if not sex_of(cell)}
    rows = [
        row for row, sex in zip(table.rows, sexes, strict=True) if sex not in unsexed or not is_remark(row)
    ]
    if not rows:
        raise InputError(f"{table.grid.name} has headings, but no members below them. Add them.")
    return replace(table, rows=rows), found


def _pensions(column: PrivateColumn, heading: str) -> Floats:
    pensions, scale = column.numbers()
    column.refuse(np.isnan(pensions), "is missing. Add it, or write 0.")
    column.refuse(pensions < 0, "is negative. Correct it.")
    column.refuse((pensions > 0) & bool(scale), "carries a unit. Write plain amounts, and set `divide_by`.")
    if {"weekly", "week", "pw", "quarterly", "quarter"}.intersection(words(heading)):
        column.refuse(pensions > 0, "is headed as weekly or quarterly. Give yearly or monthly amounts.")
    return pensions * (12 if headings.months_per_amount(heading) == 1 else 1)


def _is_total(settings: MembersSettings, heading: str) -> bool:
    if settings.pension_is:
        return settings.pension_is == "total"
    total = bool({"total", "sum"}.intersection(words(heading)))
    if total == bool({"average", "avg", "mean", "each", "member", "head"}.intersection(words(heading))):
        raise InputError(
            f"{settings.file} has a count of members. Set `pension_is` to `each` if a row's pension is "
            "each member's, or to `total`."
        )
    return total


def _unused(table: Headed, found: dict[str, int]) -> list[str]:
    """Columns that look as if they held an optional figure which was not found."""
    return [
        f"Column {index + 1} was not read. If it is the {what.replace('_', ' ')}, name it under `columns`."
        for what, hints in (("spouse_share", _SPOUSES), ("retirement_age", _RETIREMENTS - _PENSIONS))
        if what not in found
        for index, heading in enumerate(table.header.cells)
        if hints.intersection(words(heading)) and index not in found.values()
    ]
