"""What an asset class is. Bonds and credit are zero-coupon bonds, rolled to keep their maturity."""

from dataclasses import dataclass
from typing import Literal

RETURN_SUFFIX, SPREAD_SUFFIX = "_return", "_spread"


@dataclass(frozen=True)
class Asset:
    type: Literal["cash", "bonds", "credit", "growth"]
    maturity: float = 0.0
    real: bool = False
    spread: float = 0.0
    """Credit: today's, over the government zero rate."""
    spread_volatility: float = 0.0
    """Credit: of the short spread's logarithm."""
    default_share: float = 0.0
    """Credit: the part of the short spread that defaults and downgrades take away."""
    premium: float = 0.0
    """Growth: the log of the mean yearly growth relative to cash."""
    premium_error: float = 0.0
    """Growth: the deviation of the premium that each path draws."""
    volatility: float = 0.0
    """Growth: of log returns over cash."""


@dataclass(frozen=True)
class Crashes:
    per_year: float
    share: float
    """Of the variance of the growth assets' own shocks."""
