"""Each strategy's position today, its stresses, its first year's risk, and its course to the horizon."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.attribution import risk_by_source
from alm.balance_sheet.position import Move, Today, position, sensitivities
from alm.balance_sheet.projection import Projection, cost_bins, first_year, year_ends
from alm.balance_sheet.simulator import simulate_each
from alm.balance_sheet.strategy import Strategy
from alm.balance_sheet.stresses import collateral, stress
from alm.balance_sheet.tail_sources import cost_parts, tail_by_source
from alm.balance_sheet.world import World
from alm.config.balance_sheet import MandateSettings
from alm.errors import InputError, blaming, suggest
from alm.findings import Output, Rows
from alm.library import provided
from alm.library.case import Case
from alm.library.given import OutlookGiven
from alm.library.uncertain_blocks import by_source, stressed_scheme
from alm.markets.economy.scenario_file import JUDGING
from alm.text.money import Money

TABLES = (
    "balance_sheet_position",
    "balance_sheet_sensitivities",
    "balance_sheet_surplus_risk",
    "balance_sheet_tail_sources",
    "balance_sheet_projection",
    "balance_sheet_stresses",
    "balance_sheet_collateral",
    "balance_sheet_costs",
    "balance_sheet_provisions",
    "balance_sheet_parts",
    "headline",
)
_AIM = ("tail_level", "tail_weight", "penalty")


class Standing:
    """The fund today, and after each stress."""

    def __init__(self, given: OutlookGiven, case: Case) -> None:
        self.case, self.today, self._moves = case, case.today, _moves(given, case)
        self._peaks = {label: settings.peak for label, settings in given.stresses}
        self._stressed = {
            label: case.valued(changed.liability)
            for label, settings in given.stresses
            if (changed := stressed_scheme(case.scheme, settings))
        }

    def stresses(self, mix: Mapping[str, float]) -> Rows:
        held, rows = (self.today, self.case.initial_assets, self.case.exposures(mix)), []
        for label, move in self._moves.items():
            called = provided.in_stress(self.case, mix, move, self._peaks[label])
            found = stress(*held, move, self._stressed.get(label), called.get("collateral_loss", 0.0))
            rows.append({"stress": label} | found | called)
        return rows


def look_ahead(standing: Standing, strategies: dict[str, Strategy], *, tail: bool = True) -> Output:
    """Without `tail`, the slowest table, of the tail's sources, is left empty."""
    case, today, output = standing.case, standing.today, Output()
    projections, courses, opening, revised, dates = _project(case, strategies, tail)
    cap = case.terms.sponsor.yearly_cap if case.terms.sponsor else None
    for name, projection in projections.items():
        mix = dict(zip(case.names, projection.first_mix.tolist(), strict=True))
        held = case.exposures(mix)
        paid_for = {asset: share for asset, share in mix.items() if asset not in case.limits.overlays}
        gains = projection.first_year_moves(opening, case.kinds, revised)
        gains["expected"] -= _uncounted_income(case, opening)
        risks = risk_by_source(gains, case.objective.tail_level)
        years = [date | row for date, row in zip(dates, projection.by_year(cap), strict=True)]
        standing_today = _position(case, today, held, risks[-1]) | provided.today(case, mix)
        found = {
            "position": [standing_today | _closing_on_curves(case, projection)],
            "provisions": [date | row for date, row in zip(dates[1:], courses[name].by_year(), strict=False)],
            "sensitivities": sensitivities(today, case.initial_assets, held),
            "surplus_risk": risks,
            "tail_sources": tail_by_source(projection.cost_parts, case.objective.tail_level) if tail else [],
            "projection": years,
            "stresses": standing.stresses(mix),
            "collateral": collateral(today, case.initial_assets, case.exposures(paid_for)),
        }
        for table, rows in found.items():
            output.add(f"balance_sheet_{table}", ({"strategy": name} | row for row in rows))
        headline = _headline(today, case, risks[-1], years[-1], opening.paths)
        output.add("headline", ({"subject": name} | row for row in headline))
    output.add(
        "balance_sheet_costs", cost_bins({name: own.whole("cost") for name, own in projections.items()})
    )
    output.add("balance_sheet_parts", _parts(case))
    _notes(output, case)
    return output


