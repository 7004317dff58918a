"""A payment schedule: amounts over spans of months, over years, or on dates."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from alm.arrays import Floats, Months
from alm.config.reading import ReadingSettings, ScheduleReading
from alm.data.amount_columns import PAYMENTS, clear_column, named_columns
from alm.data.flows import ASK_VALUATION_DATE, by_month
from alm.data.money_table import open_money_table, read_money
from alm.data.words import quoted
from alm.errors import InputError


@dataclass(frozen=True)
class Schedule:
    months: Months
    """Sorted, each once."""
    amounts: Floats
    record: dict[str, Any]
    warnings: list[str]


def read_schedule(
    path: Path, reading: ReadingSettings | None = None, *, valuation_date: str | None = None
) -> Schedule:
    """Projection years count from `valuation_date`, a month such as 2026-07."""
    reading = ScheduleReading.model_validate(reading or {})
    table = open_money_table(path, reading, valuation_date, ASK_VALUATION_DATE)
    warnings: list[str] = []
    added = named_columns(table, reading.plus, "plus", warnings)
    if reading.column:
        columns = named_columns(table, [reading.column], "column", warnings)
    elif added:
        raise InputError(f"{path}: `plus` (--plus) adds to `column` (--column). Set that too.")
    else:
        columns = [clear_column(table, PAYMENTS, warnings)]
    flows = by_month(read_money(table, {"payments": columns + added}, warnings), warnings)
    due = flows.amounts["payments"]
    if not due.any():
        raise InputError(
            f"{table.grid.name}: every amount under {quoted(columns[0].heading)} is zero. Give the payments."
        )
    record = flows.record | {"kind": "payments", "first_value": float(due[0]), "last_value": float(due[-1])}
    return Schedule(flows.months, due, record, flows.warnings)
