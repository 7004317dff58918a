"""Balance sheets in memory, for the tests of liabilities and positions."""

import numpy as np

from alm.balance_sheet.increases import InflationRisk
from alm.balance_sheet.liability import Liability
from alm.balance_sheet.position import Today
from alm.balance_sheet.scenarios import Chunk
from alm.balance_sheet.valuation import Basis
from alm.balance_sheet.world import World
from alm.markets.economy.simulate import gather, simulate


def drawn(model, paths, years, steps_per_year, **options):
    blocks = simulate(
        model, seed=7, purpose="test", paths=paths, years=years, steps_per_year=steps_per_year, **options
    )
    return Chunk(np.arange(paths), gather(blocks), model.curves)


def liability_of(model, blocks, years=1, steps_per_year=4, basis=None):
    risk = InflationRisk.of(
        model.inflation_covariance(12 * np.arange(1, max(b.years for b in blocks) + 1))[0]
    )
    step, steps = 12 // steps_per_year, years * steps_per_year
    return Liability(blocks=tuple(blocks), basis=basis or Basis(), risk=risk, step=step, steps=steps)


def today_of(model, blocks, basis=None):
    start = drawn(model, 1, 1, 4).columns
    return Today.of(liability_of(model, blocks, basis=basis), model.curves, start, model.assets)


def world_of(liability, chunk, names, funding_ratio=1.0):
    found = liability.run_off(chunk)
    returns = [
        found.matching if name == "matching" else chunk.columns[f"{name}_return"][1:] for name in names
    ]
    return World(
        names=tuple(names),
        steps_per_year=12 // liability.step,
        initial_assets=funding_ratio * found.liability[0, 0],
        returns=np.stack(returns, axis=1, dtype=float),
        cash_returns=chunk.columns["cash_return"][1:],
        payments=found.payments,
        liability=found.liability,
    )


def due_at(month, amount=1.0):
    return amount * (np.arange(1, month + 1) == month)
