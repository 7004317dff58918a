"""The valuation date of a fund that gives none."""

import numpy as np

from alm.errors import InputError
from alm.workflow.task import Result


def date_of_curves(market: Result) -> str | None:
    return market.table("market_scenarios")[0].get("date")


def month_of_curves(market: Result) -> str:
    """The one whose first day is nearest to them."""
    if not (date := date_of_curves(market)):
        raise InputError("balance_sheet.valuation_date: the market has no date. Add it, such as 2026-07.")
    return str((np.datetime64(date, "D") + np.timedelta64(16, "D")).astype("datetime64[M]"))
