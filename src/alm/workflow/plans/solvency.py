"""The jobs of the solvency study."""

from alm.config.root import Config
from alm.config.solvency import PARAMETERS, SolvencySettings
from alm.stages.settings.solvency import Solvency, SolvencySimulation
from alm.workflow.job import Job, Stage, StudyPlan

SOLUTION = Stage("solvency")
SIMULATION = Stage("solvency_simulation")


def jobs(config: Config, base: Config) -> list[Job]:
    problem, paths = config.solvency.problem(), config.solvency.paths
    defaults = SolvencySettings.model_fields
    illustrative = [name for name in PARAMETERS if getattr(problem, name) == defaults[name].default]
    solution = Job(
        SOLUTION, "solution", Solvency(problem=problem, illustrative=illustrative), memory_mb=200, seconds=0.2
    )
    if config != base and (paths, config.seed) == (base.solvency.paths, base.seed):
        return [solution]  # a sweep point is simulated only if it changes the simulation's own settings
    settings = SolvencySimulation(problem=problem, paths=paths, seed=config.seed)
    simulation = Job(SIMULATION, "trials", settings, memory_mb=500 + paths / 4000, seconds=paths / 400)
    return [solution, simulation]


PLAN = StudyPlan(jobs)
