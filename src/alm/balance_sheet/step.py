"""The balance sheet's equations, through which strategies are both fitted and judged.

A step: trade to the mix and pay its costs; earn the returns; settle instruments, provisions and the step's
cash flows; revalue; then, at a review, the sponsor pays or takes a refund, and the path may end. What the
fund cannot pay, even by selling what it holds apart, is a contribution when it is due.
The final shortfall or surplus is against the last liability and any `aftermath`.

    cost = contributions + final shortfall - surplus_value (refunds + final surplus)

Inside, money is discounted by each path's cash account, and divided by the strategy's unit.
"""

from functools import partial
from typing import Any, NamedTuple

from alm.balance_sheet import parts
from alm.balance_sheet.arguments import NO_BOUND, Setting, Steps
from alm.balance_sheet.book import Book, Ledger
from alm.balance_sheet.compiler import jax, jnp, once
from alm.balance_sheet.strategy import Accounts, Array, Strategy, positive
from alm.risk import LARGEST_RATIO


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
    apart: tuple[Array, ...]
    ledger: Ledger | None


def advance(
    setting: Setting, strategy: Strategy, fund: _Fund, now: Steps, is_training: bool = False
) -> tuple[_Fund, dict[str, Array]]:
    stored: Any = once if fund.ledger else lambda values: values  # a plain fund's step is short enough
    fund, now = stored((fund, now))
    book, running = _open_book(setting, fund, now, is_training), fund.ledger.running if fund.ledger else 1
    mix, peak, level = _aim(strategy, fund, now)
    amounts = _amounts(setting, mix, fund.assets, fund.apart)
    amounts = book.plan(amounts) if book else amounts
    trades = jnp.where((now.number == 0) & (setting.current_mix is None), 0, abs(amounts - fund.holdings))
    charges = setting.borrowing_cost * positive(jnp, -(setting.is_cash * amounts).sum(axis=0))
    if setting.trading_costs is not None:
        charges += (setting.trading_costs * trades).sum(axis=0)
    values, holdings, apart, charges, states, faults = _earn(setting, fund, now, amounts, charges)
    holdings, provided = book.settle(holdings) if book else (holdings, 0)
    invested, charges, apart, traded = stored((values.sum(axis=0), charges, apart, trades.sum(axis=0) / 2))
    invested, charges = (invested, charges) if setting.stores_sums is None else once((invested, charges))
    left = invested + sum(apart) - charges - provided - now.payment
    change = left - now.liability - (fund.assets - fund.liability)
    agreed, outstanding = (0.0, 0.0) if now.agreed is None else now.agreed[:, None] * now.discount
    left += agreed
    left, apart, discounts = _sell_at_need(setting, book, left, apart) if book else (left, apart, 0)
    unpaid = positive(jnp, -left)
    assets, unpaid, apart, change = stored((left + unpaid, unpaid, apart, change))

    if book:
        book.review("before_sponsor", assets, discounts, now.liability)
    paid = jnp.where(now.starts_year, 0, fund.paid_this_year) + unpaid / now.discount
    due, taken, funding, more_faults = _ask(setting, fund.funding, now, assets, outstanding)
    room = positive(jnp, setting.yearly_cap - paid) * now.discount
    recovery = now.is_review * jnp.where(due >= room, room, due)
    excess = positive(jnp, assets - taken - setting.refund_above * positive(jnp, now.liability))
    refund = now.is_review * (setting.refund_above < NO_BOUND) * excess + taken
    refund = jnp.minimum(refund, positive(jnp, assets - sum(apart))) if apart else refund
    assets += recovery - refund
    if book:
        book.review("after_sponsor", assets, discounts, now.liability)
    ledger, record = book.close(setting.aim) if book else (None, {})

    after = _Fund(
        assets,
        now.liability,
        fund.contributed + running * unpaid + running * recovery + running * agreed,
        fund.refunded + running * refund,
        paid + recovery / now.discount,
        stored(holdings + setting.is_cash * (assets - invested - sum(apart))),
        mix,
        peak,
        setting.unit / now.discount,
        funding,
        states,
        level,
        apart,
        ledger,
    )
    flows = {"contributions": unpaid + recovery + agreed, "refunds": refund, "unpaid": unpaid}
    flows |= {"change": change, "agreed": agreed + jnp.zeros_like(assets), "traded": traded}
    record |= {name: running * flow for name, flow in flows.items()} | {"assets": assets, "mixes": mix}
    if book:
        record["holdings"] = running * jnp.vstack([amounts, *fund.apart])
        record["cost"] = _sponsors_cost(setting, after)
    faults += more_faults
    return after, record | {"faults": jnp.array(faults, bool).reshape(len(faults), len(assets))}


def _open_book(setting: Setting, fund: _Fund, now: Steps, is_training: bool) -> Book | None:
    if not (setting.layout and fund.ledger and now.outside):
        return None
    money = fund.assets, fund.scale, setting.unit / now.discount
    years = 1 / setting.steps_per_year
    return Book(setting.provisions, fund.ledger, setting.layout, now.outside, years, *money, is_training)


