"""Settings of the balance-sheet study."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from alm.balance_sheet.limits import Limits
from alm.balance_sheet.run_offs import MATCHING
from alm.config.balance_sheet_defaults import (
    COLLATERAL_STRESSES,
    DEFAULT_STRESSES,
    ILLUSTRATIVE_FUNDING_RATIO,
    ILLUSTRATIVE_INVESTMENTS,
    ILLUSTRATIVE_SCHEME,
)
from alm.config.balance_sheet_parts import (
    BlockSettings,
    FundingRatio,
    GroupSettings,
    HedgeSettings,
    LimitSettings,
    ObjectiveSettings,
    PerYear,
    StressSettings,
    ValuationSettings,
    Weight,
)
from alm.config.balance_sheet_strategies import StrategySettings
from alm.config.base import (
    Count,
    MergedByName,
    Month,
    Name,
    Number,
    Positive,
    Settings,
    Share,
    StudySettings,
    month_start,
    not_percent,
)
from alm.config.liability_risks import COST_STRESSES, LONGEVITY_STRESSES
from alm.config.reading import ReadingSettings
from alm.config.replay import ReplaySettings
from alm.errors import InputError, suggest
from alm.extensions.funding.recovery_plan import RecoveryPlan
from alm.extensions.funding.registry import FUNDING_RULES
from alm.extensions.funding.rule import FundingRule
from alm.extensions.instruments.instrument import Instrument
from alm.extensions.instruments.registry import INSTRUMENTS
from alm.extensions.provisions.buy_out import BuyOut
from alm.extensions.provisions.collateral import Collateral
from alm.extensions.provisions.expenses import Expenses

__all__ = ["ILLUSTRATIVE_FUNDING_RATIO", "BalanceSheetSettings", "MandateSettings", "SchemeSettings"]

Cost = Annotated[Number, Field(ge=0), not_percent(0.1)]
_MOST_FITTING_PATHS = 16_000


class SchemeSettings(Settings):
    """What the fund owes, and the dates and paths on which it is followed."""

    cash_flows: str | None = None
    """A table with a row per year or date, and a column per block. Without it, an illustrative scheme."""
    illustrative: bool = False
    """Have the report label the fund of these cash flows as invented."""
    reading: ReadingSettings = Field(default_factory=ReadingSettings)
    """How to read it, where it is ambiguous."""
    valuation_date: Month | None = None
    """t = 0 is the first day of this month. By default the day after that of the market's curves."""
    blocks: dict[Name, BlockSettings] = Field(default_factory=dict)
    """The streams of payments and income by name. Amounts are before any increase from the valuation date."""
    valuation: ValuationSettings = Field(default_factory=ValuationSettings)
    """How the liability is valued."""
    buy_out: BuyOut | None = None
    """An insurer's price. A path ends at the review at which the fund can pay it."""
    horizon_years: Annotated[Positive, Field(le=150)] = 15
    """When the final position is judged: a whole number of steps. It may pass the last payment."""
    steps_per_year: PerYear = 4
    """How often the fund trades and settles: 1, 2, 3, 4, 6 or 12."""
    fitting_paths: Annotated[Count, Field(ge=20)] | None = None
    """Further paths, on which strategies are fitted: by default twice `market.paths`, up to 16,000; under a
    penalty, five times, up to 48,000. Of your own scenario file, at most half are set aside."""

    _first_day = field_validator("valuation_date", mode="before")(month_start)

    @property
    def steps(self) -> int:
        return round(self.horizon_years * self.steps_per_year)

    def fitting_count(self, paths: int) -> int:
        return self.fitting_paths or min(2 * paths, _MOST_FITTING_PATHS)

    @property
    def is_illustrative(self) -> bool:
        """Whether this is the built-in scheme."""
        own_members = (block.members and not block.members.illustrative for block in self.blocks.values())
        return self.cash_flows is None and not any(own_members)

    @property
    def cost_blocks(self) -> list[str]:
        """Those that overrun or move in a stress that names none."""
        uncertain = [name for name, block in self.blocks.items() if block.cost_risk and not block.income]
        return uncertain or [
            name for name, block in self.blocks.items() if not (block.income or block.members)
        ]

    @model_validator(mode="after")
    def _scheme_is_whole(self) -> Self:
        if self.steps < 1 or abs(self.horizon_years * self.steps_per_year - self.steps) > 0.01:
            raise ValueError(
                f"horizon_years ({self.horizon_years:g}) is not a whole number of steps, "
                f"at {self.steps_per_year} a year. Change either."
            )
        if not self.blocks:
            raise ValueError(
                "`blocks` is needed, to say which columns of `cash_flows` are paid and how each is indexed. "
                "For example: blocks: {pensions: {column: pensions, indexation: 1}}."
            )
        if self.reading.column:
            raise ValueError("reading.column does not apply. Give each of `blocks` its `column`.")
        for name, block in self.blocks.items():
            if not self.cash_flows and not self.is_illustrative and (block.column or not block.members):
                raise ValueError(f"blocks.{name} has no amounts. Add `cash_flows`, the file with its column.")
        return self


