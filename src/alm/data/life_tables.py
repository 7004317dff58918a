"""Life tables and improvement scales, from CSV, spreadsheets and XTbML."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from alm.arrays import Floats, Ints
from alm.config.reading import ReadingSettings
from alm.data.by_age import Cells, check_age, data_rows, is_year, names_age, names_year, whole, whole_numbers
from alm.data.grid import Row
from alm.data.headed import Headed, names_sex, read_headed, sexes_in
from alm.data.record import Record
from alm.data.words import fold, listed, quoted, setting
from alm.data.xtbml import read_xtbml
from alm.errors import InputError

LARGEST_FALL = 0.2
_RATES = re.compile(r"(?<![a-z])q(?![a-wyz])|rate|probabilit|mortalit|improvement")


@dataclass(frozen=True)
class Rates:
    ages: Ints
    """Consecutive."""
    years: Ints
    """Consecutive; a single zero if the file has none."""
    values: Floats
    """(ages, years), as decimals."""
    record: Record


def read_life_table(
    path: Path, sex: str, reading: ReadingSettings | None = None, year: int | None = None
) -> Rates:
    """The chance of dying within a year of each age. Of a file with several years, those of `year`."""
    cells, record = _cells(path, sex, reading or ReadingSettings(), "life table")
    if cells.years.any() and (year or len(set(cells.years)) > 1):
        if year not in cells.years:
            raise InputError(
                f"{path} has rates for {cells.years.min()} to {cells.years.max()}. "
                "Set `table_year` to one of its years."
            )
        cells = cells.only(cells.years == year)
    cells = _without_blank_ends(cells, path)
    cells.refuse(
        ~((cells.values >= 0) & (cells.values <= 1)),
        "A death rate lies between 0 and 1. Correct it, or put % or 'per 1000' in the heading.",
    )
    ages, years, values = cells.as_grid()
    if ages[-1] >= 90 and values[ages >= 90].max() < 0.03:
        raise InputError(
            f"{path}: fewer than 3% die in a year at every age from 90. "
            "Check that these are death rates, as decimals, and not an improvement scale."
        )
    return Rates(ages, years, values, record)


def read_scale(path: Path, sex: str, reading: ReadingSettings | None = None) -> Rates:
    """The share by which each age's death rate falls in a year."""
    cells, record = _cells(path, sex, reading or ReadingSettings(), "improvement scale")
    cells = _without_blank_ends(cells, path)
    cells.refuse(
        ~(np.abs(cells.values) <= LARGEST_FALL),
        f"A yearly improvement lies between -{LARGEST_FALL} and {LARGEST_FALL}. "
        "Correct it, or put % in the heading.",
    )
    return Rates(*cells.as_grid(), record)


def _without_blank_ends(cells: Cells, path: Path) -> Cells:
    """Tables that share a sheet cover different ages."""
    ages = cells.ages[~np.isnan(cells.values)]
    if not len(ages):
        raise InputError(f"{path} holds no rates. Add them, or set {setting('column')}.")
    return cells.only((cells.ages >= ages.min()) & (cells.ages <= ages.max()))


def _cells(path: Path, sex: str, reading: ReadingSettings, kind: str) -> tuple[Cells, Record]:
    xml = read_xtbml(path)
    if xml is None:
        return _from_table(path, sex, reading, kind)
    if xml.is_scale != (kind == "improvement scale"):
        raise InputError(f"{path} holds {quoted(xml.name)}, which is no {kind}. Name another file.")
    _refuse_other_sex(xml.name, sex, str(path))
    ages = np.array([age for age, _, _ in xml.rates], dtype=int)
    for age in np.unique(ages):
        check_age(age, str(path))
    years = np.array([year or 0 for _, year, _ in xml.rates], dtype=int)
    cells = Cells(
        ages,
        years,
        np.array([rate for _, _, rate in xml.rates]),
        lambda at: f"{path}, age {ages[at]}" + (f" in {years[at]}" if years[at] else ""),
    )
    return cells, Record(file=str(path), format="XTbML", column=xml.name, kind=kind, rows=len(set(ages)))


def _is_header(row: Row) -> bool:
    return any(map(names_age, row.cells)) or (not is_year(row.cell(0)) and sum(map(is_year, row.cells)) > 2)


def _from_table(path: Path, sex: str, reading: ReadingSettings, kind: str) -> tuple[Cells, Record]:
    table = read_headed(path, reading, _is_header, "Head the columns 'age', 'male' and 'female'.", sex)
    age = table.column("age", names_age) or 0
    table = data_rows(table, age, sex)
    ages = whole_numbers(table, age, "age")
    columns = table.columns(is_year)
    if columns:
        years = np.tile([whole(table.header.cell(column)) or 0 for column in columns], len(ages))
    else:
        year = table.column("year", names_year)
        years = np.zeros_like(ages) if year is None else whole_numbers(table, year, "year")
        columns = [_rate_column(table, sex)]
    heading = table.header.cell(columns[0])
    if not reading.column and table.column("sex", names_sex) is None:
        titles = [" ".join(row.cells) for row in table.grid.rows if row.number < table.header.number]
        labels = (heading, table.grid.sheet or "", " ".join(titles))
        _refuse_other_sex(next(filter(_spelt_sexes, labels), ""), sex, table.grid.name)
    values, scale = table.numbers(columns, table.rows)
    per = 1000 if re.search(r"‰|1[ ,.]?000|mille|thousand", fold(heading)) else 1
    per = 100 if scale == "percent" or re.search(r"%|per ?cent", fold(heading)) else per
    cells = Cells(
        np.repeat(ages, len(columns)),
        years,
        values.ravel() / per,
        lambda at: table.grid.at(table.rows[at // len(columns)]),
    )
    return cells, table.record(kind, columns[:1] + columns[1:][-1:], len(ages))


def _rate_column(table: Headed, sex: str) -> int:
    others = table.columns(lambda text: not (names_age(text) or names_year(text) or names_sex(text)))
    heading, name = table.header.cell, table.reading.column
    if name:
        found = [at for at in others if fold(name) in (fold(heading(at)), str(at + 1))]
    else:
        found = [at for at in others if _spelt_sexes(heading(at)) == {sex}] or others
        found = [at for at in found if _RATES.search(fold(heading(at)))] or found
        found = [at for at in found if sexes_in(heading(at)) == {sex}] or found
    if len(found) != 1:
        raise InputError(
            f"{table.grid.name}: cannot tell which column holds the {sex} rates. "
            f"Set {setting('column')} to one of {listed(map(heading, others))}, or to its number."
        )
    return found[0]


def _spelt_sexes(text: str) -> set[str]:
    return sexes_in(re.sub(r"\b\w\b", " ", text))


def _refuse_other_sex(label: str, sex: str, file: str) -> None:
    if _spelt_sexes(label) and sex not in _spelt_sexes(label):
        raise InputError(
            f"{file} is labelled for the other sex, but would serve as the {sex} rates. "
            "Name a file each under `male` and `female`."
        )
