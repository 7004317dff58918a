"""Harder worlds for a user's own scenarios, which have no model to change.

What an asset shares with the liability is left alone, so that a hedge stays a hedge. Lasting inflation and
low rates cannot be imposed on given paths without breaking their curves, so such paths are picked out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.run_offs import MATCHING
from alm.balance_sheet.world import World

_FEWEST_TO_PICK_FROM = 200


@dataclass(frozen=True)
class Change:
    description: str
    apply: Callable[[World], World]


def changes_for(world: World) -> dict[str, Change]:
    """Those that this world allows, under the names of the market's own harder worlds."""
    found = {
        "premia_halved": Change(
            "Expected returns over cash are halved, as far as an asset does not move with the liability.",
            _premia_halved,
        ),
        "volatility_up": Change(
            "The moves of each asset that the liability does not share are a third larger.", _volatility_up
        ),
    }
    if world.paths >= _FEWEST_TO_PICK_FROM:
        if world.price_index is not None and _varies(world.price_index[-1]):
            found["high_inflation"] = Change(
                "The quarter of your scenarios with most inflation.", _high_inflation
            )
        if _varies(world.discount[-1]):
            found["low_rates"] = Change(
                "The quarter of your scenarios in which cash earns least.", _low_rates
            )
    return found


def _varies(values: Floats) -> bool:
    return bool(values.std() > 1e-4 * abs(values.mean()))


def _parts(world: World) -> tuple[Floats, Floats, Floats]:
    """Of returns over cash: each date's mean, the surprises, and the part of them that is the asset's own."""
    cash = 1 + world.cash_returns[:, None]
    excess = (1 + world.returns) / cash - 1
    means = excess.mean(axis=2, keepdims=True)
    owed = np.broadcast_to((1 + world.liability_returns[:, None]) / cash, (world.steps, 1, world.paths))
    owed = owed - owed.mean(axis=2, keepdims=True)
    surprises = excess - means
    slopes = (surprises * owed).sum(axis=(0, 2)) / ((owed**2).sum() + 1e-10 * owed.size)
    return means, surprises, surprises - slopes[:, None] * owed


def _plus(world: World, change: Floats) -> World:
    change = change * np.array([[name != MATCHING] for name in world.names])
    return replace(world, returns=np.maximum(world.returns + change * (1 + world.cash_returns[:, None]), -1))


def _premia_halved(world: World) -> World:
    means, surprises, own = _parts(world)
    unshared = ((own**2).sum(axis=(0, 2)) + 1e-12) / ((surprises**2).sum(axis=(0, 2)) + 1e-12)
    return _plus(world, -0.5 * unshared[:, None] * means.mean(axis=0))


def _volatility_up(world: World) -> World:
    return _plus(world, _parts(world)[2] / 3)


def _high_inflation(world: World) -> World:
    assert world.price_index is not None
    return _top_quarter(world, world.price_index[-1])


def _low_rates(world: World) -> World:
    return _top_quarter(world, world.discount[-1])


def _top_quarter(world: World, values: Floats) -> World:
    return world.take(np.sort(np.argsort(-values, kind="stable")[: world.paths // 4]))
