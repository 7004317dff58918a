"""The jobs of the economic scenario generator."""

import math
import re

from alm.config.root import Config
from alm.errors import InputError
from alm.markets.esg.factors import series_needed
from alm.stages.settings.esg import ByName, EsgChecks, EsgFit, EsgOutlook, EsgScenarios, Generation
from alm.workflow.job import Job, Stage, StudyPlan
from alm.workflow.plans.history import series_job

FIT = Stage("esg_fit")
CHECKS = Stage("esg_checks")
OUTLOOK = Stage("esg_outlook")
SCENARIOS = Stage("esg_scenarios", artifact="scenarios/{name}.parquet")


def scenarios_job(config: Config, months: int) -> Job:
    """Its artifact is a scenario file of at least `months` months: generated, or the user's own.

    Its result's `load("about")` gives `paths`, `months`, `assets`, a fitted equity `drift_error` and `start`:
    the month on whose first day t = 0 falls, or None where the starting values are not history's.
    """
    esg = config.esg
    if esg.scenario_file is not None:
        return _own_file_job(esg.scenario_file, months)
    years = max(esg.horizon_years, math.ceil(months / 12))
    fit = _fit_job(config)
    parameters, correlations = _given(config)
    settings = Generation.of(
        esg,
        seed=config.seed,
        months=12 * years,
        parameters=parameters,
        correlations=correlations,
        has_property_history="property" in config.history,
        built_in_bonds=_is_built_in(config, "bonds"),
        property_income=esg.property.income,
    )
    return Job(
        SCENARIOS,
        "economy" if years == esg.horizon_years else f"economy_{years}_years",
        EsgScenarios(generation=settings),
        {"fit": fit} if fit else {},
        memory_mb=300 + 3 * years,
        seconds=esg.paths * years / 4e5,
    )


def _own_file_job(name: str, months: int) -> Job:
    from alm.markets.esg.own_file import extent
    from alm.markets.own_scenarios import locate_parts

    path, parts = locate_parts(name, "esg.scenario_file")
    paths, length = extent(path)
    if length < months:
        raise InputError(
            f"esg.scenario_file: {path} ends at month {length}, but {months} months are needed. "
            "Supply longer scenarios, or shorten the study's horizon."
        )
    files = {str(part): part for part in parts}
    return Job(
        SCENARIOS, "economy", EsgScenarios(own_file=str(path)), files=files, seconds=paths * length / 2e6
    )


def _fit_job(config: Config) -> Job | None:
    """None when everything is given. Given values are no part of it, so sweeps of them share it."""
    esg = config.esg
    names = series_needed(*_given(config), has_property="property" in config.history)
    if not names:
        return None
    if _reprices_bonds(config):
        # Their history then serves only the backtest, and only if it goes with the long rate's.
        paired = "long_rate" in names and _is_built_in(config, "bonds") == _is_built_in(config, "long_rate")
        names = sorted({*names, "bonds"} if paired and "bonds" in config.history else {*names} - {"bonds"})
    for name in names:
        if name not in config.history:
            raise InputError(f"history.{name} is missing, and the generator needs it. Add that series.")
    settings = EsgFit.of(
        esg,
        equities=esg.equities.type,
        copula=esg.copula.type,
        unsmooth=esg.property.unsmooth,
        built_in=[name for name in names if _is_built_in(config, name)],
    )
    return Job(
        FIT,
        "economy",
        settings,
        {name: series_job(config, name) for name in names},
        memory_mb=400,
        seconds=0.2,
    )


def _reprices_bonds(config: Config) -> bool:
    """A sweep of the index's parameters needs it in the unswept case too, to compare like with like."""
    if config.esg.bonds.type:
        return config.esg.bonds.type == "repriced"
    studies = [getattr(config, name) for name in config.studies]
    swept = any(re.match(r"esg\.(.*\.)?bonds\b", key) for one in studies for key in (*one.sweeps, *one.grid))
    return _is_built_in(config, "bonds") and not (config.esg.describes_bond_index() or swept)


def _given(config: Config) -> tuple[ByName, ByName]:
    """The parameters and the correlations that are in use."""
    unused = {"bonds"} if _reprices_bonds(config) else set()
    parameters = {name: row for name, row in config.esg.parameters().items() if name not in unused}
    return parameters, {
        first: {second: value for second, value in row.items() if second not in unused}
        for first, row in config.esg.correlations.items()
        if first not in unused
    }


def _is_built_in(config: Config, series: str) -> bool:
    return series in config.history and config.history[series].file is None


def jobs(config: Config, base: Config) -> list[Job]:
    """What the report says about the generator; added whenever a study uses its scenarios."""
    esg = config.esg
    scenarios = scenarios_job(config, 1)
    shown = EsgOutlook(generated=esg.scenario_file is None)
    outlook = Job(
        OUTLOOK, "economy", shown, {"scenarios": scenarios}, memory_mb=600, seconds=scenarios.seconds
    )
    if config is not base or "fit" not in scenarios.needs:
        return [outlook]
    settings = EsgChecks(
        seed=config.seed,
        backtest_cutoff=esg.backtest_cutoff,
        built_in_bonds=_is_built_in(config, "bonds"),
        reprice_bonds=_reprices_bonds(config),
        equities=esg.equities.type,
        copula=esg.copula.type,
    )
    return [outlook, Job(CHECKS, "economy", settings, scenarios.needs, memory_mb=600, seconds=1)]


PLAN = StudyPlan(jobs, describes=SCENARIOS)
