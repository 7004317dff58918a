"""What all settings share: unknown keys are refused, and rates are checked for percent."""

import datetime
import re
from typing import Annotated, Any, TypeVar, cast

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from alm.errors import suggest

_Group = TypeVar("_Group", bound="Settings")


class Settings(BaseModel):
    """A group of settings. The docstring under each field is its entry in the config reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
        validate_default=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'. {suggest(key, cls.model_fields)}")
        return given

    def plain(self, *only: str) -> dict[str, Any]:
        """These settings, or the named ones, as JSON values."""
        return self.model_dump(mode="json", include=set(only) or None)

    def part(self, group: type[_Group], **changed: Any) -> _Group:
        """Those that belong to one of the groups that these are made of."""
        values = {key: getattr(self, key) for key in group.model_fields} | changed
        return cast(_Group, group.model_construct(**values))


class MergedByName:
    """Marks a mapping whose default entries stay when a config adds its own. Others are replaced whole."""


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"found {str(value).lower()}, but a number is needed.")
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[\d.,]+\s*%\s*", value):
        raise ValueError(f"found '{value}'. Write a decimal, not percent: 0.026 for 2.6%.")
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d+,[\d,.]+\s*", value):
        raise ValueError(f"found '{value}'. Write a decimal point, and no thousands marks.")
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[\d.]*\d\.?[eE][-+]?\d+\s*", value):
        return float(value)  # YAML takes 1e5 for text
    return value


def not_percent(limit: float) -> AfterValidator:
    """Refuse a size above `limit`, which is most likely a percentage."""

    def check(value: float) -> float:
        if abs(value) > limit:
            is_points = limit <= 0.1 and 5 * limit < abs(value) / 100 <= 100 * limit
            meant = (
                f"{value:g} basis points write {value / 1e4:g}"
                if is_points
                else f"{value:g}% write {value / 100:g}"
            )
            raise ValueError(
                f"found {value:g}, which means {value * 100:g}%; the limit is {limit:g}. "
                f"Give a decimal, not percent: for {meant}."
            )
        return value

    return AfterValidator(check)


def _month(value: Any) -> str:
    if isinstance(value, datetime.date):
        value = value.isoformat()
    found = re.fullmatch(r"(\d{4}-(?:0[1-9]|1[0-2]))(?:-01)?", str(value).strip())
    if not found:
        raise ValueError(f"found '{value}'. Write a year and month, such as 2015-01.")
    return found[1]


def month_start(value: Any) -> Any:
    """Refuse a month's last day: dropping the day, as the usual message says, would start a month early."""
    try:
        next_day = datetime.date.fromisoformat(str(value)) + datetime.timedelta(days=1)
    except (ValueError, OverflowError):
        return value
    if next_day.day == 1:
        raise ValueError(
            f"found '{value}'. The fund is valued on a month's first day: write {next_day:%Y-%m}."
        )
    return value


def _name(value: str) -> str:
    if not value.strip() or not value.isprintable() or len(value) > 80:
        raise ValueError(f"found {value!r}. A name needs 1 to 80 printable characters.")
    return value


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(_number)]
Count = Annotated[Whole, Field(ge=1)]
Rate = Annotated[Number, not_percent(0.5)]
Volatility = Annotated[Number, Field(ge=0), not_percent(1.5)]
Share = Annotated[Number, Field(ge=0), not_percent(1)]
Month = Annotated[str, BeforeValidator(_month)]
Name = Annotated[str, AfterValidator(_name)]
SweepValues = Annotated[list[Number], Field(min_length=1)]


class StudySettings(Settings):
    sweeps: dict[str, SweepValues] = Field(default_factory=dict)
    """Dotted keys of numeric settings, each with the values to try, one setting at a time."""
    grid: dict[str, SweepValues] = Field(default_factory=dict)
    """The same, but every combination of the values is run."""