def _amounts(setting: Setting, mix: Array, assets: Array, apart: tuple[Array, ...]) -> Array:
    """A mix shares out what is not held apart, but an overlay's share is of all the assets."""
    if not setting.layout:
        return mix * assets
    bases = (
        assets if name in setting.layout.overlays else assets - sum(apart) for name in setting.layout.names
    )
    return jnp.stack([*map(jnp.multiply, mix, bases)])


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
    return jnp.where(fund.ledger.running > 0, mix, fund.mix) if fund.ledger else mix, peak, level


def _earn(
    setting: Setting, fund: _Fund, now: Steps, amounts: Array, charges: Array
) -> tuple[Array, Array, tuple[Array, ...], Array, tuple[parts.State, ...], list[Array]]:
    """Values, exposures, what is held apart, the charges less instruments' cash, their states and faults."""
    values = holdings = amounts * now.growth
    scale, years, outside = setting.unit / now.discount, 1 / setting.steps_per_year, now.outside or {}
    rows = [(amounts[part.row], now.growth[part.row]) for part in setting.instruments]
    rows += zip(fund.apart, outside.get("apart", ()), strict=True)
    moves = [
        parts.move(
            part, state, now.number * years, years, *row, fund.scale, scale, outside.get("crashes", 0.0)
        )
        for part, state, row in zip(
            (*setting.instruments, *setting.apart), fund.instruments, rows, strict=True
        )
    ]
    for part, (value, _, exposure, _) in zip(setting.instruments, moves, strict=False):
        values, holdings = values.at[part.row].set(value), holdings.at[part.row].set(exposure)
    apart = tuple(value for value, *_ in moves[len(setting.instruments) :])
    charges -= sum(cash for _, cash, *_ in moves)
    return values, holdings, apart, charges, tuple(move[3] for move in moves), [*map(parts.is_faulty, moves)]


def _sell_at_need(
    setting: Setting, book: Book, left: Array, apart: tuple[Array, ...]
) -> tuple[Array, tuple[Array, ...], Array]:
    """The assets and what is still held apart, once the rest is not negative; and a sale's discount."""
    if not apart:
        return left, apart, 0
    lacking, lost, kept = positive(jnp, sum(apart) - left), 0, []
    discounts = [part.number("sale_discount") for part in setting.apart]
    for value, discount in zip(apart, discounts, strict=True):
        sold = jnp.minimum(lacking / (1 - discount), value)
        lacking, lost = lacking - sold * (1 - discount), lost + sold * discount
        kept.append(value - sold)
    book.pay("sale_discounts", lost)
    book.levels["private_assets"] = sum(kept) * book.scale
    return left - lost, tuple(kept), sum(map(jnp.multiply, kept, discounts))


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
    step = jax.checkpoint(
        lambda fund, now: advance(setting, strategy, fund, now, softness is not None), prevent_cse=False
    )
    end, records = jax.lax.scan(step, start(setting, steps), steps)
    return cost_of(setting, end, softness), records


def start(setting: Setting, steps: Steps) -> _Fund:
    nothing, no_mix = jnp.zeros_like(steps.payment[0]), jnp.zeros_like(steps.growth[0])
    assets, scale, rule = nothing + setting.assets, nothing + setting.unit, setting.funding_rule
    apart = tuple(part.number("value") / scale for part in setting.apart)
    holdings = (
        no_mix if setting.current_mix is None else _amounts(setting, setting.current_mix, assets, apart)
    )
    funding = parts.start_funding(rule, assets * scale, setting.liability * scale) if rule else {}
    held = [
        *((part, holdings[part.row]) for part in setting.instruments),
        *zip(setting.apart, apart, strict=True),
    ]
    provided = tuple(part.state(part.rest.given.start(), nothing) for part in setting.provisions)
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
        tuple(parts.start_instrument(part, amount * scale) for part, amount in held),
        nothing - LARGEST_RATIO,
        apart,
        Ledger(provided, nothing + 1, nothing, nothing) if setting.layout else None,
    )


def cost_of(setting: Setting, end: _Fund, softness: Array | None = None) -> Array:
    """What the aim counts, which by default is the sponsor's cost."""
    cost = _sponsors_cost(setting, end, softness)
    return setting.aim["cost"] * cost + end.ledger.aimed if setting.aim and end.ledger else cost


def _sponsors_cost(setting: Setting, end: _Fund, softness: Array | None = None) -> Array:
    owed = end.liability if setting.aftermath is None else end.liability + setting.aftermath
    surplus = hinge(end.assets - owed, softness)
    shortfall = surplus + owed - end.assets
    if end.ledger:
        shortfall, surplus = end.ledger.running * shortfall, end.ledger.running * surplus + end.ledger.banked
    return end.contributed + shortfall - setting.surplus_value * (end.refunded + surplus)
