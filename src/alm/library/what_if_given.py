"""What a sweep point's step and a tornado's step are given."""

from collections.abc import Mapping
from typing import Annotated, TypeVar

from alm.config.base import Name, Settings
from alm.extensions.rules.registry import RULES
from alm.extensions.rules.rule import Rule
from alm.library.given import CaseGiven, FitGiven, LiabilitiesGiven, OutlookGiven, TrialsGiven, VariantsGiven
from alm.library.market.given import ScenariosGiven

UNSWEPT = "unswept"
"""The need that holds the unswept case's recommendation. Its rows are not the point's."""
NEAR = "near"
"""The need that holds the unswept fit, from which a point's goes on. Nor are its rows the point's."""
_Entry = TypeVar("_Entry")


def under(kind: str, entries: Mapping[str, _Entry]) -> dict[str, _Entry]:
    """Of the needs or files named `<kind> <name>`, by that name."""
    return {key.partition(" ")[2]: own for key, own in entries.items() if key.startswith(f"{kind} ")}


class Refit(Settings):
    """The steps from the paths to a recommendation."""

    fit: FitGiven
    variants: VariantsGiven | None
    trials: TrialsGiven


class HeldGiven(Settings):
    case: CaseGiven
    own: dict[Name, Annotated[Rule, RULES]]
    """The unswept case's own rules, one of which may be the strategy that is held."""


class PointGiven(HeldGiven):
    refit: Refit | None
    """None if the unswept recommendation is only held."""
    outlook: OutlookGiven | None
    """None where the headline numbers of the fitted strategies are not wanted."""


class Side(Settings):
    """One assumption, moved one way."""

    side: str
    move: str
    values: dict[str, float]
    scenarios: ScenariosGiven | None
    liabilities: LiabilitiesGiven | None
    """These two are None where they are the unswept case's."""
    refit: Refit


class TornadoGiven(HeldGiven):
    assumption: str
    label: str
    sides: list[Side]
