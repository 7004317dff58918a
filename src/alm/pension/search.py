"""Measure many fixed mixes on the same paths."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from alm import risk
from alm.arrays import Floats
from alm.pension.names import MEASURES, RISK_LEVELS
from alm.pension.projection import Outlook, Projection, project

Measures = dict[str, Floats]
"""By column name, as (horizons, mixes). `<name>_error` is the standard error of `<name>`."""

# Mixes times paths held at once, which bounds the memory however fine the mesh.
_BATCH = 100_000


def evaluate(mixes: Floats, outlook: Outlook, horizons: Sequence[int]) -> Measures:
    size = max(_BATCH // outlook.economy.paths, 1)
    batches = [
        _measure(project(mixes[first : first + size], outlook, horizons), horizons)
        for first in range(0, len(mixes), size)
    ]
    return {name: np.concatenate([batch[name] for batch in batches], axis=1) for name in batches[0]}


def path_values(projection: Projection, horizons: Sequence[int], measure: str) -> Floats:
    """Values whose mean over the paths is `measure`, as (horizons, mixes, paths)."""
    if measure == "mean_funding_ratio":
        return projection.funding_ratio
    if measure == "mean_reserve":
        return projection.reserve
    if measure == "ruin_probability":
        return (projection.years_paid < np.array(horizons)[:, None, None]).astype(float)
    level = {ending: level for level, ending in RISK_LEVELS.items()}[measure.rpartition("_")[2]]
    losses = projection.surplus_loss if measure.startswith("surplus") else projection.one_year_loss
    return np.broadcast_to(risk.tail_terms(losses, level), projection.reserve.shape)


@cache
def _rank(count: int, level: float) -> int:
    return int(risk.value_at_risk(np.arange(float(count)), level))


def _value_at_risk(ordered: Floats, level: float) -> tuple[Floats, Floats]:
    """With `risk.quantile_standard_error`, read from sorted losses."""
    count = ordered.shape[-1]
    spread, places = 2 * np.sqrt(level * (1 - level) / count), np.arange(float(count))
    ends = np.clip([level - spread, level + spread], 0, 1) * (count - 1)
    low, high = np.array([np.interp(ends, places, own) for own in ordered]).T
    return ordered[:, _rank(count, level)].copy(), (high - low) / 4


def _tail_mean(ordered: Floats, level: float) -> tuple[Floats, Floats]:
    """The mean and standard error of `risk.tail_terms`, from the tail alone of sorted losses."""
    count = ordered.shape[-1]
    rank = _rank(count, level)
    excess = (ordered[:, rank:] - ordered[:, rank, None]) / (1 - level)
    mean = excess.sum(axis=1) / count
    variance = np.maximum((excess**2).sum(axis=1) - count * mean**2, 0) / (count - 1)
    return ordered[:, rank] + mean, np.sqrt(variance / count)


def _measure(projection: Projection, horizons: Sequence[int]) -> Measures:
    found = {}
    for name in ("mean_funding_ratio", "mean_reserve", "ruin_probability"):
        values = path_values(projection, horizons, name)
        found[name] = values.mean(axis=-1), risk.standard_error(values)
    losses, surplus_losses = np.sort(projection.one_year_loss), np.sort(projection.surplus_loss)
    for level, ending in RISK_LEVELS.items():
        found[f"var_{ending}"] = _value_at_risk(losses, level)
        for name, sample in (("cvar", losses), ("surplus_cvar", surplus_losses)):
            found[f"{name}_{ending}"] = _tail_mean(sample, level)
    measures = {"mean_return": projection.mean_return}
    for name in MEASURES:
        for column, values in zip((name, f"{name}_error"), found[name], strict=True):
            measures[column] = np.broadcast_to(values, projection.mean_return.shape)
    return measures
