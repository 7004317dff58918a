"""Split the surplus's moves by source.

Growth assets count whole, over cash, and so do revisions of the amounts. What is left of a step's move is
regressed over the paths on that step's changes in nominal rates, and in prices and break-even inflation.
The residual of credit is its own source; the rest, such as trading costs, is `other`.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from alm import risk
from alm.arrays import Floats
from alm.balance_sheet.world import World

NOMINAL_MATURITIES, REAL_MATURITIES = (1.0, 10.0, 30.0), (10.0, 30.0)
"""The zero rates in `World.market`, in this order. A real curve alone takes the nominal one's place."""


def split(gain: Floats, rates: Floats, inflation: Floats) -> tuple[Floats, Floats, Floats]:
    """What each set of drivers, (drivers, paths), explains of `gain`, and the rest. All have mean 0."""
    drivers = np.vstack([rates, inflation])
    drivers = drivers - drivers.mean(axis=1, keepdims=True)
    sizes = drivers.std(axis=1, keepdims=True)
    drivers = np.where(sizes > 1e-9, drivers, 0) / np.maximum(sizes, 1e-9)
    gain = gain - gain.mean()
    slopes = np.linalg.lstsq(drivers @ drivers.T, drivers @ gain, rcond=1e-9)[0]
    by_rates, by_inflation = (
        slopes[rows] @ drivers[rows] for rows in (slice(len(rates)), slice(len(rates), None))
    )
    return by_rates, by_inflation, gain - by_rates - by_inflation


def drivers(world: World, step: int) -> tuple[Floats, Floats]:
    """The step's changes in rates, and in prices and break-even inflation.

    Each comes also times the liability, as exposures grow with it, and the longest also squared.
    """
    rates, inflation = [world.cash_returns[step]], []
    if world.market is not None:
        moves = (world.market[step + 1] - world.market[step]).astype(float)
        nominal, real = np.split(moves, [len(NOMINAL_MATURITIES)])
        rates += [*nominal, nominal[-1] ** 2]
        if len(real):
            inflation += [*(nominal[1:] - real), real[-1] ** 2 - nominal[-1] ** 2]
    if world.price_index is not None:
        inflation.append(np.log(world.price_index[step + 1] / world.price_index[step]))
    size = (world.liability[step] - world.liability[step].mean()) / world.size

    def with_size(found: list[Floats]) -> Floats:
        rows = np.reshape(found, (len(found), world.paths))
        return np.vstack([rows, size * (rows - rows.mean(axis=1, keepdims=True))])

    return with_size(rates), with_size(inflation)


def surplus_moves(
    world: World,
    step: int,
    holdings: Floats,
    change: Floats,
    kinds: Mapping[str, str],
    revised: Mapping[str, Floats],
) -> dict[str, Floats]:
    """Parts that add up to `change`, the step's change in the surplus apart from the sponsor's payments.

    `holdings` is (assets, paths) at the step's start. `revised` is what each source added to the liability.
    """
    gains = holdings * (world.returns[step] - world.cash_returns[step])
    kind = np.array([kinds[name] for name in world.names])
    growth, credit = (gains[kind == name].sum(axis=0) for name in ("growth", "credit"))
    market = drivers(world, step)
    rates, inflation, _ = split(change - growth + sum(revised.values()), *market)
    parts = {
        "rates": rates,
        "inflation": inflation,
        "credit": split(credit, *market)[2],
        "growth": growth - growth.mean(),
        **{source: added.mean() - added for source, added in revised.items()},
        "expected": np.full_like(change, change.mean()),
    }
    return parts | {"other": change - sum(parts.values())}


def risk_by_source(gains: Mapping[str, Floats], level: float) -> list[dict[str, Any]]:
    """The VaR and CVaR of the total loss, and each source's mean loss near the VaR and beyond it."""
    loss = -np.sum(list(gains.values()), axis=0)
    order, count = np.argsort(loss, kind="stable"), len(loss)
    beyond = np.clip(np.arange(1, count + 1) - level * count, 0, 1)
    near = order[np.abs(np.arange(1, count + 1) - level * count) <= max((1 - level) * count / 5, 1)]
    var = float(risk.value_at_risk(loss, level))
    rows = [
        {
            "source": source,
            "var": float(-gain[near].mean() + (source == "other") * (var - loss[near].mean())),
            "cvar": float(-gain[order] @ beyond / beyond.sum()),
            "var_alone": float(risk.value_at_risk(-gain, level)),
        }
        for source, gain in gains.items()
    ]
    total = {
        "source": "total",
        "var": var,
        "cvar": float(risk.conditional_value_at_risk(loss, level)),
        "var_alone": var,
        "var_error": float(risk.quantile_standard_error(loss, level)),
        "cvar_error": float(risk.standard_error(risk.tail_terms(loss, level))),
    }
    return [*rows, total]
