"""The cash flows of an invented closed pension scheme, in millions, before increases.

Members die by Gompertz's law. Pensioners' ages centre on 73; deferred members' centre on 53, and they retire
at 65, taking three years' pension as a lump sum.
"""

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats

_MODAL_AGE, _DISPERSION, _RETIREMENT, _YEARS = 90.0, 9.5, 65, 70
_PENSIONERS, _DEFERRED, _LUMP_SUM = 45.0, 30.0, 3.0


def closed_scheme() -> dict[str, Floats]:
    """Monthly amounts by column."""
    times = np.arange(1, _YEARS * MONTHS_PER_YEAR + 1) / MONTHS_PER_YEAR
    retired, retired_pensions = _members(60, 100, 73, 8, _PENSIONERS)
    waiting, waiting_pensions = _members(38, _RETIREMENT, 53, 7, _DEFERRED)
    wait = np.round((_RETIREMENT - waiting[:, None] - times) * MONTHS_PER_YEAR)
    alive = _survival(waiting, times)
    return {
        "pensioners": retired_pensions @ _survival(retired, times) / MONTHS_PER_YEAR,
        "deferred": waiting_pensions @ (alive * (wait < 0)) / MONTHS_PER_YEAR,
        "lump_sums": _LUMP_SUM * waiting_pensions @ (alive * (wait == 0)),
    }


def _members(first: int, last: int, centre: float, spread: float, total: float) -> tuple[Floats, Floats]:
    """Ages by month, and the yearly pensions of those of each age."""
    ages = np.arange(first * MONTHS_PER_YEAR, last * MONTHS_PER_YEAR) / MONTHS_PER_YEAR
    weights = np.exp(-(((ages - centre) / spread) ** 2) / 2)
    return ages, total * weights / weights.sum()


def _survival(ages: Floats, times: Floats) -> Floats:
    return np.exp(-np.exp((ages[:, None] - _MODAL_AGE) / _DISPERSION) * np.expm1(times / _DISPERSION))
