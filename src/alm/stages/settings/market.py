"""What the market's stages are given."""

from alm.config.market import AssetSettings, MarketAssumptions, ModelSettings
from alm.stages.settings.base import StageSettings


class Generation(StageSettings):
    assumptions: MarketAssumptions
    asset_order: list[str]
    seed: int
    paths: int
    years: int
    steps_per_year: int


class OwnFile(StageSettings):
    path: str
    assets: dict[str, AssetSettings]


class MarketScenarios(StageSettings):
    source: Generation | OwnFile


class MarketChecks(StageSettings):
    seed: int
    martingale_paths: int
    model: ModelSettings
