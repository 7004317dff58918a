"""Real months' moves, applied to a market's start: one monthly scenario in the stored format.

Each zero rate is its starting value plus the changes so far. Cash earns the one-month rate, bonds are rolled
monthly and repriced, and growth assets earn their return over cash. What has no history follows equities.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from alm.arrays import DT, Floats
from alm.errors import InputError
from alm.files import MemoryFile
from alm.markets.curves.curve import interpolation_weights
from alm.markets.economy.assets import RETURN_SUFFIX, SPREAD_SUFFIX, Asset
from alm.markets.economy.path_curves import PathCurves, rate_column, rate_of
from alm.markets.economy.scenario_file import MarketFile, meaning
from alm.markets.economy.simulate import PRICE_INDEX
from alm.markets.replay.moves import EQUITIES, MATURITIES, Moves
from alm.markets.resampled.model import FLOOR
from alm.markets.store import write_scenarios

SPREAD_RISE, _SPREAD_FADE = 0.03, 0.3
"""Without a history, spreads rise by this times equities' fall, and lose so much of that rise a year."""
_USUAL_VOLATILITY, _WORST_MONTH = 0.16, -0.95


def proxy_shares(assets: Mapping[str, Asset], given: Mapping[str, float]) -> dict[str, float]:
    """By growth asset, the share of equities' return over cash that it takes for want of its own."""
    usual = assets[EQUITIES].volatility if EQUITIES in assets else 0
    return {
        name: given.get(name, own.volatility / (usual or _USUAL_VOLATILITY) or 1.0)
        for name, own in assets.items()
        if own.type == "growth"
    }


class _MovedCurves(PathCurves):
    def __init__(self, market: MarketFile) -> None:
        self._market, self._start = market, next(market.chunks(market.columns, 1, months=0))
        self.kinds = sorted({rate[1] for name in market.columns if (rate := rate_of(name))})

    def first_logs(self, years: Floats, real: bool) -> Floats:
        return self._market.curves.log_discount(self._start, 0, 0, years, real)[:, 0]

    def first_rates(self, real: bool) -> Floats:
        return (self.first_logs(MATURITIES, real) / -MATURITIES).astype(np.float32)

    def columns(self, real: bool = False) -> list[str]:
        if real not in self.kinds:
            raise InputError(f"A replay moves today's curves, but {self._market.name} lacks one. Add it.")
        return [rate_column(years, real) for years in MATURITIES]

    def affine(self, month: int, maturities: ArrayLike, real: bool = False) -> tuple[Floats, Floats]:
        """Beyond the last maturity, the zero rate moves as that one does."""
        years = np.atleast_1d(np.asarray(maturities, float))
        within = np.minimum(years, MATURITIES[-1])
        weights = interpolation_weights(MATURITIES, within) * (years / np.maximum(within, 1e-9))[:, None]
        return self.first_logs(years, real) - weights @ self.first_rates(real), weights


def stretch_file(moves: Moves, market: MarketFile, months: int, proxies: Mapping[str, float]) -> MarketFile:
    """It has the model and assets of `market`. After the last of the moves, nothing moves."""

    def by_date(values: Floats) -> Floats:
        found = np.zeros((months + 1, *values.shape[1:]))
        found[1 : len(values) + 1] = values[:months]
        return found

    curves, inflation = _MovedCurves(market), by_date(moves.inflation)
    names = {real: curves.columns(real) for real in (False, *curves.kinds)}
    nominal, real = (by_date(own).cumsum(axis=0) for own in (moves.nominal, moves.real))
    lift = np.maximum(np.minimum(FLOOR - curves.first_rates(False), 0) - nominal, 0)
    rates = {kind: curves.first_rates(kind) + (nominal, real)[kind] + lift for kind in names}

    def bond(years: float, real: bool) -> Floats:
        offsets, weights = curves.affine(0, [years, years - DT], real)
        bought, sold = offsets[:, None] + weights @ rates[real].T
        return np.append(0, sold[1:] - bought[:-1]) + inflation * real

    cash, equities = bond(DT, False), by_date(moves.growth[EQUITIES])
    widening = (
        lfilter([-SPREAD_RISE], [1, _SPREAD_FADE * DT - 1], equities)
        if moves.spread is None
        else by_date(moves.spread).cumsum()
    )
    columns = {name: own for kind in names for name, own in zip(names[kind], rates[kind].T, strict=True)}
    shares = proxy_shares(market.assets, proxies)
    for name, asset in ({"cash": Asset("cash")} | market.assets).items():
        logs = bond(asset.maturity, asset.real and True in rates) if asset.maturity else cash
        if asset.type == "credit":
            columns[name + SPREAD_SUFFIX] = spread = np.maximum(asset.spread + widening, 0)
            carry = spread[:-1] * DT * (1 - asset.default_share)
            logs = logs + np.append(0, carry - (asset.maturity - DT) * np.diff(spread))
        elif asset.type == "growth":
            followed = np.log1p(np.maximum(shares[name] * np.expm1(equities), _WORST_MONTH))
            logs = cash + (by_date(moves.growth[name]) if name in moves.growth else followed)
        columns[name + RETURN_SUFFIX] = np.expm1(logs)
    if PRICE_INDEX in market.columns:
        columns[PRICE_INDEX] = np.exp(inflation.cumsum())
    for index in market.model.indices if market.model else ():
        columns[index.column] = np.exp(inflation.cumsum() + index.drift(np.arange(months + 1) * DT))
    write_scenarios(
        target := MemoryFile("history.parquet"),
        [{name: own[:, None].astype(np.float32) for name, own in columns.items()}],
        settings={"assets": []},
        units={name: meaning(name) or "" for name in columns},
        step=1,
    )
    file = MarketFile(target)
    file.model, file.assets, file.curves = market.model, market.assets, curves
    return file
