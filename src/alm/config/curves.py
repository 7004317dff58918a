"""Where a yield curve, or its history, comes from, and what its quotes mean."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from alm.config.base import Count, Number, Positive, Rate
from alm.config.reading import ReadingSettings


def _as_text(maturity: Any) -> Any:
    return (
        f"{maturity:g}" if isinstance(maturity, int | float) and not isinstance(maturity, bool) else maturity
    )


Maturity = Annotated[str, BeforeValidator(_as_text)]


class CurveSettings(ReadingSettings):
    rates: dict[Maturity, Number] | None = None
    """The quotes by maturity, in years or as 3M: `{1: 0.0398, 10: 0.0444}`."""
    file: str | None = None
    """Or a table, with maturities across or down, or EIOPA's workbook. Where maturities run across, `column`
    is the beginning that their headings share."""
    files: list[str] | dict[Maturity, str] | None = None
    """Or a file for each maturity: by maturity, or a list if headings or names such as DGS10 tell it. A list
    may instead hold tables that follow one another in time."""
    quote: Literal["par", "zero"] | None = None
    """Par yields, which swap rates are too, or zero rates. By default what the file says, or else par."""
    unit: Literal["decimal", "percent", "basis_points"] | None = None
    """Whether 2.5% is written 0.025, 2.5 or 250. By default decimal, unless the cells carry their unit."""
    coupons_per_year: Annotated[Count, Field(le=12)] = 2
    """Of the bonds behind par yields."""
    compounding: Literal["yearly", "half_yearly", "continuous"] | None = None
    """Of zero rates. By default the publisher's, or what the file says, or else yearly."""
    extrapolation: Literal["flat", "flat_zero", "smith_wilson"] = "flat"
    """Beyond the last quote: hold the forward rate, hold the zero rate, or tend to `ultimate_rate`."""
    last_liquid_point: Positive | None = None
    """Leave out the quotes beyond so many years. With Smith-Wilson, EIOPA's workbook gives its own."""
    ultimate_rate: Rate | None = None
    """Smith-Wilson's ultimate forward rate, compounded yearly. EIOPA's workbook gives its own."""
    alpha: Annotated[Number, Field(ge=0.01, le=1)] | None = None
    """Smith-Wilson's speed. By default the workbook's, or else by Solvency II's rule of convergence."""

    @field_validator("files")
    @classmethod
    def _some(cls, files: Any) -> Any:
        if files is not None and not files:
            raise ValueError("no file is named. Name one for each maturity.")
        return files

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(source is not None for source in (self.rates, self.file, self.files)) != 1:
            raise ValueError("a curve needs one source. Give `rates`, `file` or `files`.")
        if self.extrapolation != "smith_wilson" and (self.ultimate_rate is not None or self.alpha):
            raise ValueError(
                "`ultimate_rate` and `alpha` are Smith-Wilson's. Add `extrapolation: smith_wilson`."
            )
        if self.compounding not in (None, "yearly") and self.quote == "par":
            raise ValueError("`compounding` is for zero rates. For par yields set `coupons_per_year`.")
        return self

    @property
    def file_names(self) -> list[str]:
        files = self.files.values() if isinstance(self.files, dict) else self.files or ()
        return [self.file] if self.file else list(files)
