"""What the stages that fit and try the balance sheet's strategies are given."""

from alm.config.balance_sheet_strategies import OwnTableSettings, TriggerSettings
from alm.stages.settings.balance_sheet import BalanceSheetCase
from alm.stages.settings.base import StageSettings


def most_fitting_paths(steps: int, assets: int) -> int:
    """They are all in memory at once, and this many take about 2 GB."""
    return max(10**8 // (steps * (assets + 7)), 1000)


class Training(StageSettings):
    seed: int
    starts: int
    effort: float
    triggers: TriggerSettings
    never_add_risk_after_fall: bool
    max_turnover: float | None


class BalanceSheetFit(BalanceSheetCase):
    training: Training
    dynamic: bool
    own_table: OwnTableSettings | None


class BalanceSheetFrontier(BalanceSheetCase):
    training: Training
    tail_weights: list[float]


class BalanceSheetVariants(BalanceSheetCase):
    training: Training
    price_restraints: bool
    robust: bool
    see_market: bool


class BalanceSheetTrials(BalanceSheetCase):
    harder_worlds: bool
    least_gain: float
    is_sweep_point: bool
    """A sweep point is scored, but chooses and publishes no strategy."""