class MandateSettings(Settings):
    """What the fund has, who stands behind it, and what it may hold."""

    assets: Annotated[Number, Field(ge=0)] | None = None
    """Their market value, in the unit of the cash flows. Your own fund needs this or `funding_ratio`."""
    funding_ratio: FundingRatio | None = None
    """Assets over the liability today. The illustrative scheme's is 0.9."""
    money_unit: Name = "units"
    """That of the cash flows, as a label for the report. It converts nothing."""
    sponsor: Annotated[FundingRule, FUNDING_RULES] | None = Field(default_factory=RecoveryPlan)
    """Who makes up a shortfall; null for nobody."""
    surplus_value: Share = 0.25
    """What a unit of refund or of final surplus is worth, where a unit of contribution costs 1. The built-in
    scheme's is 0."""
    instruments: dict[Name, Annotated[Instrument, INSTRUMENTS]] = Field(default_factory=dict)
    """Further things to hold, by name, each of which follows an asset: a `holding`, an `overlay`, a `private`
    asset, or a plug-in's."""
    limits: dict[Name, LimitSettings] | None = None
    """What may be held: the market's assets, `matching` and `instruments`. By default all, without limits."""
    groups: dict[Name, GroupSettings] = Field(default_factory=dict)
    """Limits on several assets together."""
    hedge: HedgeSettings = Field(default_factory=HedgeSettings)
    """Limits on the hedge ratios of every mix, at today's sensitivities and funding ratio."""
    trading_costs: dict[Name, Cost] = Field(default_factory=dict)
    """By asset, as a share of each amount bought or sold."""
    financing_spread: Cost = 0.005
    """Paid a year, over the return on cash, on what is borrowed."""
    collateral: Collateral | None = None
    """What must stand behind the overlays. Without it, nothing need."""
    expenses: Expenses | None = None
    """What the fund costs to run."""
    current_mix: dict[Name, Weight] | None = None
    """Today's shares of the assets, which add up to 1."""
    objective: ObjectiveSettings = Field(default_factory=ObjectiveSettings)
    """What the best strategy minimises."""

    @model_validator(mode="after")
    def _mandate_is_consistent(self) -> Self:
        if self.assets is not None and self.funding_ratio is not None:
            raise ValueError("both `assets` and `funding_ratio` are set. Remove one.")
        if self.limits is not None and not self.limits:
            raise ValueError("limits: no asset is listed. Name at least one that the fund may hold.")
        named = {"limits": self.limits, "current_mix": self.current_mix, "trading_costs": self.trading_costs}
        for key, name in ((key, name) for key in named for name in self.apart if name in (named[key] or ())):
            raise ValueError(
                f"{key}: '{name}' cannot be traded, so it is held apart at its `value`. Leave it out: mixes "
                "and limits are shares of the other assets."
            )
        if self.current_mix is not None and not math.isclose(
            total := self.funded_total(self.current_mix), 1, abs_tol=1e-3
        ):
            raise ValueError(f"current_mix adds up to {total:g}. Give shares that add up to 1.")
        for name in self.trading_costs if self.limits else ():
            if name not in (self.held or ()):
                raise ValueError(
                    f"trading_costs: '{name}' is not an asset under limits. {suggest(name, self.held or ())}"
                )
        if self.assets is not None:
            self.require_room(self.assets)
        if self.objective.aim == "members_loss" and not (self.sponsor and self.sponsor.default):
            raise ValueError("objective.aim: members lose only if the sponsor fails. Add `sponsor.default`.")
        return self

    def require_room(self, assets: float) -> None:
        if (
            committed := sum(own.value + getattr(own, "uncalled", 0) for own in self.apart.values())
        ) > assets:
            raise InputError(
                f"instruments: the value and uncalled commitments of {', '.join(self.apart)} add up to "
                f"{committed:,.6g}, more than the fund's {assets:,.6g}. Check their unit."
            )

    @property
    def held(self) -> list[str] | None:
        """The assets under `limits`, and any other in the current mix. None stands for all."""
        if self.limits is None:
            return None
        return list(dict.fromkeys([*self.limits, *(self.current_mix or ())]))

    @property
    def overlays(self) -> list[str]:
        return [name for name, own in self.instruments.items() if not own.funded]

    @property
    def apart(self) -> dict[str, Any]:
        """The instruments that are in no mix."""
        return {name: own for name, own in self.instruments.items() if not own.liquid}

    @property
    def sees_crashes(self) -> bool:
        default = self.sponsor and self.sponsor.default
        return bool(self.apart or (default and default.crash_multiple != 1))

    def followed(self, name: str) -> str:
        """The asset whose returns a holding takes."""
        return self.instruments[name].follows if name in self.instruments else name

    def funded_total(self, mix: Mapping[str, float]) -> float:
        return sum(share for name, share in mix.items() if name not in self.overlays)

    def require_assets(self, offered: Sequence[str], remedy: str) -> None:
        """`remedy` is what to add for one that the market does not offer, with {} for its name."""
        known = list(dict.fromkeys([*offered, "cash", MATCHING]))
        for name in self.instruments.keys() & known:
            raise InputError(f"balance_sheet.instruments: '{name}' is already an asset. Choose another name.")
        named = {
            f"instruments.{name}.of": {own.of}
            for name, own in self.instruments.items()
            if own.follows == own.of
        }
        for key in ("limits", "current_mix", "trading_costs"):
            named[key] = set(getattr(self, key) or ()) - set(self.instruments)
        for key, names in named.items():
            for name in sorted(names - set(known)):
                raise InputError(
                    f"balance_sheet.{key}: the asset '{name}' has no scenarios. {suggest(name, known)} "
                    f"To hold it, add {remedy.format(name)}."
                )
        self.require_collateral(self.held or [*known, *self.instruments.keys() - self.apart.keys()])

    def require_collateral(self, names: Sequence[str]) -> None:
        if self.collateral:
            self.collateral.check({name: name not in self.overlays for name in names})

    def limits_on(
        self,
        names: Sequence[str],
        cash: str | None,
        hedge_ratios: Callable[[str], Sequence[float] | None] = lambda _: None,
    ) -> Limits:
        """An asset that is only in the current mix must be sold. `cash` is the one that may be borrowed.

        `hedge_ratios` gives each asset's for a risk, if the liability has that risk.
        """
        given = self.limits or dict.fromkeys(names, LimitSettings())
        for name, limit in given.items():
            if limit.min < 0 and name not in (cash, *self.overlays):
                raise InputError(
                    f"balance_sheet.limits.{name}: the minimum is {limit.min:g}, but only cash may be "
                    "negative. For leverage, give cash a negative `min`."
                )
        most = 1 - self.funded_total({name: min(limit.min, 0) for name, limit in given.items()})
        bounds = {
            name: (limit.min, most if limit.max is None else limit.max) for name, limit in given.items()
        }
        groups = {name: (group.assets, group.min, group.max) for name, group in self.groups.items()}
        hedges = {}
        for key, risk in (("interest", "rate"), ("inflation", "inflation")):
            if wanted := self.hedge.bounds(key):
                if (ratios := hedge_ratios(risk)) is None:
                    raise InputError(
                        f"balance_sheet.hedge.{key}: the liability does not move with the market's {key} "
                        "curve, or the scenarios have none, so there is no ratio to limit. Remove it."
                    )
                hedges[key] = ratios, *wanted
        try:
            return Limits.of(
                {name: bounds.get(name, (0.0, 0.0)) for name in names},
                groups,
                [name for name in names if name in self.overlays],
                hedges,
            )
        except InputError as error:
            raise InputError(f"balance_sheet.{error}") from None


