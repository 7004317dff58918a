"""Liability-driven investment: frontiers, critical returns and the Keel-Müller split."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from alm.arrays import Floats
from alm.errors import InputError
from alm.pension.critical_return import critical_return
from alm.pension.frontier import Frontier, TailFrontier, VarianceFrontier
from alm.pension.limits import Limits
from alm.pension.names import CENTRAL
from alm.pension.projection import Outlook
from alm.pension.surplus import Surplus, keel_muller
from alm.stages.common.pension_study import Study
from alm.stages.settings.pension import PensionLdi
from alm.workflow.task import Rows, Task


def run(task: Task[PensionLdi]) -> None:
    settings, views = task.settings, task.settings.ldi.expected_returns
    study = Study.load(task.needs["scheme"].folder)
    limits, level = study.limits(settings.limits), settings.risk_level
    rows: Rows = []
    for scenario, economy in study.economies(settings.stresses):
        surplus = Surplus.of(study.scheme, economy, settings.horizon_years, settings.ldi.liability_weight)
        if scenario == CENTRAL:
            # Views move the central means; a stress then departs from them as it would from the scenarios'.
            shift = study.vector(study.named(surplus.means) | views) - surplus.means
        surplus = surplus.shifted(shift)
        if scenario == CENTRAL:
            _write_assets(task, study, surplus, shift)
            _write_portfolios(task, study, surplus, limits)
            _write_critical_returns(task, study, limits.return_range(surplus.means)[1])
        for (objective, limited), frontier in _frontiers(surplus, limits, level, scenario).items():
            rows += [
                {
                    "scenario": scenario,
                    "objective": objective,
                    "limited": limited,
                    "efficient": point.efficient,
                }
                | _describe(study, surplus, point.weights, level)
                | {"expected_return": point.expected_return}
                for point in frontier.points()
            ]
    task.write_table("pension_frontiers", rows)
    if views:
        given = ", ".join(f"{asset} {views[asset]:.2%}" for asset in sorted(views))
        task.assume(
            "pension", f"The pension frontiers use given expected returns, not the scenarios': {given}."
        )


def _frontiers(
    surplus: Surplus, limits: Limits, level: float, scenario: str
) -> dict[tuple[str, bool], Frontier]:
    def variance(within: Limits, hedge: Floats | None) -> Frontier:
        return VarianceFrontier(surplus.means, surplus.covariance, within, hedge)

    frontiers = {("surplus", True): variance(limits, surplus.hedge)}
    if scenario == CENTRAL:
        free = Limits.long_only(len(surplus.means))
        frontiers |= {
            ("surplus", False): variance(free, surplus.hedge),
            ("asset_only", True): variance(limits, None),
            ("asset_only", False): variance(free, None),
            ("surplus_cvar", True): TailFrontier(surplus.returns, surplus.owed, limits, level),
            ("surplus_cvar", False): TailFrontier(surplus.returns, surplus.owed, free, level),
        }
    return frontiers


def _describe(study: Study, surplus: Surplus, weights: Floats, level: float) -> dict[str, Any]:
    return study.named(weights) | {
        "expected_return": float(surplus.means @ weights),
        "volatility": surplus.volatility(weights, of_surplus=False),
        "surplus_volatility": surplus.volatility(weights, of_surplus=True),
        "surplus_cvar": surplus.cvar(weights, level),
    }


def _write_assets(task: Task[PensionLdi], study: Study, surplus: Surplus, shift: Floats) -> None:
    spreads = np.sqrt(surplus.joint_covariance.diagonal())
    rows = []
    for number, asset in enumerate(study.assets):
        both = spreads[number] * spreads[-1]
        rows.append(
            {
                "asset": asset,
                "scenario_return": surplus.means[number] - shift[number],
                "expected_return": surplus.means[number],
                "volatility": spreads[number],
                "liability_correlation": surplus.joint_covariance[number, -1] / both
                if both > 1e-12
                else None,
            }
        )
    task.write_table("pension_assets", rows)


def _write_portfolios(task: Task[PensionLdi], study: Study, surplus: Surplus, limits: Limits) -> None:
    named: Mapping[str, Any] = task.needs["ranking"].load("mixes")
    portfolios = {name: np.array(weights) for name, weights in named.items()}
    target = task.settings.ldi.target_return
    if target is None:
        target = float(surplus.means @ portfolios["recommended"])
    try:
        portfolios["limited"] = VarianceFrontier(surplus.means, surplus.covariance, limits, surplus.hedge).at(
            target
        )
    except InputError as error:
        raise InputError(f"pension.ldi.target_return: {error}") from None
    parts = {}
    if split := keel_muller(surplus.means, surplus.covariance, surplus.hedge, target):
        parts = {"liability_hedge": split.liability_hedge, "performance": split.performance}
        hedged = split.minimum_variance + split.liability_hedge
        portfolios |= {
            "minimum_variance": split.minimum_variance,
            "hedged": hedged,
            "unlimited": hedged + split.performance,
        }
    else:
        task.remark(
            "pension",
            "There is no Keel-Müller split: some mix of the assets is riskless, or they all earn the same.",
        )
    rows = {
        name: {"portfolio": name, "within_limits": limits.allow(weights)}
        | _describe(study, surplus, weights, task.settings.risk_level)
        for name, weights in portfolios.items()
    }
    rows |= {
        name: {"portfolio": name, "expected_return": float(surplus.means @ weights)} | study.named(weights)
        for name, weights in parts.items()
    }
    task.write_table("pension_portfolios", rows.values())
    headline = {"subject": "LDI mix", "metric": "surplus volatility", "standard_error": None}
    task.write_table("headline", [headline | {"value": rows["limited"]["surplus_volatility"]}])


def _write_critical_returns(task: Task[PensionLdi], study: Study, highest: float) -> None:
    horizon, years = task.settings.horizon_years, task.settings.projection_years
    outlook = Outlook.of(study.scheme, study.economy, years)
    flows = outlook.net_flows.mean(axis=1)
    goals = [("pay_benefits", year, 0.0) for year in sorted({horizon, years})]
    rows = []
    for goal, year, final in [*goals, ("fully_funded", horizon, outlook.liability[horizon].mean())]:
        needed = critical_return(outlook.opening_reserve, flows[:year], final)
        rows.append(
            {
                "goal": goal,
                "year": year,
                "critical_return": needed if math.isfinite(needed) else None,
                "highest_return": highest,
                "attainable": needed <= highest,
            }
        )
    task.write_table("pension_critical_returns", rows)