def _parts(case: Case) -> Iterator[dict[str, str]]:
    """In their own words, so that a report needs none of their code."""
    money = Money(case.money_unit, max(abs(case.liabilities.value), case.initial_assets))
    parts = {
        f"instruments.{name}": own
        for name, own in case.mandate.instruments.items()
        if name in case.names or not own.liquid
    }
    for key, part in ({"sponsor": case.mandate.sponsor} | parts).items():
        if part:
            with blaming(part.label):
                yield {"key": key, "name": part.name, "description": str(part.describe(money.stated))}
    for key, own in case.provisions.items():
        yield {"key": key, "name": type(own).__name__, "description": own.describe(money.stated)}


def _uncounted_income(case: Case, opening: World) -> float:
    """A recovery plan is given as income, and would hide as much of the year's loss."""
    months = opening.steps * case.scheme.scenarios.step
    blocks = (block for block in case.scheme.blocks if block.income and not block.in_liability)
    return -sum(float(block.outgo.ravel()[:months].sum()) for block in blocks)


def _moves(given: OutlookGiven, case: Case) -> dict[str, Move]:
    for label, settings in given.stresses:
        for name in set(settings.assets) - (set(case.kinds) - set(case.mandate.instruments)):
            raise InputError(
                f"balance_sheet.stresses.{label}: '{name}' is not an asset. {suggest(name, case.names)}"
            )
    return {
        label: Move(**{key.name: getattr(settings, key.name) for key in fields(Move)})
        for label, settings in given.stresses
    }


def _project(
    case: Case, strategies: dict[str, Strategy], tail: bool
) -> tuple[dict[str, Projection], dict[str, provided.Course], World, dict[str, Floats], Rows]:
    """Also the first year of all paths, its revisions by source, and the dates of the projections' rows."""
    projections = {name: Projection() for name in strategies}
    courses, openings, revisions = {name: provided.Course() for name in strategies}, [], []
    for world, run_off in case.worlds(JUDGING):
        outcomes = simulate_each(world, case.terms, list(strategies.values()), history=True)
        world = world.with_apart(tuple(case.mandate.apart))
        added = by_source(case.scheme, run_off.revised)
        parts = cost_parts(world, outcomes, case.kinds, added, case.terms.surplus_value) if tail else []
        for name, own in zip(strategies, parts, strict=tail):
            projections[name].cost_parts.append(own)
        for name, outcome in zip(strategies, outcomes, strict=True):
            projections[name].add(world, outcome)
            courses[name].add(world, outcome)
        openings.append(first_year(world))
        revisions.append({source: rows[: openings[-1].steps].copy() for source, rows in added.items()})
    revised = {source: np.hstack([part[source] for part in revisions]) for source in revisions[0]}
    day_before = np.datetime64(case.valuation_date) - np.timedelta64(1, "M")
    dates = [
        {
            "year": date / world.steps_per_year,
            "month": str(day_before + np.timedelta64(date * case.scheme.scenarios.step, "M")),
        }
        for date in year_ends(world.steps, world.steps_per_year)
    ]
    return projections, courses, World.joined(openings), revised, dates


