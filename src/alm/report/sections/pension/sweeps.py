"""The recommended mix at each point of the study's sweeps."""

from alm.report.blocks import Block, Heading
from alm.report.numbers import percent
from alm.report.sections.pension.view import SHARES, View
from alm.report.settings import point_name
from alm.report.sweep_charts import Line, Measure, charts, spread_rows, sweeps_of


def blocks(view: View) -> list[Block]:
    if view.results.table_if_any("sweeps", study="pension").empty:
        return []
    swept = sweeps_of(view.results, "pension", [Line("recommended mix")])
    metrics = view.measures | {view.cvar: "one-year CVaR", view.surplus_cvar: "one-year surplus CVaR"}
    if any("pension.ranking.risk_level" in sweep.keys for sweep in swept):
        view = View(view.results)
        view.measures = metrics  # each point has its own level
    columns = {metric: measure for measure, metric in metrics.items()}
    columns |= {f"share of {asset}": asset for asset in view.assets}
    points: dict[tuple[str, str], dict] = {}
    for row in view.results.table("sweeps", study="pension").itertuples():
        own = points.setdefault((row.sweep, row.point), {"point": row.point, "is_base": row.is_base})
        column = columns.get(row.metric, row.metric)
        own |= {column: row.value, f"{column}_error": row.standard_error}
    found = list(points.values())
    others = [row for row in found if not row["is_base"]]
    changed = sum(not view.same_mix(row, view.best) for row in others)
    places, cut = spread_rows([row["is_base"] for row in found])
    shown = [found[place] for place in places]
    table = view.table(
        "The recommended mix as the settings vary",
        f"The recommended mix changes at {changed or 'none'} of the {len(others):,} other settings. "
        f"Highlighted rows are the main study.{cut}",
        [
            {"Setting": point_name(row["point"])}
            | view.weights(row)
            | view.cells(row)
            | {"Surplus volatility of the LDI mix": percent(row["surplus volatility"], 1)}
            for row in shown
        ],
        highlight=[place for place, row in enumerate(shown) if row["is_base"]],
    )
    measures = [
        Measure(metric, view.heading(measure), is_fraction=measure in SHARES)
        for measure, metric in metrics.items()
    ]
    measures += [Measure(f"share of {asset}", f"Share of {asset}", is_fraction=True) for asset in view.assets]
    return [Heading("Other settings"), *charts("pension", swept, measures), table]
