"""A fund's accounts month by month on one path, although it trades and settles only on its own dates.

On those dates they are the simulator's. In between, the holdings are marked to market and payments leave
as they fall due. What else the step did, such as to pay costs, is spread evenly over its months.
"""

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet.outcome import History
from alm.balance_sheet.world import World

_AT_REVIEWS = ("buy_out", "default", "members_loss", "benefits_lost")
"""A last step that is cut short does not reach its review."""


def by_month(history: History, stepped: World, monthly: World, count: int) -> dict[str, Floats]:
    """Columns for months 0 to `count`, or to a buy-out. Both worlds must reach the end of that step."""
    step = MONTHS_PER_YEAR // stepped.steps_per_year
    if history.running is not None:
        count = min(count, step * int(history.running[:-1].sum()))
    returns = monthly.returns if monthly.apart is None else np.hstack([monthly.returns, monthly.apart])
    tracked = {name: np.full(count + 1, np.nan) for name in history.tracked}
    assets, liability = np.full(count + 1, history.assets[0, 0]), monthly.liability[: count + 1, 0].copy()
    contributions, refunds, traded = np.zeros((3, count + 1))
    for number, first in enumerate(range(0, count, step)):
        months, shown = slice(first, first + step), min(step, count - first)
        cash = np.cumprod(1 + monthly.cash_returns[months, 0])
        over_cash = np.cumprod(1 + returns[months, :, 0], axis=0) - cash[:, None]
        marked = history.assets[number, 0] * cash + over_cash @ history.holdings[number, :, 0]
        marked -= cash * np.cumsum(monthly.payments[months, 0] / cash)
        paid, taken = history.contributions[number, 0], history.refunds[number, 0]
        rest = history.assets[number + 1, 0] - paid + taken - marked[-1]
        assets[first + 1 :][:shown] = np.maximum(marked[:shown] + rest * np.arange(1, shown + 1) / shown, 0)
        traded[first] = 0 if history.traded is None else history.traded[number, 0]
        for name, own in tracked.items():
            if shown == step or name not in _AT_REVIEWS:
                own[first + shown] = history.tracked[name][number, 0]
        if shown == step:
            end = first + step
            assets[end], liability[end] = history.assets[number + 1, 0], stepped.liability[number + 1, 0]
            contributions[end], refunds[end] = paid, taken
    return {
        "assets": assets,
        "liability": liability,
        "funding_ratio": assets / np.where(liability > 0, liability, np.nan),
        "payments": np.append(0, monthly.payments[:count, 0]),
        "contributions": contributions,
        "refunds": refunds,
        "traded": traded,
    } | tracked
