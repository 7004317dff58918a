"""Settings of the worlds that the decommissioning rules were not fitted to."""

from typing import Annotated

from pydantic import Field

from alm.config.base import Count, Month, Name, Number, Settings, Share, not_percent

HISTORY = "history"
LOWER_PREMIUM, HIGHER_VOLATILITY = "stress_lower_premium", "stress_higher_volatility"


class StressSettings(Settings):
    enabled: bool = True
    """Whether the regret matrix has these two Black-Scholes worlds."""
    premium_factor: Share = 0.4
    """In one, equities earn this share of the first model's premium over bonds."""
    extra_volatility: Annotated[Number, Field(ge=0), not_percent(1)] = 0.07
    """In the other, this is added to the first model's volatility."""


class BootstrapSettings(Settings):
    enabled: bool = True
    """Whether the regret matrix has this world."""
    series: Name = "equities"
    """The total-return series under `history` that is resampled."""
    short_rate: Name = "short_rate"
    """The series under `history` that discounts it."""
    start: Month | None = None
    """First month used; by default the first available."""
    end: Month | None = None
    """Last month used; by default the last available."""
    block_months: Count = 24
    """The number of consecutive months drawn at a time."""


class MovingRateSettings(Settings):
    enabled: bool = True
    """Whether to score the rules in this world. It runs the scenario generator, `esg`."""
    window_years: Annotated[Number, Field(ge=0, le=100)] = 10
    """The discount rate averages the real long rate over this long, to the nearest month and at least one."""
    spread: Annotated[Number, not_percent(0.2)] | None = None
    """Added to the real long rate. Null takes, each month, what keeps the mean at `fund.discount_rate`."""
    centre_inflation: bool = True
    """Shift the generator's inflation so that its mean is `fund.inflation` in every month."""
