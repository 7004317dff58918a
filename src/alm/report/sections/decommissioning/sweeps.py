"""How the results and the rule move with the swept settings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from alm.report.blocks import Block, Chart, Heading, Table, Text
from alm.report.plots import evenly
from alm.report.sections.decommissioning.drawing import QUANTILES, plot_tail, position_axis, rule_axes
from alm.report.sections.decommissioning.trials import unchanged
from alm.report.sections.decommissioning.view import View
from alm.report.sections.decommissioning.words import (
    BEST_MIX,
    HARDER_WORLD,
    LINE_STYLES,
    MIX,
    OPTIMAL,
    colour,
    strategy_name,
)
from alm.report.style import legend_below, new_figure
from alm.report.sweep_charts import Line, Measure, Sweep, charts, sweeps_of
from alm.text.numbers import amount, percent, rounded_up
from alm.text.settings import point_name

_MAX_POINTS = 5
_MAX_ROWS = 12
_ERRORS = {"expected_penalty": "standard_error"}


def blocks(view: View) -> list[Block]:
    found = _sweeps(view)
    if not found:
        return []
    measures = [
        Measure("expected_penalty", "Expected penalty"),
        Measure("initial_share", "Equity share today", is_fraction=True),
        Measure("injected_q99", f"Injected, 1 in 100 ({view.unit})"),
        Measure("q01", f"Final position, 1 in 100 ({view.unit})"),
    ]
    solved = [sweep for sweep in found if _refitted(view, sweep)]
    text = (
        f"At each swept value the optimum is solved again, while {view.the(view.subject)} stays as it was "
        "fitted to the configured case."
    )
    if not _with_day_one_cost(view).empty:
        text += (
            " A value that changes the liability would need other starting assets to keep the funding ratio: "
            "the table gives that day-one cost. Its charts start from the same assets instead, to compare "
            "like with like, and so leave out the optimum."
        )
    return [
        Heading("Other settings"),
        *([Text(text)] if len(view.rows("rule_transfer")) else []),
        *_day_one_tables(view),
        *charts("fund", found, measures),
        *(_rules(view, sweep) for sweep in solved),
    ]


def _with_day_one_cost(view: View) -> pd.DataFrame:
    """The unchanged rule at the unswept point, then at the points that start with other assets."""
    crossed = view.rows("rule_transfer")
    if crossed.empty or not crossed["day_one_cost"].any():
        return pd.DataFrame()
    rows = pd.concat(unchanged(own, view.subject) for _, own in crossed.groupby("sweep", sort=False))
    return pd.concat([rows[:1], rows[rows["day_one_cost"] != 0]])


def day_one(view: View) -> list[str]:
    """A sentence on the swept value that costs most at once."""
    rows = _with_day_one_cost(view)
    if rows.empty or rows["day_one_cost"].max() <= 0:
        return []
    worst = rows.iloc[rows["day_one_cost"].argmax()]
    return [f"{point_name(worst['world'])} would cost {view.money(worst['day_one_cost'])} on day one."]


def _day_one_tables(view: View) -> list[Table]:
    rows = _with_day_one_cost(view)
    if rows.empty:
        return []
    rows = rows.assign(world=["As configured", *map(point_name, rows["world"][1:])])
    rows = rows.iloc[evenly(len(rows), _MAX_ROWS)]
    columns = {
        "day_one_cost": "Day-one cost",
        "injected_mean": "Mean injected after it",
        "injected_q99": "1 in 100 after it",
        "same_assets_injected_mean": "Mean injected, same assets",
        "same_assets_injected_q99": "1 in 100, same assets",
    }
    return [
        Table.of(
            f"What another liability costs under {view.the(view.subject)}, in {view.unit}",
            "The day-one cost keeps the funding ratio; below zero, assets are released. With the same assets "
            "nothing is paid at once, and the checks call for it instead: that compares like with like.",
            rows,
            {"world": ("Setting", str)} | {column: (heading, amount) for column, heading in columns.items()},
        )
    ]


def _case(sweep: Sweep) -> dict[str, str]:
    return dict(sweep.rows.iloc[0][["sweep", "model", "penalty"]])


def _refitted(view: View, sweep: Sweep) -> bool:
    """Whether the regressed rule differs between the sweep's points."""
    if view.rows("rule_transfer", **_case(sweep)).empty:
        return False
    rules = view.rows("sweep_rules", rule="quadratic", **_case(sweep))
    return bool((rules.groupby("term")["coefficient"].agg(np.ptp) > 1e-3).any())


def _subjects(sweep: Sweep) -> list[str]:
    return list(sweep.rows[~sweep.rows["is_base"]]["subject"].unique())


