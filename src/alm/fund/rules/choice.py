"""Which rule to put forward. The report quotes these thresholds, so nothing numerical is imported here."""

from collections.abc import Mapping
from typing import Any

MIX, BEST_MIX = "constant_mix", "best_constant_mix"
# Rules that move the share, and need only the fund's own accounts; simplest first.
ADOPTABLE = ("gap_multiple", "trigger_table", "gap_table", "quadratic", "tuned", "gap")
CLEAR_ERRORS = 3
LEAST_CUT = 0.02
CLOSE_ENOUGH = 0.85


def is_clear(gain: float, error: float, rival_cost: float) -> bool:
    return gain > max(CLEAR_ERRORS * error, LEAST_CUT * rival_cost)


def put_forward(scores: Mapping[str, Mapping[str, Any]]) -> str:
    """The simplest rule that clearly beats both fixed mixes, and gains nearly as much as the best rule.

    Failing that the best fixed mix, if it clearly beats the configured one; or else the configured mix.
    """

    def beats(name: str, column: str) -> bool:
        row = scores[name]
        return is_clear(row[column], row[f"{column}_error"], row["expected_penalty"] + row[column])

    gains = {
        name: scores[name]["gain_over_best_mix"]
        for name in ADOPTABLE
        if beats(name, "gain_over_mix") and beats(name, "gain_over_best_mix")
    }
    if gains:
        return next(name for name in gains if gains[name] >= CLOSE_ENOUGH * max(gains.values()))
    return BEST_MIX if beats(BEST_MIX, "gain_over_mix") else MIX
