"""A pipeline's results folder as tables. It runs no plug-in, and takes the folders of earlier releases."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from alm.balance_sheet.dynamic.stored import StoredStrategy, load_strategy
from alm.comparison.run import Run
from alm.config.balance_sheet_parts import SponsorSettings
from alm.errors import InputError, suggest
from alm.extensions.funding.recovery_plan import RecoveryPlan
from alm.files import MemoryFile, read_json
from alm.findings import Finding
from alm.library.joining import finding_tables
from alm.library.judgements.view import View
from alm.result_tables import ResultTables

# Users' own names, which stay text even where they look like numbers.
_NAMES = {"strategy", "asset", "block", "stress", "subject", "holding", "input"}
_NAMES |= {"column", "date_column", "sheet", "statement", "text"}
_GUARDED = re.compile(r"'(?=\s*[=+\-@])")


def open_tables(folder: Path) -> ResultTables:
    """They are read at once, so that a later run in that folder cannot mix two studies' tables."""
    run = Run.open(folder)
    frames = {name: _frame([row.cells for row in run.rows(name)]) for name in run.tables}
    tables = ResultTables(frames, read_json(folder / "manifest.json"))
    if "findings" not in frames:
        _upgrade(frames, tables)
    return tables


def require_balance_sheet(tables: ResultTables) -> None:
    if "balance_sheet" not in tables.config["studies"]:
        raise InputError("These results have no balance sheet. Add it to `studies`, or use `table`.")


def recommended(tables: ResultTables) -> tuple[str, dict[str, float], Any, Any]:
    require_balance_sheet(tables)
    row = tables.table("balance_sheet_strategies", put_forward=True).iloc[0]
    mix = tables.table("balance_sheet_mixes", strategy=row["strategy"])
    gain = (0.0 - row["objective_change"], row["objective_change_error"]) if "objective_change" in row else ()
    shares = dict(zip(mix["asset"], mix["today"].tolist(), strict=True))
    return row["strategy"], shares, *(tuple(map(float, gain)) or (None, None))  # type: ignore[return-value]


def stored_strategies(folder: Path) -> Callable[[str], StoredStrategy]:
    """Gives one by its name. The files are read at once, as the tables are."""
    files = {path.stem: MemoryFile.holding(str(path), path.read_bytes()) for path in folder.glob("*.json")}

    def strategy(name: str) -> StoredStrategy:
        if name not in files:
            raise InputError(
                f"{folder} has no strategy '{name}'; your own rules are not stored. {suggest(name, files)}"
            )
        return load_strategy(files[name])

    return strategy


def read_paths(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path)
    except (OSError, ValueError):
        raise InputError(f"{path} is missing or damaged. Restore it, or run that study again.") from None


def _frame(rows: list[Mapping[str, str]]) -> pd.DataFrame:
    return pd.DataFrame({name: _column(name, [row[name] for row in rows]) for name in rows[0]})


def _column(name: str, cells: list[str]) -> list[Any]:
    for read in () if name in _NAMES else ({"True": True, "False": False}.__getitem__, int, float):
        try:
            return [read(cell) if cell else None for cell in cells]
        except (KeyError, ValueError):
            continue
    return [cell[bool(_GUARDED.match(cell)) :] or None for cell in cells]


def _upgrade(frames: dict[str, pd.DataFrame], tables: ResultTables) -> None:
    """A release without findings stored notes, and had no sponsor but the recovery plan."""
    if sponsor := tables.has("balance_sheet_position") and tables.config["balance_sheet"]["sponsor"]:
        plan = RecoveryPlan(**{key: sponsor[key] for key in SponsorSettings.model_fields if key in sponsor})
        described = {
            "key": "sponsor",
            "name": plan.name,
            "description": plan.describe(View(tables).money.stated),
        }
        frames["balance_sheet_parts"] = pd.DataFrame([described])
    if rows := finding_tables(list(_noted(tables)), tables)["findings"]:
        frames["findings"] = pd.DataFrame(rows)


def _noted(tables: ResultTables) -> Iterator[Finding]:
    for _, note in tables.table_if_any("notes").iterrows():
        # That release's one mark of an invented figure.
        yield Finding(
            "note",
            note["kind"],
            note["text"],
            topic=note["topic"],
            illustrative="illustrative" in note["text"],
        )
