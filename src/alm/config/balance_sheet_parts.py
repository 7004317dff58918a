"""The groups of settings within `balance_sheet`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, TypeAdapter, field_validator, model_validator

from alm.config.base import Count, Name, Number, Positive, Rate, Settings, Share, Volatility, not_percent
from alm.config.liability_risks import BlockRisks, PaymentStress
from alm.config.schedule import ScheduleSetting
from alm.extensions.provisions.sponsor_default import SponsorDefault


def _divides_a_year(count: int) -> int:
    if 12 % count:
        raise ValueError(f"found {count}. Dates fall on month ends: use 1, 2, 3, 4, 6 or 12.")
    return count


PerYear = Annotated[Count, AfterValidator(_divides_a_year)]
Weight = Annotated[Number, not_percent(4)]
FundingRatio = Annotated[Positive, not_percent(10)]
Move = Annotated[Number, not_percent(0.2)]
Return = Annotated[Number, Field(ge=-1), not_percent(2)]
_HEDGE_LEEWAY = 0.0025  # so that a mix in round shares can meet a ratio


class _MayBeEmpty(Settings):
    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, given: Any) -> Any:
        return {} if given is None else given


class LagSettings(Settings):
    months: Annotated[Count, Field(le=24)]
    """Each increase follows the index as it stood so long before."""
    past_inflation: Rate
    """Its yearly rate over those months before the valuation date, which the block is still to get."""


class DefermentSettings(Settings):
    years: Annotated[Count, Field(le=60)]
    """From the valuation date until retirement, when the block's own `floor` and `cap` take over."""
    floor: Rate | None = None
    """The least increase over the whole time, as a yearly rate."""
    cap: Rate | None = None
    """The largest, likewise: a year of low inflation leaves room for a high one."""
    headroom: Share = 0.0
    """The room under the cap that past years have left, as a share of the pension."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _require_order(self.floor, self.cap)
        if self.headroom and self.cap is None:
            raise ValueError("`headroom` is room under the cap, but there is no `cap`. Add it.")
        return self


def _require_order(floor: float | None, cap: float | None) -> None:
    if floor is not None and cap is not None and floor > cap:
        raise ValueError(f"the floor ({floor:g}) is above the cap ({cap:g}). Swap them.")


class BlockSettings(_MayBeEmpty, BlockRisks):
    column: str | list[str] | None = None
    """Its heading in `cash_flows`, or several to add. By default its name, unless it has `members`."""
    indexation: Share | None = None
    """The share of inflation by which it grows: 1 for amounts in today's prices. None if left out."""
    index: Name | None = None
    """The one of `market.indices` that it follows, in place of the price index."""
    floor: Rate | None = None
    """The least yearly increase."""
    cap: Rate | None = None
    """The largest yearly increase."""
    lag: LagSettings | None = None
    """How far the increases run behind the index."""
    deferment: DefermentSettings | None = None
    """The years before retirement, in which a floor and a cap are compounded."""
    margin: Annotated[Number, not_percent(0.2)] = 0.0
    """Yearly growth on top of that, such as cost or wage inflation above prices."""
    scale: Positive = 1.0
    """Multiplies its amounts: 1.2 for a fifth more. The assets stay the same, even with `funding_ratio`."""
    shift_years: Annotated[Number, Field(ge=-100, le=100)] = 0.0
    """Moves its amounts so much later, or if negative earlier. What would fall in the past is due at once."""
    income: bool = False
    """Whether the fund receives it."""
    in_liability: bool | None = None
    """Whether it is valued. By default payments are, and income is not."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _require_order(self.floor, self.cap)
        if self.lag and not self.indexation:
            raise ValueError("`lag` delays the increases, but `indexation` is none. Add `indexation: 1`.")
        if self.deferment and self.indexation != 1:
            raise ValueError("`deferment` bounds the index's whole rise, so it needs `indexation: 1`.")
        if self.shift_years and self.members:
            raise ValueError("`shift_years` cannot move payments that follow `members`' lives. Use `scale`.")
        if self.index and not self.indexation:
            raise ValueError("`index` names what it follows, but `indexation` is none. Add `indexation: 1`.")
        if not self.indexation and (self.floor is not None or self.cap is not None):
            raise ValueError(
                "a floor or a cap bounds the increases that follow inflation, but `indexation` is none. "
                "Add `indexation: 1`, or use `margin` for a fixed increase."
            )
        return self


class ValuationSettings(Settings):
    basis: Literal["curve", "fixed", "average"] = "curve"
    """Discount on each path's curves, at a fixed `rate`, or at a trailing average of the long rate."""
    spread: Annotated[Number, not_percent(0.1)] = 0.0
    """Added to the discount rate. It is compounded as `rate` is; without one, continuously."""
    rate: Rate | None = None
    """The fixed rate. For `average`, the average as it stands; by default today's long rate."""
    ceiling: Rate | None = None
    """The highest discount rate, with its spread; real if the basis is. On `curve`, of each zero rate."""
    compounding: Literal["continuous", "yearly"] = "continuous"
    """How `rate`, `ceiling` and `inflation` are quoted."""
    real: bool = False
    """Whether the fixed or the averaged rate is a real one."""
    inflation: Rate | None = None
    """The future inflation that the valuation assumes. By default each path's break-even curve."""
    inflation_volatility: Volatility | None = None
    """Value caps and floors as if each year's inflation were independent, with this volatility."""
    maturity: Annotated[Positive, Field(le=100)] = 30
    """Of the zero rate that `average` follows, in years."""
    average_years: Annotated[Positive, Field(le=50)] = 10
    """The length of the trailing average."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.basis == "fixed" and self.rate is None:
            raise ValueError("the basis `fixed` needs a `rate`. Add it, with `real: true` if it is real.")
        if self.basis == "curve" and (self.rate is not None or self.real):
            raise ValueError("`rate` and `real` do not apply to the basis `curve`. Add `basis: fixed`.")
        return self


class SponsorSettings(Settings):
    target: FundingRatio = 1.0
    """The funding ratio below which the sponsor pays."""
    recovery_years: Annotated[Number, Field(ge=0, le=100)] = 5
    """Each review spreads the shortfall over this time afresh, and pays one instalment; 0 pays it at once."""
    reviews_per_year: PerYear = 1
    """It must divide `steps_per_year`."""
    yearly_cap: Annotated[Number, Field(ge=0)] | None = None
    """The most that reviews ask for in a year, in that year's money."""
    refund_above: FundingRatio | None = None
    """At a review, assets above this funding ratio go back to the sponsor."""
    schedule: ScheduleSetting | None = None
    """Contributions already agreed, paid whatever the funding: by year, as `{2027-2034: 12}`, or as a list of
    years from the valuation date. Reviews ask only for what they leave uncovered, on top of them."""
    default: SponsorDefault | None = None
    """The chance that it fails, which gives the members' loss."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.refund_above is not None and self.refund_above < self.target:
            raise ValueError(
                f"refund_above ({self.refund_above:g}) is below the target ({self.target:g}), "
                "so contributions would be refunded. Raise it."
            )
        return self


class LimitSettings(_MayBeEmpty):
    min: Weight = 0.0
    """The least share of the assets. Only cash may go below 0, which is borrowing."""
    max: Annotated[Weight, Field(ge=0)] | None = None
    """The largest share. By default all the assets, and all that may be borrowed."""


class GroupSettings(Settings):
    assets: Annotated[list[Name], Field(min_length=1)]
    """Its members."""
    min: Weight | None = None
    """Their least share together."""
    max: Weight | None = None
    """Their largest share together."""


class HedgeRange(Settings):
    min: Weight | None = None
    """The least ratio."""
    max: Weight | None = None
    """The largest."""


class HedgeSettings(Settings):
    interest: Weight | HedgeRange | None = None
    """The assets' PV01 over the liability's: a `min` and a `max`, or one number to be met within 0.0025."""
    inflation: Weight | HedgeRange | None = None
    """Their IE01 over the liability's, likewise."""

    @field_validator("interest", "inflation", mode="before")
    @classmethod
    def _one_form(cls, given: Any) -> Any:
        """So that a mistake gets one message, and not one for each form."""
        form: Any = HedgeRange if isinstance(given, dict | HedgeRange) else Weight
        return None if given is None else TypeAdapter(form).validate_python(given)

    def bounds(self, risk: str) -> tuple[float | None, float | None] | None:
        given = getattr(self, risk)
        if isinstance(given, HedgeRange):
            return given.min, given.max
        return None if given is None else (given - _HEDGE_LEEWAY, given + _HEDGE_LEEWAY)


