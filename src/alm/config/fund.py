"""Settings of the decommissioning fund and of its penalties."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from alm.config.base import (
    Count,
    Month,
    Name,
    Number,
    Positive,
    Rate,
    Settings,
    Share,
    month_start,
    not_percent,
)
from alm.config.reading import ScheduleReading


class FundSettings(Settings):
    schedule: str = "config/decommissioning_costs.csv"
    """The payments in valuation-date prices, as `start,end,amount`, `year,amount` or `date,amount`."""
    reading: ScheduleReading = Field(default_factory=ScheduleReading)
    """How to read the schedule, where it is ambiguous."""
    money_unit: Name = "M€"
    """The schedule's money unit, as a label for the report. It converts nothing."""
    valuation_date: Month = "2015-01"
    """t = 0 is the first day of this month. Earlier payments are past."""
    initial_liability: Positive | None = 23350
    """The schedule is scaled to this liability; null takes it as it is."""
    funding_ratio: Annotated[Positive, not_percent(10)] = 1.0
    """Assets over the liability at the start."""
    discount_rate: Rate = 0.026
    """The real rate a_L that values the liability."""
    inflation: Rate = 0.02
    """The yearly growth of the payments."""
    risk_free_rate: Rate = 0.02
    """What bonds earn. Results are in money discounted at this rate."""
    horizon_years: Annotated[Positive, Field(le=150)] = 20
    """When the final position is judged: a whole number of months."""
    checks_per_year: Count = 2
    """How often the sponsor must restore full funding: 1, 2, 3, 4, 6 or 12."""
    min_equity_share: Share = 0.0
    """The least share of the assets in equities."""
    max_equity_share: Share = 1.0
    """The largest share of the assets in equities."""

    @property
    def months(self) -> int:
        return round(self.horizon_years * 12)

    _first_day = field_validator("valuation_date", mode="before")(month_start)

    @field_validator("horizon_years")
    @classmethod
    def _whole_months(cls, years: float) -> float:
        if abs(years * 12 - round(years * 12)) > 0.01 or round(years * 12) < 1:
            raise ValueError(f"found {years:g}, which is not a whole number of months.")
        return years

    @field_validator("checks_per_year")
    @classmethod
    def _on_month_ends(cls, checks: int) -> int:
        if 12 % checks:
            raise ValueError(f"found {checks}. Checks fall on month ends: use 1, 2, 3, 4, 6 or 12.")
        return checks

    @model_validator(mode="after")
    def _ordered_bounds(self) -> Self:
        if self.min_equity_share > self.max_equity_share:
            raise ValueError(
                f"min_equity_share ({self.min_equity_share:g}) is above max_equity_share "
                f"({self.max_equity_share:g}). Lower the one or raise the other."
            )
        return self


def _convex_increasing(coefficients: list[float]) -> list[float]:
    if not any(coefficients):
        raise ValueError(f"found {coefficients}. A penalty needs a coefficient above zero.")
    if min(coefficients) < 0 and (coefficients[0] < 0 or _bends_down(coefficients)):
        raise ValueError(
            f"found {coefficients}, which is not convex and increasing for every loss. "
            "Coefficients that are all zero or more always are."
        )
    return coefficients


def _bends_down(coefficients: list[float]) -> bool:
    from numpy.polynomial import Polynomial

    curvature: Any = Polynomial([0, *coefficients]).trim().deriv(2)
    turning_points = [0.0, *(max(root.real, 0) for root in curvature.deriv().roots())]
    size = Polynomial(abs(curvature.coef))
    return bool(curvature.coef[-1] < 0 or any(curvature(x) < -1e-12 * size(x) for x in turning_points))


PenaltyCoefficients = Annotated[list[Number], Field(min_length=1), AfterValidator(_convex_increasing)]

DEFAULT_PENALTIES: dict[str, list[float]] = {"g1": [1, 0.4], "g2": [1, 0.4, 4.0e-4], "g3": [1, 0.4, 4.0e-5]}
