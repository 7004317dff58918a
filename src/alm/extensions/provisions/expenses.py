"""Expenses: a step pays years × (yearly × the closing price index + of_assets × the opening assets)."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field

from alm.config.base import Number, not_percent
from alm.extensions.provisions.provision import Provision


class Expenses(Provision):
    yearly: Annotated[Number, Field(ge=0)] = 0.0
    """In today's money. It grows with the price index."""
    of_assets: Annotated[Number, Field(ge=0), not_percent(0.1)] = 0.0
    """A year, as a share of all the assets. A fee on one of them is a `holding`'s."""

    def settle(self, xp: Any, book: Any) -> None:
        fixed = self.yearly * book.outside.get("price_index", 1.0)
        assets = book.opening_assets * book.opening_scale
        book.pay("expenses", book.years * (fixed + self.of_assets * assets) / book.scale)

    def describe(self, money: Callable[[float], str]) -> str:
        return (
            f"Expenses are {money(self.yearly)} a year, rising with prices, and {100 * self.of_assets:g}% of "
            "the assets. The liability holds no reserve for them."
        )