class ObjectiveSettings(Settings):
    aim: Literal["cost", "members_loss", "buy_out"] = "cost"
    """What is minimised: the sponsor's cost; the members' loss if it fails; or its cost and, on each path
    that is not bought out `by_year`, what is then lacking and `miss_cost`."""
    by_year: Positive | None = None
    """The years within which buy-out is wanted. Its chance is reported for them under any aim."""
    miss_cost: Annotated[Number, Field(ge=0), not_percent(10)] = 0.2
    """What missing that date counts as besides, as a share of today's price. No reported cost includes it."""
    tail_level: Annotated[Share, Field(ge=0.5, lt=1)] = 0.95
    """The tail cost is the mean of the costs beyond this quantile."""
    tail_weight: Share = 0.25
    """The objective is (1 - tail_weight) × mean cost + tail_weight × tail cost."""
    penalty: Name | None = None
    """One of `penalties`, whose mean over the paths is minimised instead."""
    run_off: bool = True
    """Count what the fund still costs after the horizon, in the safest mix that its limits allow."""
    tie_break: Annotated[Number, Field(ge=0)] = 1.0
    """Fitting adds this times a year's variance of the surplus over the fund's size, so that less risk wins
    where cost cannot choose. No reported cost includes it."""


class StressSettings(PaymentStress):
    """An instant move of markets, or of the payments."""

    rates: Move | dict[Positive, Move] = 0.0
    """Added to nominal and real zero rates: one number, or one for each of some maturities."""
    inflation: Move | dict[Positive, Move] = 0.0
    """Added to break-even inflation, with nominal rates unchanged."""
    peak: Annotated[Move, Field(ge=0)] | None = None
    """A higher rise that rates pass through on the way, which calls for `collateral`."""
    spreads: Move = 0.0
    """Added to credit spreads."""
    growth: Return = 0.0
    """The return of every growth asset."""
    assets: dict[Name, Return] = Field(default_factory=dict)
    """The returns of single assets, in place of all the above."""
