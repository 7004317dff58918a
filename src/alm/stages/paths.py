"""Draw an equity model's paths, either to fit rules on or to judge them."""

import math

from alm.markets.equity.paths import COLUMN, UNITS, path_blocks
from alm.markets.equity.registry import restore
from alm.markets.store import write_scenarios
from alm.progress import progress
from alm.stages.settings.fund import Paths
from alm.streams import BLOCK_PATHS
from alm.workflow.task import Task


def run(task: Task[Paths]) -> None:
    settings, description = task.settings, task.needs["model"].load("model")
    names, paths = (settings.name, settings.purpose), settings.paths
    blocks = path_blocks(
        restore(description),
        settings.seed,
        *names,
        paths=paths,
        months=settings.months,
        sampling=settings.sampling,
    )
    counted = progress(blocks, "Drawing paths", math.ceil(paths / BLOCK_PATHS))
    write_scenarios(
        task.artifact,
        ({COLUMN: block} for block in counted),
        settings={**settings.plain(), "model": description},
        units=UNITS,
    )
