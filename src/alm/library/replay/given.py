"""What each of the replay's steps is given."""

from alm.config.balance_sheet_strategies import VariantSettings
from alm.config.base import Settings
from alm.config.history import SeriesSettings
from alm.config.market import MarketAssumptions, MarketHistorySettings
from alm.config.replay import EpisodeSettings, WalkForwardSettings
from alm.library.given import TrialsGiven

EPISODES, WALK_FORWARD = "replay_episodes", "replay_walk_forward"
SIXTY_FORTY = "sixty_forty"


class EpisodesGiven(TrialsGiven):
    wanted: EpisodeSettings
    currency: str


class RecordGiven(Settings):
    walk: WalkForwardSettings
    history: MarketHistorySettings
    currency: str
    growth: list[str]
    """The growth assets' names."""
    fitted: dict[str, SeriesSettings]
    """The series that they name."""


class StartGiven(TrialsGiven):
    year: int
    years: int
    market: MarketAssumptions
    paths: int
    variants: VariantSettings
    proxies: dict[str, float]
