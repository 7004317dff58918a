"""Private assets, after Takahashi and Alexander (2002).

A year calls a share of what is uncalled, and distributes (age / life)^bow of the grown value, at the age that
ends it. A shorter step takes the share that compounds to the year's. The last year distributes evenly.
"""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from alm.config.base import Number, Positive, Share, not_percent
from alm.extensions.instruments.instrument import Instrument

_ROUNDING = 1e-4  # of an age, in single precision


class Private(Instrument):
    """It is held apart from the mix, calls and distributes on its own schedule, and is sold only at need."""

    name, liquid = "private", False
    value: Annotated[Number, Field(ge=0)] = 0.0
    """Today's, which is part of the fund's `assets`."""
    uncalled: Annotated[Number, Field(ge=0)] = 0.0
    """Committed, but not yet called."""
    age: Annotated[Number, Field(ge=0)] = 0.0
    """In years."""
    life: Annotated[Positive, Field(le=100)] = 10.0
    """The age by which it has distributed everything. What is then uncalled lapses."""
    calls: Annotated[list[Share], Field(min_length=1)] = Field(default=[1 / 4, 1 / 3, 1 / 2])
    """The share of what is uncalled that each year of its life calls. The last goes on."""
    bow: Positive = 2.5
    """The higher, the later it distributes."""
    premium: Annotated[Number, not_percent(0.2)] = 0.0
    """Earned a year over the asset that it follows, after fees."""
    crash_slowdown: Share = 0.5
    """The share of distributions held back while equities stand 20% or more below a year before."""
    sale_discount: Annotated[Share, Field(lt=1)] = 0.15
    """Lost on a sale: when the liquid assets run out, at a buy-out, or when the sponsor fails."""

    @model_validator(mode="after")
    def _is_alive(self) -> Self:
        if self.age >= self.life:
            raise ValueError(f"its age ({self.age:g}) has reached its life ({self.life:g}). Lengthen that.")
        if not self.value and not self.uncalled:
            raise ValueError("a private asset needs a `value`, or something `uncalled`.")
        return self

    def describe(self, money: Callable[[float], str]) -> str:
        return (
            f"{money(self.value)} with {money(self.uncalled)} uncalled, earning {self.of} "
            f"{100 * self.premium:+g}% a year, and repaid within {self.life - self.age:g} years. A sale "
            f"loses {100 * self.sale_discount:g}%. Mixes are shares of the other assets."
        )

    def start(self, xp: Any, exposure: Any) -> dict:
        return {"uncalled": self.uncalled}

    def step(self, xp: Any, state: dict, step: Any) -> dict:
        age = self.age + step.year
        year = xp.floor(age + _ROUNDING)
        calls = xp.asarray(self.calls)[xp.minimum(year, len(self.calls) - 1).astype(int)]
        called = state["uncalled"] * (1 - (1 - calls) ** step.years) * (age < self.life - _ROUNDING)
        share = xp.where(
            year + 1 < self.life - _ROUNDING,
            1 - (1 - xp.minimum((year + 1) / self.life, 1) ** self.bow) ** step.years,
            step.years / xp.maximum(self.life - age, step.years),
        )
        grown = step.exposure * (1 + step.asset_return + self.premium * step.years)
        distributed = grown * share * (1 - self.crash_slowdown * step.crash)
        return {
            "value": grown + called - distributed,
            "cash": distributed - called,
            "state": {"uncalled": state["uncalled"] - called},
        }
