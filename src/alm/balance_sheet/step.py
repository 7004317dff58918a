"""The balance sheet's equations, through which strategies are both fitted and judged.

A step: trade to the mix and pay its costs; earn the returns; settle the step's cash flows; revalue; then, at
a review, the sponsor pays or takes a refund. What the fund cannot pay is a contribution when it is due.
The final shortfall or surplus is against the last liability and any `aftermath`.

    cost = contributions + final shortfall - surplus_value (refunds + final surplus)

Inside, money is discounted by each path's cash account, and divided by the strategy's unit.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet import parts
from alm.balance_sheet.compiler import jax, jnp
from alm.balance_sheet.strategy import Accounts, Array, Strategy, positive
from alm.balance_sheet.terms import Sponsor, Terms
from alm.balance_sheet.world import World
from alm.errors import InputError
from alm.risk import LARGEST_RATIO

_NO_BOUND = 1e12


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
    funding_rule: parts.Part | None = None
    instruments: tuple[parts.Part, ...] = ()
    aftermath: Array | None = None


class _Fund(NamedTuple):
    """What one step hands to the next."""

    assets: Array
    liability: Array
    contributed: Array
    refunded: Array
    paid_this_year: Array
    holdings: Array
    mix: Array
    peak: Array
    scale: Array
    """Turns this money into that of the day."""
    funding: parts.State
    instruments: tuple[parts.State, ...]
    level: Array


def advance(setting: Setting, strategy: Strategy, fund: _Fund, now: Steps) -> tuple[_Fund, dict[str, Array]]:
    mix, peak, level = _aim(strategy, fund, now)
    amounts = mix * fund.assets
    trades = jnp.where((now.number == 0) & (setting.current_mix is None), 0, abs(amounts - fund.holdings))
    charges = setting.borrowing_cost * positive(jnp, -(setting.is_cash * amounts).sum(axis=0))
    if setting.trading_costs is not None:
        charges += (setting.trading_costs * trades).sum(axis=0)
    values, holdings, charges, states, faults = _earn(setting, fund, now, amounts, charges)
    invested = values.sum(axis=0)
    left = invested - charges - now.payment
    change = left - now.liability - (fund.assets - fund.liability)
    agreed, outstanding = (0.0, 0.0) if now.agreed is None else now.agreed[:, None] * now.discount
    left += agreed
    unpaid = positive(jnp, -left)
    assets = left + unpaid

    paid = jnp.where(now.starts_year, 0, fund.paid_this_year) + unpaid / now.discount
    due, taken, funding, more_faults = _ask(setting, fund.funding, now, assets, outstanding)
    room = positive(jnp, setting.yearly_cap - paid) * now.discount
    recovery = now.is_review * jnp.where(due >= room, room, due)
    excess = positive(jnp, assets - setting.refund_above * positive(jnp, now.liability))
    refund = now.is_review * (setting.refund_above < _NO_BOUND) * excess
    refund += positive(jnp, taken - refund)
    assets += recovery - refund

    after = _Fund(
        assets,
        now.liability,
        fund.contributed + unpaid + recovery + agreed,
        fund.refunded + refund,
        paid + recovery / now.discount,
        holdings + setting.is_cash * (assets - invested),
        mix,
        peak,
        setting.unit / now.discount,
        funding,
        states,
        level,
    )
    record = {
        "assets": assets,
        "contributions": unpaid + recovery + agreed,
        "refunds": refund,
        "unpaid": unpaid,
    }
    record |= {"change": change, "agreed": agreed + jnp.zeros_like(assets)}
    faults += more_faults
    record["faults"] = jnp.array(faults, bool).reshape(len(faults), len(assets))
    return after, record | {"mixes": mix, "traded": trades.sum(axis=0) / 2}


def _aim(strategy: Strategy, fund: _Fund, now: Steps) -> tuple[Array, Array, Array]:
    """The mix, with the best funding ratio so far and a trigger table's level."""
    first = now.number == 0
    accounts = Accounts(now.number, fund.assets, fund.liability, fund.contributed, fund.refunded, now.market)
    level = fund.level
    if getattr(strategy.rule, "buffer", None) is not None:
        level = strategy.rule.level(jnp, accounts := accounts._replace(level=level))
    mix = jnp.broadcast_to(strategy.rule.mix(jnp, accounts), fund.mix.shape)
    peak = fund.peak
    if strategy.restraints is not None:
        ratio = accounts.funding_ratio(jnp, net=1.0)
        peak = jnp.where(first, ratio, jnp.maximum(peak, ratio))
        mix = jnp.where(first, mix, strategy.restraints.apply(jnp, mix, fund.mix, ratio < peak))
    return mix, peak, level


