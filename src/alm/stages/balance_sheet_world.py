"""Read the scheme's cash flows, and work out its payments, liability and `matching` on every path."""

from dataclasses import replace
from typing import Any

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet.bases import market_needs
from alm.balance_sheet.illustrative import closed_scheme
from alm.balance_sheet.position import Move, Today
from alm.balance_sheet.run_offs import write_run_offs
from alm.balance_sheet.scenarios import FEWEST_TO_SPLIT, FITTING
from alm.balance_sheet.valuation import Basis
from alm.config.balance_sheet import SchemeSettings
from alm.errors import InputError, suggest
from alm.examples.leftovers import is_invented_table
from alm.markets.economy.scenario_file import JUDGING, MarketFile
from alm.stages.common.balance_sheet_discounting import write_closing_values, write_discount_rates
from alm.stages.common.balance_sheet_scheme import Scheme
from alm.stages.common.uncertain_blocks import note_risks, risk_rows
from alm.stages.common.valuation_month import date_of_curves, month_of_curves
from alm.stages.settings.balance_sheet import BalanceSheetWorld
from alm.workflow.task import Task

TOPIC = "balance_sheet"
_LONGEST_YEARS = 300
_STALE_MONTHS = 3


def run(task: Task[BalanceSheetWorld]) -> None:
    settings, file = task.settings.scheme, MarketFile(task.needs["market"].artifact)
    date = _valuation_date(task)
    members = task.needs["members"].load("totals") if "members" in task.needs else {}
    amounts = _amounts(task, date, members)
    path = task.files.get("cash_flows")
    if path and is_invented_table("balance_sheet.cash_flows", path, settings.reading):
        settings = settings.model_copy(update={"illustrative": True})
    scheme = Scheme(settings, date, amounts, bool(task.settings.matched), task.settings.seed, file, members)
    if task.settings.matched is None:
        scheme = replace(scheme, matched=market_needs(scheme.blocks).within(file.curves))
    scenarios, liability = scheme.scenarios, scheme.liability
    columns = _columns(scheme)
    for purpose in (JUDGING, FITTING):
        write_run_offs(
            task.folder / f"{purpose}.npy", map(liability.run_off, scenarios.chunks(purpose, columns))
        )
    today = Today.of(liability, file.curves, scenarios.start(), file.assets)
    task.save("scheme", scheme.describe())
    task.save("liability", today.value)
    task.write_table("balance_sheet_blocks", blocks := _block_rows(today, settings))
    task.write_table("balance_sheet_cash_flows", _flow_rows(today, date))
    task.write_table("balance_sheet_payment_risks", risk_rows(scheme, today))
    _notes(task, scheme, today)
    note_risks(task, scheme, {row["block"]: row["value"] or 0.0 for row in blocks})
    write_discount_rates(task, scheme, columns)
    write_closing_values(task, scheme, columns)


def _columns(scheme: Scheme) -> list[str]:
    try:
        return scheme.liability.columns(scheme.file.curves)
    except InputError as error:
        raise InputError(
            f"{error} Curves are used by `matching`, by the bases `curve` and `average`, and to forecast "
            "inflation where balance_sheet.valuation.inflation is not set."
        ) from None


def _valuation_date(task: Task[BalanceSheetWorld]) -> str:
    given, curves = task.settings.scheme.valuation_date, date_of_curves(task.needs["market"])
    if given and not curves:
        return given
    nearest = month_of_curves(task.needs["market"])
    if given is None:
        task.assume(TOPIC, f"The fund is valued at the start of {nearest}, from the date of the curves.")
    elif abs(np.datetime64(given) - np.datetime64(nearest)) > np.timedelta64(_STALE_MONTHS, "M"):
        task.warn(TOPIC, f"The fund is valued at the start of {given}, but on the curves of {curves}.")
    return given or nearest


def _amounts(task: Task[BalanceSheetWorld], date: str, members: dict[str, Any]) -> dict[str, Floats]:
    """By block, for each month from the valuation date to its last payment."""
    settings = task.settings.scheme
    columns = {
        name: own.column or name for name, own in settings.blocks.items() if own.column or not own.members
    }
    amounts = _read(task, columns, date) if settings.cash_flows and columns else _illustrative(columns)
    amounts = {name: np.array(totals["monthly"]) for name, totals in members.items()} | amounts
    for name, monthly in amounts.items():
        if not monthly.any():
            task.warn(TOPIC, f"The block '{name}' has nothing due from {date} on.")
    if not any(monthly.any() for name, monthly in amounts.items() if not settings.blocks[name].income):
        raise InputError(
            f"balance_sheet.blocks: no payment is due from {date} on. Check valuation_date, and that "
            "not every block is income."
        )
    return {name: monthly[: max(len(np.trim_zeros(monthly, "b")), 1)] for name, monthly in amounts.items()}


