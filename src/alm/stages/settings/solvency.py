"""What the solvency study's stages are given."""

from alm.solvency.problem import Problem
from alm.stages.settings.base import StageSettings


class Solvency(StageSettings):
    problem: Problem
    illustrative: list[str]
    """The parameters left at their defaults."""


class SolvencySimulation(StageSettings):
    problem: Problem
    paths: int
    seed: int
