"""Instant stresses of today's balance sheet, and the collateral that borrowing would call for."""

from typing import Any

from alm.balance_sheet.position import Mix, Move, Today
from alm.balance_sheet.run_offs import MATCHING

RISES = (0.005, 0.01, 0.02, 0.03)
_LEAST_LOAN = 5e-4  # of the assets; less is what an optimiser leaves of none
_LARGEST_RISE = 0.2


def stress(
    today: Today, assets: float, mix: Mix, move: Move, stressed: Today | None = None, lost: float = 0.0
) -> dict[str, Any]:
    """`stressed` is the same day with other cash flows. Assets hold what they held, `matching` included."""
    gain, owed = today.mix_return(mix, move), (stressed or today).liability_after(move)
    held = max(assets * (1 + gain) - lost, 0.0)
    return {
        "assets": held,
        "liability": owed,
        "market_liability": (stressed or today).market_value_after(move),
        "funding_ratio": held / owed if owed > 0 else None,
        "surplus_change": held - owed - (assets - today.value),
    }


def collateral(today: Today, assets: float, mix: Mix) -> list[dict[str, Any]]:
    """For each rise in rates; nothing without borrowing.

    The loan is secured on an equal value of government bonds and `matching`, with no haircut. When they fall,
    the lender calls for the difference. It is met from the rest of them, and then by selling other assets.
    """
    loan = -assets * sum(weight for weight in mix.values() if weight < 0)
    kinds = {name: asset.type for name, asset in today.assets.items()} | {MATCHING: "bonds"}
    bonds = {name: assets * weight for name, weight in mix.items() if kinds.get(name) == "bonds"}
    held = sum(bonds.values())
    if loan < _LEAST_LOAN * assets:
        return []

    def left_after(rise: float) -> float:
        return held + today.mix_return(bonds, Move(rates=rise))

    low, high = 0.0, _LARGEST_RISE
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if left_after(middle) > loan else (low, middle)
    rows = []
    for rise in RISES:
        left = left_after(rise)
        pledged = min(loan, held) * left / held if held > 0 else 0.0
        rows.append(
            {
                "rise": rise,
                "borrowed": loan,
                "call": min(loan, held) - pledged,
                "free_bonds": left - pledged,
                "forced_sales": max(min(loan, held) - left, 0.0),
                "rise_withstood": low if high < _LARGEST_RISE else None,
            }
        )
    return rows
