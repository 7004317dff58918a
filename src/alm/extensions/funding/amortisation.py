"""Layered amortisation: each review's new shortfall is a layer of its own, paid off in level instalments."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field

from alm.config.base import Number, not_percent
from alm.extensions.funding.rule import FundingRule

_ROUNDING = 1e-7  # of the liability


class Amortisation(FundingRule):
    """Each review's shortfall, net of the instalments still due, becomes a layer of level instalments over
    `recovery_years`, the first of them due at once. Reaching `target` clears all layers."""

    name = "amortisation"
    interest: Annotated[Number, Field(ge=0), not_percent(0.2)] = 0.0
    """The yearly rate at which instalments are valued."""
    gains: bool = True
    """Whether a shortfall below the instalments still due makes a negative layer, as in US plans."""

    @property
    def _count(self) -> int:
        return max(round(float(self.recovery_years) * self.reviews_per_year), 1)

    def start(self, xp: Any, assets: Any, liability: Any) -> dict:
        return {str(ahead): 0.0 for ahead in range(self._count)}

    def review(self, xp: Any, state: dict, fund: Any) -> tuple[Any, dict]:
        due = [state[str(ahead)] for ahead in range(self._count)]
        discounts = [(1 + self.interest) ** (-ahead / self.reviews_per_year) for ahead in range(self._count)]
        new = fund.shortfall - sum(own * discount for own, discount in zip(due, discounts, strict=True))
        layer = (new if self.gains else xp.maximum(new, 0)) / sum(discounts)
        is_short = fund.shortfall > _ROUNDING * abs(fund.liability)
        now, *later = (is_short * (own + layer) for own in due)
        return xp.maximum(now, 0), {str(ahead): own for ahead, own in enumerate([*later, 0.0])}

    def describe(self, money: Callable[[float], str]) -> str:
        cap = "" if self.yearly_cap is None else f", up to {money(self.yearly_cap)} a year in all"
        return (
            f"Each review's new shortfall from {100 * self.target:g}% funded is paid off in {self._count} "
            f"level instalments at {100 * self.interest:g}% interest{cap}. Reaching that target clears them."
        )
