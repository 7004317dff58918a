"""What a swap of one maturity follows, priced on each path's curves.

`rates:20` is the nominal zero-coupon bond of twenty years, rolled to keep its maturity. `inflation:20` is
cash, plus the real bond, less the nominal one.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from alm.arrays import DT, Floats
from alm.markets.economy.path_curves import PathCurves
from alm.markets.economy.simulate import CASH_RETURN, PRICE_INDEX

_NAME = re.compile(r"(rates|inflation):(\d[\d.e+-]*)")


class Swap(NamedTuple):
    on_inflation: bool
    maturity: float

    def columns(self, curves: PathCurves) -> list[str]:
        return [*curves.columns(), *([*curves.columns(real=True), PRICE_INDEX] if self.on_inflation else [])]

    def returns(self, curves: PathCurves, columns: Mapping[str, Floats], step: int) -> Floats:
        """By step of so many months, and by path."""
        nominal = np.exp(self._rolled(curves, columns, step, real=False))
        if not self.on_inflation:
            return nominal - 1
        inflation = np.diff(np.log(columns[PRICE_INDEX], dtype=float), axis=0)
        real = np.exp(self._rolled(curves, columns, step, real=True) + inflation)
        return columns[CASH_RETURN][1:] + real - nominal

    def _rolled(self, curves: PathCurves, columns: Mapping[str, Floats], step: int, real: bool) -> Floats:
        left = max(self.maturity - step * DT, 0)
        dates, years = range(len(columns[CASH_RETURN])), np.array([left + step * DT, left])
        logs = np.array([curves.log_discount(columns, date, date * step, years, real) for date in dates])
        return logs[1:, 1] - logs[:-1, 0]


def swap_of(name: str) -> Swap | None:
    found = _NAME.fullmatch(name)
    return Swap(found[1] == "inflation", float(found[2])) if found else None
