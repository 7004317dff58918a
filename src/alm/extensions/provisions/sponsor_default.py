"""A sponsor that can fail. No failure is drawn: each review is weighted by the chance of one just then.

    members' loss = Σ chance × (1 − recovery) × max(price − assets, 0)

The price is the buy-out's, or else the liability, and private assets count at what they would fetch.
"""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field

from alm.balance_sheet.strategy import positive
from alm.config.base import Number, Share, not_percent
from alm.extensions.provisions.provision import Provision


class SponsorDefault(Provision):
    yearly_rate: Annotated[Number, Field(ge=0), not_percent(0.5)]
    """The chance that it fails in a year with no crash."""
    crash_multiple: Annotated[Number, Field(ge=0)] = 1.0
    """Multiplies that chance while equities stand 20% or more below a year before, against cash."""
    recovery: Share = 0.0
    """The share of the shortfall that is recovered from a failed sponsor."""

    def start(self) -> dict[str, float]:
        return {"survival": 1.0, "reviewed": 1.0}

    def before_sponsor(self, xp: Any, book: Any) -> None:
        calm, crash = (
            xp.maximum(1 - self.yearly_rate * own, 0) ** book.years for own in (1, self.crash_multiple)
        )
        survival = book.state["survival"] * xp.where(book.outside.get("crashes", 0) > 0, crash, calm)
        chance = book.is_review * (book.state["reviewed"] - survival)
        book.state |= {"survival": survival, "reviewed": book.state["reviewed"] - chance}
        lost = chance * (1 - self.recovery) * positive(xp, book.price - book.realisable)
        book.flows["members_loss"] = lost
        book.chances |= {"default": chance, "benefits_lost": lost / xp.maximum(book.price, 1e-9)}

    def describe(self, money: Callable[[float], str]) -> str:
        crash = f", and {self.crash_multiple:g} times that in a crash" * (self.crash_multiple != 1)
        return (
            f"The sponsor fails with a chance of {100 * self.yearly_rate:g}% a year{crash}. "
            f"{100 * self.recovery:g}% of the shortfall is then recovered, and no protection fund steps in. "
            "Its cost is what it pays if it survives."
        )
