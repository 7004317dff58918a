"""Settings of the replay of history."""

from typing import Annotated, Any, Self

from pydantic import Field, create_model, model_validator

from alm.config.base import Count, Name, Number, Settings, Whole, not_percent
from alm.config.history import SeriesSettings
from alm.config.reading import ReadingSettings

Year = Annotated[Whole, Field(ge=1700, le=2200)]
# `from` is a word of Python's, so no class can declare it.
_FIRST: Any = {"from": (Year, Field(description="The first start is on 1 January of this year."))}
_From: Any = create_model("_From", __base__=Settings, **_FIRST)


class ReturnSeriesSettings(SeriesSettings):
    income: Annotated[Number, Field(ge=0), not_percent(0.2)] = 0.0
    """A yearly yield to add to an index that leaves dividends or rents out. An assumption."""


class WalkForwardSettings(_From):
    to: Year | None = None
    """The year of the last start. By default the last whose window the history covers."""
    every_years: Annotated[Count, Field(le=100)] = 1
    """Between starts."""
    years: Annotated[Count, Field(le=100)] = 10
    """The length of each window, which is also the horizon that its strategies are fitted to."""
    returns: dict[Name, ReturnSeriesSettings] = Field(default_factory=dict)
    """What growth assets really earned, by name, beginning with `equities`. Built in for dollars, to 2018."""
    spread: SeriesSettings | None = None
    """The credit spread over government bonds, of `kind: rate`. Built in where the returns are."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.to is not None and self.to < (first := getattr(self, "from")):
            raise ValueError(f"`from` is {first} and `to` is {self.to}. Put `from` first.")
        if self.returns and "equities" not in self.returns:
            raise ValueError("`returns` needs `equities`, which assets without a history follow. Add it.")
        for name, own in self.returns.items():
            if not own.file or own.kind == "rate":
                raise ValueError(f"returns.{name} needs a `file`, of `kind: level` or `kind: return`.")
        if self.spread and self.spread.kind != "rate":
            raise ValueError("`spread` needs a `file`, of `kind: rate`.")
        return self


class EpisodeSettings(Settings):
    episodes: bool = False
    """Whether today's fund goes through the six built-in episodes: British in pounds, otherwise American."""
    episodes_file: str | None = None
    """A table of your own episodes, with a row of moves for each month."""
    reading: ReadingSettings = Field(default_factory=ReadingSettings)
    """How to read it, where it is ambiguous."""
    proxies: dict[Name, Annotated[Number, Field(ge=0), not_percent(3)]] = Field(default_factory=dict)
    """By growth asset without a history, the share of equities' return over cash that it takes. By default
    the ratio of their volatilities."""


class ReplaySettings(EpisodeSettings):
    walk_forward: WalkForwardSettings | None = None
    """Give the advice afresh at past dates, and follow it through what came next."""
