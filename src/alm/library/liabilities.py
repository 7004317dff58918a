"""Read the scheme's cash flows, and work out its payments, liability and `matching` on every path."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet.aftermath import years_at_risk
from alm.balance_sheet.bases import market_needs
from alm.balance_sheet.cost_risk import delayed
from alm.balance_sheet.illustrative import closed_scheme
from alm.balance_sheet.position import Move, Today
from alm.balance_sheet.run_offs import RunOff
from alm.balance_sheet.scenarios import FEWEST_TO_SPLIT
from alm.balance_sheet.valuation import Basis
from alm.config.balance_sheet import SchemeSettings
from alm.errors import InputError, suggest
from alm.examples.leftovers import is_invented_table
from alm.findings import Output
from alm.library.discounting import add_discount_rates
from alm.library.given import LiabilitiesGiven
from alm.library.market.made import Market
from alm.library.owed import Liabilities
from alm.library.scheme import Scheme
from alm.library.uncertain_blocks import note_risks, risk_rows
from alm.markets.economy.scenario_file import JUDGING

TABLES = (
    "balance_sheet_blocks",
    "balance_sheet_cash_flows",
    "balance_sheet_payment_risks",
    "balance_sheet_discount_rate",
    "inputs",
)
_LONGEST_YEARS = 300
_STALE_MONTHS = 3


def value(
    given: LiabilitiesGiven, files: Mapping[str, Path], market: Market, members: dict[str, Any]
) -> Liabilities:
    """Its run-offs are worked out afresh whenever they are asked for."""
    settings, file, output, path = given.scheme, market.file, Output(), files.get("cash_flows")
    date = _valuation_date(output, settings.valuation_date, market)
    amounts = _amounts(output, settings, path, date, members)
    if path and is_invented_table("balance_sheet.cash_flows", path, settings.reading):
        settings = settings.model_copy(update={"illustrative": True})
    moved = _moved(output, settings, amounts)
    scheme = Scheme(settings, date, moved, bool(given.matched), given.seed, file, members, given.timed)
    if given.matched is None:
        scheme = replace(scheme, matched=market_needs(scheme.blocks).within(file.curves))
    columns = _columns(scheme)
    next(scheme.scenarios.chunks(JUDGING, columns))  # scenarios that lack what is needed say so here
    today = Today.of(scheme.liability, file.curves, scheme.scenarios.start(), file.assets)
    output.add("balance_sheet_blocks", blocks := _block_rows(today, settings))
    output.add("balance_sheet_cash_flows", _flow_rows(today, date))
    output.add("balance_sheet_payment_risks", risk_rows(scheme, today))
    _notes(output, given.scheme, scheme, today)
    note_risks(output, scheme, {row["block"]: row["value"] or 0.0 for row in blocks})
    add_discount_rates(output, scheme, columns)
    unmoved = today
    if any(own.scale != 1 or own.shift_years for own in settings.blocks.values()):
        as_given = replace(scheme, amounts=amounts).liability
        unmoved = Today.of(as_given, file.curves, scheme.scenarios.start(), file.assets)
    return owed_by(scheme, today, unmoved.value, output)


def owed_by(scheme: Scheme, today: Today, unmoved: float, output: Output) -> Liabilities:
    by_year = np.zeros(scheme.liability.years)
    for block in (block for block in scheme.blocks if block.in_liability):
        by_year[: block.years] += today.block_value(block, Move()).by_year[:, 0]
    years = years_at_risk(by_year[max(round(scheme.settings.horizon_years), 1) - 1 :])
    on_curves, buy_out = today.market_value_after(Move()), today.buy_out_after(Move())
    run_offs = partial(run_offs_of, scheme)
    return Liabilities(scheme, today.value, run_offs, on_curves, years, output, unmoved, buy_out)


def run_offs_of(scheme: Scheme, purpose: str) -> Iterator[RunOff]:
    columns = [*_columns(scheme), *scheme.closing_columns]
    return map(scheme.run_off, scheme.scenarios.chunks(purpose, columns))


def _columns(scheme: Scheme) -> list[str]:
    try:
        return scheme.liability.columns(scheme.file.curves)
    except InputError as error:
        raise InputError(
            f"{error} Curves are used by `matching` and `buy_out`, by the bases `curve` and `average`, and "
            "to forecast inflation where balance_sheet.valuation.inflation is not set."
        ) from None


def _valuation_date(output: Output, given: str | None, market: Market) -> str:
    curves = market.date
    if given and not curves:
        return given
    nearest = market.nearest_month
    if given is None:
        output.assume(
            "valuation_date", f"The fund is valued at the start of {nearest}, from the date of the curves."
        )
    elif abs(np.datetime64(given) - np.datetime64(nearest)) > np.timedelta64(_STALE_MONTHS, "M"):
        output.warn(
            "stale_curves", f"The fund is valued at the start of {given}, but on the curves of {curves}."
        )
    return given or nearest


def _amounts(
    output: Output, settings: SchemeSettings, path: Path | None, date: str, members: dict[str, Any]
) -> dict[str, Floats]:
    """By block, for each month from the valuation date to its last payment."""
    columns = {
        name: own.column or name for name, own in settings.blocks.items() if own.column or not own.members
    }
    amounts = _read(output, path, settings, columns, date) if path and columns else _illustrative(columns)
    amounts = {name: np.array(totals["monthly"]) for name, totals in members.items()} | amounts
    for name, monthly in amounts.items():
        if not monthly.any():
            output.warn("empty_block", f"The block '{name}' has nothing due from {date} on.")
    if not any(monthly.any() for name, monthly in amounts.items() if not settings.blocks[name].income):
        raise InputError(
            f"balance_sheet.blocks: no payment is due from {date} on. Check valuation_date, and that "
            "not every block is income."
        )
    return {name: monthly[: max(len(np.trim_zeros(monthly, "b")), 1)] for name, monthly in amounts.items()}


def _moved(output: Output, settings: SchemeSettings, amounts: dict[str, Floats]) -> dict[str, Floats]:
    blocks = {name: own for name, own in settings.blocks.items() if own.scale != 1 or own.shift_years}
    if blocks:
        moves = (
            f"'{name}'"
            + f" times {own.scale:g}" * (own.scale != 1)
            + f" {abs(own.shift_years):g} years {'later' if own.shift_years > 0 else 'earlier'}"
            * bool(own.shift_years)
            for name, own in blocks.items()
        )
        text = f"Amounts are changed from those given, and the assets are not: {'; '.join(moves)}."
        output.assume("moved_blocks", text, blocks=list(blocks))
    return amounts | {
        name: own.scale * delayed(amounts[name], own.shift_years) for name, own in blocks.items()
    }


def _read(
    output: Output, path: Path, settings: SchemeSettings, columns: dict[str, Any], date: str
) -> dict[str, Floats]:
    from alm.data.flows import read_flows

    flows = read_flows(path, columns, settings.reading, valuation_date=date)
    output.add("inputs", [{"input": "balance-sheet cash flows"} | flows.record])
    for text in flows.warnings:
        output.warn("cash_flows_data", text)
    months = (flows.months - np.datetime64(date)).astype(int)
    if months[-1] > _LONGEST_YEARS * MONTHS_PER_YEAR:
        raise InputError(
            f"{path}: a payment falls in {flows.months[-1]}, over {_LONGEST_YEARS} years from {date}. "
            "Check the dates."
        )
    due = months >= 0
    if past := sum(float(amounts[~due].sum()) for amounts in flows.amounts.values()):
        output.assume(
            "settled_cash_flows",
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
        unbounded = replace(block, indexation=replace(rule, floor=None, cap=None, deferment=None))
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
                "index": rule.index and rule.index.name,
                "lag_months": rule.lag,
                "deferred_years": rule.deferred_years,
                "deferred_floor": rule.deferment and rule.deferment.floor,
                "deferred_cap": rule.deferment and rule.deferment.cap,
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


def _notes(output: Output, given: SchemeSettings, scheme: Scheme, today: Today) -> None:
    settings: SchemeSettings = scheme.settings
    if settings.is_illustrative:
        output.assume(
            "illustrative_scheme",
            "The balance sheet is an illustrative closed pension scheme, with invented members.",
            illustrative=True,
        )
    elif given.illustrative:
        output.assume(
            "illustrative_fund",
            "The fund is illustrative: its cash flows, assets and terms are invented.",
            illustrative=True,
        )
    if level := [name for name, block in settings.blocks.items() if block.indexation is None]:
        output.assume(
            "level_blocks",
            f"No `indexation` is given for {', '.join(level)}, so they stay level.",
            blocks=level,
        )
    if settings.valuation.basis == "average" and settings.valuation.rate is None:
        output.assume(
            "flat_past_rate",
            f"The long rate is taken to have stood at today's {today.basis_rate:.2%} over the years that "
            "are averaged.",
            "Give valuation.rate for the true average.",
            rate=today.basis_rate,
        )
    if scheme.file.model is None and any(block.indexation.is_bounded for block in scheme.blocks):
        volatility = float(scheme.liability.risk.variance[0]) ** 0.5
        source = "your scenarios" if settings.valuation.inflation_volatility is None else "the config"
        output.assume(
            "inflation_volatility",
            f"Floors and caps are valued with the volatility of inflation in {source}: {volatility:.2%} in "
            "the first year.",
        )
    further = {own.name: own for block in scheme.blocks if (own := block.indexation.index)}
    for name, index in () if scheme.file.model else further.items():
        output.assume(
            "further_index",
            f"The index {name} is valued as it runs in your scenarios on average: "
            f"{100 * index.spreads[0]:+.2f} points a year over prices, with a deviation of "
            f"{100 * index.volatilities[0]:.2f}.",
            spread=index.spreads[0],
            volatility=index.volatilities[0],
        )
    if scheme.scenarios.is_shared:
        output.warn(
            "shared_scenarios",
            f"With fewer than {FEWEST_TO_SPLIT} scenarios, the same ones fit and judge the strategies, "
            "which flatters them.",
        )
