"""What the decommissioning study's stages are given."""

from typing import Literal

from alm.config.harder_worlds import MovingRateSettings, StressSettings
from alm.config.reading import ScheduleReading
from alm.config.rules import OwnRule, TriggerTableSettings
from alm.config.strategies import KnownStrategySettings
from alm.stages.settings.base import StageSettings


class FundTerms(StageSettings):
    """`alm.fund.liability.Fund`, but for its payments."""

    months: int
    discount_rate: float
    inflation: float
    risk_free_rate: float
    funding_ratio: float
    months_between_checks: int
    min_share: float
    max_share: float


class Liability(StageSettings):
    reading: ScheduleReading
    valuation_date: str
    initial_liability: float | None
    scaling_rate: float | None
    """The discount rate at which the schedule is scaled to `initial_liability`."""
    fund: FundTerms


class Calibrate(StageSettings):
    name: str
    type: str
    given: dict[str, float]
    start: str | None = None
    end: str | None = None


class Drawing(StageSettings):
    seed: int
    sampling: Literal["sobol", "independent"]
    paths: int


class Paths(Drawing):
    name: str
    purpose: str
    months: int


class OneCase(StageSettings):
    model: str
    penalty: str
    coefficients: list[float]


class Solve(OneCase):
    accuracy: float


class Regress(OneCase):
    in_detail: bool
    """False at a sweep point, of which only the headline figures and the rules are published."""


class Traded(OneCase):
    trading_cost: float


class Compared(Traded):
    constant_mix: float


class Evaluate(Compared):
    in_detail: bool


class Tune(Traded):
    trigger_table: TriggerTableSettings


class League(Compared):
    leads: bool
    """Whether this model gives the report its advice."""
    strategies: KnownStrategySettings
    own_rules: dict[str, OwnRule]


class HarderWorld(StageSettings):
    models: list[str]
    penalty: str
    coefficients: list[float]
    constant_mix: float
    trading_cost: float
    own_rules: dict[str, OwnRule]


class Resampling(StageSettings):
    start: str | None
    end: str | None
    block_months: int
    seed: int
    paths: int


class Regret(HarderWorld):
    bootstrap: Resampling | None
    stresses: StressSettings
    drawing: Drawing


class MovingRate(HarderWorld):
    moving_rate: MovingRateSettings


class TransferPoint(Compared):
    label: str


class Transfer(StageSettings):
    sweep: str
    points: list[TransferPoint]
    """The unswept case comes first."""
    is_long: bool
    """Whether the sweep has so many points that a part of the paths must do."""
    is_pair: bool
    """One point of a long sweep beside the unswept case, whose own rows another job gives."""
