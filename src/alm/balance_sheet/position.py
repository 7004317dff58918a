"""Today's balance sheet, and the same after an instant move of markets."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.bases import PathRates, Quotes, market_needs
from alm.balance_sheet.blocks import Block
from alm.balance_sheet.liability import Liability
from alm.balance_sheet.run_offs import MATCHING
from alm.balance_sheet.swaps import swap_of
from alm.balance_sheet.valuation import Basis, Index, Value, anniversaries, ladder, swap_gain, value
from alm.markets.economy.assets import Asset
from alm.markets.economy.path_curves import PathCurves

KEY_MATURITIES = (2, 5, 10, 20, 30, 50)
BASIS_POINT = 1e-4
RISKS = ("rates", "inflation")

Shift = float | Mapping[float, float]
"""One for all maturities, or one for each of some, with straight lines between and flat beyond."""
Mix = Mapping[str, float]


@dataclass(frozen=True)
class Move:
    rates: Shift = 0.0
    """Of nominal and real zero rates."""
    inflation: Shift = 0.0
    """Of break-even inflation, with nominal rates unchanged."""
    spreads: float = 0.0
    growth: float = 0.0
    assets: Mapping[str, float] = field(default_factory=dict)
    """Returns that replace the computed ones."""

    def on_log_price(self, maturities: Any, real: bool) -> Any:
        return -maturities * (_at(self.rates, maturities) - real * _at(self.inflation, maturities))


def _at(shift: Shift, maturities: Any) -> Any:
    if not isinstance(shift, Mapping):
        return shift
    return np.interp(maturities, sorted(shift), [shift[key] for key in sorted(shift)]) if shift else 0.0


@dataclass(frozen=True)
class Today:
    liability: Liability
    quotes: Quotes
    basis_rate: float
    assets: Mapping[str, Asset]
    has_prices: bool
    """Whether the scenarios have the curves that price the liability."""

    @classmethod
    def of(
        cls,
        liability: Liability,
        curves: PathCurves,
        start: Mapping[str, Floats],
        assets: Mapping[str, Asset],
    ) -> Self:
        """From the first date of one scenario, with whichever curves it has."""
        wanted = market_needs(liability.blocks)
        has_prices = wanted.within(curves)
        rates = PathRates(
            curves, liability.needs | wanted if has_prices else liability.needs, start, liability.step
        )
        quotes = rates.quotes(0, anniversaries(0, liability.years))
        return cls(liability, quotes, float(rates.basis_rates(liability.basis)[0, 0]), assets, has_prices)

    @cached_property
    def value(self) -> float:
        return self.liability_after(Move())

    @property
    def marked(self) -> Basis:
        """Where hedges are measured: on the fund's basis if it follows the curves, else on the market."""
        basis = self.liability.basis
        return replace(basis, ceiling=None) if basis.kind == "curve" else Basis()

    def block_value(self, block: Block, move: Move, basis: Basis | None = None) -> Value:
        forwards = self._moved(move).on_basis(basis or self.liability.basis, self.basis_rate)
        return value(block, 0, Index.at_start(1), forwards, self.liability.risk)

    def liability_after(self, move: Move, basis: Basis | None = None) -> float:
        return float(sum(self.block_value(block, move, basis).by_year.sum() for block in self._counted))

    def market_value_after(self, move: Move) -> float | None:
        return self.liability_after(move, Basis()) if self.has_prices else None

    def buy_out_after(self, move: Move) -> float | None:
        if not (insurer := self.liability.buy_out):
            return None
        return (1 + insurer.loading) * self.liability_after(move, Basis(spread=insurer.spread))

    def duration(self) -> float | None:
        """Against the valuation's own discount rate."""
        basis = self.liability.basis
        up, down = (
            replace(
                basis,
                spread=basis.spread + nudge,
                ceiling=None if basis.ceiling is None else basis.ceiling + nudge,
            )
            for nudge in (BASIS_POINT, -BASIS_POINT)
        )
        change = self.liability_after(Move(), down) - self.liability_after(Move(), up)
        return change / (2 * BASIS_POINT * self.value) if self.value > 0 else None

    def asset_return(self, name: str, move: Move) -> float:
        if name in move.assets:
            return move.assets[name]
        if name == MATCHING:
            return self._matching_return(move)
        if swap := swap_of(name):
            nominal, real = (np.expm1(move.on_log_price(swap.maturity, kind)) for kind in (False, True))
            return float(real - nominal if swap.on_inflation else nominal)
        asset = self.assets[name]
        if asset.type == "growth":
            return move.growth
        widening = move.spreads * asset.maturity * (asset.type == "credit")
        return float(np.expm1(move.on_log_price(asset.maturity, asset.real) - widening))

    def mix_return(self, mix: Mix, move: Move) -> float:
        return sum(weight * self.asset_return(name, move) for name, weight in mix.items() if weight)

    def sensitivity(self, mix: Mix, risk: str, maturity: float | None) -> tuple[float, float | None]:
        """The mix's return and the liability's change, per basis point at a key maturity or at all."""
        moves = []
        for size in (BASIS_POINT, -BASIS_POINT):
            shift: Any = (
                size if maturity is None else {key: size * (key == maturity) for key in KEY_MATURITIES}
            )
            moves.append(Move(**{risk: shift}))
        up, down = (self.mix_return(mix, move) for move in moves)
        higher, lower = (self.liability_after(move, self.marked) for move in moves)
        return (up - down) / 2, (higher - lower) / 2 if self.has_prices else None

    @cached_property
    def _counted(self) -> list[Block]:
        return [block for block in self.liability.blocks if block.in_liability]

    def _moved(self, move: Move) -> Quotes:
        years = self.quotes.maturities
        nominal, real = (move.on_log_price(years, kind)[:, None] for kind in (False, True))
        return Quotes(years, self.quotes.nominal + nominal, self.quotes.real + real)

    def _matching_return(self, move: Move) -> float:
        moved, before, after = self._moved(move), 0.0, 0.0
        swaps = np.exp(moved.real - self.quotes.real) - np.exp(moved.nominal - self.quotes.nominal)
        for block in self._counted:
            priced = self.block_value(block, Move(), Basis())
            before += priced.by_year.sum()
            if block.indexation.is_bounded:
                changes = priced.growth - moved.forwards.interest[: block.years]
                after += ladder(block, 0, np.zeros(1), changes)[0].sum()
                after += swap_gain(priced, np.ones(1), swaps).sum()
            else:
                after += self.block_value(block, move, Basis()).by_year.sum()
        return float(after / before - 1) if before > 0 else 0.0


def position(today: Today, assets: float, mix: Mix) -> dict[str, float | None]:
    """Durations are in years. A hedge ratio is the assets' sensitivity over the liability's."""
    row: dict[str, float | None] = {}
    for risk, sign, prefix in zip(RISKS, (-1, 1), ("", "inflation_"), strict=True):
        gain, change = today.sensitivity(mix, risk, None)
        row[f"asset_{prefix}duration"] = sign * gain / BASIS_POINT + 0.0
        row[f"{prefix or 'rate_'}hedge_ratio"] = assets * gain / change + 0.0 if change else None
    return row


def sensitivities(today: Today, assets: float, mix: Mix) -> list[dict[str, Any]]:
    """Money per basis point. Over the key maturities they add up to the effect of a parallel move."""
    rows = []
    for risk in RISKS:
        for maturity in KEY_MATURITIES:
            gain, change = today.sensitivity(mix, risk, maturity)
            row = {"risk": risk, "maturity": maturity, "assets": assets * gain, "liability": change}
            rows.append(row | {"hedge_ratio": assets * gain / change + 0.0 if change else None})
    return rows
