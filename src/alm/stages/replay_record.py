"""Read and check the history that the walk-forward's starts share."""

from dataclasses import asdict

from alm.library.replay.given import RecordGiven
from alm.library.replay.record import read
from alm.workflow.task import Task


def run(task: Task[RecordGiven]) -> None:
    found = read(task.settings, task.files)
    task.save("record", asdict(found.record))
    task.keep(found.output)
