"""The charts that `Results.plot` offers, by name."""

from collections.abc import Callable, Iterable
from functools import partial

from matplotlib.figure import Figure

from alm.errors import InputError, suggest
from alm.library.judgements.league import League
from alm.library.judgements.view import View
from alm.report import style
from alm.report.blocks import Block, Chart
from alm.report.sections.balance_sheet import outlook, position, replay, tail, what_if
from alm.report.sections.balance_sheet.strategies import frontier, rules
from alm.result_tables import ResultTables


def _fan(subject: str, view: View) -> list[Chart]:
    return [outlook.fans(view, [subject])]


_CHARTS: dict[str, Callable[[View], Iterable[Block]]] = {
    **{subject: partial(_fan, subject) for subject in ("funding_ratio", "contributions", "assets")},
    "chances": lambda view: [outlook.chances(view)],
    "cash_flows": lambda view: [position.cash_flows(view)],
    "sensitivities": position.sensitivities,
    "tail_sources": tail.blocks,
    "discount_rate": outlook.rates,
    "tornado": what_if.tornado,
    "frontier": lambda view: frontier.chart(League(view)),
    "policy": lambda view: rules.policy(League(view)),
    **{name: partial(replay.charts, name) for name in ("episodes", "walk_forward")},
}


def plot(results: ResultTables, name: str, is_illustrative: bool | None = None) -> Figure:
    """`is_illustrative` is for tables that do not say."""
    if name not in _CHARTS:
        raise InputError(f"There is no plot '{name}'. {suggest(name, _CHARTS)}")
    with style.house_style():
        for chart in _CHARTS[name](View(results)):
            if isinstance(chart, Chart):
                is_invented = View(results).is_illustrative if is_illustrative is None else is_illustrative
                chart.figure.suptitle(chart.title + " (illustrative)" * is_invented)
                chart.figure.draw_without_rendering()  # ticks take their style when they are first drawn
                return chart.figure
    raise InputError(f"This study has nothing to show in the plot '{name}'.")
