"""What the stage that reads a market series is given."""

from alm.config.history import SeriesSettings
from alm.stages.settings.base import StageSettings


class Series(StageSettings):
    name: str
    series: SeriesSettings
    arch: str | None = None
    """The release of the library that holds the built-in history, since another must rerun the job."""
