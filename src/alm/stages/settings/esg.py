"""What the scenario generator's stages are given."""

from alm.stages.settings.base import StageSettings

ByName = dict[str, dict[str, float | None]]


class EsgFit(StageSettings):
    fit_start: str | None
    fit_end: str | None
    equities: str
    copula: str
    unsmooth: bool
    built_in: list[str]


class Generation(StageSettings):
    seed: int
    paths: int
    months: int
    parameters: ByName
    """None where it is to be fitted, as among the correlations. Repriced bonds are in neither."""
    correlations: ByName
    repair_correlations: bool
    rate_floor: float | None
    inflation_floor: float | None
    has_property_history: bool
    built_in_bonds: bool
    property_income: float


class EsgScenarios(StageSettings):
    generation: Generation | None = None
    """None for a user's own file."""
    own_file: str = ""


class EsgOutlook(StageSettings):
    generated: bool


class EsgChecks(StageSettings):
    seed: int
    backtest_cutoff: str | None
    built_in_bonds: bool
    reprice_bonds: bool
    equities: str
    copula: str
