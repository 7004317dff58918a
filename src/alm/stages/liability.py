"""Read the payment schedule, and value the liability."""

import numpy as np

from alm.arrays import DT, Floats
from alm.data.schedule import Schedule, read_schedule
from alm.errors import InputError
from alm.fund.liability import Fund, present_values
from alm.stages.settings.fund import Liability
from alm.workflow.task import Task

TOPIC = "decommissioning"


def run(task: Task[Liability]) -> None:
    settings = task.settings
    schedule = read_schedule(task.files["schedule"], settings.reading, valuation_date=settings.valuation_date)
    for warning in schedule.warnings:
        task.warn("data", warning)
    payments = _from_valuation_date(task, schedule)
    if settings.initial_liability is not None and settings.scaling_rate is not None:
        payments = _scaled(task, payments, settings.initial_liability, settings.scaling_rate)
    fund = Fund(real_payments=payments, **settings.fund.plain())
    task.save("fund", fund.describe())
    task.save("valuation_date", settings.valuation_date)
    task.write_table("inputs", [{"input": "payment schedule"} | schedule.record])
    dates = fund.yearly_dates
    paid = np.diff(np.cumsum(fund.payments)[dates], prepend=0)
    task.write_table(
        "liability",
        (
            {
                "year": date * DT,
                "liability": fund.liability[date],
                "required": fund.required[date],
                "paid": amount,
            }
            for date, amount in zip(dates, paid, strict=True)
        ),
    )


def _from_valuation_date(task: Task[Liability], schedule: Schedule) -> Floats:
    name, valuation_date = task.files["schedule"].name, task.settings.valuation_date
    offsets = (schedule.months - np.datetime64(valuation_date)).astype(int)
    ahead = (offsets >= 0) & (schedule.amounts > 0)
    if not ahead.any():
        raise InputError(
            f"{task.files['schedule']}: no payment falls in or after fund.valuation_date ({valuation_date}); "
            f"the schedule ends in {schedule.months[-1]}. Correct the one or the other."
        )
    if past := float(schedule.amounts[offsets < 0].sum()):
        task.remark(TOPIC, f"{name}: payments of {past:,.6g} fall before {valuation_date}, and are past.")
    return np.bincount(offsets[ahead], schedule.amounts[ahead]).astype(float)


def _scaled(task: Task[Liability], payments: Floats, wanted: float, rate: float) -> Floats:
    unscaled = float(present_values(payments, rate)[0])
    if abs(wanted / unscaled - 1) > 1e-3:
        # A large factor is most likely the default liability, left on a schedule of the user's own.
        note = task.assume if 1 / 3 < wanted / unscaled < 3 else task.warn
        note(
            TOPIC,
            f"The schedule is worth {unscaled:,.0f} as given. Every payment is multiplied by "
            f"{wanted / unscaled:.4g} to match fund.initial_liability ({wanted:,.0f}); null turns this off.",
        )
    return payments * (wanted / unscaled)
