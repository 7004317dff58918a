"""Where each market series comes from, and how to read it."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from alm.config.base import Month, Number
from alm.config.reading import ReadingSettings, Texts

BUILT_IN = ("cpi", "short_rate", "long_rate", "equities", "bonds")


class SeriesSettings(ReadingSettings):
    file: str | None = None
    """The file to read. Without one, the built-in series of this name is used."""
    kind: Literal["level", "rate", "return"] | None = None
    """Needed with a file: an index or price, an interest rate or yield, or each period's simple return."""
    unit: Literal["decimal", "percent", "basis_points"] | None = None
    """Needed for a rate or a return: whether 2.5% is written 0.025, 2.5 or 250."""
    per: Literal["year", "month"] = "year"
    """The period that a rate is quoted for. A rate per month is multiplied by 12."""
    plus: Texts = Field(default_factory=list)
    """Columns to add to `column`, such as the risk-free return to an excess return."""
    bond_maturity: Annotated[Number, Field(ge=1, le=100)] | None = None
    """Turn a yield into the total return of a par bond of this many years, rolled every month."""
    start: Month | None = None
    """The first month to use."""
    end: Month | None = None
    """The last month to use."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start and self.end and self.start >= self.end:
            raise ValueError(f"start is {self.start} and end is {self.end}. Put start before end.")
        if self.file is None:
            for key, field in type(self).model_fields.items():
                is_given = getattr(self, key) not in (field.default, [], {})
                if key not in ("start", "end") and is_given:
                    raise ValueError(f"`{key}` describes a file, but none is named. Add `file`.")
        elif self.kind is None:
            raise ValueError(
                "`kind` is needed with a file. Add `kind: level` for an index or price, "
                "`kind: rate` for an interest rate, or `kind: return`."
            )
        elif self.kind == "level" and self.unit:
            raise ValueError("a level has no unit. Remove `unit`, or change `kind` to rate or return.")
        elif self.kind != "level" and not self.unit:
            raise ValueError(
                f"`unit` is needed for a {self.kind}. Add `unit: percent` if 2.5% is written 2.5, "
                "or `unit: decimal` if it is written 0.025."
            )
        elif self.kind != "rate" and (self.per != "year" or self.bond_maturity):
            key = "bond_maturity" if self.bond_maturity else "per"
            raise ValueError(f"`{key}` applies to a rate, but kind is {self.kind}. Remove it.")
        return self


DEFAULT_HISTORY: dict[str, Any] = {name: {} for name in BUILT_IN}