def _read(task: Task[BalanceSheetWorld], columns: dict[str, Any], date: str) -> dict[str, Floats]:
    from alm.data.flows import read_flows

    path = task.files["cash_flows"]
    flows = read_flows(path, columns, task.settings.scheme.reading, valuation_date=date)
    task.write_table("inputs", [{"input": "balance-sheet cash flows"} | flows.record])
    for text in flows.warnings:
        task.warn(TOPIC, text)
    months = (flows.months - np.datetime64(date)).astype(int)
    if months[-1] > _LONGEST_YEARS * MONTHS_PER_YEAR:
        raise InputError(
            f"{path}: a payment falls in {flows.months[-1]}, over {_LONGEST_YEARS} years from {date}. "
            "Check the dates."
        )
    due = months >= 0
    if past := sum(float(amounts[~due].sum()) for amounts in flows.amounts.values()):
        task.assume(
            TOPIC,
            f"Cash flows before {date}, {past:,.6g} in the file's unit, are taken as settled. A year's row "
            "is spread over its months. The later amounts get no increase for the time before that date.",
        )
    return {
        name: np.bincount(months[due], amounts[due], 1).astype(float)
        for name, amounts in flows.amounts.items()
    }


def _illustrative(columns: dict[str, Any]) -> dict[str, Floats]:
    flows = closed_scheme()
    chosen = {name: [own] if isinstance(own, str) else own for name, own in columns.items()}
    for name, headings in chosen.items():
        for heading in set(headings) - set(flows):
            raise InputError(
                f"balance_sheet.blocks.{name}: there is no column '{heading}', since no file is named. "
                f"Add balance_sheet.cash_flows, or use the illustrative scheme's. {suggest(heading, flows)}"
            )
    return {
        name: np.sum([flows[heading] for heading in headings], axis=0) for name, headings in chosen.items()
    }


def _block_rows(today: Today, settings: SchemeSettings) -> list[dict[str, Any]]:
    rows = []
    for block in today.liability.blocks:
        rule, counted = block.indexation, block.in_liability
        unbounded = replace(block, indexation=replace(rule, floor=None, cap=None))
        value, without, market = (
            float(today.block_value(own, Move(), basis).by_year.sum()) if counted else None
            for own, basis in ((block, None), (unbounded, None), (block, Basis()))
        )
        drift = None
        if counted and (risk := settings.blocks[block.name].cost_risk):
            values = today.block_value(block, Move()).by_year[:, 0]
            drift = float(values @ ((1 + risk.drift) ** (np.arange(len(values)) + 0.5) - 1))
        rows.append(
            {
                "block": block.name,
                "indexation": rule.share,
                "floor": rule.floor,
                "cap": rule.cap,
                "margin": rule.margin,
                "income": block.income,
                "in_liability": counted,
                "is_cost": block.name in settings.cost_blocks,
                "total": float(block.payments.sum()),
                "value": value,
                "value_without_bounds": without,
                "market_value": market if today.has_prices else None,
                "drift_value": drift,
            }
        )
    return rows


def _flow_rows(today: Today, date: str) -> list[dict[str, Any]]:
    """Before inflation, with the margin. Income is negative."""
    last_months = np.datetime64(date) + np.timedelta64(MONTHS_PER_YEAR - 1, "M")
    return [
        {
            "block": block.name,
            "year": year + 1,
            "month": str(last_months + np.timedelta64(MONTHS_PER_YEAR * year, "M")),
            "amount": float(amount),
        }
        for block in today.liability.blocks
        for year, amount in enumerate(block.outgo.sum(axis=1))
    ]


def _notes(task: Task[BalanceSheetWorld], scheme: Scheme, today: Today) -> None:
    settings: SchemeSettings = scheme.settings
    if settings.is_illustrative:
        task.assume(
            TOPIC, "The balance sheet is an illustrative closed pension scheme, with invented members."
        )
    elif task.settings.scheme.illustrative:
        task.assume(TOPIC, "The fund is illustrative: its cash flows, assets and terms are invented.")
    if level := [name for name, block in settings.blocks.items() if block.indexation is None]:
        task.assume(TOPIC, f"No `indexation` is given for {', '.join(level)}, so they stay level.")
    if settings.valuation.basis == "average" and settings.valuation.rate is None:
        task.assume(
            TOPIC,
            f"The long rate is taken to have stood at today's {today.basis_rate:.2%} over the years that "
            "are averaged. Give valuation.rate for the true average.",
        )
    if scheme.file.model is None and any(block.indexation.is_bounded for block in scheme.blocks):
        volatility = float(scheme.liability.risk.variance[0]) ** 0.5
        source = "your scenarios" if settings.valuation.inflation_volatility is None else "the config"
        task.assume(
            TOPIC,
            f"Floors and caps are valued with the volatility of inflation in {source}: {volatility:.2%} in "
            "the first year.",
        )
    if scheme.scenarios.is_shared:
        task.warn(
            TOPIC,
            f"With fewer than {FEWEST_TO_SPLIT} scenarios, the same ones fit and judge the strategies, "
            "which flatters them.",
        )
