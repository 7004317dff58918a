"""The jobs of the pension study: scheme -> search -> ranking -> LDI. A change reruns only what follows it."""

from alm.config.pension import PensionSettings, StressSettings
from alm.config.root import Config
from alm.errors import InputError, suggest
from alm.pension.names import STANDARD_ASSETS
from alm.shipped_files import locate
from alm.stages.settings.pension import PensionLdi, PensionRanking, PensionScheme, PensionSearch
from alm.workflow.job import Job, Stage, StudyPlan
from alm.workflow.plans.esg import scenarios_job

SCHEME = Stage("pension_scheme")
SEARCH = Stage("pension_search")
RANKING = Stage("pension_ranking", artifact="pension/{name}.csv")
LDI = Stage("pension_ldi")


def jobs(config: Config, base: Config) -> list[Job]:
    study = config.pension
    _require_generated_assets(config)
    ahead = study.liability.years if study.liability.discounting == "future_rates" else 0
    rate_years = study.projection_years + ahead
    paths, assets = _paths(config), len(study.limits)
    stresses = _stresses(study)
    numbers = study.projection_years * (assets * (study.rebalances_per_year + 3) + 12) + 5 * rate_years
    memory_mb = 400 + 8 * paths * numbers / 1e6
    # A mix-year on one path takes about 20 ns, with its share of the risk measures.
    seconds_per_mix = paths * (len(stresses) + 1) * study.horizons[-1] * study.rebalances_per_year / 5e7

    scheme = Job(
        SCHEME,
        "scheme",
        PensionScheme.of(study, assets=sorted(study.limits), rate_years=rate_years),
        {"scenarios": scenarios_job(config, 12 * rate_years)},
        {"cash_flows": locate(study.cash_flows, "pension.cash_flows")},
        memory_mb=memory_mb,
        seconds=paths * rate_years / 8e5,
    )
    search = Job(
        SEARCH,
        "mesh",
        PensionSearch.of(study, stresses=stresses, horizons=study.horizons),
        {"scheme": scheme},
        memory_mb=memory_mb,
        seconds=study.allocation_count * seconds_per_mix,
    )
    rows = study.allocation_count * (len(stresses) + 1) * len(study.horizons)
    ranking = Job(
        RANKING,
        "recommended",
        PensionRanking.of(study, stresses=stresses),
        {"scheme": scheme, "search": search},
        memory_mb=memory_mb + rows / 200,
        seconds=0.2 + 60 * seconds_per_mix,
    )
    ldi = Job(
        LDI,
        "frontiers",
        PensionLdi.of(study, study.ranking, stresses=stresses),
        {"scheme": scheme, "ranking": ranking},
        memory_mb=memory_mb,
        seconds=0.3 + paths * study.horizon_years * assets**2 / 1e6,
    )
    return [ranking, ldi]


def _stresses(study: PensionSettings) -> dict[str, StressSettings]:
    """Those that touch this fund."""
    touching = {}
    for name, stress in study.stresses.items():
        shocks = {asset: shock for asset, shock in stress.shocks.items() if asset in study.limits}
        if shocks or not stress.shocks or stress.inflation or stress.long_rate:
            touching[name] = stress.model_copy(update={"shocks": shocks})
    return touching


def _require_generated_assets(config: Config) -> None:
    for asset in sorted(config.pension.limits):
        if config.esg.scenario_file is None and asset not in STANDARD_ASSETS:
            raise InputError(
                f"pension.limits: the generator has no asset class '{asset}'. "
                f"{suggest(asset, STANDARD_ASSETS)} For further classes, give esg.scenario_file a file with "
                f"a column '{asset}_return'."
            )


def _paths(config: Config) -> int:
    if config.esg.scenario_file is None:
        return config.esg.paths
    from alm.markets.esg.own_file import extent
    from alm.markets.own_scenarios import locate_parts

    return extent(locate_parts(config.esg.scenario_file, "esg.scenario_file")[0])[0]


PLAN = StudyPlan(jobs)
