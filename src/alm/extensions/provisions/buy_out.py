"""Buy-out: a path ends at the first review at which the assets, if sold, would pay an insurer's price."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field

from alm.config.base import Number, not_percent
from alm.extensions.provisions.provision import Provision

_BLUR = 0.01  # of the price: training ends a path by degrees within this, so that the date has a slope


class BuyOut(Provision):
    spread: Annotated[Number, not_percent(0.1)] = 0.0
    """Added to each path's curves to value the payments as an insurer would. It is continuous."""
    loading: Annotated[Number, Field(gt=-0.5), not_percent(1)] = 0.0
    """The insurer's charge, as a share of that value."""

    def after_sponsor(self, xp: Any, book: Any) -> None:
        spare = book.realisable - book.price
        ends = spare >= 0
        if book.is_training:
            way = xp.clip(0.5 + spare / (2 * _BLUR * xp.maximum(book.price, 1e-6)), 0, 1)
            ends = way**2 * (3 - 2 * way)
        book.end(book.is_review * ends, spare)
        book.levels["buy_out_ratio"] = book.realisable / xp.maximum(book.price, 1e-9)

    def describe(self, money: Callable[[float], str]) -> str:
        return (
            f"An insurer's price is the payments' value on the curves {1e4 * self.spread:+g} bp, plus "
            f"{100 * self.loading:g}%. The fund is bought out at the first review at which it can pay that."
        )
