"""The market's scenarios as a pension fund sees them. Only the columns that it needs are read."""

from collections.abc import Sequence

import numpy as np

from alm.arrays import MONTHS_PER_YEAR
from alm.markets.economy.assets import RETURN_SUFFIX
from alm.markets.economy.scenario_file import MarketFile
from alm.markets.economy.simulate import PRICE_INDEX
from alm.pension.economy import Curves, Economy

LONG_YEARS = 20


def from_market(
    file: MarketFile, assets: Sequence[str], *, years: int, rebalances: int, waits: int, indexed: bool
) -> Economy:
    """With curves out to `waits` years. Unless `indexed`, neither prices nor real rates are needed."""
    kinds = (False, indexed)
    rates = list(dict.fromkeys(name for real in kinds for name in file.curves.columns(real)))
    earned = [asset + RETURN_SUFFIX for asset in assets]
    returns = np.empty((years, rebalances, len(assets), file.paths))
    stored = np.empty((years + 1, len(rates), file.paths), np.float32)
    inflation, first = np.zeros((years + 1, file.paths)), 0
    columns = [*earned, *rates, *[PRICE_INDEX] * indexed]
    for chunk in file.chunks(columns, 2000, MONTHS_PER_YEAR // rebalances, MONTHS_PER_YEAR * years):
        own = slice(first, first := first + chunk[earned[0]].shape[1])
        for number, name in enumerate(earned):
            returns[:, :, number, own] = chunk[name][1:].reshape(years, rebalances, -1)
        for number, name in enumerate(rates):
            stored[:, number, own] = chunk[name][::rebalances]
        if indexed:
            prices = chunk[PRICE_INDEX][::rebalances].astype(float)
            inflation[1:, own] = prices[1:] / prices[:-1] - 1

    maturities = np.arange(1, max(waits, LONG_YEARS) + 1)
    offsets = np.empty((2, years + 1, len(maturities)))
    weights = np.zeros((*offsets.shape, len(rates)))
    for kind, real in enumerate(kinds):
        places = [rates.index(name) for name in file.curves.columns(real)]
        for date in range(years + 1):
            offsets[kind, date], weights[kind, date][:, places] = file.curves.affine(
                MONTHS_PER_YEAR * date, maturities, real
            )
    curves = Curves(stored, offsets, weights)
    long = np.array([curves.log_prices(date, LONG_YEARS, 0)[-1] for date in range(years + 1)])
    # The scenarios do not hold the past year's inflation, so the start shows the coming year's breakeven.
    inflation[0] = np.expm1(curves.log_prices(0, 1, 1) - curves.log_prices(0, 1, 0))[0]
    return Economy(returns, inflation, np.expm1(-long / LONG_YEARS), curves=curves)
