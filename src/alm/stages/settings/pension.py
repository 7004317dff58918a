"""What the pension study's stages are given."""

from alm.config.pension import LdiSettings, LiabilitySettings, LimitSettings, RankingSettings, StressSettings
from alm.config.reading import CashFlowReading
from alm.stages.settings.base import StageSettings


class PensionScheme(StageSettings):
    reading: CashFlowReading
    first_year: int | None
    opening_reserve: float
    rebalances_per_year: int
    projection_years: int
    liability: LiabilitySettings
    assets: list[str]
    rate_years: int
    scenarios: str


class _Mixes(StageSettings):
    limits: dict[str, LimitSettings]
    stresses: dict[str, StressSettings]


class PensionSearch(_Mixes):
    mesh: float
    horizons: list[int]


class PensionRanking(_Mixes):
    ranking: RankingSettings
    current_mix: dict[str, float] | None
    horizon_years: int
    projection_years: int


class PensionLdi(_Mixes):
    ldi: LdiSettings
    horizon_years: int
    projection_years: int
    risk_level: float
