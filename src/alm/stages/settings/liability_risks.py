"""What the stage that reads members is given."""

from alm.config.liability_risks import MembersSettings
from alm.stages.settings.base import StageSettings


class BalanceSheetMembers(StageSettings):
    blocks: list[tuple[str, MembersSettings]]
    valuation_date: str | None
    """None if it follows from the market's curves."""