def _sweeps(view: View) -> list[Sweep]:
    """Each sweep, once for each model and penalty that it was solved for."""
    found = []
    for whole in sweeps_of(view.results, "decommissioning", ()):
        cases = whole.rows.fillna({"model": view.models[0]}).groupby(["model", "penalty"], sort=False)
        for (model, penalty), rows in cases:
            sweep = replace(whole, rows=rows, case=view.case_name(model, penalty))
            subjects = _subjects(sweep)
            if len(crossed := view.rows("rule_transfer", **_case(sweep))):
                found.append(_with_rule(view, sweep, crossed))
            elif subjects and (not sweep.case or not all(map(HARDER_WORLD.search, subjects))):
                found.append(replace(sweep, lines=_moved(view, sweep)))
    return found


def _with_rule(view: View, sweep: Sweep, crossed: pd.DataFrame) -> Sweep:
    """The rule that would be adopted is not fitted again, so its figures come from `rule_transfer`."""
    points = sweep.rows[(sweep.rows["subject"] == OPTIMAL) & sweep.rows["point"].isin(crossed["world"])]
    carried = {view.subject: unchanged(crossed, view.subject)}
    shown, prefix = view.compared, ""
    if crossed["day_one_cost"].any():
        carried |= {MIX: crossed[crossed["strategy"] == MIX], BEST_MIX: unchanged(crossed, BEST_MIX)}
        shown, prefix = list(carried), "same_assets_"
    parts = [sweep.rows[~sweep.rows["subject"].isin(list(carried))]]
    for name, rows in carried.items():
        at = {row["world"]: row for row in rows.to_dict("records")}
        cells = [(at[point], metric) for point, metric in zip(points["point"], points["metric"], strict=True)]
        errors = [row.get(prefix + _ERRORS.get(metric, f"{metric}_error"), 0.0) for row, metric in cells]
        values = [row[prefix + metric] for row, metric in cells]
        parts.insert(-1, points.assign(subject=name, value=values, standard_error=errors))
    lines = [Line(name, strategy_name(name), colour(name)) for name in shown]
    return replace(sweep, rows=pd.concat(parts), lines=lines)


def _moved(view: View, sweep: Sweep) -> list[Line]:
    """Where a setting leaves the optimum alone: the strategies that it moves."""
    costs = sweep.rows[sweep.rows["metric"] == "expected_penalty"].groupby("subject")["value"].nunique()
    moved = [subject for subject in _subjects(sweep) if costs[subject] > 1] or _subjects(sweep)
    strategies = {subject: HARDER_WORLD.sub("", subject) for subject in moved}
    chosen = [subject for name in view.compared for subject in moved if strategies[subject] == name]
    return [
        Line(subject, subject.replace(name := strategies[subject], view.name(name), 1), colour(name))
        for subject in (chosen or moved)[:_MAX_POINTS]
    ]


def _rules(view: View, sweep: Sweep) -> Chart:
    case = _case(sweep)
    base, *others = sweep.rows[sweep.rows["subject"] == OPTIMAL]["point"].unique()
    places = evenly(len(others), _MAX_POINTS - 1)
    crossed = view.rows("rule_transfer", world=base, strategy="quadratic", **case).set_index("fitted_at")
    figure, (shares, tails) = new_figure(1, 2, height=3.3)
    for point, line in zip([base, *(others[place] for place in places)], LINE_STYLES, strict=False):
        rule = view.rows("sweep_rules", point=point, rule="quadratic", **case)
        style = {"color": colour("quadratic"), "linestyle": line, "label": point_name(point)}
        terms = dict(zip(rule["term"], rule["coefficient"], strict=True))
        bounds = {
            key: rule[f"fund.{key}"][0]
            for key in ("min_equity_share", "max_equity_share")
            if f"fund.{key}" in sweep.keys
        }
        shares.plot(view.ratios, view.shares(terms, view.ratios, **bounds), **style)
        plot_tail(
            tails,
            crossed.loc[point, list(QUANTILES)].to_numpy(float),
            list(QUANTILES.values()),
            **style,
        )
    rule_axes(shares)
    caption = "Curves that lie close together mean that the rule depends little on this setting."
    shares.set_title("The rule fitted at each value")
    tails.set(title="Each rule, run at the configured value", ylim=(0.008, 0.4))
    position_axis(view, tails)
    if (own := crossed["expected_penalty"][base]) > 0:
        worst = rounded_up(crossed["extra_penalty"].max() / own, 3)
        caption += " Run at the configured value, a rule fitted at another " + (
            f"raises the expected penalty by at most {percent(worst, 1)}." if worst > 0 else "does no worse."
        )
    legend_below(figure)
    return Chart(f"fund_rules_{sweep.slug}", f"The quadratic rule against {sweep.title}", caption, figure)
