"""The jobs that tune the decommissioning rules, rank them, and take them to harder worlds."""

from alm.config.root import require_names
from alm.errors import InputError
from alm.stages.settings.fund import Drawing, HarderWorld, League, MovingRate, Regret, Resampling, Tune
from alm.workflow.job import Job, Stage
from alm.workflow.plans.esg import scenarios_job
from alm.workflow.plans.fund_case import Case
from alm.workflow.plans.history import series_job

TUNE = Stage("tune")
LEAGUE = Stage("league", artifact="policies/{name}.rule.json")
REGRET = Stage("regret")
MOVING_RATE = Stage("moving_rate")

_SECONDS_PER_PATH_MONTH = 2e-9  # of one strategy
_MB_PER_PATH = 4e-5  # of one strategy's outcome
_STRATEGIES_PER_MODEL = 9


def tuning(case: Case) -> Job:
    study = case.config.decommissioning
    path_months = study.fitting_paths * case.config.fund.months
    return Job(
        TUNE,
        case.label,
        Tune.of(case.settings, study),
        {
            "liability": case.liability,
            "model": case.calibration,
            "rules": case.rules,
            "paths": case.fitting_paths,
        },
        memory_mb=400 + case.config.fund.months / 4 + path_months * 4e-6,
        seconds=200 * path_months * _SECONDS_PER_PATH_MONTH,
    )


def league(case: Case) -> Job:
    study, months = case.config.decommissioning, case.config.fund.months
    strategies = 19 + len(study.own_rules)
    return Job(
        LEAGUE,
        case.label,
        League.of(case.settings, study, leads=case.model == study.models[0]),
        {
            "liability": case.liability,
            "tuning": tuning(case),
            "policy": case.policy,
            "rules": case.rules,
            "paths": case.judging_paths,
        },
        memory_mb=200
        + 1.5 * case.policy.memory_mb
        + study.paths * (strategies * _MB_PER_PATH + months * 4e-6),
        seconds=3 * strategies * study.paths * months * _SECONDS_PER_PATH_MONTH,
    )


def regret(cases: list[Case]) -> Job:
    """`cases` has one for each model."""
    config = cases[0].config
    study, resampling = config.decommissioning, None
    needs = {f"paths {case.model}": case.judging_paths for case in cases}
    if study.bootstrap.enabled:
        for key, name in study.bootstrap.plain("series", "short_rate").items():
            try:
                require_names(f"decommissioning.bootstrap.{key}", [name], config.history)
            except ValueError as error:
                raise InputError(f"{error} Or set `enabled: false`.") from None
            needs[key] = series_job(config, name)
        resampling = Resampling.of(study.bootstrap, seed=config.seed, paths=study.paths)
    drawing = Drawing.of(config, paths=study.paths)
    settings = Regret.of(cases[0].settings, study, bootstrap=resampling, drawing=drawing)
    return _harder_world(REGRET, cases, settings, needs, paths=study.paths, worlds=len(cases) + 3)


def moving_rate(cases: list[Case]) -> Job:
    config = cases[0].config
    settings = MovingRate.of(cases[0].settings, config.decommissioning)
    needs = {"scenarios": scenarios_job(config, config.fund.months)}
    return _harder_world(MOVING_RATE, cases, settings, needs, paths=config.esg.paths, worlds=3)


def _harder_world(
    stage: Stage,
    cases: list[Case],
    settings: HarderWorld,
    needs: dict[str, Job],
    *,
    paths: int,
    worlds: int,
) -> Job:
    first = cases[0]
    study, months = first.config.decommissioning, first.config.fund.months
    rules = {
        f"{name} {case.model}": job
        for case in cases
        for name, job in (("policy", case.policy), ("rules", case.rules), ("tuning", tuning(case)))
    }
    strategies = _STRATEGIES_PER_MODEL * len(cases) + len(study.own_rules)
    policies_mb = sum(1.5 * (case.policy.memory_mb - 200) for case in cases)
    return Job(
        stage,
        first.penalty,
        settings,
        {"liability": first.liability} | rules | needs,
        memory_mb=400 + months + policies_mb + 1.5 * strategies * paths * _MB_PER_PATH,
        seconds=worlds * strategies * paths * months * _SECONDS_PER_PATH_MONTH,
    )
