"""Settings of the pension study."""

import math
from itertools import accumulate
from typing import Annotated, Any, Literal, Self

from pydantic import Field, WrapValidator, field_validator, model_validator

from alm.config.base import (
    Count,
    MergedByName,
    Name,
    Number,
    Positive,
    Rate,
    Settings,
    Share,
    StudySettings,
    not_percent,
)
from alm.config.reading import CashFlowReading
from alm.errors import suggest
from alm.pension.names import CENTRAL, MIX_COLUMNS, RISK_LEVELS, STANDARD_ASSETS

MAX_ALLOCATIONS = 50_000
ILLUSTRATIVE_RESERVE = 48_500
ILLUSTRATIVE_MIX = {"bonds": 0.77, "equities": 0.19, "property": 0.04}
_DEFAULT_LIMITS: dict[str, Any] = {
    "bonds": {"min": 0.65},
    "equities": {"max": 0.3},
    "property": {"max": 0.05},
}
_DEFAULT_STRESSES: dict[str, Any] = {
    "equity_fall": {"shocks": {"equities": -0.3}},
    "property_fall": {"shocks": {"property": -0.2}},
    "inflation_rise": {"inflation": 0.02},
    "combined": {"shocks": {"equities": -0.3, "property": -0.2}, "inflation": 0.02},
}
_ROUNDING = 1e-9

Years = Annotated[Count, Field(le=100)]


def _years_or_all(value: Any, validate: Any) -> Any:
    """One message, where each side of the union would give its own."""
    try:
        return validate(value)
    except ValueError:
        raise ValueError(f"found {value!r}. Give a whole number of years from 1 to 100, or all.") from None


YearsOrAll = Annotated[Years | Literal["all"], WrapValidator(_years_or_all)]


class LimitSettings(Settings):
    min: Share = 0.0
    """The least share of the reserve in this asset class."""
    max: Share = 1.0
    """The largest share of the reserve in this asset class."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(
                f"min ({self.min:g}) is above max ({self.max:g}). Lower the one or raise the other."
            )
        return self


class LiabilitySettings(Settings):
    benefit_indexation: Annotated[Number, Field(ge=0), not_percent(2)] = 1 / 3
    """The share of each year's inflation by which benefits rise."""
    contribution_indexation: Annotated[Number, Field(ge=0), not_percent(2)] = 0.0
    """The same for contributions; 0 takes them as known amounts."""
    years: YearsOrAll = 20
    """The liability is the value of the benefits of this many following years, or of `all` in the table."""
    discounting: Literal["known_rate", "future_rates"] = "known_rate"
    """`known_rate` values at the long rate and inflation of the date; `future_rates` along each path."""


class RankingSettings(Settings):
    criterion: Literal["funding_ratio", "reserve", "cvar", "surplus_cvar", "ruin"] = "funding_ratio"
    """Highest mean funding ratio or reserve; lowest one-year CVaR of assets or surplus, or chance of ruin."""
    risk_level: Share = 0.95
    """The level of the CVaR that ranks, limits and draws the tail frontier: 0.9, 0.95 or 0.995."""
    max_cvar: Annotated[Number, not_percent(1)] | None = None
    """Rank only mixes whose one-year CVaR is at most this share of the opening reserve."""
    max_surplus_cvar: Annotated[Number, not_percent(2)] | None = None
    """The same for the surplus, which also loses what the liability gains."""
    max_ruin_probability: Share | None = None
    """Rank only mixes whose chance of ruin by the horizon is at most this."""
    min_holding: Share = 0.0
    """Rank only mixes that hold at least this share of every asset class."""

    @field_validator("risk_level")
    @classmethod
    def _reported_level(cls, level: float) -> float:
        if level not in RISK_LEVELS:
            raise ValueError(f"found {level:g}. Choose from: {', '.join(map(str, RISK_LEVELS))}.")
        return level


class StressSettings(Settings):
    shocks: dict[Name, Annotated[Number, not_percent(1)]] = Field(default_factory=dict)
    """One-off changes in value just after the start, by asset class: -0.3 is a fall of 30%."""
    inflation: Rate = 0.0
    """Added to inflation in every year. Interest rates and returns stay, but for the market's linkers."""
    long_rate: Rate = 0.0
    """Added in every year to the rate that values the liability. Bond prices move only by `shocks`."""


