"""`alm series`: a market series as it is read."""

from typing import Annotated

import typer

from alm.cli import reading as flags
from alm.config.history import SeriesSettings
from alm.config.reading import ReadingSettings
from alm.errors import InputError


def command(
    file: flags.File,
    column: flags.Column = None,
    where: flags.Where = None,
    plus: flags.Plus = None,
    date_column: flags.DateColumn = None,
    sheet: flags.Sheet = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    separator: flags.Separator = None,
    encoding: flags.Encoding = None,
    missing: flags.Missing = None,
    kind: Annotated[
        str | None,
        typer.Option(help="level, rate or return: print the month-end series that the models take."),
    ] = None,
    unit: Annotated[str | None, typer.Option(help="With --kind: decimal, percent or basis_points.")] = None,
    per: Annotated[str | None, typer.Option(help="With --kind rate: year or month.")] = None,
    bond_maturity: Annotated[
        float | None, typer.Option(help="With --kind rate: years of a rolled par bond.")
    ] = None,
    start: Annotated[str | None, typer.Option(help="With --kind: the first month, such as 1975-01.")] = None,
    end: Annotated[str | None, typer.Option(help="With --kind: the last month.")] = None,
    block: flags.Block = None,
    year_end: flags.YearEnd = None,
) -> None:
    """Print a file's market series as `date,value`, oldest first, to check how it is read."""
    given = locals() | {"file": str(file)}
    from alm.data.observations import read_observations
    from alm.data.record import summarise
    from alm.data.series import inspect, read_series

    rows: list[tuple[object, float]]
    if kind:
        history = read_series(file.stem, flags.settings_from(SeriesSettings, given), file)
        series, record, findings = history.series, history.record, history.findings
        month_ends = (series.months + 1).astype("datetime64[D]") - 1
        rows = [(day, value) for day, value in zip(month_ends, series.values, strict=True) if value == value]
    else:
        for key in ("unit", "per", "bond_maturity", "start", "end"):
            if given[key] is not None:
                raise InputError(f"--{key.replace('_', '-')} needs --kind. Add --kind level, rate or return.")
        observations = read_observations(file, flags.settings_from(ReadingSettings, given), plus or ())
        record, findings = observations.record, inspect(observations)
        rows = [
            (period.start, value)
            for period, value in zip(observations.periods, observations.values, strict=True)
        ]
    flags.show(
        "date,value",
        rows,
        record.plain(),
        summarise(findings, matters=True),
        summarise(findings, matters=False),
    )
