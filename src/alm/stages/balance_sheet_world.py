"""Read the scheme's cash flows, and work out its payments, liability and `matching` on every path."""

from dataclasses import replace

from alm.balance_sheet.run_offs import write_run_offs
from alm.balance_sheet.scenarios import FITTING
from alm.library.given import LiabilitiesGiven
from alm.library.liabilities import value
from alm.markets.economy.scenario_file import JUDGING
from alm.stages.common.stored_market import load_market
from alm.workflow.task import Task


def run(task: Task[LiabilitiesGiven]) -> None:
    members = task.needs["members"].load("totals") if "members" in task.needs else {}
    found = value(task.settings, task.files, load_market(task.needs["market"]), members)
    write_run_offs(task.folder / f"{JUDGING}.npy", found.run_offs(JUDGING))
    # Revisions only tell where the judged risk comes from.
    write_run_offs(
        task.folder / f"{FITTING}.npy", (replace(one, revised={}) for one in found.run_offs(FITTING))
    )
    task.save("scheme", found.scheme.describe())
    figures = ("value", "unmoved", "on_curves", "years_at_risk", "buy_out")
    task.save("liability", {key: getattr(found, key) for key in figures})
    task.keep(found.output)
