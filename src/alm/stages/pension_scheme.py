"""Read the cash flows, reduce the scenarios to what the pension study needs, and value the liability."""

from collections.abc import Sequence

import numpy as np

from alm.config.pension import ILLUSTRATIVE_RESERVE
from alm.data.cash_flows import CashFlows, read_cash_flows
from alm.errors import InputError
from alm.markets.store import ScenarioFile
from alm.pension.economy import Economy, from_monthly, scenario_columns
from alm.pension.illustrative import shipped_table
from alm.pension.scheme import Scheme, duration, indexed_flows, liability
from alm.stages.common.pension_study import Study
from alm.stages.settings.pension import PensionScheme
from alm.workflow.task import Task

_ILLUSTRATIVE = {
    "default": "The pension cash flows are illustrative: they describe no real scheme.",
    "morocco": (
        "The Moroccan scheme's cash flows are illustrative, and its opening reserve is assumed: the paper "
        "publishes neither. The generator's speeds of reversion are assumed too."
    ),
}


def run(task: Task[PensionScheme]) -> None:
    settings, years = task.settings, task.settings.projection_years
    flows = read_cash_flows(task.files["cash_flows"], settings.reading, first_year=settings.first_year)
    first_year = int(flows.years[0]) if settings.first_year is None else settings.first_year
    scheme = _scheme(task, flows, first_year)
    study = Study(settings.assets, first_year, scheme, _economy(task))
    study.save(task.folder)

    shipped = shipped_table(flows.contributions, flows.benefits)
    if shipped:
        task.assume("pension", _ILLUSTRATIVE[shipped])
    if scheme.opening_reserve == ILLUSTRATIVE_RESERVE:
        text = f"The pension fund's opening reserve of {ILLUSTRATIVE_RESERVE:,} is the illustrative default."
        if shipped:
            task.assume("pension", text)
        else:
            task.warn("pension", f"{text} Set pension.opening_reserve to go with your cash flows.")
    start = task.needs["scenarios"].load("about")["start"]
    if start and abs(int(start[:4]) - first_year) > 1:
        task.warn(
            "pension",
            f"The scheme starts in {first_year}, but the scenarios start from the markets of {start}. "
            "Give history up to the scheme's start, or that date's rates under esg.initial.",
        )
    for warning in flows.warnings:
        task.warn("data", warning)
    task.write_table("inputs", [{"input": "pension cash flows"} | flows.record])

    values, durations = liability(scheme, study.economy, years), duration(scheme, study.economy, years)
    received, paid = (flow.mean(axis=1) for flow in indexed_flows(scheme, study.economy, years))
    task.write_table(
        "pension_liability",
        [
            {
                "year": year,
                "calendar_year": first_year + year - 1,
                "contributions": received[year - 1] if year else None,
                "benefits": paid[year - 1] if year else None,
                "liability": values[year].mean(),
                "duration": durations[year].mean(),
            }
            for year in range(years + 1)
        ],
    )
    opening = {
        "first_year": first_year,
        "paths": study.economy.paths,
        "reserve": scheme.opening_reserve,
        "liability": values[0].mean(),
        "funding_ratio": (scheme.opening_reserve / values[0]).mean(),
        "duration": durations[0].mean(),
        "inflation": study.economy.inflation[0].mean(),
        "long_rate": study.economy.long_rate[0].mean(),
        "illustrative_table": shipped,
    }
    task.write_table("pension_scheme", [opening])


def _scheme(task: Task[PensionScheme], flows: CashFlows, first_year: int) -> Scheme:
    path, valuation = task.files["cash_flows"], task.settings.liability
    years, window = task.settings.projection_years, valuation.years
    needed = np.arange(first_year, first_year + years + window)
    missing = np.setdiff1d(needed, flows.years).tolist()
    if missing:
        shorten = missing[0] > first_year + 1
        raise InputError(
            f"{path} has no row for {_spans(missing)}. The study needs {needed[0]} to {needed[-1]}: {years} "
            f"years of projection, then {window} more to value the liability at its end. Add those years, or "
            + (
                "lower pension.projection_years or pension.liability.years."
                if shorten
                else "check pension.first_year."
            )
        )
    rows = np.searchsorted(flows.years, needed)
    benefits = flows.benefits[rows]
    for year in range(years + 1):
        if benefits[year : year + window].sum() <= 0:
            advice = f"Lower pension.projection_years to {year - 1}." if year > 1 else "Check the table."
            raise InputError(
                f"{path} has no benefits in {_spans(needed[year : year + window].tolist())}, so there is no "
                f"funding ratio at the end of {first_year + year - 1}. {advice}"
            )
    return Scheme(
        opening_reserve=task.settings.opening_reserve,
        contributions=flows.contributions[rows],
        benefits=benefits,
        benefit_indexation=valuation.benefit_indexation,
        contribution_indexation=valuation.contribution_indexation,
        liability_years=window,
        future_rates=valuation.discounting == "future_rates",
    )


def _spans(years: Sequence[int]) -> str:
    firsts = [year for year in years if year - 1 not in years]
    lasts = [year for year in years if year + 1 not in years]
    return ", ".join(f"{a}" if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True))


def _economy(task: Task[PensionScheme]) -> Economy:
    settings, scenarios = task.settings, ScenarioFile(task.needs["scenarios"].artifact)
    offered = task.needs["scenarios"].load("about")["assets"]
    for asset in settings.assets:
        if asset not in offered:
            raise InputError(
                f"pension.limits names '{asset}', but the scenarios have no column '{asset}_return'. "
                f"Add it, or choose from: {', '.join(offered)}."
            )
    return from_monthly(
        scenarios.chunks(scenario_columns(settings.assets), paths=2000),
        settings.assets,
        paths=scenarios.paths,
        years=settings.projection_years,
        rate_years=settings.rate_years,
        rebalances=settings.rebalances_per_year,
    )
