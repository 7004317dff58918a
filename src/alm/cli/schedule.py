"""`alm schedule`: a payment schedule as it is read."""

from typing import Annotated

import typer

from alm.cli import reading as flags
from alm.config.base import Month, Settings
from alm.config.reading import ScheduleReading
from alm.config.validation import validate


class _Start(Settings):
    valuation_date: Month | None = None


def command(
    file: flags.File,
    column: flags.Column = None,
    where: flags.Where = None,
    date_column: flags.DateColumn = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    separator: flags.Separator = None,
    encoding: flags.Encoding = None,
    missing: flags.Missing = None,
    plus: flags.Plus = None,
    block: flags.Block = None,
    year_end: flags.YearEnd = None,
    valuation_date: Annotated[
        str | None, typer.Option(metavar="MONTH", help="Where projection year 1 begins, such as 2026-07.")
    ] = None,
) -> None:
    """Print a file's payments as `month,amount`, oldest first, to check how they are read."""
    reading = flags.settings_from(ScheduleReading, locals())
    start = validate(_Start, {"valuation_date": valuation_date}).valuation_date
    from alm.data.schedule import read_schedule

    schedule = read_schedule(file, reading, valuation_date=start)
    flags.show(
        "month,amount",
        zip(schedule.months, schedule.amounts, strict=True),
        schedule.record,
        schedule.warnings,
    )
