"""A pension scheme's yearly contributions and benefits."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from alm.arrays import Floats, Ints
from alm.config.reading import CashFlowReading, ReadingSettings
from alm.data.amount_columns import BENEFITS, CONTRIBUTIONS, clear_column, named_columns
from alm.data.dates import FIRST_YEAR, LAST_YEAR, YEAR
from alm.data.money_table import MoneyRows, open_money_table, read_money
from alm.data.words import fold, listed, quoted, setting
from alm.errors import InputError


@dataclass(frozen=True)
class CashFlows:
    years: Ints
    """Consecutive. A financial year counts as the year in which it ends."""
    contributions: Floats
    benefits: Floats
    record: dict[str, Any]
    warnings: list[str]


def read_cash_flows(
    path: Path, reading: ReadingSettings | None = None, *, first_year: int | None = None
) -> CashFlows:
    """`first_year` is the calendar year of a projection's year 1."""
    reading = CashFlowReading.model_validate(reading or {})
    if reading.column:
        raise InputError(
            f"{path}: `column` does not apply. "
            f"Name the columns with {setting('contributions')} and {setting('benefits')}."
        )
    start = None
    if first_year is not None and FIRST_YEAR < first_year < LAST_YEAR:
        start = str(
            np.datetime64(str(first_year), "M") + np.timedelta64((reading.year_end or YEAR) - YEAR, "M")
        )
    table = open_money_table(
        path, reading, start, f"Set {setting('first_year')} to the calendar year of year 1"
    )
    warnings: list[str] = []
    streams = {
        stream.name: named_columns(table, names, stream.key, warnings)
        or [clear_column(table, stream, warnings)]
        for stream, names in ((CONTRIBUTIONS, reading.contributions), (BENEFITS, reading.benefits))
    }
    for column in set(streams["contributions"]) & set(streams["benefits"]):
        raise InputError(
            f"{table.grid.name}: {quoted(column.title)} stands for both flows. "
            "Give contributions and benefits a column each."
        )
    rows = read_money(table, streams, warnings, exact=False)
    years, positions, shares = _years(rows)
    titles = [column.title for columns in streams.values() for column in columns]
    units = [tuple(re.findall(r"[(\[](.*?)[)\]]", fold(title))) for title in titles]
    if all(units) and len(set(units)) > 1:
        warnings.append(f"The headings {listed(titles)} may name different units. All were read as written.")
    record = replace(
        rows.record, kind="cash flows", frequency="yearly", first_date=str(years[0]), last_date=str(years[-1])
    )
    contributions, benefits = (rows.amounts[name][positions] / shares for name in streams)
    warnings = [f"{table.grid.name}: {text}" for text in warnings]
    return CashFlows(years, contributions, benefits, record.plain(), warnings)


def _years(rows: MoneyRows) -> tuple[Ints, Ints, Ints]:
    """Every year in order, with the position of its row and the number of years that the row covers."""
    table, found = rows.table, []
    for position, (first, last) in enumerate(rows.spans):
        count, rest = divmod(last - first + 1, YEAR)
        if last - first >= YEAR and (rest or not rows.yearly_rates):
            row = table.rows[position]
            raise InputError(
                f"{table.grid.at(row)}: {quoted(row.cell(table.date.index))} spans several years. "
                "Give a row for each, or whole years with amounts headed 'per year'."
            )
        found += [(1970 + last // YEAR - back, position, max(count, 1)) for back in range(max(count, 1))]
    found.sort()
    for (before, _, _), (after, position, _) in pairwise(found):
        if after != before + 1:
            fault = f"{after} appears twice" if after == before else f"{before + 1} is missing"
            raise InputError(f"{table.grid.at(table.rows[position])}: {fault}. Give one row for every year.")
    years, positions, counts = np.array(found).T
    return years, positions, counts
