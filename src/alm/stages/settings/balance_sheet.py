"""What the balance-sheet study's stages are given."""

from alm.config.balance_sheet import MandateSettings, SchemeSettings
from alm.config.balance_sheet_parts import StressSettings
from alm.stages.settings.base import StageSettings


class BalanceSheetWorld(StageSettings):
    scheme: SchemeSettings
    matched: bool | None
    """Whether `matching` is held; None if it is, where the scenarios have the curves for it."""
    seed: int


class BalanceSheetCase(StageSettings):
    """What `load_case` reads. The stages that call it add their own fields."""

    mandate: MandateSettings
    penalty: list[float] | None
    """The coefficients of the objective's penalty."""


class BalanceSheetOutlook(BalanceSheetCase):
    stresses: list[tuple[str, StressSettings]]
