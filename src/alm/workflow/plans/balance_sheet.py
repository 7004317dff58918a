"""The jobs of the balance-sheet study: the market's scenarios -> world -> strategies -> outlook."""

from dataclasses import dataclass
from typing import Any

from alm.balance_sheet.run_offs import MATCHING
from alm.config.balance_sheet import MandateSettings, SchemeSettings
from alm.config.root import Config
from alm.shipped_files import locate
from alm.stages.settings.balance_sheet import BalanceSheetOutlook, BalanceSheetWorld
from alm.stages.settings.balance_sheet_strategies import most_fitting_paths
from alm.workflow.job import Job, Stage, StudyPlan
from alm.workflow.plans.balance_sheet_strategies import strategy_jobs
from alm.workflow.plans.market import scenarios_job
from alm.workflow.plans.members import members_need

WORLD = Stage("balance_sheet_world")
OUTLOOK = Stage("balance_sheet_outlook")
_PATHS_FOR_PENALTY = 48_000
_BYTES_PER_PATH_IN_USERS_FILE = 50  # for each date


@dataclass(frozen=True)
class CaseJobs:
    """What a job that calls `load_case` is made from."""

    needs: dict[str, Job]
    settings: dict[str, Any]
    """The fields of `BalanceSheetCase`."""
    judging_paths: int
    """An estimate, for a user's own scenarios."""
    fitting_paths: int
    assets: int


def case_jobs(config: Config) -> CaseJobs:
    study, market = config.balance_sheet, scenarios_job(config)
    scheme = SchemeSettings.model_construct(
        **{key: getattr(study, key) for key in SchemeSettings.model_fields}
    )
    mandate = MandateSettings.model_construct(
        **{key: getattr(study, key) for key in MandateSettings.model_fields}
    )
    paths = config.market.paths
    if config.market.scenario_file is None:
        mandate.require_assets(list(config.market.assets), "it to market.assets")
    else:
        size = sum(path.stat().st_size for path in market.files.values())
        paths = size // (_BYTES_PER_PATH_IN_USERS_FILE * (study.steps + 1)) + 1
    assets = len(mandate.held or config.market.assets)
    if study.objective.penalty and not study.fitting_paths:
        # A few paths carry most of a polynomial penalty, so a strategy needs more of them to learn from.
        most = min(_PATHS_FOR_PENALTY, most_fitting_paths(study.steps, assets))
        count = most if config.market.scenario_file else min(max(5 * paths, 20), most)
        scheme = scheme.model_copy(update={"fitting_paths": count})
    all_paths = paths + scheme.fitting_count(paths)
    world = Job(
        WORLD,
        "scheme",
        BalanceSheetWorld(scheme=scheme, matched=mandate.held and MATCHING in mandate.held, seed=config.seed),
        {"market": market} | members_need(config),
        {"cash_flows": locate(study.cash_flows, "balance_sheet.cash_flows")} if study.cash_flows else {},
        memory_mb=600 + study.steps,
        seconds=0.2 + all_paths * study.steps * len(study.blocks) / 6e5,
    )
    penalty = study.objective.penalty
    settings = {"mandate": mandate, "penalty": config.penalties[penalty] if penalty else None}
    return CaseJobs({"market": market, "world": world}, settings, paths, scheme.fitting_count(paths), assets)


def jobs(config: Config, base: Config) -> list[Job]:
    study, case = config.balance_sheet, case_jobs(config)
    trials, *frontier = strategy_jobs(config, case, is_sweep_point=config is not base)
    outlook = Job(
        OUTLOOK,
        "strategies",
        BalanceSheetOutlook(**case.settings, stresses=study.applicable_stresses),
        case.needs | {"strategies": trials} | ({"frontier": frontier[0]} if frontier else {}),
        memory_mb=900
        + case.judging_paths * (150 * study.horizon_years + 60 * study.steps_per_year * case.assets) / 1e6,
        seconds=0.5 + (case.judging_paths + 10_000 * len(frontier)) * study.steps * case.assets / 2e6,
    )
    return [outlook, *frontier]


PLAN = StudyPlan(jobs)
