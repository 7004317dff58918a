"""Names and number formats that the parts of the solvency section share."""

import math

import pandas as pd

from alm.result_tables import ResultTables
from alm.text.numbers import MISSING, number, percent
from alm.text.settings import setting_name

CASES = {"with_withdrawals": "With withdrawals", "without_withdrawals": "Without withdrawals"}
PARAMETERS = {
    key: setting_name(f"solvency.{key}") for key in ("mu", "sigma", "theta", "delta", "withdrawal_benefit")
}


def solved(results: ResultTables) -> pd.Series:
    """The configured case, which comes before the one that it is compared with."""
    return results.table("solvency_solution").iloc[0]


def as_given(value: float) -> str:
    return f"{100 * value:.10g}%"


def share(value: float) -> str:
    return percent(value, 1 if 0 < value < 0.1 or 0.99 < value < 1 else 0)


def cost(value: float) -> str:
    return f"{number(100 * value)}%"


def ratio(value: float) -> str:
    """A funding ratio, with enough digits to tell it from 100%."""
    if pd.isna(value):
        return MISSING
    if value > 1e4:
        return f"{value:.2g} times the liability"
    return percent(value, max(-1 - math.floor(math.log10(value - 1)), 0) if value > 1 else 0)
