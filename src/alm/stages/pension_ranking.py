"""Rank the mesh, set the current and the well-known mixes beside it, and follow the recommended one."""

import csv
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from alm.arrays import Bools, Floats
from alm.errors import InputError
from alm.files import writing
from alm.pension.distributions import by_year, histograms
from alm.pension.limits import Limits
from alm.pension.names import CENTRAL
from alm.pension.projection import Outlook, project
from alm.pension.ranking import AtHorizon, Preference
from alm.pension.reference_mixes import reference_mixes
from alm.pension.search import Measures, evaluate
from alm.pension.surplus import covariance_of, pooled
from alm.stages.common.pension_study import Study
from alm.stages.settings.pension import PensionRanking
from alm.workflow.task import Rows, Task

_SHORTLIST = 10
_EQUITIES = "equities"
_HISTORY_YEARS = 20
# A smaller rise is not worth a warning: relative for surplus risk, and absolute for a chance.
_MATERIAL = 0.01


@dataclass(frozen=True)
class _Ranked:
    study: Study
    limits: Limits
    preference: Preference
    horizons: list[int]
    mesh: Floats
    measures: Mapping[str, Measures]
    eligible: Bools
    """Judged once, in the central case at the main horizon, so that every ranking has the same field."""


def run(task: Task[PensionRanking]) -> None:
    settings, horizon = task.settings, task.settings.horizon_years
    ranked = _load(task)
    study = ranked.study
    named = _named_mixes(task, ranked)
    task.save("mixes", {name: named[name] for name in ("recommended", "current") if name in named})
    task.write_table("allocations", _allocation_rows(ranked))

    mix_rows: Rows = []
    year_rows: Rows = []
    ends: dict[str, dict[str, Floats]] = {"reserve": {}, "funding_ratio": {}}
    for scenario, economy in study.economies(settings.stresses):
        outlook = Outlook.of(study.scheme, economy, settings.projection_years)
        mix_rows += _mix_rows(ranked, named, scenario, outlook)
        for name in ("recommended", "current"):
            for row in by_year(named[name], outlook) if name in named else ():
                calendar = {"year": row["year"], "calendar_year": study.first_year + row["year"] - 1}
                year_rows.append({"mix": name, "scenario": scenario} | calendar | row)
        end = project(named["recommended"][None], outlook, [horizon])
        ends["reserve"][scenario], ends["funding_ratio"][scenario] = (
            end.reserve[0, 0],
            end.funding_ratio[0, 0],
        )
        if scenario == CENTRAL:
            _export_paths(task, study, named["recommended"], outlook)
            _warn_of_surplus_risk(task, ranked, named, outlook)
            if _EQUITIES in study.assets:
                task.write_table("pension_equity_drift", _drift_rows(task, study, named, outlook))
    task.write_table("pension_mixes", mix_rows)
    task.write_table("pension_projection", year_rows)
    task.write_table(
        "pension_histograms",
        [
            {"measure": measure} | row
            for measure, samples in ends.items()
            if np.isfinite(samples[CENTRAL]).all()
            for row in histograms(samples)
        ],
    )
    main = ("recommended", CENTRAL, horizon)
    best = next(row for row in mix_rows if (row["mix"], row["scenario"], row["horizon"]) == main)
    task.write_table("headline", _headline(best, study.assets, ranked.preference))
    _warn_of_ruin(task, year_rows)
    _add_notes(task, study)


def _load(task: Task[PensionRanking]) -> _Ranked:
    study, search = Study.load(task.needs["scheme"].folder), task.needs["search"].load("search")
    preference = Preference(opening_reserve=study.scheme.opening_reserve, **task.settings.ranking.plain())
    mesh, horizons = np.array(search["mixes"]), search["horizons"]
    measures = {
        scenario: {name: np.array(values) for name, values in found.items()}
        for scenario, found in search["measures"].items()
    }
    main = _at(measures[CENTRAL], horizons.index(task.settings.horizon_years))
    for horizon, values in zip(horizons, measures[CENTRAL][preference.measure], strict=True):
        if np.isnan(values).any():
            raise InputError(
                f"pension.ranking.criterion: nothing is owed at the end of {study.first_year + horizon - 1}, "
                f"so there is no funding ratio after {horizon} years. Rank by ruin, reserve or surplus_cvar."
            )
    preference.require_some(mesh, main)
    limits = study.limits(task.settings.limits)
    return _Ranked(study, limits, preference, horizons, mesh, measures, preference.eligible(mesh, main))


