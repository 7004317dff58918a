"""An overlay: a step earns exposure × (its asset's return − cash's − financing_spread × years)."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from alm.config.base import Name, Number, Positive, not_percent
from alm.extensions.instruments.instrument import Instrument

SWAPS = ("rates", "inflation")


class Overlay(Instrument):
    """A swap, a repo or a pooled fund's leverage: its share is exposure, and is financed at cash."""

    name, funded = "overlay", False
    of: Name
    """Any asset, or `matching`; or, with a `maturity`, `rates` or `inflation` for a zero-coupon swap."""
    maturity: Annotated[Positive, Field(ge=1, le=100)] | None = None
    """Of that swap, in years. It is rolled, so it never shortens."""
    financing_spread: Annotated[Number, not_percent(0.1)] = 0.0
    """Paid a year on the exposure, over the return on cash."""

    @model_validator(mode="after")
    def _only_swaps_have_a_maturity(self) -> Self:
        if self.maturity and self.of not in SWAPS:
            raise ValueError(f"`maturity` is for `of: rates` or `of: inflation`, not '{self.of}'. Remove it.")
        if self.of in SWAPS and not self.maturity:
            raise ValueError(f"an overlay of {self.of} needs a `maturity`, in years.")
        return self

    @property
    def follows(self) -> str:
        return f"{self.of}:{self.maturity:g}" if self.maturity else self.of

    def describe(self, money: Callable[[float], str]) -> str:
        what = f"a {self.maturity:g}-year swap on {self.of}" if self.maturity else f"an overlay of {self.of}"
        return (
            f"{what}, financed at cash {1e4 * self.financing_spread:+g} bp. Its share is exposure, on top of "
            "the 100% that is held."
        )

    def step(self, xp: Any, state: dict, step: Any) -> dict:
        earned = step.asset_return - step.cash_return - self.financing_spread * step.years
        return {"cash": step.exposure * earned, "exposure": step.exposure * (1 + step.asset_return)}
