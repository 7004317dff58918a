"""Check a user's scenarios for the six-factor generator's columns, and rewrite them in the store's form.

Scenarios are renumbered from 0 in the order of their labels.
"""

from functools import cache
from pathlib import Path

import numpy as np

from alm.arrays import Floats
from alm.errors import InputError
from alm.markets.esg.factors import RETURN_SUFFIX, RETURN_UNIT, UNITS, real_rate
from alm.markets.own_scenarios import OwnBlock, OwnScenarios, parts_of
from alm.markets.store import write_scenarios

_REAL_RATES = ("real_short_rate", "real_long_rate")
# Leaves room for real rates taken by subtraction.
_REAL_RATE_GAP = 0.005


def extent(path: Path) -> tuple[int, int]:
    """The number of scenarios and the last month."""
    found = _opened(path).extent
    return len(found.labels), found.months


def convert(source: Path, target: Path, *, scratch: Path) -> list[str]:
    """Write `target`, and return warnings."""
    if target.exists() and any(map(target.samefile, parts_of(source))):
        raise InputError(f"esg.scenario_file: {source} is where alm writes. Move it out of the results.")
    file = _opened(source)
    columns = _columns(file)
    units = {name: text for name, text in UNITS.items() if name in columns or not _is_return(name)}
    units |= {name: RETURN_UNIT for name in sorted(columns) if name not in UNITS}
    blocks = map(_checked, file.blocks(columns, scratch))
    write_scenarios(target, blocks, settings={"scenario_file": source.name}, units=units)
    if ignored := file.ignored(columns):
        return [
            f"{source.name}: ignored the columns {', '.join(ignored)}. An asset's name must end in _return."
        ]
    return []


def _is_return(name: str) -> bool:
    return name.endswith(RETURN_SUFFIX) and name != RETURN_SUFFIX


def _columns(file: OwnScenarios) -> list[str]:
    return [name for name in file.names if name in UNITS or _is_return(name)]


def _opened(path: Path) -> OwnScenarios:
    return _surveyed(path, tuple((part, part.stat().st_mtime_ns) for part in parts_of(path)))


@cache
def _surveyed(path: Path, modified: tuple[tuple[Path, int], ...]) -> OwnScenarios:
    """`modified` only keeps the cache true."""
    file = OwnScenarios(path, "esg.scenario_file")
    file.check_columns(["inflation", "short_rate", "long_rate"], _columns(file))
    if not any(map(_is_return, file.names)):
        raise file.refuse("has no asset class. Add a column <asset>_return for each that the fund may hold.")
    return file


def _checked(block: OwnBlock) -> dict[str, Floats]:
    values = block.values
    for name in values:
        (block.check_returns if _is_return(name) else block.check_rates)(name)
    for name in _REAL_RATES:
        implied = real_rate(values[name.removeprefix("real_")], values["inflation"])
        block.refuse_any(
            name,
            np.abs(values.setdefault(name, implied) - implied) > _REAL_RATE_GAP,
            f", which does not match {UNITS[name]}. Correct it, or leave that column out.",
        )
    return values
