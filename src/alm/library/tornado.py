"""One assumption moved down and up: what the recommended strategy then costs, and what would be advised.

A moved market or liability is made in memory and let go, since nothing else needs it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from alm.arrays import Floats
from alm.balance_sheet.strategy import Strategy
from alm.errors import InputError
from alm.files import MemoryFile
from alm.findings import Output
from alm.library import liabilities
from alm.library.case import Case
from alm.library.fit import Fitted, fit
from alm.library.market import scenarios
from alm.library.market.made import Market
from alm.library.market.series import Series
from alm.library.names import HELD, RECOMMENDED, TORNADO
from alm.library.owed import Liabilities
from alm.library.paths import Paths
from alm.library.sweep_point import Named, choose, held, recommended
from alm.library.what_if_given import Side, TornadoGiven, under


@dataclass(frozen=True)
class Unswept:
    paths: Paths
    strategies: Mapping[str, Strategy]
    """The last is the recommendation."""
    near: Fitted | None
    """Its fit, if the moves go on from that."""
    market: Market
    series: Mapping[str, Series]
    files: Mapping[str, Path]
    """The market's and the world's, `under` those names."""


def swing(given: TornadoGiven, base: Unswept, members: Mapping[str, dict[str, Any]]) -> Output:
    """`members` are each side's totals."""
    output, own = Output(), held(given, base.paths, base.strategies)
    costs, mix = base.paths.judge({HELD: own.strategy})[HELD].loss, base.paths.first_mix(own.strategy)
    for side in given.sides:
        try:
            paths = Paths(Case(side.refit.fit.case, _owed(side, base, members.get(side.side, {}))))
            row = _row(side, paths, held(given, paths, base.strategies), costs, mix, base.near)
        except InputError as error:
            text = f"The tornado leaves out {given.label} {side.move}: {error}"
            output.remark("tornado.left_out", text, assumption=given.assumption)
        else:
            output.add(TORNADO, [{"assumption": given.assumption, "label": given.label} | row])
    return output


def _owed(side: Side, base: Unswept, members: dict[str, Any]) -> Liabilities:
    unswept, market = base.paths.case.liabilities, base.market
    if not side.liabilities:
        return unswept
    if side.scenarios:
        market = scenarios.make(
            side.scenarios, under("market", base.files), base.series, MemoryFile("market.parquet")
        )
    owed = liabilities.value(side.liabilities, under("world", base.files), market, members)
    run_offs = cache(lambda purpose: [one.compact() for one in owed.run_offs(purpose)])
    # With `funding_ratio`, the assets would otherwise follow the liability and hide the effect.
    return replace(owed, run_offs=run_offs, unmoved=unswept.unmoved)


def _row(
    side: Side, paths: Paths, own: Named, before: Floats, mix: Mapping[str, float], near: Fitted | None
) -> dict[str, Any]:
    objective, advised = (
        paths.case.objective,
        recommended(choose(side.refit, paths, fit(side.refit.fit, paths, near))),
    )
    outcomes = paths.judge({HELD: own.strategy, RECOMMENDED: advised.strategy})
    costs, today = outcomes[HELD].loss, paths.first_mix(advised.strategy)
    change, change_error = objective.gain(before, costs)
    regret, regret_error = objective.gain(outcomes[RECOMMENDED].loss, costs)
    return {
        "side": side.side,
        "move": side.move,
        "settings": ", ".join(f"{key}={value:.12g}" for key, value in sorted(side.values.items())),
        "liability": paths.case.liabilities.value,
        "objective": objective(costs),
        "objective_change": change,
        "objective_change_error": change_error,
        "strategy": advised.name,
        "flips": advised.name != own.name,
        "mix_moved": sum(abs(today[name] - share) for name, share in mix.items()) / 2,
        "regret": regret,
        "regret_error": regret_error,
    }
