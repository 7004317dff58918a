"""Read one market series, and record what was read and what was noticed."""

from dataclasses import asdict

from alm.data.built_in import DESCRIPTIONS
from alm.data.record import summarise
from alm.data.series import read_series
from alm.errors import InputError
from alm.stages.settings.history import Series
from alm.workflow.task import Task


def run(task: Task[Series]) -> None:
    name, settings = task.settings.name, task.settings.series
    try:
        history = read_series(name, settings, task.files.get("series"))
    except InputError as error:
        raise InputError(f"history.{name}: {error}") from None
    task.save("series", asdict(history.series))
    task.write_table("inputs", [{"input": name} | history.record.plain()])
    task.write_table(
        "input_findings",
        [
            {
                "input": name,
                "finding": found.kind,
                "first_date": found.first,
                "last_date": found.last,
                "text": found.text,
            }
            for found in history.findings
        ],
    )
    for text in summarise(history.findings, matters=True):
        task.warn("data", f"Series '{name}' ({settings.file}): {text}")
    for text in summarise(history.findings, matters=False):
        task.remark("data", f"Series '{name}' ({settings.file}): {text}")
    if settings.file is None:
        task.assume("data", f"The series '{name}' is built in: {DESCRIPTIONS[name]}.")
    elif settings.bond_maturity:
        task.assume(
            "data",
            f"The series '{name}' is computed from yields, as a {settings.bond_maturity:g}-year par bond "
            "rolled monthly.",
        )
