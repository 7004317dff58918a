"""How the solvency rule moves across sweeps."""

import pandas as pd

from alm.report.blocks import Block, Heading, Table
from alm.report.results import Results
from alm.report.sections.solvency.words import PARAMETERS, as_given, cost, ratio, share
from alm.report.sweep_charts import Line, Measure, charts, sweeps_of

_METRICS = {
    "share": ("Risky share", share),
    "threshold": ("Withdraw above", ratio),
    "present cost": ("Present cost", cost),
}
_KEYS = {f"solvency.{key}": name for key, name in PARAMETERS.items()}
_MAX_ROWS = 40


def points(results: Results) -> pd.DataFrame:
    """A row per sweep point, with its swept inputs and its metrics."""
    rows = results.table_if_any("sweeps", study="solvency")
    if rows.empty:
        return rows
    metrics = rows.pivot(index=["sweep", "point"], columns="metric", values="value").astype(float)
    inputs = rows.drop_duplicates(["sweep", "point"]).drop(columns=["metric", "value"])
    return inputs.join(metrics[list(_METRICS)].dropna(axis=1, how="all"), on=["sweep", "point"])


def summary(swept: pd.DataFrame) -> str:
    def span(metric: str) -> str:
        low, high = map(_METRICS[metric][1], (swept[metric].min(), swept[metric].max()))
        return f"stays at {low}" if low == high else f"runs from {low} to {high}"

    text = f"Across the cases tried, the risky share at 100% funded {span('share')}"
    if "threshold" in swept:
        where = "" if swept["threshold"].notna().all() else ", where there is one,"
        text += f", the withdrawal threshold{where} {span('threshold')},"
    return f"{text} and the present cost {span('present cost')} of today's liability."


def blocks(results: Results) -> list[Block]:
    if (swept := points(results)).empty:
        return []
    measures = [
        Measure("present cost", "Present cost", is_fraction=True),
        *(Measure(metric, _METRICS[metric][0], is_fraction=True) for metric in ("share", "threshold")),
    ]
    found = charts("solvency", sweeps_of(results, "solvency", [Line("solvency")]), measures)
    for _, rows in swept.groupby("sweep"):
        keys = [key for key in _KEYS if key in rows and rows[key].notna().all()]
        found.append(_table(keys, rows.sort_values(keys).reset_index(drop=True)))
    return [Heading("Other settings"), *found]


def _table(keys: list[str], rows: pd.DataFrame) -> Table:
    caption = "From 100% funded. The configured case is highlighted."
    if len(rows) > _MAX_ROWS:
        caption += f" These are the cheapest and the dearest of {len(rows):,} cases; sweeps.csv has them all."
        rank = rows["present cost"].rank(method="first")
        rows = rows[rows["is_base"] | (rank <= _MAX_ROWS // 2) | (rank > len(rows) - _MAX_ROWS // 2)]
    names = {key: _KEYS[key] for key in keys} | {key: _METRICS[key][0] for key in _METRICS if key in rows}
    formats = {_KEYS[key]: as_given for key in keys}
    return Table(
        f"The rule against {' and '.join(_KEYS[key][0].lower() + _KEYS[key][1:] for key in keys)}",
        caption,
        rows[list(names)].rename(columns=names),
        formats | dict(_METRICS.values()),
        highlight=tuple(position for position, is_base in enumerate(rows["is_base"]) if is_base),
    )
