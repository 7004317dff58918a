"""Join the steps' outputs, and those of sweep points, into the published tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from alm.config.plausible import doubts
from alm.findings import NOTED, Finding, Output, Rows
from alm.library.judgements.judge import judge
from alm.library.judgements.tornado import ranked
from alm.library.names import TORNADO
from alm.result_tables import ResultTables

SWEPT = ("sweeps", "sweep_advice", "sweep_mixes")
"""The balance sheet's tables that have rows by point."""


class Swept(NamedTuple):
    study: str
    sweep: str
    point: str
    is_base: bool
    values: Mapping[str, Any]
    outputs: Sequence[Output]


def joined(outputs: Iterable[Output], points: Sequence[Swept] = ()) -> Output:
    """A point gives its `headline` rows, its `sweep_*` tables and any warnings of its own."""
    whole = Output()
    for output in outputs:
        whole.findings += output.findings
        for name, rows in output.tables.items():
            if not name.startswith("sweep_"):
                whole.add(name, rows)
    if TORNADO in whole.tables:
        whole.tables[TORNADO] = ranked(whole.tables[TORNADO])
    unswept = {found.text for found in whole.findings}
    keys = sorted({key for point in points for key in point.values})
    for point in points:
        where = {key: getattr(point, key) for key in ("study", "sweep", "point", "is_base")}
        where |= {key: point.values.get(key) for key in keys}
        for output in point.outputs:
            for name, rows in output.tables.items():
                if name == "headline" or name.startswith("sweep_"):
                    whole.add("sweeps" if name.endswith("headline") else name, (where | row for row in rows))
            own = (found for found in output.findings if found.severity == "warning")
            whole.findings += [
                replace(found, point=point.point) for found in own if found.text not in unswept
            ]
    whole.findings = list({(found.topic, found.text): found for found in whole.findings}.values())
    return whole


def finding_tables(noted: Sequence[Finding], results: ResultTables) -> dict[str, Rows]:
    """The steps' own findings, and then the judgements on their tables."""
    assets = next(iter(results.table_if_any("balance_sheet_position").get("assets", ())), None)
    noted = [*noted, *(doubt.finding() for doubt in doubts(results.config, assets))]
    return {
        "notes": [found.note() for found in noted if found.severity in NOTED],
        "findings": [found.row() for found in (*noted, *judge(results))],
    }


def all_tables(whole: Output, manifest: Mapping[str, Any]) -> dict[str, Rows]:
    """By name, without the empty ones."""
    frames = {name: pd.DataFrame(rows) for name, rows in whole.tables.items() if rows}
    tables = whole.tables | finding_tables(whole.findings, ResultTables(frames, manifest))
    return {name: rows for name, rows in sorted(tables.items()) if rows}
