"""Write the scenario file: generated from the settled parameters, or the user's own once checked."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from alm.arrays import Floats
from alm.markets.esg import correlation
from alm.markets.esg.factors import FACTORS, RETURN_SUFFIX, UNITS
from alm.markets.esg.model import economy_from
from alm.markets.esg.own_file import convert
from alm.markets.esg.parameters import Settled, assumed_property, bonds_at_their_yield, settle, values_of
from alm.markets.esg.plausibility import assumptions, doubts
from alm.markets.esg.simulate import simulate
from alm.markets.store import ScenarioFile, write_scenarios
from alm.stages.settings.esg import EsgScenarios, Generation
from alm.workflow.task import Task


def run(task: Task[EsgScenarios]) -> None:
    if task.settings.generation is None:
        for text in convert(Path(task.settings.own_file), task.artifact, scratch=task.folder):
            task.warn("esg", text)
        start = drift_error = None
    else:
        start, drift_error = _generate(task, task.settings.generation)
    written = ScenarioFile(task.artifact)
    assets = [name.removesuffix(RETURN_SUFFIX) for name in written.units if name.endswith(RETURN_SUFFIX)]
    about = {"start": start, "paths": written.paths, "months": written.months, "assets": assets}
    task.save("about", about | {"drift_error": drift_error})


def _generate(task: Task[EsgScenarios], settings: Generation) -> tuple[str | None, float | None]:
    """Returns the first month, where the starting values date it, and a fitted equity drift's error."""
    fit = task.needs["fit"].load("fit") if task.needs else {}
    assumed = {} if settings.has_property_history else assumed_property(settings.parameters["property"])
    parameters = settle(settings.parameters, fit.get("estimates", {}), assumed)
    if settings.built_in_bonds and "bonds" in parameters:
        parameters = bonds_at_their_yield(parameters)
    pairs = _settle_pairs(settings, fit.get("correlations", {}))
    economy = economy_from(
        values_of(parameters),
        _valid_matrix(task, pairs, settings.repair_correlations),
        property_income=settings.property_income,
        rate_floor=settings.rate_floor,
        inflation_floor=settings.inflation_floor,
    )
    for text in assumptions(parameters, pairs):
        task.assume("esg", text)
    for text in doubts(parameters, fit.get("ranges", {})):
        task.warn("esg", text)

    dated = any(
        parameters["initial"][key].source == "fitted" for key in ("inflation", "short_rate", "long_rate")
    )
    start = fit["start"] if dated else None
    made_by = {
        **settings.plain(),
        "parameters": values_of(parameters),
        "correlations": {"factors": FACTORS, "matrix": economy.correlation.tolist()},
        "start": start,
    }
    blocks = simulate(economy, months=settings.months, paths=settings.paths, seed=settings.seed)
    write_scenarios(task.artifact, blocks, settings=made_by, units=UNITS)
    task.save(
        "parameters",
        [
            {"factor": group, "parameter": key, **one._asdict()}
            for group, row in parameters.items()
            for key, one in row.items()
        ],
    )
    task.save(
        "correlations",
        [
            {
                "first": first,
                "second": second,
                "correlation": economy.correlation[FACTORS.index(first), FACTORS.index(second)],
                "source": one.source,
                "before_repair": one.estimate,
                "fitted": one.fitted,
            }
            for first, row in pairs.items()
            for second, one in row.items()
        ],
    )
    return start, parameters["equities"]["drift"].standard_error


def _settle_pairs(settings: Generation, fitted: Mapping[str, Mapping[str, float]]) -> Settled:
    estimates = {
        first: {second: (value, None) for second, value in row.items()} for first, row in fitted.items()
    }
    assumed = {} if settings.has_property_history else {name: {"property": 0.0} for name in FACTORS}
    return settle(settings.correlations, estimates, assumed, prefix="esg.correlations")


def _valid_matrix(task: Task[EsgScenarios], pairs: Settled, may_repair: bool) -> Floats:
    matrix = correlation.from_pairs(values_of(pairs))
    given = {
        first: {second: one.estimate for second, one in row.items() if one.source == "given"}
        for first, row in pairs.items()
    }
    if correlation.is_possible(matrix) or not may_repair:
        listed = [
            f"{first}.{second} = {value:g}" for first, row in given.items() for second, value in row.items()
        ]
        correlation.require_possible(matrix, f"esg.correlations: {', '.join(listed)} and the other pairs")
        return matrix
    held = correlation.from_pairs({first: dict.fromkeys(row, 1) for first, row in given.items()}) == 1
    repaired = correlation.nearest_possible(matrix, held)
    moved = (repaired != matrix)[held].any()
    i, j = sorted(np.unravel_index(np.abs(repaired - matrix).argmax(), matrix.shape))
    task.warn(
        "esg",
        f"The correlations could not all hold (least eigenvalue {correlation.least_eigenvalue(matrix):.3g}) "
        f"and were repaired. The largest change is {FACTORS[i]} with {FACTORS[j]}, from {matrix[i, j]:.3f} "
        f"to {repaired[i, j]:.3f}."
        + (" The given pairs contradict each other, so they moved too." if moved else ""),
    )
    return repaired
