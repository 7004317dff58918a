"""The jobs of the market: its scenarios, and the checks that the report shows."""

import math
from pathlib import Path

from alm.config.market import MarketAssumptions, MarketSettings
from alm.config.root import Config, require_names
from alm.errors import InputError
from alm.shipped_files import locate
from alm.stages.settings.market import Generation, MarketChecks, MarketScenarios, OwnFile
from alm.workflow.job import Job, Stage, StudyPlan
from alm.workflow.plans.history import series_job
from alm.workflow.plans.pension_years import projection_years

SCENARIOS = Stage("market_scenarios", artifact="scenarios/{name}.parquet")
CHECKS = Stage("market_checks")
_KINDS = ("cash", "bonds", "credit", "growth")
_STEPS_PER_YEAR = (1, 2, 4, 12)


def _needs(config: Config) -> list[tuple[int, int]]:
    """The years and steps a year that each user of the scenarios needs. One file serves them all."""
    needs: list[tuple[int, int]] = [(config.market.years, config.market.steps_per_year)]
    if "balance_sheet" in config.studies:
        needs.append((math.ceil(config.balance_sheet.horizon_years), config.balance_sheet.steps_per_year))
    if "pension" in config.studies and config.pension.scenarios == "market":
        needs.append((projection_years(config.pension), config.pension.rebalances_per_year))
    return needs


def scenarios_job(config: Config) -> Job:
    """Its artifact is a `MarketFile`: generated, or the user's own."""
    market = config.market
    if market.scenario_file is not None:
        return _own_file_job(market.scenario_file, market)
    years, steps = zip(*_needs(config), strict=True)
    generation = Generation(
        assumptions=MarketAssumptions(
            **{key: getattr(market, key) for key in MarketAssumptions.model_fields}
        ),
        asset_order=sorted(market.assets, key=lambda name: (_KINDS.index(market.assets[name].type), name)),
        seed=config.seed,
        paths=market.paths,
        years=max(years),
        steps_per_year=next(own for own in _STEPS_PER_YEAR if own % math.lcm(*steps) == 0),
    )
    names = sorted({asset.series for asset in market.assets.values() if asset.series})
    try:
        require_names("market.assets", names, config.history)
    except ValueError as error:
        raise InputError(str(error)) from None
    files = _files(market)
    values = (
        generation.years * generation.steps_per_year * (len(market.assets) + 2 * len(market.maturities) + 14)
    )
    return Job(
        SCENARIOS,
        "market",
        MarketScenarios(source=generation),
        {name: series_job(config, name) for name in ([*names, "short_rate"] if names else [])},
        files,
        memory_mb=400 + values / 25,
        seconds=0.2 + 0.3 * len(files) + market.paths * values / 3e7,
    )


def _files(market: MarketSettings) -> dict[str, Path]:
    history = market.history
    named: dict[str, str] = {}
    curves = {"nominal_curve": market.nominal_curve, "real_curve": market.real_curve}
    for key, curve in (curves | {"history.nominal": history.nominal, "history.real": history.real}).items():
        named |= dict.fromkeys(curve.file_names if curve else (), key)
    for key, table in (("history.prices", history.prices), ("assumptions", market.assumptions)):
        if table and table.file:
            named[table.file] = key
    return {name: locate(name, f"market.{key}") for name, key in named.items()}


def _own_file_job(name: str, market: MarketSettings) -> Job:
    from alm.markets.own_scenarios import locate_parts

    path, parts = locate_parts(name, "market.scenario_file")
    return Job(
        SCENARIOS,
        "market",
        MarketScenarios(source=OwnFile(path=str(path), assets=market.assets)),
        files={str(part): part for part in parts},
        seconds=0.1 + sum(part.stat().st_size for part in parts) / 3e7,
    )


def jobs(config: Config, base: Config) -> list[Job]:
    scenarios = scenarios_job(config)
    if config is not base:
        return [scenarios]
    market = config.market
    return [
        Job(
            CHECKS,
            "market",
            MarketChecks.of(market, seed=config.seed),
            {"scenarios": scenarios},
            memory_mb=scenarios.memory_mb + 300,
            seconds=1 + market.martingale_paths / 8000,
        )
    ]


PLAN = StudyPlan(jobs, describes=SCENARIOS)
