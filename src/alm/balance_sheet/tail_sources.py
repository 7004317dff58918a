"""Split the cost's tail by source.

With all money discounted by the path's cash account, each path's cost is exactly

    today's deficit + the sum of every step's loss of surplus + (1 - surplus_value) (refunds + final surplus)

and any aftermath. The steps are those until any buy-out.

A step's loss is split as `attribution` does, but for one unit of each asset and of the liability, so that
each path's own holdings count. A source's part of the tail is its mean over the costliest paths.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from alm import risk
from alm.arrays import Floats
from alm.balance_sheet.attribution import NOMINAL_MATURITIES, drivers, split
from alm.balance_sheet.world import World

if TYPE_CHECKING:
    from alm.balance_sheet.outcome import Outcome

UNHEDGEABLE = ("longevity", "costs")
_MARKETS = ("expected", "rates", "inflation", "credit", "growth")
_OWN_RISK = {"credit": "credit", "growth": "growth", "unknown": "growth"}


def cost_parts(
    world: World,
    outcomes: Sequence["Outcome"],
    kinds: Mapping[str, str],
    revised: Mapping[str, Floats],
    surplus_value: float,
) -> list[dict[str, Floats]]:
    """For each outcome, parts by path that add up to its cost. `revised` is by source, step and path."""
    discount = world.discount
    revisions = {source: added * discount[1:] for source, added in revised.items()}
    owed, paid = world.liability * discount, world.payments * discount[1:]
    owed_losses = np.diff(owed, axis=0) + paid - sum(revisions.values())
    sizes = np.maximum(np.abs(owed[:-1]) + np.abs(paid), 1e-12 * world.size)
    losses = np.zeros((len(outcomes), len(_MARKETS), world.paths))
    histories = [outcome.history for outcome in outcomes if outcome.history]
    holdings = [own.holdings for own in histories]
    weights = [np.ones((world.steps + 1, 1)) if own.running is None else own.running for own in histories]
    for step in range(world.steps):
        market = _drivers_and_levels(world, step)
        excess = (1 + world.returns[step].astype(float)) / (1 + world.cash_returns[step].astype(float)) - 1
        by_asset = np.array(
            [
                _parts(gain, market, kinds.get(name, "unknown"))
                for name, gain in zip(world.names, excess, strict=True)
            ]
        )
        of_liability = sizes[step] * _parts(owed_losses[step] / sizes[step], market, "liability")
        for loss, held, running in zip(losses, holdings, weights, strict=True):
            loss += running[step] * of_liability
            loss -= np.einsum("ap,asp->sp", held[step] * discount[step], by_asset)
    found = []
    for loss, outcome, running in zip(losses, outcomes, weights, strict=True):
        parts = {
            "deficit": np.zeros(world.paths) + owed[0] - world.initial_assets,
            **dict(zip(_MARKETS, loss, strict=True)),
            **{source: (running[:-1] * added).sum(axis=0) for source, added in revisions.items()},
            **outcome.paid,
            "unused_surplus": (1 - surplus_value) * (outcome.refunds + outcome.surplus),
        }
        if world.aftermath is not None:
            parts["aftermath"] = running[-1] * world.aftermath * discount[-1]
        found.append(parts | {"other": outcome.cost - sum(parts.values())})
    return found


def _drivers_and_levels(world: World, step: int) -> tuple[Floats, Floats]:
    """Years on, paths differ in their rates, and so in what bonds and the liability should earn."""
    rates, inflation = drivers(world, step)
    if world.market is None:
        return rates, inflation
    nominal, real = np.split(world.market[step], [len(NOMINAL_MATURITIES)])
    return np.vstack([rates, nominal]), np.vstack([inflation, nominal[1:] - real]) if len(real) else inflation


def _parts(gain: Floats, market: tuple[Floats, Floats], kind: str) -> Floats:
    """(_MARKETS, paths). What rates and inflation leave of a bond or the liability is in none of them."""
    parts = np.zeros((len(_MARKETS), len(gain)))
    parts[0] = gain.mean()
    rest = gain - gain.mean()
    if kind not in ("growth", "cash"):
        parts[1], parts[2], rest = split(gain, *market)
    if kind in _OWN_RISK:
        parts[_MARKETS.index(_OWN_RISK[kind])] = rest
    return parts


def tail_by_source(chunks: Sequence[Mapping[str, Floats]], level: float) -> list[dict[str, Any]]:
    """A row per source, whose `tail` add up to that of `total`; and one for the unhedgeable ones together."""
    parts = {source: np.concatenate([chunk[source] for chunk in chunks]) for source in chunks[0]}
    cost = np.sum(list(parts.values()), axis=0)
    count, weights = len(cost), risk.tail_weights(cost, level)
    if unhedgeable := [parts[source] for source in UNHEDGEABLE if source in parts]:
        parts["unhedgeable"] = np.sum(unhedgeable, axis=0)
    rank = np.abs(np.argsort(np.argsort(cost)) + 1 - level * count)
    edge = rank <= max((1 - level) * count / 5, 1)
    return [
        {
            "source": source,
            "mean": float(part.mean()),
            "tail": float(weights @ part),
            # Paths enter and leave the tail at its edge, so only the excess over that counts as noise.
            "tail_error": float(risk.standard_error(count * weights * (part - part[edge].mean()))),
            "alone": float(risk.conditional_value_at_risk(part, level)),
            "alone_error": float(risk.standard_error(risk.tail_terms(part, level))),
        }
        for source, part in (parts | {"total": cost}).items()
    ]
