"""The fund's terms: what its sponsor pays, and what trading and borrowing cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Sponsor:
    target: float = 1.0
    """The funding ratio below which the sponsor pays."""
    recovery_years: float = 5.0
    reviews_per_year: int = 1
    yearly_cap: float | None = None
    """On each year's contributions, in that year's money. What the fund cannot pay is never capped."""
    refund_above: float | None = None
    """The funding ratio above which assets go back to the sponsor."""
    rule: Any = None
    """A `parts.Part` that decides what a review asks for. Without one it asks for the instalment."""
    agreed: tuple[float, ...] = ()
    """By step: contributions that are paid whatever the funding."""
    outstanding: tuple[float, ...] = ()
    """By date: the value of those still to come. A review counts them as assets."""

    @property
    def recovered_share(self) -> float:
        """How much of the shortfall one review makes good."""
        return 1 / max(self.recovery_years * self.reviews_per_year, 1)


@dataclass(frozen=True)
class Aim:
    """What is minimised, if that is not just the sponsor's cost."""

    weights: Mapping[str, float]
    """Of the `cost`, and of flows that provisions record."""
    by_year: float | None = None
    """A path that still runs then counts what it lacks of the price, and `miss_cost` in today's money."""
    miss_cost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Terms:
    sponsor: Sponsor | None = None
    surplus_value: float = 0.25
    """What a unit of refund or final surplus is worth, against a unit of contribution."""
    trading_costs: Mapping[str, float] = field(default_factory=dict)
    """By asset, as a share of each amount bought or sold."""
    cash: str | None = None
    """The asset through which payments pass, and in which the fund may borrow."""
    financing_spread: float = 0.0
    """Paid a year, over the return on cash, on a negative holding of it."""
    current_mix: Mapping[str, float] | None = None
    """What the first trade starts from. Without it, the fund starts in its first mix at no cost."""
    instruments: tuple[Any, ...] = ()
    """A `parts.Part` for each asset that is more than a plain holding."""
    apart: tuple[Any, ...] = ()
    """The same for each instrument that is in no mix. They follow the world's `apart`."""
    provisions: tuple[Any, ...] = ()
    """The same for each provision."""
    aim: Aim | None = None

    @property
    def parts(self) -> tuple[Any, ...]:
        """In the order in which a step runs them."""
        return (
            *self.instruments,
            *self.apart,
            *([self.sponsor.rule] if self.sponsor and self.sponsor.rule else ()),
        )
