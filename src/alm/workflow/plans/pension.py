"""The jobs of the pension study: scheme -> search -> ranking -> LDI. A change reruns only what follows it."""

from alm.config.pension import PensionSettings, StressSettings
from alm.config.root import Config
from alm.errors import InputError, suggest
from alm.pension.names import STANDARD_ASSETS
from alm.shipped_files import locate
from alm.stages.settings.pension import PensionLdi, PensionRanking, PensionScheme, PensionSearch
from alm.workflow.job import Job, Stage, StudyPlan
from alm.workflow.plans import esg, market
from alm.workflow.plans.pension_years import projection_years, rate_years

SCHEME = Stage("pension_scheme")
SEARCH = Stage("pension_search")
RANKING = Stage("pension_ranking", artifact="pension/{name}.csv")
LDI = Stage("pension_ldi")


def jobs(config: Config, base: Config) -> list[Job]:
    study = config.pension
    _require_generated_assets(config)
    years, rates = projection_years(study), rate_years(study)
    on_market = study.scenarios == "market"
    paths, assets = _paths(config), len(study.limits)
    stresses = _stresses(study)
    numbers = years * (assets * (2 * study.rebalances_per_year + 3) + 12 + 10 * on_market) + 5 * rates
    memory_mb = 400 + 8 * paths * numbers / 1e6
    # A mix-year on one path takes about 20 ns, with its share of the risk measures.
    seconds_per_mix = paths * (len(stresses) + 1) * study.horizons[-1] * study.rebalances_per_year / 5e7

    scheme = Job(
        SCHEME,
        "scheme",
        PensionScheme.of(study, assets=sorted(study.limits), projection_years=years, rate_years=rates),
        {"scenarios": market.scenarios_job(config) if on_market else esg.scenarios_job(config, 12 * rates)},
        {"cash_flows": locate(study.cash_flows, "pension.cash_flows")},
        memory_mb=memory_mb,
        seconds=paths * rates / 8e5,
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
        PensionRanking.of(study, stresses=stresses, projection_years=years),
        {"scheme": scheme, "search": search},
        memory_mb=memory_mb + rows / 200,
        seconds=0.2 + 60 * seconds_per_mix,
    )
    ldi = Job(
        LDI,
        "frontiers",
        PensionLdi.of(study, study.ranking, stresses=stresses, projection_years=years),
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
    if config.pension.scenarios == "market":
        file, offered, source = config.market.scenario_file, ["cash", *config.market.assets], "the market"
        remedy = "add it to market.assets"
    else:
        file, offered, source = config.esg.scenario_file, list(STANDARD_ASSETS), "the generator"
        remedy = "set pension.scenarios: market, or give esg.scenario_file a column '{}_return'"
    for asset in sorted(config.pension.limits):
        if file is None and asset not in offered:
            raise InputError(
                f"pension.limits: {source} has no asset class '{asset}'. "
                f"{suggest(asset, sorted(set(offered)))} For a further class, {remedy.format(asset)}."
            )


def _paths(config: Config) -> int:
    """For the estimates of time and memory."""
    if config.pension.scenarios == "market":
        return config.market.paths
    if config.esg.scenario_file is None:
        return config.esg.paths
    from alm.markets.esg.own_file import extent
    from alm.markets.own_scenarios import locate_parts

    return extent(locate_parts(config.esg.scenario_file, "esg.scenario_file")[0])[0]


PLAN = StudyPlan(jobs)