def _at(measures: Measures, position: int) -> AtHorizon:
    return {name: values[position] for name, values in measures.items()}


def _named_mixes(task: Task[PensionRanking], ranked: _Ranked) -> dict[str, Floats]:
    """The recommended mix first, since the others' gaps are taken from it."""
    study, horizon = ranked.study, task.settings.horizon_years
    main = _at(ranked.measures[CENTRAL], ranked.horizons.index(horizon))
    ranks = ranked.preference.ranks(main, ranked.eligible)
    named = {
        "recommended" if rank == 1 else f"rank_{rank}": ranked.mesh[ranks == rank][0]
        for rank in range(1, min(_SHORTLIST, ranks.max()) + 1)
    }
    if task.settings.current_mix is not None:
        named["current"] = study.vector(task.settings.current_mix)
    covariance = covariance_of(pooled(study.economy.asset_returns(horizon)))
    return named | reference_mixes(covariance, ranked.limits)


def _allocation_rows(ranked: _Ranked) -> Rows:
    rows = []
    for scenario, measures in ranked.measures.items():
        for position, horizon in enumerate(ranked.horizons):
            found = _at(measures, position)
            ranks = ranked.preference.ranks(found, ranked.eligible)
            rows += [
                {"scenario": scenario, "horizon": horizon, "rank": int(ranks[mix]) or None}
                | ranked.study.named(ranked.mesh[mix])
                | {"eligible": bool(ranked.eligible[mix])}
                | {name: float(values[mix]) for name, values in found.items()}
                for mix in np.lexsort((ranks, ~ranked.eligible))
            ]
    return rows


def _mix_rows(ranked: _Ranked, named: Mapping[str, Floats], scenario: str, outlook: Outlook) -> Rows:
    mixes, preference = np.array(list(named.values())), ranked.preference
    measures = evaluate(mixes, outlook, ranked.horizons)
    gaps, errors = preference.gaps(mixes, outlook, ranked.horizons)
    rows = []
    for position, horizon in enumerate(ranked.horizons):
        found = {**_at(measures, position), "gap": gaps[position], "gap_error": errors[position]}
        places = preference.places(found, _at(ranked.measures[scenario], position), ranked.eligible)
        rows += [
            {"mix": name, "scenario": scenario, "horizon": horizon, "rank": int(places[mix])}
            | ranked.study.named(mixes[mix])
            | {"within_limits": ranked.limits.allow(mixes[mix])}
            | {column: values[mix] for column, values in found.items()}
            for mix, name in enumerate(named)
        ]
    return rows


def _drift_rows(
    task: Task[PensionRanking], study: Study, named: Mapping[str, Floats], outlook: Outlook
) -> Rows:
    """The same paths, with the equities' drift one standard error lower and higher."""
    place, settings = study.assets.index(_EQUITIES), task.settings
    fitted = task.needs["scheme"].load("drift_error")
    spread = np.log1p(study.economy.asset_returns(1)[place].clip(-0.99)).std()
    error = fitted or spread / math.sqrt(_HISTORY_YEARS)
    names = [name for name in ("recommended", "current") if name in named]
    dates = sorted({settings.horizon_years, settings.projection_years})
    rows = []
    for change in (-error, 0.0, error) if error > 1e-6 else ():
        moved = replace(outlook, economy=study.economy.with_drift(place, change))
        found = project(np.array([named[name] for name in names]), moved, dates)
        rows += [
            {
                "mix": name,
                "drift_change": change,
                "error_source": "fitted" if fitted else "assumed",
                "year": year,
                "ruin_probability": (found.years_paid[mix] < year).mean(),
                "mean_reserve": found.reserve[date, mix].mean(),
                "mean_funding_ratio": found.funding_ratio[date, mix].mean(),
            }
            for mix, name in enumerate(names)
            for date, year in enumerate(dates)
        ]
    return rows


