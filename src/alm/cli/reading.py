"""The flags that the commands which read a file share. Each is the config setting of the same name."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from alm.config.reading import ReadingSettings
from alm.config.validation import validate
from alm.errors import InputError

Group = TypeVar("Group", bound=ReadingSettings)

File = Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, xlsx, xls, ods or Parquet.")]
Column = Annotated[
    str | None, typer.Option(metavar="NAME", help="The values: a heading, its beginning, or a position.")
]
DateColumn = Annotated[str | None, typer.Option(metavar="NAME", help="The column of dates.")]
Where = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows. Repeatable.")
]
Block = Annotated[
    list[str] | None, typer.Option(metavar="LABEL", help="The block to read, such as Central. Repeatable.")
]
Plus = Annotated[list[str] | None, typer.Option(metavar="NAME", help="A column to add. Repeatable.")]
YearEnd = Annotated[str | None, typer.Option(metavar="MONTH", help="The month in which financial years end.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet, or the file in a zip archive.")]
DateOrder = Annotated[str | None, typer.Option(metavar="ORDER", help="day_first, month_first or year_first.")]
Decimal = Annotated[str | None, typer.Option(metavar="MARK", help="The decimal mark: point or comma.")]
Separator = Annotated[str | None, typer.Option(metavar="NAME", help="comma, semicolon, tab, pipe or space.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Such as utf-8 or cp1252.")]
Missing = Annotated[
    list[str] | None, typer.Option(metavar="MARK", help="A mark that means no value. Repeatable.")
]


def settings_from(group: type[Group], flags: Mapping[str, Any]) -> Group:
    given = {key: value for key, value in flags.items() if value is not None and key in group.model_fields}
    where: dict[str, str] = {}
    for condition in given.get("where", ()):
        heading, equals, value = condition.partition("=")
        if not equals or heading.strip() in where:
            raise InputError(f"--where: found '{condition}'. Write COLUMN=VALUE, once for each column.")
        where[heading.strip()] = value.strip()
    given["where"] = where
    return validate(group, given)


def show(
    header: str,
    rows: Iterable[tuple[object, *tuple[float, ...]]],
    record: Mapping[str, Any],
    warnings: Iterable[str],
    remarks: Iterable[str] = (),
) -> None:
    """The rows on standard output; how they were read, and any warnings, on standard error."""
    keys = (
        "sheet",
        "encoding",
        "separator",
        "decimal_mark",
        "date_column",
        "date_order",
        "column",
        "where",
        "unit",
        "frequency",
        "missing",
    )
    how = "; ".join(f"{key.replace('_', ' ')}: {record[key]}" for key in keys if record[key])
    summary = f"Rows read: {record['rows']:,}, {record['first_date']} to {record['last_date']} ({how})."
    print(summary, *remarks, *(f"Warning: {text}" for text in warnings), sep="\n", file=sys.stderr)
    lines = (",".join([str(key), *(repr(float(value)) for value in values)]) for key, *values in rows)
    print(header, *lines, sep="\n")
