"""Collateral for overlays, within one step.

A rise y of yields takes an amount of duration D to exp(−D y) of itself. The headroom is the rise at which the
overlays' loss uses up what is left of the eligible assets.

1. A mix whose headroom is below `buffer` is not traded to as it is: the waterfall is moved into the first
   eligible asset, and then the overlays are scaled down.
2. Yields reach their peak p inside the step. What the buffer then lacks is sold from the waterfall, in order,
   at `forced_sale_cost`. Sales keep up with the rise but for its last, `sudden` part.
3. From the rise c at which the headroom is down to m = `cut_below`, the overlays are cut so as to keep it
   there, which leaves k = exp(−(p − c) / m) of them. They have then borne a rise of c + m (1 − k), and only
   what is kept follows yields from the peak to the step's end. So a cut loses if the rise reverses.
"""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from alm.balance_sheet.strategy import positive
from alm.config.base import Name, Number, Positive, Share, not_percent
from alm.errors import InputError, suggest
from alm.extensions.provisions.provision import Provision

MOST_HEADROOM = 0.2
_DUST = 1e-9


class Collateral(Provision):
    eligible: Annotated[list[Name], Field(min_length=1)] = Field(default=["cash"])
    """The assets that can be posted. What is sold to refill them goes into the first."""
    buffer: Annotated[Number, Field(ge=0), not_percent(0.1)] = 0.025
    """The rise in yields whose loss they must cover, after their own fall."""
    operational_buffer: Annotated[Number, Field(ge=0), not_percent(0.1)] = 0.01
    """The further headroom that fitted mixes keep, so that an ordinary rise forces no sale."""
    waterfall: list[Name] = Field(default_factory=list)
    """What is sold to refill them, in order."""
    forced_sale_cost: Annotated[Number, Field(ge=0), not_percent(0.5)] = 0.02
    """As a share of what has to be sold within a step."""
    sudden: Share = 0.8
    """The share of a step's highest rise that comes too fast for those sales, as in September 2022."""
    cut_below: Annotated[Positive, not_percent(0.1)] = 0.0025
    """The headroom at which the manager starts to cut the overlays."""

    @model_validator(mode="after")
    def _each_asset_once(self) -> Self:
        listed = [*self.eligible, *self.waterfall]
        for name in (name for name in listed if listed.count(name) > 1):
            raise ValueError(f"'{name}' is listed twice in `eligible` and `waterfall`. Keep one.")
        return self

    def check(self, held: Mapping[str, bool]) -> None:
        """`held` says of each asset whether it is paid for."""
        funded = [name for name in held if held[name]]
        for key in ("eligible", "waterfall"):
            for name in (name for name in getattr(self, key) if name not in funded):
                raise InputError(
                    f"balance_sheet.collateral.{key}: '{name}' is not a liquid asset that the fund may hold. "
                    f"{suggest(name, funded)}"
                )
        if all(held.values()):
            raise InputError("balance_sheet.collateral: the fund may hold no overlay. Add one, or remove it.")

    def plan(self, xp: Any, book: Any) -> None:
        if book.is_training:  # the limits of fitting hold the buffer
            return
        amounts, first = book.amounts, self.eligible[0]
        kept = {name: xp.exp(-book.duration(name) * self.buffer) for name in (*self.eligible, *book.overlays)}
        cover = sum(amounts[name] * kept[name] for name in self.eligible)
        loss = sum(amounts[name] * (1 - kept[name]) for name in book.overlays)
        for name in self.waterfall:
            moved = xp.minimum(positive(xp, loss - cover) / kept[first], positive(xp, amounts[name]))
            amounts |= {name: amounts[name] - moved, first: amounts[first] + moved}
            cover += moved * kept[first]
        lacking = xp.minimum(positive(xp, loss - cover) / xp.maximum(loss, _DUST), 1)
        amounts |= {name: amounts[name] * (1 - lacking * (kept[name] < 1)) for name in book.overlays}

    def settle(self, xp: Any, book: Any) -> None:
        amounts, peak, net = book.amounts, book.outside["peaks"], 1 - self.forced_sale_cost
        backed = [(amounts[name], book.duration(name)) for name in (*self.eligible, *book.overlays)]
        exposure = sum(amounts[name] for name in book.overlays)
        call = positive(
            xp, exposure - sum(own * xp.exp(-years * (peak + self.buffer)) for own, years in backed)
        )
        sold = in_reach = 0.0
        for name in self.waterfall:
            value = positive(xp, amounts[name]) * xp.exp(-book.duration(name) * peak)
            sale = xp.minimum(positive(xp, call / net - sold), value)
            book.exposures[name] -= sale
            sold, in_reach = sold + sale, in_reach + net * value
        book.pay("forced_sale_costs", self.forced_sale_cost * sold)

        own = runs_out = headroom(xp, backed, exposure)
        if self.waterfall:
            refilled = (1 - self.sudden) * peak + xp.minimum(own, self.buffer)
            runs_out = xp.maximum(own, xp.minimum(refilled, headroom(xp, backed, exposure - in_reach)))
        start = book.stored(xp.clip(runs_out - self.cut_below, 0, peak))
        kept = xp.exp((start - peak) / self.cut_below)
        missed = 0.0
        for name in book.overlays:
            years = book.duration(name)
            closed = (1 - xp.exp((start - peak) * (years + 1 / self.cut_below))) / (
                1 + years * self.cut_below
            )
            at_end = xp.exp(-years * book.outside["rises"])
            missed += amounts[name] * ((1 - kept) * at_end - closed * xp.exp(-years * start))
            book.exposures[name] *= xp.where(years > 0, kept, 1)
        book.pay("cut_losses", missed)
        book.flows["forced_sales"] = sold
        posted = sum(amounts[name] for name in self.eligible) * book.opening_scale
        book.levels |= {
            "collateral": posted,
            "headroom": own,
            "least_headroom": positive(xp, own - peak),
            "hedge_cut": 1 - kept,
        }

    def describe(self, money: Callable[[float], str]) -> str:
        sold = f"{', then '.join(self.waterfall)} is sold at a cost of {100 * self.forced_sale_cost:g}%"
        return (
            f"Collateral ({', '.join(self.eligible)}) must cover yields rising {1e4 * self.buffer:g} bp. "
            f"To refill it, {sold if self.waterfall else 'nothing can be sold'}. The last "
            f"{100 * self.sudden:g}% of a rise comes too fast for that, and the hedge is cut from a headroom "
            f"of {1e4 * self.cut_below:g} bp."
        )


def headroom(xp: Any, backed: list[tuple[Any, Any]], owed: Any) -> Any:
    """The rise y at which Σ amount × exp(−duration × y) is down to `owed`, up to MOST_HEADROOM.

    It is exact at once if all that move have one duration. A step of Newton's method allows for the rest.
    """
    moving = sum(amount * (years > 0) for amount, years in backed)
    needed = owed - sum(amount * (years <= 0) for amount, years in backed)
    slope = sum(amount * years for amount, years in backed)
    runs_out = (needed > _DUST) & (slope > _DUST) & (moving > _DUST)
    moving, needed, slope = (xp.where(runs_out, own, 1) for own in (moving, needed, slope))
    rise = xp.clip(xp.log(moving / needed) * moving / slope, 0, MOST_HEADROOM)
    left = [(amount * xp.exp(-years * rise), years) for amount, years in backed]
    rise += (sum(own for own, _ in left) - owed) / xp.maximum(sum(own * years for own, years in left), 1e-6)
    return xp.where(runs_out, xp.clip(rise, 0, MOST_HEADROOM), MOST_HEADROOM)
