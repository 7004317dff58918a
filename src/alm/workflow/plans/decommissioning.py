"""The jobs of the decommissioning study."""

from itertools import groupby, islice

from alm.config.root import Config
from alm.config.sweeps import Point
from alm.stages.settings.fund import Transfer, TransferPoint
from alm.workflow.job import Job, Stage, StudyPlan
from alm.workflow.plans.fund_case import Case
from alm.workflow.plans.fund_rules import MOVING_RATE, REGRET, league, moving_rate, regret, tuning

TRANSFER = Stage("transfer")

# In a longer sweep each point meets only the unswept case, so that the work grows linearly.
_FULL_MATRIX_POINTS = 7


def jobs(config: Config, base: Config) -> list[Job]:
    if config is base:
        leagues = [league(case) for case in _by_model(base, base)]
        return [*(case.evaluation for case in _cases(base)), *leagues, *_harder_worlds(base, base)]
    return _at_point(config, base)


def across_points(base: Config, points: list[Point]) -> list[tuple[Point | None, Job]]:
    """For each sweep and swept case, the jobs that run each point's rule in the other points' worlds."""
    found: list[tuple[Point | None, Job]] = []
    for _, group in groupby(points, key=lambda point: point.sweep):
        own = list(group)
        for case in _swept_cases(own[-1].config, base):
            adopted = tuning(case.at(base))
            if len(own) <= _FULL_MATRIX_POINTS:
                found.append((None, _transfer(own, case, adopted)))
            else:
                found.append((None, _transfer(own[:1], case, adopted, is_long=True)))
                found += [(one, _transfer([own[0], one], case, adopted, is_long=True)) for one in own[1:]]
    return found


def _cases(config: Config) -> list[Case]:
    study = config.decommissioning
    others = [name for name in sorted(config.penalties) if name != study.penalty and study.compare_penalties]
    pairs = [(model, study.penalty) for model in study.models] + [(study.models[0], name) for name in others]
    return [Case(config, config, model, penalty) for model, penalty in pairs]


def _by_model(config: Config, base: Config) -> list[Case]:
    study = base.decommissioning
    return [Case(base, base, model, study.penalty).at(config) for model in study.models]


def _harder_worlds(config: Config, base: Config) -> list[Job]:
    cases = _by_model(config, base)
    return [regret(cases), *([moving_rate(cases)] if config.decommissioning.moving_rate.enabled else [])]


def _at_point(config: Config, base: Config) -> list[Job]:
    """A point solves and evaluates what it changes. The costlier jobs run only for their own settings."""

    def changes(*keys: str) -> bool:
        return config.decommissioning.plain(*keys) != base.decommissioning.plain(*keys)

    swept = _swept_cases(config, base)
    found = [case.evaluation for case in swept]
    if changes("trigger_table", "strategies", "own_rules"):
        found += [league(case) for case in _chosen(_by_model(config, base), base)]
    # A history setting may change a harder world and nothing else.
    is_asked = {
        REGRET: changes("bootstrap", "stresses") or not found,
        MOVING_RATE: changes("moving_rate") or config.esg != base.esg or not found,
    }
    pairs = (
        zip(_harder_worlds(config, base), _harder_worlds(base, base), strict=True)
        if any(is_asked.values())
        else ()
    )
    return found + [job for job, unswept in pairs if is_asked[job.stage] and job.identity != unswept.identity]


def _swept_cases(config: Config, base: Config) -> list[Case]:
    """Of the cases whose evaluation a sweep point changes, those to run."""
    changed = (
        swept
        for case in _cases(base)
        if (swept := case.at(config)).evaluation.identity != case.evaluation.identity
    )
    return _chosen(list(changed if base.decommissioning.sweep_models else islice(changed, 1)), base)


def _chosen(cases: list[Case], base: Config) -> list[Case]:
    """Those of `sweep_models`, or else the first."""
    study = base.decommissioning
    named = [
        case for case in cases if case.model in (study.sweep_models or ()) and case.penalty == study.penalty
    ]
    return named or cases[:1]


def _transfer(points: list[Point], swept: Case, adopted: Job, *, is_long: bool = False) -> Job:
    needs = {"tuning": adopted}
    described = []
    for number, point in enumerate(points):
        case = swept.at(point.config)
        needs[f"rules {number}"] = case.rules
        needs[f"liability {number}"] = case.liability
        needs[f"paths {number}"] = case.judging_paths
        described.append(TransferPoint.of(case.settings, point.config.decommissioning, label=point.label))
    sweep = points[0].sweep
    return Job(
        TRANSFER,
        f"{swept.label}-{sweep.replace('.', '-')}",
        Transfer(sweep=sweep, points=described, is_long=is_long, is_pair=is_long and len(points) > 1),
        needs,
        memory_mb=500 + len(points) * swept.base.decommissioning.paths * 4e-5,
        seconds=swept.evaluation.seconds * (1 if is_long else 3 * len(points)),
    )


PLAN = StudyPlan(jobs, across_points)