def _position(case: Case, today: Today, mix: dict[str, float], risk: dict[str, Any]) -> dict[str, Any]:
    assets, owed, basis = case.initial_assets, today.value, today.liability.basis
    return {
        "valuation_date": case.valuation_date,
        "illustrative": case.scheme.settings.is_illustrative or case.scheme.settings.illustrative,
        "paths": case.scheme.scenarios.count(JUDGING),
        "assets": assets,
        "liability": owed,
        "market_liability": today.market_value_after(Move()),
        "surplus": assets - owed,
        "funding_ratio": assets / owed if owed > 0 else None,
        "agreed_value": case.agreed.outstanding[0] if case.agreed else 0.0,
        "discount_rate": case.scheme.quoted_rate(today.basis_rate) if basis.kind != "curve" else None,
        "liability_duration": today.duration(),
        **position(today, assets, mix),
        **{f"surplus_{name}": risk[name] for name in ("var", "var_error", "cvar", "cvar_error")},
    }


def _closing_on_curves(case: Case, projection: Projection) -> dict[str, float | None]:
    owed, found = case.liabilities.closing_on_curves, list[Any]([None] * 3)
    if len(owed) and (owed > 0).all():
        ratios = projection.whole("assets")[-1] / owed
        found = [(ratios >= 1 - 1e-9).mean(), *np.quantile(ratios, [0.5, 0.05])]
    return {
        f"closing_{name}_on_curves": value
        for name, value in zip(("chance", "ratio", "q05"), found, strict=True)
    }


def _headline(today: Today, case: Case, risk: dict[str, Any], last: dict[str, Any], paths: int) -> Rows:
    chances = {
        "chance fully funded": last["chance_fully_funded"],
        "chance of running out": last["chance_ran_out"],
    }
    found = {
        "liability": (today.value, None),
        "funding ratio": (case.initial_assets / today.value if today.value > 0 else None, None),
        "surplus VaR": (risk["var"], risk["var_error"]),
        **{metric: (chance, (chance * (1 - chance) / paths) ** 0.5) for metric, chance in chances.items()},
    }
    return [
        {"metric": metric, "value": value, "standard_error": error}
        for metric, (value, error) in found.items()
    ]


def _notes(output: Output, case: Case) -> None:
    mandate, defaults = case.mandate, MandateSettings()
    if case.terms.current_mix and (breaches := case.limits.breaches(case.terms.current_mix)):
        output.warn("current_mix_breaks_limits", f"The current mix breaks the limits: {'; '.join(breaches)}.")
    if not mandate.collateral and (
        bare := [name for name in case.limits.overlays if case.kinds[name] == "bonds"]
    ):
        output.warn(
            "no_collateral",
            f"No collateral is ever called for {', '.join(bare)}, so no rise in yields forces a sale or "
            "cuts the hedge.",
            "Add balance_sheet.collateral.",
            overlays=bare,
        )
    incomes = [
        name for name, own in case.scheme.settings.blocks.items() if own.income and own.in_liability is None
    ]
    if incomes and mandate.sponsor and not case.agreed:
        output.warn(
            "income_ignored_at_reviews",
            f"Reviews ignore the income still to come in {', '.join(incomes)}. If it is a recovery plan, the "
            "sponsor is charged for the deficit twice.",
            "Give such a plan as balance_sheet.sponsor.schedule, and other income `in_liability: false`.",
            blocks=incomes,
        )
    if case.scheme.settings.is_illustrative:
        return
    kept = {
        "a sponsor who pays a fifth of any shortfall each year": mandate.sponsor == defaults.sponsor,
        f"a surplus worth {defaults.surplus_value:g} of its amount": mandate.surplus_value
        == defaults.surplus_value,
        "a weight of 0.25 on the worst 5% of costs": mandate.objective.plain(*_AIM)
        == defaults.objective.plain(*_AIM),
        "every asset of the market, without limits": mandate.limits is None,
        "no trading costs": not mandate.trading_costs,
        f"borrowing at {defaults.financing_spread:.1%} over cash": (
            case.limits.lower[: len(case.names)] < 0
        ).any()
        and mandate.financing_spread == defaults.financing_spread,
    }
    if terms := [text for text, is_default in kept.items() if is_default]:
        output.assume("default_terms", f"These of the fund's terms are alm's defaults: {'; '.join(terms)}.")
