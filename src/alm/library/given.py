"""What each of the balance sheet's steps is given. Groups go whole, so a new setting needs no line."""

from alm.config.balance_sheet import MandateSettings, SchemeSettings
from alm.config.balance_sheet_parts import StressSettings
from alm.config.balance_sheet_strategies import ChoiceSettings, TrainingSettings, VariantSettings
from alm.config.base import Settings
from alm.config.liability_risks import MembersSettings


def most_fitting_paths(steps: int, assets: int) -> int:
    """They are all in memory at once, and this many take about 2 GB."""
    return max(10**8 // (steps * (assets + 7)), 1000)


class MembersGiven(Settings):
    blocks: list[tuple[str, MembersSettings]]
    valuation_date: str | None
    """None if it follows from the market's curves."""


class LiabilitiesGiven(Settings):
    scheme: SchemeSettings
    matched: bool | None
    """Whether `matching` is held; None if it is, where the scenarios have the curves for it."""
    seed: int
    timed: bool = False
    """Whether the duration of `matching` is wanted."""


class CaseGiven(Settings):
    mandate: MandateSettings
    penalty: list[float] | None
    """The coefficients of the objective's penalty."""
    crises: bool = False
    """Whether they are among its harder worlds."""


class FitGiven(Settings):
    case: CaseGiven
    training: TrainingSettings


class FrontierGiven(FitGiven):
    tail_weights: list[float]


class VariantsGiven(FitGiven):
    variants: VariantSettings


class TrialsGiven(FitGiven):
    choice: ChoiceSettings
    is_sweep_point: bool
    """At a sweep point the strategies are scored, but not described or stored."""


class OutlookGiven(Settings):
    case: CaseGiven
    choice: ChoiceSettings
    stresses: list[tuple[str, StressSettings]]