def _warn_of_surplus_risk(
    task: Task[PensionRanking], ranked: _Ranked, named: Mapping[str, Floats], outlook: Outlook
) -> None:
    if "current" not in named:
        return
    pair = np.array([named["current"], named["recommended"]])
    by_surplus = replace(ranked.preference, criterion="surplus_cvar")
    before, after = evaluate(pair, outlook, [1])[by_surplus.measure][0]
    error = by_surplus.gaps(pair, outlook, [1])[1][0, 1]
    if after - before > max(2 * error, _MATERIAL * abs(before), 1e-9 * outlook.opening_reserve):
        task.warn(
            "pension",
            f"The recommended mix raises the one-year {100 * by_surplus.risk_level:g}% surplus CVaR, "
            "which is what the assets lose against the liability in a bad year, from "
            f"{before / outlook.opening_reserve:.1%} to {after / outlook.opening_reserve:.1%} of the "
            "reserve. "
            + (
                "The current mix is not among those that may be recommended."
                if ranked.preference.criterion == "surplus_cvar"
                else "To hold it down, set pension.ranking.max_surplus_cvar, or rank by surplus_cvar."
            ),
        )


def _warn_of_ruin(task: Task[PensionRanking], year_rows: Rows) -> None:
    """The ranking stops at the horizon, and a mix that is safe until then can lock in a deficit."""
    years = task.settings.projection_years
    ends = {row["mix"]: row for row in year_rows if (row["scenario"], row["year"]) == (CENTRAL, years)}
    if "current" not in ends:
        return
    before, after = (ends[mix]["ruin_probability"] for mix in ("current", "recommended"))
    error = math.hypot(*(row["ruin_probability_error"] for row in ends.values()))
    if after - before > max(2 * error, _MATERIAL):
        task.warn(
            "pension",
            "The recommended mix raises the chance that the reserve runs out by "
            f"{ends['current']['calendar_year']} from {before:.0%} to {after:.0%}. To hold it down, set "
            f"pension.horizon_years: {years}, and rank by ruin or set pension.ranking.max_ruin_probability.",
        )


def _export_paths(task: Task[PensionRanking], study: Study, mix: Floats, outlook: Outlook) -> None:
    years, horizon = task.settings.projection_years, task.settings.horizon_years
    projection = project(mix[None], outlook, sorted({horizon, years}))
    columns = {
        "scenario": range(study.economy.paths),
        "one_year_loss": projection.one_year_loss[0].tolist(),
        "reserve": projection.reserve[0, 0].tolist(),
        "funding_ratio": [
            None if math.isnan(one) else one for one in projection.funding_ratio[0, 0].tolist()
        ],
        "depletion_year": [
            study.first_year + paid if paid < years else None for paid in projection.years_paid[0].tolist()
        ],
        "surplus_loss": projection.surplus_loss[0].tolist(),
    }
    with writing(task.artifact) as temporary, temporary.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def _headline(best: Mapping[str, Any], assets: Sequence[str], preference: Preference) -> Rows:
    metrics = {
        "mean funding ratio": "mean_funding_ratio",
        "mean reserve": "mean_reserve",
        "chance of ruin": "ruin_probability",
        "one-year CVaR": preference.cvar,
        "one-year surplus CVaR": preference.surplus_cvar,
    }
    values = [(metric, best[column], best[f"{column}_error"]) for metric, column in metrics.items()]
    values += [(f"share of {asset}", best[asset], None) for asset in assets]
    return [
        {"subject": "recommended mix", "metric": metric, "value": value, "standard_error": error}
        for metric, value, error in values
    ]


def _add_notes(task: Task[PensionRanking], study: Study) -> None:
    if study.economy.paths < 2000:
        task.warn(
            "pension",
            f"With {study.economy.paths:,} scenarios, fewer than 10 lie beyond the 99.5% level, so the "
            "pension fund's VaR and CVaR there are unreliable. Use 2,000 or more.",
        )