def _earn(
    setting: Setting, fund: _Fund, now: Steps, amounts: Array, charges: Array
) -> tuple[Array, Array, Array, tuple[parts.State, ...], list[Array]]:
    """Each asset's value and exposure, the charges less instruments' cash, and their states and faults."""
    values = holdings = amounts * now.growth
    scale, years, states, faults = setting.unit / now.discount, 1 / setting.steps_per_year, [], []
    for part, state in zip(setting.instruments, fund.instruments, strict=True):
        held = amounts[part.row], now.growth[part.row], fund.scale, scale
        value, cash, exposure, state = moved = parts.move(part, state, now.number * years, years, *held)
        values, holdings = values.at[part.row].set(value), holdings.at[part.row].set(exposure)
        charges -= cash
        states.append(state)
        faults.append(parts.is_faulty(moved))
    return values, holdings, charges, tuple(states), faults


def _ask(
    setting: Setting, funding: parts.State, now: Steps, assets: Array, outstanding: Array
) -> tuple[Array, Array, parts.State, list[Array]]:
    """What the sponsor owes and may take back at a review, and the funding rule's state and faults."""
    shortfall = positive(jnp, setting.target * now.liability - assets - outstanding)
    if not (rule := setting.funding_rule):
        return setting.recovered_share * shortfall, 0.0, funding, []
    position = assets, now.liability, shortfall, setting.recovered_share, setting.unit / now.discount
    reviewed = parts.review(rule, funding, (now.number + 1) / setting.steps_per_year, *position)
    asked, funding = jax.tree.map(partial(jnp.where, now.is_review), reviewed, (0.0, funding))
    return *parts.paid_and_taken(asked, assets), funding, [parts.is_faulty(asked, funding)]


def hinge(values: Array, softness: Array | None) -> Array:
    """max(values, 0), with the corner rounded over about `softness`."""
    return positive(jnp, values) if softness is None else softness * jax.nn.softplus(values / softness)


def run(
    setting: Setting, strategy: Strategy, steps: Steps, softness: Array | None = None
) -> tuple[Array, dict[str, Array]]:
    """Each path's cost, and each step's record. JAX drops the work for whatever a caller does not use."""
    # For a gradient, working each step out again is faster than keeping all that it computed.
    step = jax.checkpoint(lambda fund, now: advance(setting, strategy, fund, now), prevent_cse=False)
    end, records = jax.lax.scan(step, start(setting, steps), steps)
    return cost_of(setting, end, softness), records


def start(setting: Setting, steps: Steps) -> _Fund:
    nothing, no_mix = jnp.zeros_like(steps.payment[0]), jnp.zeros_like(steps.growth[0])
    assets, scale, rule = nothing + setting.assets, nothing + setting.unit, setting.funding_rule
    holdings = no_mix if setting.current_mix is None else setting.current_mix * assets
    funding = parts.start_funding(rule, assets * scale, setting.liability * scale) if rule else {}
    states = tuple(parts.start_instrument(part, holdings[part.row] * scale) for part in setting.instruments)
    return _Fund(
        assets,
        setting.liability,
        nothing,
        nothing,
        nothing,
        holdings,
        no_mix,
        nothing,
        scale,
        funding,
        states,
        nothing - LARGEST_RATIO,
    )


def cost_of(setting: Setting, end: _Fund, softness: Array | None = None) -> Array:
    owed = end.liability if setting.aftermath is None else end.liability + setting.aftermath
    surplus = hinge(end.assets - owed, softness)
    shortfall = surplus + owed - end.assets
    return end.contributed + shortfall - setting.surplus_value * (end.refunded + surplus)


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

    liability = by_path(world.liability * world.discount / unit)
    setting = Setting(
        assets=world.initial_assets / unit,
        liability=liability[0],
        target=sponsor.target,
        recovered_share=sponsor.recovered_share,
        yearly_cap=np.inf if sponsor.yearly_cap is None else sponsor.yearly_cap / unit,
        refund_above=_NO_BOUND if sponsor.refund_above is None else sponsor.refund_above,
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
    )
    steps = Steps(
        number=numbers,
        starts_year=numbers % world.steps_per_year == 0,
        is_review=((numbers + 1) % between_reviews == 0) * float(terms.sponsor is not None),
        growth=(1 + world.returns.astype(float)) / (1 + world.cash_returns.astype(float))[:, None],
        payment=by_path(world.payments * world.discount[1:] / unit),
        liability=liability[1:],
        discount=by_path(world.discount[1:]),
        market=world.market[:-1] if market and world.market is not None else None,
        agreed=np.c_[sponsor.agreed, sponsor.outstanding[1:]][: world.steps] / unit
        if sponsor.agreed
        else None,
    )
    return setting, steps
