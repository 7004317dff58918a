"""Expand a study's sweeps into complete, validated configs."""

import itertools
import math
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from alm.config.root import Config
from alm.config.validation import describe
from alm.errors import InputError, suggest
from alm.shipped_files import HERE, Inputs

GRID = "grid"
MAX_POINTS = 5000


@dataclass(frozen=True)
class Point:
    sweep: str
    """The swept key, or GRID."""
    values: dict[str, float | None]
    config: Config
    is_base: bool

    @property
    def label(self) -> str:
        return ", ".join(
            f"{key}={'default' if value is None else format(value, '.12g')}"
            for key, value in self.values.items()
        )


def sweep_points(config: Config, study: str, inputs: Inputs = HERE) -> list[Point]:
    """Every point of the study's sweeps. Each sweep opens with the unswept case."""
    settings = getattr(config, study)
    sweeps = {key: {key: values} for key, values in sorted(getattr(settings, "sweeps", {}).items())}
    if getattr(settings, "grid", None):
        sweeps[GRID] = dict(sorted(settings.grid.items()))
    points, tree = [], config.plain()
    for sweep, axes in sweeps.items():
        where = f"{study}.{'grid' if sweep == GRID else 'sweeps'}"
        size = math.prod(map(len, axes.values()))
        if size > MAX_POINTS:
            raise InputError(f"{where}: found {size:,} points; the limit is {MAX_POINTS:,}. Use fewer.")
        base = {key: _numeric_value(tree, key, where) for key in axes}
        points.append(Point(sweep, base, config, is_base=True))
        for combination in itertools.product(*(sorted(set(values)) for values in axes.values())):
            values: dict[str, float | None] = dict(zip(axes, combination, strict=True))
            if values != base:
                points.append(Point(sweep, values, with_values(tree, values, where, inputs), is_base=False))
    return points


def _slot(tree: Any, key: str, where: str) -> tuple[Any, Any]:
    """The container and index that a dotted key leads to. Lists are indexed from 0."""
    rest = key
    while isinstance(tree, dict | list):
        names = {str(name): name for name in (tree if isinstance(tree, dict) else range(len(tree)))}
        if rest in names:
            return tree, names[rest]
        # A user's own name may itself hold a dot.
        head = max((name for name in names if rest.startswith(f"{name}.")), key=len, default=None)
        if head is None:
            part = rest.split(".")[0]
            groups = [name for name in names if isinstance(tree[names[name]], dict)]
            meant = [
                f"'{key.removesuffix(rest)}{name}.{rest}'" for name in groups if part in tree[names[name]]
            ]
            advice = f"Did you mean {' or '.join(meant)}?" if meant else suggest(part, names)
            raise InputError(f"{where}: '{key}' has no setting '{part}'. {advice}")
        tree, rest = tree[names[head]], rest[len(head) + 1 :]
    raise InputError(f"{where}: '{key}' leads into a setting that has no part '{rest}'. Set that one first.")


def matching(tree: Any, pattern: str) -> Iterator[tuple[str, Any, Any]]:
    """Each key that fits, with its container and index. * stands for any name, and | separates choices."""
    part, _, rest = pattern.partition(".")
    for name in tree if isinstance(tree, dict) else ():
        if part == "*" or name in part.split("|"):
            below = [(f"{name}.{key}", within, index) for key, within, index in matching(tree[name], rest)]
            yield from below if rest else [(name, tree, name)]


def _slots(tree: Any, key: str, where: str) -> list[tuple[Any, Any]]:
    if not {"*", "|"} & set(key):
        return [_slot(tree, key, where)]
    for single in map(".".join, itertools.product(*(part.split("|") for part in key.split(".")))):
        if "*" not in single:
            _slot(tree, single, where)
        elif not any(matching(tree, single)):
            raise InputError(f"{where}: no setting fits '{single}'. Check its spelling.")
    return [(container, index) for _, container, index in matching(tree, key)]


def _numeric_value(tree: Any, key: str, where: str) -> float | None:
    """None where it is not set, or stands for settings that differ."""
    values = [container[index] for container, index in _slots(tree, key, where)]
    for value in values:
        if isinstance(value, bool) or not isinstance(value, int | float | None):
            raise InputError(
                f"{where}: '{key}' is {value!r}, not a number. Only numeric settings can be swept."
            )
    return values[0] if len(set(values)) == 1 else None


def with_values(tree: Any, values: Mapping[str, float | None], where: str, inputs: Inputs) -> Config:
    """From a config's plain tree, which is left as it is."""
    tree = deepcopy(tree)
    for key, value in values.items():
        for container, index in _slots(tree, key, where):
            container[index] = value
    try:
        return Config.model_validate(tree, context=inputs)
    except ValidationError as error:
        raise InputError(f"{where}: {describe(error, tree)}") from None
