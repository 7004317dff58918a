"""`alm cash-flows`: a pension scheme's contributions and benefits as they are read."""

from typing import Annotated

import typer

from alm.cli import reading as flags
from alm.config.reading import CashFlowReading

Flow = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="This flow's column. Repeat it to add several.")
]


def command(
    file: flags.File,
    contributions: Flow = None,
    benefits: Flow = None,
    where: flags.Where = None,
    block: flags.Block = None,
    year_end: flags.YearEnd = None,
    first_year: Annotated[
        int | None,
        typer.Option(metavar="YEAR", min=1601, max=2099, help="The year that a projection numbers 1."),
    ] = None,
    date_column: flags.DateColumn = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    separator: flags.Separator = None,
    encoding: flags.Encoding = None,
    missing: flags.Missing = None,
) -> None:
    """Print a file's pension cash flows as `year,contributions,benefits`, to check how they are read."""
    reading = flags.settings_from(CashFlowReading, locals())
    from alm.data.cash_flows import read_cash_flows

    flows = read_cash_flows(file, reading, first_year=first_year)
    flags.show(
        "year,contributions,benefits",
        zip(flows.years, flows.contributions, flows.benefits, strict=True),
        flows.record,
        flows.warnings,
    )
