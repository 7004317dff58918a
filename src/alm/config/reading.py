"""Settings that decide how an ambiguous file is read."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from alm.config.base import Settings

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
_MONTHS = "january february march april may june july august september october november december"


def _one_or_many(given: Any) -> Any:
    return [given] if isinstance(given, str | int | float) else given


Texts = Annotated[list[str], BeforeValidator(_one_or_many)]


class ReadingSettings(Settings):
    """Each is worked out from the file when left out. A file that leaves one open is refused."""

    column: str | None = None
    """The heading of the values, a beginning that only it has, or its position (1 is the first column)."""
    date_column: str | None = None
    """The column of dates, named in the same way."""
    where: dict[str, str] = Field(default_factory=dict)
    """Keep only the rows with these values under these headings, for a file that holds several series."""
    block: Texts = Field(default_factory=list)
    """The label of the block to read, where a table has several such as Central and Low. Or a list."""
    sheet: str | None = None
    """The sheet of a workbook, or the file inside a zip archive."""
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    """How to read a date such as 01/02/03."""
    year_end: int | None = None
    """The month in which a financial year ends, by name or number. With june, 2028 runs from July 2027."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, which decides a number such as 1,234."""
    separator: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None
    """What separates the columns of a text file."""
    encoding: str | None = None
    """The encoding of a text file, such as cp1252."""
    missing: Texts = Field(default_factory=list)
    """Further marks that stand for a missing value, such as 0 or -99.99."""

    @field_validator("decimal", "separator", mode="before")
    @classmethod
    def _sign_for_its_name(cls, given: Any) -> Any:
        names = {sign: name for name, sign in SEPARATORS.items()} | {".": "point", "\\t": "tab"}
        return names.get(given, given) if isinstance(given, str) else given

    @field_validator("year_end", mode="before")
    @classmethod
    def _month_number(cls, given: Any) -> Any:
        text = str(given).strip().lower()
        for number, name in enumerate(_MONTHS.split(), 1):
            if text.lstrip("0") == str(number) or (len(text) > 2 and name.startswith(text)):
                return number
        if given is not None:
            raise ValueError(f"found '{given}'. Name a month, such as march, or give its number.")
        return None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"found '{name}'. Name an encoding such as utf-8, utf-16 or cp1252.") from None
        return name


class _MoneyReading(ReadingSettings):
    @model_validator(mode="before")
    @classmethod
    def _from_any_reading(cls, given: Any) -> Any:
        if isinstance(given, ReadingSettings):
            return given.model_dump(include=set(cls.model_fields))
        return given


class ScheduleReading(_MoneyReading):
    plus: Texts = Field(default_factory=list)
    """Columns to add to `column`, such as a contingency to a cost."""


class CashFlowReading(_MoneyReading):
    contributions: Texts = Field(default_factory=list)
    """The column of contributions, or several to add. By default the one whose heading clearly says so."""
    benefits: Texts = Field(default_factory=list)
    """The column of benefits, or several to add, such as [Pensions, Lump sums]."""
