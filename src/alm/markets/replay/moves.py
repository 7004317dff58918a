"""What markets did in some consecutive months, apart from the level at which they started."""

from dataclasses import dataclass

import numpy as np

from alm.arrays import Floats, Months

MATURITIES = np.array([0.25, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30])
EQUITIES = "equities"


@dataclass(frozen=True)
class Moves:
    """A row per month. Inflation and returns are logs."""

    months: Months
    nominal: Floats
    real: Floats
    """Both are changes in zero rates, at `MATURITIES`."""
    inflation: Floats
    growth: dict[str, Floats]
    """Over cash, by asset. `EQUITIES` is always there, for the others to follow."""
    spread: Floats | None = None
    """Changes in the credit spread, if they are known."""
    overshoot: Floats | None = None
    real_overshoot: Floats | None = None
    """How far long yields stood inside the month above the higher of its two ends, where that is known."""

    def peaks(self, maturity: float, real: bool, step: int, steps: int) -> Floats:
        """The highest rise inside each of so many steps of `step` months."""
        over = self.real_overshoot if real and self.real_overshoot is not None else self.overshoot
        changes, above = np.zeros((2, max(step * steps, len(self.months))))
        changes[: len(self.months)] = (self.real if real else self.nominal)[:, maturity == MATURITIES][:, 0]
        above[: len(self.months)] = 0 if over is None else np.nan_to_num(over)
        changes, above = (own[: step * steps].reshape(steps, step) for own in (changes, above))
        return (changes.cumsum(axis=1) + np.maximum(-changes, 0) + above).max(axis=1)


def on_maturities(maturities: Floats, values: Floats) -> Floats:
    """Row by row. One that is not quoted lies between its neighbours, or with the nearest."""
    found = np.full((len(values), len(MATURITIES)), np.nan)
    for row, own in zip(found, values, strict=True):
        if (given := np.isfinite(own)).any():
            row[:] = np.interp(MATURITIES, maturities[given], own[given])
    return found


def breakevens(nominal: Floats, maturities: Floats, real: Floats) -> Floats:
    """At `MATURITIES`, as `nominal` is. Real curves are short of quotes, so this is what is held level."""
    beside = np.array([np.interp(maturities, MATURITIES, row) for row in nominal])
    return on_maturities(maturities, beside - real)
