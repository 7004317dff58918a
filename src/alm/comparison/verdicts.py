"""Whether an answer changed, and by more than sampling error."""

import math
from enum import Enum

from alm.comparison.run import Answer

STANDARD_ERRORS = 2
_ROUNDING = 1e-9


class Verdict(Enum):
    SAME = "same"
    CHANGED = "changed"
    BEYOND = "beyond sampling error"
    WITHIN = "within sampling error"
    UNMEASURED = "error not measured"
    ONLY_A = "only in A"
    ONLY_B = "only in B"


def verdict(a: Answer | None, b: Answer | None) -> Verdict:
    if a is None or b is None:
        return Verdict.ONLY_B if a is None else Verdict.ONLY_A
    if not (isinstance(a.value, float) and isinstance(b.value, float)):
        return Verdict.SAME if a.value == b.value else Verdict.CHANGED
    if math.isclose(a.value, b.value, rel_tol=_ROUNDING, abs_tol=_ROUNDING if a.percent else 0):
        return Verdict.SAME
    error = error_of_change(a, b)
    if error is None:
        return Verdict.UNMEASURED
    if not error:
        return Verdict.CHANGED
    return Verdict.BEYOND if abs(b.value - a.value) > STANDARD_ERRORS * error else Verdict.WITHIN


def error_of_change(a: Answer, b: Answer) -> float | None:
    """As if the two samples were independent."""
    return None if a.error is None or b.error is None else math.hypot(a.error, b.error)
