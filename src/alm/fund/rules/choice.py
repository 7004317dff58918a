"""Which rule to put forward."""

from collections.abc import Mapping
from typing import Any

from alm.risk import CLEAR_ERRORS, CLOSE_ENOUGH, LEAST_CUT

MIX, BEST_MIX = "constant_mix", "best_constant_mix"
# Rules that move the share, and need only the fund's own accounts; simplest first.
ADOPTABLE = ("gap_multiple", "trigger_table", "gap_table", "quadratic", "tuned", "gap")


def put_forward(scores: Mapping[str, Mapping[str, Any]]) -> str:
    """The simplest rule that clearly beats both fixed mixes, and gains nearly as much as the best rule.

    Failing that the best fixed mix, if it clearly beats the configured one; or else the configured mix.
    """

    def beats(name: str, column: str) -> bool:
        gain, error = scores[name][column], scores[name][f"{column}_error"]
        return bool(gain > max(CLEAR_ERRORS * error, LEAST_CUT * (scores[name]["expected_penalty"] + gain)))

    gains = {
        name: scores[name]["gain_over_best_mix"]
        for name in ADOPTABLE
        if beats(name, "gain_over_mix") and beats(name, "gain_over_best_mix")
    }
    if gains:
        return next(name for name in gains if gains[name] >= CLOSE_ENOUGH * max(gains.values()))
    return BEST_MIX if beats(BEST_MIX, "gain_over_mix") else MIX