class BalanceSheetSettings(StudySettings, MandateSettings, SchemeSettings):
    stresses: Annotated[dict[Name, StressSettings], MergedByName] = Field(default=DEFAULT_STRESSES)
    """Instant moves of markets or payments by name; null removes one."""
    strategies: StrategySettings = Field(default_factory=StrategySettings)
    """Which strategies are fitted, what restrains them, and how they are tried."""
    sweep_strategy: Literal["refit", "hold", "both"] = "refit"
    """At each sweep point, `refit` the strategies and recommend afresh; or `hold` the unswept recommendation
    as it is, to see what it costs if the assumption is wrong."""
    tornado: bool = False
    """Move each main assumption down and up, and rank them by their effect on the cost and on the advice."""
    replay: ReplaySettings = Field(default_factory=ReplaySettings)
    """Take the fund and the advice through real history."""

    @property
    def applicable_stresses(self) -> list[tuple[str, StressSettings]]:
        """The defaults, but for risks that this fund does not have, and then the user's by name."""
        blocks = self.blocks.values()
        unused = {} if any(block.members for block in blocks) else LONGEVITY_STRESSES
        unused = unused | ({} if any(block.cost_risk for block in blocks) else COST_STRESSES)
        unused = unused | ({} if self.collateral else COLLATERAL_STRESSES)
        order = dict.fromkeys([*DEFAULT_STRESSES, *sorted(self.stresses)])
        return [
            (name, stress)
            for name, stress in ((name, self.stresses[name]) for name in order if name in self.stresses)
            if name not in unused or stress != StressSettings(**unused[name])
        ]

    @model_validator(mode="before")
    @classmethod
    def _illustrative_unless_own(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("cash_flows"):
            return given
        blocks = given.get("blocks")
        for block in blocks.values() if isinstance(blocks, dict) else ():
            members = block.get("members") if isinstance(block, dict) else None
            if members and not (isinstance(members, dict) and members.get("illustrative")):
                return given
        strategies = given.get("strategies", {})
        if isinstance(strategies, dict) and isinstance(triggers := strategies.get("triggers", {}), dict):
            given = given | {"strategies": strategies | {"triggers": {"one_way": True} | triggers}}
        return ILLUSTRATIVE_SCHEME | ({} if "limits" in given else ILLUSTRATIVE_INVESTMENTS) | given

    @model_validator(mode="after")
    def _study_is_whole(self) -> Self:
        if self.assets is None and self.funding_ratio is None and not self.is_illustrative:
            raise ValueError("your own fund needs its `assets`, or its `funding_ratio`. Add one.")
        for name, stress in self.applicable_stresses:
            for block in set(stress.blocks) - set(self.blocks):
                raise ValueError(f"stresses.{name}: '{block}' is not a block. {suggest(block, self.blocks)}")
            if stress.death_rates and not any(block.members for block in self.blocks.values()):
                raise ValueError(
                    f"stresses.{name} changes death rates, but no block has `members`. Add them."
                )
            if (stress.overrun or stress.delay_years) and not (stress.blocks or self.cost_blocks):
                raise ValueError(f"stresses.{name} finds no costs to change. Name its `blocks`.")
        for place, band in enumerate(self.strategies.own_table.bands if self.strategies.own_table else ()):
            if not math.isclose(total := self.funded_total(band.mix), 1, abs_tol=1e-3):
                raise ValueError(
                    f"strategies.own_table.bands.{place}: the mix adds up to {total:g}. "
                    "Give shares that add up to 1."
                )
        aim = self.objective
        if (aim.aim == "buy_out" or aim.by_year) and not self.buy_out:
            raise ValueError("objective: a date for buy-out needs its price. Add `buy_out: {loading: ...}`.")
        if aim.aim == "buy_out" and not aim.by_year:
            raise ValueError(
                "objective: the aim `buy_out` needs `by_year`, the years within which it is wanted."
            )
        if (
            aim.by_year
            and not 1 / (self.sponsor.reviews_per_year if self.sponsor else 1)
            <= aim.by_year
            <= self.horizon_years
        ):
            raise ValueError(
                f"objective.by_year: found {aim.by_year:g}. Give the years from the valuation date, from the "
                f"first review to the horizon ({self.horizon_years:g})."
            )
        if self.sponsor and self.steps_per_year % self.sponsor.reviews_per_year:
            raise ValueError(
                f"sponsor.reviews_per_year: {self.sponsor.reviews_per_year} reviews do not fall on the ends "
                f"of {self.steps_per_year} steps a year. Choose a number that divides steps_per_year."
            )
        return self
