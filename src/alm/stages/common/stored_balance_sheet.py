"""What the balance sheet's stages hand to each other on disk."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from alm.balance_sheet.dynamic.stored import describe, restore
from alm.balance_sheet.outcome import Outcome
from alm.balance_sheet.plain_rule import PlainRule
from alm.balance_sheet.run_offs import read_run_offs
from alm.balance_sheet.strategy import Strategy
from alm.extensions.rules.rule import Rule
from alm.files import digest, writing
from alm.library.case import Case
from alm.library.fit import Fitted
from alm.library.owed import Liabilities
from alm.library.paths import Paths, worlds_key
from alm.library.publishing import path_table
from alm.library.scheme import Scheme
from alm.markets.economy.scenario_file import MarketFile
from alm.stages.common.kept_run_offs import KeptRunOffs
from alm.workflow.task import Result, Task


def load_paths(task: Task) -> Paths:
    world = task.needs["world"]
    stored = [(str(path), path.stat().st_ctime_ns) for path in sorted(world.folder.glob("*.json"))]
    is_unswept = world.folder == task.results / "work" / "balance_sheet_world" / "scheme"
    liabilities = Liabilities(
        Scheme.restore(world.load("scheme"), MarketFile(task.needs["market"].artifact)),
        run_offs=lambda purpose: read_run_offs(world.folder / f"{purpose}.npy"),
        output=world.output(),
        kept=KeptRunOffs(digest(stored)[:16]) if is_unswept else None,
        **world.load("liability"),
    )
    return Paths(
        Case(task.settings.case, liabilities), _drawn(digest([stored, worlds_key(task.settings.case)]))
    )


@lru_cache(maxsize=1)
def _drawn(key: str) -> dict[str, Any]:
    """The points of a batch share their worlds, for as long as those stay the same."""
    return {}


def load_shown(trials: Result, own: Mapping[str, Rule], paths: Paths) -> dict[str, Strategy]:
    """The last is the recommendation. `own` are the user's rules, which are code and so are not stored."""
    code = {name: PlainRule(rule.mix, paths.case.limits, rule.label) for name, rule in own.items()}
    return load_strategies(trials, code=code)


def write_paths(path: Path, paths: Paths, outcomes: Mapping[str, Outcome]) -> None:
    table = path_table(paths, outcomes)
    floats = dict.fromkeys((own.name for own in table.schema if own.type == "double"), "BYTE_STREAM_SPLIT")
    with writing(path) as temporary:
        pq.write_table(
            table, temporary, compression="zstd", use_dictionary=["strategy"], column_encoding=floats
        )


def load_fit(task: Task, need: str = "fit") -> Fitted:
    return Fitted(load_strategies(task.needs[need]), task.needs[need].output())


def save_strategies(task: Task, strategies: Mapping[str, Strategy], name: str = "strategies") -> None:
    task.save(name, {label: describe(strategy) for label, strategy in strategies.items()})


def load_strategies(
    result: Result, name: str = "strategies", code: Mapping[str, Any] | None = None
) -> dict[str, Strategy]:
    return {label: restore(own, (code or {}).get(label)) for label, own in result.load(name).items()}
