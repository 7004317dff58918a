"""Measure every mix on the mesh, at each horizon, in the central case and under each stress."""

from alm.pension.projection import Outlook
from alm.pension.search import evaluate
from alm.stages.common.pension_study import Study
from alm.stages.settings.pension import PensionSearch
from alm.workflow.task import Task


def run(task: Task[PensionSearch]) -> None:
    study, horizons = Study.load(task.needs["scheme"].folder), task.settings.horizons
    mixes = study.limits(task.settings.limits).mesh(task.settings.mesh)
    measures = {
        scenario: evaluate(mixes, Outlook.of(study.scheme, economy, horizons[-1]), horizons)
        for scenario, economy in study.economies(task.settings.stresses)
    }
    task.save("search", {"mixes": mixes, "horizons": horizons, "measures": measures})
