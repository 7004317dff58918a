"""The jobs of the balance-sheet study: one for each of the library's recipes, with its memory and time."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from alm.config.root import Config
from alm.library import recipes, what_if_recipes
from alm.library.given import most_fitting_paths
from alm.library.recipe import Recipe
from alm.library.replay.recipes import replay
from alm.shipped_files import HERE
from alm.workflow.job import Job, Stage, StudyPlan
from alm.workflow.plans.history import series_job
from alm.workflow.plans.market import SCENARIOS, scenarios_job, scenarios_recipe

_TRIALS = Stage(
    "balance_sheet_trials",
    artifact="balance_sheet/{name}.parquet",
    publishes=r"balance_sheet/strategies/[\w-]+\.json",
)
# JAX takes seconds to start, which a batch should not do often.
_POINT = Stage(what_if_recipes.POINT, artifact=_TRIALS.artifact, batch_seconds=30)
_START = Stage("replay_start", batch_seconds=_POINT.batch_seconds, is_point=True)
_STAGES = {stage.name: stage for stage in (_TRIALS, _POINT, _START)}
_LABELS = {
    "members": "balance_sheet",
    "world": "scheme",
    "fit": "strategies",
    "variants": "variants",
    "frontier": "frontier",
    "trials": "paths",
    "outlook": "strategies",
    **dict.fromkeys(("replay_episodes", "replay_record", "replay_start"), "history"),
}
_BYTES_PER_PATH_IN_USERS_FILE = 50  # for each date


def jobs(config: Config, base: Config) -> list[Job]:
    study, market, unswept = config.balance_sheet, scenarios_recipe(config), _unswept(base)
    if config is not base:
        steps = _Steps(config, recipes.outlook(config, market, HERE, is_sweep_point=True), unswept)
        return [steps.job(what_if_recipes.point(config, market, HERE, base, unswept.last), "paths")]
    last, job = unswept.last, unswept.job
    found = [job(last)]
    if study.sweeps or study.grid:
        found.append(job(what_if_recipes.point(base, last.needs["market"], HERE, base, last), "unswept"))
    for step in replay(base, last.needs["strategies"], HERE):
        year = dict(step.settings).get("year")
        found.append(job(step, year and str(year)))
    tornado = what_if_recipes.tornado(base, scenarios_recipe, HERE, last)
    return [*found, *(job(step, dict(step.settings)["assumption"]) for step in tornado)]


class _Steps:
    """Makes jobs of one config's recipes. Any that are the unswept case's keep their jobs."""

    def __init__(self, config: Config, last: Recipe, unswept: "_Steps | None" = None) -> None:
        self.config, self.last, self._estimates = config, last, _estimates(config, last)
        self._jobs: dict[Recipe, Job] = dict(unswept._jobs) if unswept else {}

    def job(self, recipe: Recipe, label: str | None = None) -> Job:
        if recipe in self._jobs:
            return self._jobs[recipe]
        if recipe.step == SCENARIOS.name:
            return self._jobs.setdefault(recipe, scenarios_job(self.config))
        if recipe.step == "series":
            return series_job(self.config, dict(recipe.settings)["name"])
        name = recipe.step.removeprefix("balance_sheet_")
        needs = {key: self.job(need) for key, need in recipe.needs.items()}
        stage = _STAGES.get(recipe.step) or Stage(recipe.step)
        job = Job(stage, label or _LABELS[name], recipe.settings, needs, recipe.files, *self._estimates[name])
        return job if label else self._jobs.setdefault(recipe, job)


def _unswept(base: Config) -> _Steps:
    steps = _Steps(base, recipes.outlook(base, scenarios_recipe(base), HERE))
    steps.job(steps.last)
    return steps


def _estimates(config: Config, last: Recipe) -> dict[str, tuple[float, float]]:
    """Each step's megabytes and seconds."""
    study, wanted, world = config.balance_sheet, config.balance_sheet.strategies, last.needs["world"]
    tried: Any = last.needs["strategies"].settings
    owed: Any = world.settings
    paths, assets = config.market.paths, len(study.held or config.market.assets)
    if config.market.scenario_file is not None:
        stored = sum(path.stat().st_size for path in last.needs["market"].files.values())
        paths = stored // (_BYTES_PER_PATH_IN_USERS_FILE * (study.steps + 1)) + 1
    drawn = owed.scheme.fitting_count(paths)
    size = study.steps * (assets + 10)  # numbers on a path
    fitting = min(drawn, study.fitting_paths or most_fitting_paths(study.steps, assets))
    memory, fixed, judging = (
        1000 + fitting * size * 20 / 1e6,
        0.3 + fitting * size / 1.5e7,
        paths * size / 1e8,
    )
    dynamic = tried.training.dynamic
    network = dynamic * wanted.effort * (1 + size / 700)
    members = _megabytes(world.needs["members"].files.values()) if "members" in world.needs else []
    variants = 2 * wanted.price_restraints + wanted.robust + wanted.see_market
    published = (not tried.is_sweep_point) * (size / 200 + 4 * judging)
    valuing = 0.2 + (paths + drawn) * study.steps * len(study.blocks) / 6e5
    choosing = fixed + wanted.starts * network + wanted.harder_worlds * dynamic * size / 1000
    going_on = fixed + (0.5 if wanted.shortcuts else 2 * wanted.starts) * network  # from a fit nearby
    at_point = 0.1 + 6 * judging + (study.sweep_strategy != "hold") * going_on
    return {
        "point": (memory + paths / 100, at_point),
        "tornado": (2 * memory, 2 * (1.5 * valuing + going_on + 10 * judging)),
        "replay_episodes": (1000, 2),
        "replay_record": (500, 1),
        "replay_start": (memory + paths * size * 8 / 1e6, 1 + valuing + choosing + 4 * judging),
        "members": (
            400 + 25 * max(members, default=0),
            0.2 * (len(study.blocks) + len(members)) + sum(members) / 4,
        ),
        "world": (600 + study.steps, valuing),
        "fit": (memory, fixed + 2 * wanted.starts * network),
        "variants": (1.3 * memory, 2 + variants * network),
        "frontier": (memory, len(wanted.frontier) * (min(going_on, fixed + 1.5 * network) + judging)),
        "trials": (memory + paths / 500, 0.3 + (2 + 2 * dynamic + 5 * len(wanted.own)) * judging + published),
        "outlook": (
            900 + paths * (150 * study.horizon_years + 60 * study.steps_per_year * assets) / 1e6,
            0.5 + (paths + 10_000 * ("frontier" in last.needs)) * study.steps * assets / 2e6,
        ),
    }


def _megabytes(files: Iterable[Path]) -> list[float]:
    """As text."""
    return [
        one.stat().st_size / 1e6 * (1 if one.suffix.lower() in (".csv", ".txt", ".tsv") else 5)
        for one in files
    ]


PLAN = StudyPlan(jobs, check_sweeps=partial(what_if_recipes.check_sweeps, inputs=HERE))
