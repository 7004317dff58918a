"""What the decommissioning study's stages are given."""

from alm.config.harder_worlds import MovingRateSettings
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


class Paths(StageSettings):
    name: str
    purpose: str
    seed: int
    paths: int
    months: int


class OneCase(StageSettings):
    model: str
    penalty: str
    coefficients: list[float]


class Solve(OneCase):
    accuracy: float


class Traded(OneCase):
    trading_cost: float


class Evaluate(Traded):
    constant_mix: float


class Tune(Traded):
    trigger_table: TriggerTableSettings


class League(Traded):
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


class MovingRate(HarderWorld):
    moving_rate: MovingRateSettings


class TransferPoint(Evaluate):
    label: str


class Transfer(StageSettings):
    sweep: str
    points: list[TransferPoint]
    """The unswept case comes first."""
    is_pair: bool
    """One point of a long sweep beside the unswept case, whose own rows another job gives."""