class LdiSettings(Settings):
    target_return: Rate | None = None
    """The expected return at which to split the surplus portfolio; null takes the recommended mix's."""
    expected_returns: dict[Name, Rate] = Field(default_factory=dict)
    """Expected yearly returns by asset class, in place of the scenarios' own, for the frontiers only."""
    liability_weight: Share = 1.0
    """How much of the liability counts in the surplus: Sharpe and Tint's k."""


class PensionSettings(StudySettings):
    cash_flows: str = "config/pension_cash_flows.csv"
    """A table of `year,contributions,benefits`, before any indexation. The default is illustrative."""
    reading: CashFlowReading = Field(default_factory=CashFlowReading)
    """How to read the table, where it is ambiguous."""
    first_year: Annotated[int, Field(ge=0)] | None = None
    """The projection starts with this year; null takes the table's first. Earlier rows are past."""
    opening_reserve: Positive = ILLUSTRATIVE_RESERVE
    """The reserve at the start of the first year, in the table's unit. The default is illustrative."""
    money_unit: Name = "M$"
    """The table's money unit, as a label for the report. It converts nothing."""
    current_mix: dict[Name, Share] | None = Field(default=ILLUSTRATIVE_MIX)
    """Today's weights, shown beside the ranking; null leaves them out. The default is illustrative."""
    limits: Annotated[dict[Name, LimitSettings], Field(min_length=1)] = Field(default=_DEFAULT_LIMITS)
    """Every asset class that the fund may hold, with its `min` and `max` share."""
    mesh: Annotated[Share, Field(ge=0.0001)] = 0.025
    """The step between the weights that are tried. It must divide 1."""
    rebalances_per_year: Count = 1
    """How often the mix is restored: 1, 2, 3, 4, 6 or 12."""
    horizon_years: Years = 10
    """When the mixes are judged."""
    other_horizons: list[Years] = Field(default=[5])
    """Further years at which every mix is evaluated and ranked."""
    projection_years: YearsOrAll = 20
    """How far the funding ratio and the chance of ruin are followed; `all` is to the last benefit."""
    scenarios: Literal["esg", "market"] = "esg"
    """The six-factor generator, or the market, whose curves then value the liability."""
    liability: LiabilitySettings = Field(default_factory=LiabilitySettings)
    """How cash flows are indexed and valued."""
    ranking: RankingSettings = Field(default_factory=RankingSettings)
    """How the recommended mix is chosen."""
    stresses: Annotated[dict[Name, StressSettings], MergedByName] = Field(default=_DEFAULT_STRESSES)
    """Stress tests by name. Yours are added to these; null removes one."""
    ldi: LdiSettings = Field(default_factory=LdiSettings)
    """The liability-driven frontiers."""

    @property
    def horizons(self) -> list[int]:
        return sorted({self.horizon_years, *self.other_horizons})

    @property
    def allocation_count(self) -> int:
        """How many mixes the mesh has within the limits, counted without listing them."""
        steps = round(1 / self.mesh)
        ways = [1] + [0] * steps
        for limit in self.limits.values():
            low, high = math.ceil(limit.min * steps - _ROUNDING), math.floor(limit.max * steps + _ROUNDING)
            below = [0, *accumulate(ways)]
            ways = [below[max(n - low + 1, 0)] - below[max(n - high, 0)] for n in range(steps + 1)]
        return ways[steps]

    @field_validator("limits", mode="before")
    @classmethod
    def _empty_means_unlimited(cls, limits: Any) -> Any:
        if not isinstance(limits, dict):
            return limits
        return {asset: {} if limit is None else limit for asset, limit in limits.items()}

    @field_validator("limits")
    @classmethod
    def _limits_agree(cls, limits: dict[str, LimitSettings]) -> dict[str, LimitSettings]:
        for asset in sorted(MIX_COLUMNS & limits.keys()):
            raise ValueError(f"'{asset}' names a column of the results. Give the asset class another name.")
        for side, sign, advice in (
            ("min", 1, "Lower one."),
            ("max", -1, "Raise one, or list the missing asset classes: only those listed here are held."),
        ):
            shares = {asset: getattr(limits[asset], side) for asset in sorted(limits)}
            if sign * (sum(shares.values()) - 1) > _ROUNDING:
                terms = " + ".join(f"{asset} {share:g}" for asset, share in shares.items() if share)
                raise ValueError(
                    f"the limits conflict: the {side}imums add up to {sum(shares.values()):g} "
                    f"({terms or 'all zero'}), but weights add up to 1. {advice}"
                )
        return limits

    @field_validator("current_mix")
    @classmethod
    def _whole_reserve(cls, mix: dict[str, float] | None) -> dict[str, float] | None:
        if mix is not None and abs(sum(mix.values()) - 1) > 1e-6:
            raise ValueError(f"the weights add up to {sum(mix.values()):.7g}. Make them add up to 1.")
        return mix

    @field_validator("mesh")
    @classmethod
    def _divides_one(cls, mesh: float) -> float:
        if abs(round(1 / mesh) * mesh - 1) > 1e-6:
            raise ValueError(f"found {mesh:g}, which does not divide 1. Use a step such as 0.01 or 0.025.")
        return mesh

    @field_validator("rebalances_per_year")
    @classmethod
    def _whole_months_apart(cls, times: int) -> int:
        if 12 % times:
            raise ValueError(f"found {times}. Scenarios are monthly: use 1, 2, 3, 4, 6 or 12.")
        return times

    @field_validator("stresses")
    @classmethod
    def _real_stresses(cls, stresses: dict[str, StressSettings]) -> dict[str, StressSettings]:
        if CENTRAL in stresses:
            raise ValueError(f"'{CENTRAL}' names the case without stress. Choose another name.")
        return stresses

    @model_validator(mode="after")
    def _assets_are_listed(self) -> Self:
        held = [asset for asset, weight in (self.current_mix or {}).items() if weight]
        named = {"current_mix": held, "ldi.expected_returns": list(self.ldi.expected_returns)}
        for name, stress in self.stresses.items():
            # The default stresses must not get in the way of a fund that holds no property.
            named[f"stresses.{name}.shocks"] = sorted(stress.shocks.keys() - set(STANDARD_ASSETS))
        for key, assets in named.items():
            for asset in assets:
                if asset not in self.limits:
                    raise ValueError(
                        f"{key} names '{asset}', which is not under limits. List it there, or change {key}. "
                        f"{suggest(asset, self.limits)}"
                    )
        return self

    @model_validator(mode="after")
    def _search_is_possible(self) -> Self:
        if self.scenarios == "market" and self.liability.discounting == "future_rates":
            raise ValueError("the market's curves value the liability. Remove liability.discounting.")
        if self.projection_years != "all" and self.horizons[-1] > self.projection_years:
            key = "horizon_years" if self.horizon_years > self.projection_years else "other_horizons"
            raise ValueError(
                f"{key} goes beyond projection_years ({self.projection_years}). "
                f"Shorten it, or raise projection_years to {self.horizons[-1]}."
            )
        count = self.allocation_count
        if count == 0:
            raise ValueError(f"no mix on a mesh of {self.mesh:g} lies within the limits. Use a finer mesh.")
        if count > MAX_ALLOCATIONS:
            raise ValueError(
                f"a mesh of {self.mesh:g} gives {count:,} mixes; the limit is {MAX_ALLOCATIONS:,}. "
                "Use a coarser mesh or tighter limits."
            )
        least = self.ranking.min_holding
        floors = {asset: max(limit.min, least) for asset, limit in sorted(self.limits.items())}
        for asset, floor in floors.items():
            if floor > self.limits[asset].max:
                raise ValueError(
                    f"ranking.min_holding ({least:g}) is above limits.{asset}.max "
                    f"({self.limits[asset].max:g}). Lower the one or raise the other."
                )
        if sum(floors.values()) > 1 + _ROUNDING:
            raise ValueError(
                f"ranking.min_holding ({least:g}) conflicts with the limits: the least holdings add up to "
                f"{sum(floors.values()):g}. Lower it."
            )
        return self
