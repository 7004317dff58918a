"""A world and the fund's terms, as the arrays that the equations of `step` take."""

from typing import Any, NamedTuple

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.book import Layout
from alm.balance_sheet.parts import Part
from alm.balance_sheet.strategy import Array
from alm.balance_sheet.terms import Sponsor, Terms
from alm.balance_sheet.world import World
from alm.errors import InputError

NO_BOUND = 1e12


class Steps(NamedTuple):
    """A world in the simulator's money: a row per step, or one such row."""

    number: Array
    starts_year: Array
    is_review: Array
    growth: Array
    """Of each asset, over that of the cash account."""
    payment: Array
    liability: Array
    """At the step's end, as `discount` is."""
    discount: Array
    market: Array | None
    """At the step's start."""
    agreed: Array | None = None
    """The contribution that is agreed, and the value of those after it. Both are in the money of the day."""
    outside: dict[str, Array] | None = None
    """What provisions, and instruments that are held apart, see of the world."""


class Setting(NamedTuple):
    """The start and the terms, as arrays."""

    assets: Array
    liability: Array
    target: Array
    recovered_share: Array
    yearly_cap: Array
    refund_above: Array
    surplus_value: Array
    is_cash: Array
    borrowing_cost: Array
    trading_costs: Array | None
    current_mix: Array | None
    unit: Array = 1.0
    steps_per_year: Array = 1.0
    funding_rule: Part | None = None
    instruments: tuple[Part, ...] = ()
    aftermath: Array | None = None
    apart: tuple[Part, ...] = ()
    provisions: tuple[Part, ...] = ()
    layout: Layout | None = None
    """None for a fund with neither of those, which keeps no book."""
    aim: dict[str, Array] | None = None
    stores_sums: Array | None = None
    """If given, a step stores its sums over the assets. Gradients come far sooner, and round otherwise."""


def prepare(world: World, terms: Terms, unit: float, *, market: bool) -> tuple[Setting, Steps]:
    """The arguments of `run`, as numpy arrays."""
    sponsor, numbers = terms.sponsor or Sponsor(), np.arange(world.steps)
    between_reviews, rest = divmod(world.steps_per_year, sponsor.reviews_per_year)
    if rest:
        raise InputError(
            f"sponsor.reviews_per_year: {sponsor.reviews_per_year} reviews do not fall on the ends of "
            f"{world.steps_per_year} steps a year. Choose a number that divides steps_per_year."
        )

    def by_path(values: Floats) -> Floats:
        return np.broadcast_to(values, (len(values), world.paths))

    def by_asset(values: Any) -> Floats:
        return np.array([[values.get(name, 0.0)] for name in world.names], float)

    is_review, keeps_book = (numbers + 1) % between_reviews == 0, bool(terms.provisions or terms.apart)
    liability = by_path(world.liability * world.discount / unit)
    setting = Setting(
        assets=world.initial_assets / unit,
        liability=liability[0],
        target=sponsor.target,
        recovered_share=sponsor.recovered_share,
        yearly_cap=np.inf if sponsor.yearly_cap is None else sponsor.yearly_cap / unit,
        refund_above=NO_BOUND if sponsor.refund_above is None else sponsor.refund_above,
        surplus_value=terms.surplus_value,
        is_cash=by_asset({terms.cash: 1.0}),
        borrowing_cost=terms.financing_spread / world.steps_per_year,
        trading_costs=by_asset(terms.trading_costs) if any(terms.trading_costs.values()) else None,
        current_mix=None if terms.current_mix is None else by_asset(terms.current_mix),
        unit=unit,
        steps_per_year=world.steps_per_year,
        funding_rule=sponsor.rule,
        instruments=terms.instruments,
        aftermath=None if world.aftermath is None else world.aftermath * world.discount[-1] / unit,
        apart=terms.apart,
        provisions=terms.provisions,
        layout=Layout(world.names, world.overlays) if keeps_book else None,
        aim=dict(terms.aim.weights) if terms.aim else None,
    )
    steps = Steps(
        number=numbers,
        starts_year=numbers % world.steps_per_year == 0,
        is_review=is_review * float(terms.sponsor is not None),
        growth=(1 + world.returns.astype(float)) / (1 + world.cash_returns.astype(float))[:, None],
        payment=by_path(world.payments * world.discount[1:] / unit),
        liability=liability[1:],
        discount=by_path(world.discount[1:]),
        market=world.market[:-1] if market and world.market is not None else None,
        agreed=np.c_[sponsor.agreed, sponsor.outstanding[1:]][: world.steps] / unit
        if sponsor.agreed
        else None,
        outside=_outside(world, terms, unit, is_review) if keeps_book else None,
    )
    return setting, steps


def _outside(world: World, terms: Terms, unit: float, is_review: Floats) -> dict[str, Floats]:
    found = {name: getattr(world, name) for name in ("durations", "rises", "peaks", "crashes")}
    found = {name: np.asarray(rows, float) for name, rows in found.items() if rows is not None}
    if world.price_index is not None:
        found["price_index"] = world.price_index[1:].astype(float)
    if world.buy_out is not None:
        found["buy_out"] = (world.buy_out * world.discount)[1:] / unit
    if world.apart is not None:
        found["apart"] = (1 + world.apart.astype(float)) / (1 + world.cash_returns.astype(float))[:, None]
    if terms.aim and terms.aim.by_year:
        last = int(terms.aim.by_year * world.steps_per_year + 1e-6)
        found["deadline"] = (np.arange(1, world.steps + 1) == last) * 1.0
        found["miss_cost"] = np.full(world.steps, terms.aim.miss_cost / unit)
    return found | {"review": is_review * 1.0}
