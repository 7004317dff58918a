"""The cash flows of an invented closed pension scheme, in millions, before increases.

Members die by Gompertz's law. Pensioners' ages centre on 73; deferred members' centre on 53, and they retire
at 65, taking three years' pension as a lump sum.
"""

from typing import Any

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats

_MODAL_AGE, _DISPERSION, _RETIREMENT, _YEARS = 90.0, 9.5, 65, 70
_LUMP_SUM = 3.0
_GROUPS = {"pensioners": (60, 100, 73, 8, 45.0), "deferred": (38, _RETIREMENT, 53, 7, 30.0)}
"""The first, last and central age, the ages' spread, and the yearly pensions."""
_MEMBERS = 2500


def closed_scheme() -> dict[str, Floats]:
    """Monthly amounts by column."""
    times = np.arange(1, _YEARS * MONTHS_PER_YEAR + 1) / MONTHS_PER_YEAR
    retired, retired_pensions = _members(*_GROUPS["pensioners"])
    waiting, waiting_pensions = _members(*_GROUPS["deferred"])
    wait = np.round((_RETIREMENT - waiting[:, None] - times) * MONTHS_PER_YEAR)
    alive = _survival(waiting, times)
    flows = {
        "pensioners": retired_pensions @ _survival(retired, times) / MONTHS_PER_YEAR,
        "deferred": waiting_pensions @ (alive * (wait < 0)) / MONTHS_PER_YEAR,
        "lump_sums": _LUMP_SUM * waiting_pensions @ (alive * (wait == 0)),
    }
    return {name: amounts.round(5) for name, amounts in flows.items()}


def closed_scheme_members(group: str) -> dict[str, Any]:
    """As grouped rows: half are women, and a fifth have over half of the pensions."""
    ages, pensions = _members(*_GROUPS[group])
    female, large, row = np.indices((2, 2, len(ages))).reshape(3, -1)
    return {
        "female": female == 1,
        "ages": ages[row],
        "pensions": pensions.sum() / _MEMBERS * np.where(large, 2.6, 0.6),
        "retirement_ages": np.full(len(row), _RETIREMENT * (group == "deferred")),
        "spouse_shares": np.zeros(len(row)),
        "counts": _MEMBERS * pensions[row] / pensions.sum() * np.where(large, 0.1, 0.4),
    }


def _members(first: int, last: int, centre: float, spread: float, total: float) -> tuple[Floats, Floats]:
    """Ages by month, and the yearly pensions of those of each age."""
    ages = np.arange(first * MONTHS_PER_YEAR, last * MONTHS_PER_YEAR) / MONTHS_PER_YEAR
    weights = np.exp(-(((ages - centre) / spread) ** 2) / 2)
    return ages, total * weights / weights.sum()


def _survival(ages: Floats, times: Floats) -> Floats:
    return np.exp(-np.exp((ages[:, None] - _MODAL_AGE) / _DISPERSION) * np.expm1(times / _DISPERSION))
