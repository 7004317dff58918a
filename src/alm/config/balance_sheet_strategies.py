"""Settings of the balance sheet's strategies: which are fitted, and how they are restrained and tried."""

import math
import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from alm.config.balance_sheet_parts import Weight
from alm.config.base import Count, Name, Number, Positive, Settings, Share, not_percent
from alm.extensions.rules.registry import RULES
from alm.extensions.rules.rule import Rule
from alm.library.names import TAKEN

Measure = Literal["funding_ratio", "net_funding_ratio"]


class TriggerSettings(Settings):
    buffer: Share = 0.02
    """The fund leaves a band downwards only once it is this far below the band's edge."""
    one_way: bool = False
    """Only take risk off: never go down a band, and hold no more risk in a higher band or a later period.
    A network is then never put forward. It is set for the built-in scheme."""
    measure: Measure | None = None
    """funding_ratio, or net_funding_ratio, whose assets are less past contributions. Null tries both."""
    bands: Annotated[Count, Field(le=10)] = 4
    """The most bands of that measure."""
    periods: Annotated[Count, Field(le=10)] = 2
    """The horizon is cut into this many periods, as equal as whole years allow, each with its own bands."""
    mix_step: Annotated[Share, Field(ge=0.001, le=0.25)] = 0.01
    """Weights are rounded to multiples of this. A step of 0.05 reads better, and keeps less of the gain."""
    ratio_step: Annotated[Share, Field(ge=0.001, le=0.25)] = 0.01
    """So are the bands' edges."""

    @model_validator(mode="after")
    def _step_divides_the_fund(self) -> Self:
        if not math.isclose(1 / self.mix_step, round(1 / self.mix_step)):
            raise ValueError(
                f"multiples of mix_step, {self.mix_step:g}, never add up to 1. Try 0.05 or 0.01."
            )
        return self


class BandSettings(Settings):
    from_year: Annotated[Number, Field(ge=0, le=150)] = 0
    """Years from the valuation date. Bands with the same value make one period."""
    from_ratio: Annotated[Number, not_percent(10)] | None = None
    """The band applies at this funding measure and above. Leave it out of each period's lowest band."""
    mix: dict[Name, Weight]
    """Shares of the assets, which add up to 1."""


class OwnTableSettings(Settings):
    measure: Measure = "funding_ratio"
    """funding_ratio or net_funding_ratio."""
    buffer: Share = 0.0
    """The fund leaves a band downwards only once it is this far below the band's edge."""
    one_way: bool = False
    """Never go down a band."""
    bands: Annotated[list[BandSettings], Field(min_length=1)]
    """In any order, each as {from_year, from_ratio, mix}. Each period's lowest band has no from_ratio."""

    @model_validator(mode="after")
    def _every_position_has_one_band(self) -> Self:
        places = [(band.from_year, band.from_ratio) for band in self.bands]
        for year in {0.0, *(year for year, _ in places)}:
            if (year, None) not in places:
                raise ValueError(
                    f"from year {year:g}, no band covers the lowest funding. Add one without from_ratio."
                )
        for year, ratio in places:
            if places.count((year, ratio)) > 1:
                start = "have no from_ratio" if ratio is None else f"start at {ratio:g}"
                raise ValueError(f"from year {year:g}, two bands {start}. Remove one.")
        return self


class TrainingSettings(Settings):
    dynamic: bool = True
    """Whether to fit `glide_path`, `triggers` and `optimised`. The best fixed mix is always found."""
    glide_path: bool = True
    """Whether to fit a plan that takes risk off every three years, whatever the funding."""
    same_start: bool = True
    """Whether every fitted strategy starts from the best fixed mix. Today's trades then do not depend on a
    close contest between them, at the price of part of their gain."""
    starts: Annotated[Count, Field(le=20)] = 2
    """How many times each is trained, from different starts. The best is kept."""
    effort: Annotated[Positive, Field(le=100)] = 1.0
    """Multiplies the number of training steps."""
    shortcuts: bool = True
    """Whether the best fixed mix is first sought on a few paths, frontier and sweep points go on from the
    fitted strategies, and gradients are summed in a quicker order. False takes longer."""
    triggers: TriggerSettings = Field(default_factory=TriggerSettings)
    """The shape of the trigger table."""
    own_table: OwnTableSettings | None = None
    """A trigger table of your own, to score beside the others."""
    never_add_risk_after_fall: bool = False
    """Forbid a riskier mix while the net funding ratio is below its peak so far."""
    max_turnover: Annotated[Positive, not_percent(4)] | None = None
    """The largest share of the fund that changes of mix may move in a year. Rebalancing does not count."""


class VariantSettings(Settings):
    price_restraints: bool = True
    """Show what each of those two costs, whether or not it is set. Unset, turnover is priced at 0.2."""
    robust: bool = True
    """Whether to train a strategy across those worlds as well."""
    see_market: bool = False
    """Add `market_timing`, which also sees the yield curves. A bet on the model, it is never put forward."""


class ChoiceSettings(Settings):
    own: dict[Name, Annotated[Rule, RULES]] = Field(default_factory=dict)
    """Rules of your own by name, to score beside the others: of type `fixed`, or a plug-in's."""
    harder_worlds: bool = True
    """Whether a strategy must hold in harder worlds to be put forward."""
    least_gain: Share = 0.02
    """To be put forward, a strategy must lower the best fixed mix's objective by this share of it."""
    least_gain_of_liability: Share = 0.001
    """Any gain must reach this share of the liability, that over the current mix included."""
    allow_network: bool = False
    """Whether a network, which no committee can follow from a table, may be put forward."""
    choose: Literal["carefully", "first_to_pass"] = "carefully"
    """`first_to_pass` never keeps the current mix, ignores `least_gain_of_liability` and the curves, and
    counts any loss in a harder world, however uncertain."""

    @field_validator("own")
    @classmethod
    def _free_names(cls, own: dict[str, Rule]) -> dict[str, Rule]:
        for name in own:
            if name in TAKEN or not re.fullmatch(r"[a-z][a-z0-9_]*", name):
                raise ValueError(
                    f"the name '{name}' is not free. Use small letters, digits and _, and none of: "
                    f"{', '.join(TAKEN)}."
                )
        return own


class StrategySettings(ChoiceSettings, VariantSettings, TrainingSettings):
    crises: bool = True
    """Whether the harder worlds include a wave of defaults, a gilt crisis and longer lives, where each can
    matter to the fund."""
    dynamic_in_sweeps: bool = True
    """Whether each sweep point fits them too. The frontier is for the unswept case alone."""
    frontier: list[Share] = Field(default=[0.0, 0.1, 0.25, 0.5])
    """The tail weights at which the frontier is drawn; [] for no frontier."""
