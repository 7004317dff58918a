"""A fund in one stretch of history, valued by the same scheme and worlds as on any scenario."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet.world import World
from alm.balance_sheet.yield_peaks import MATURITY
from alm.findings import Output
from alm.library.case import Case
from alm.library.liabilities import run_offs_of
from alm.library.scheme import Scheme
from alm.markets.replay.moves import Moves
from alm.markets.replay.stretch import SPREAD_RISE, proxy_shares, stretch_file
from alm.text.numbers import percent
from alm.text.wording import listed, spaced


def changed(scheme: Scheme, **changes: Any) -> Scheme:
    """It values floors and caps as before, since one path says nothing of inflation's risk."""
    other = replace(scheme, **changes)
    step, steps = other.scenarios.step, other.scenarios.steps
    vars(other)["liability"] = replace(scheme.liability, blocks=other.blocks, step=step, steps=steps)
    return other


def of_markets_alone(case: Case, **changes: Any) -> Case:
    """Deaths, cost estimates and the run-off go as expected, since history has no record of this fund's."""
    settings, blocks = changes.pop("settings", case.scheme.settings), {}
    for name, own in settings.blocks.items():
        members = own.members and own.members.model_copy(update={"trend_risk": 0.0, "chance_deaths": False})
        costs = own.cost_risk and own.cost_risk.model_copy(update={"volatility": 0.0})
        blocks[name] = own.model_copy(update={"members": members, "cost_risk": costs})
    scheme = changed(case.scheme, settings=settings.model_copy(update={"blocks": blocks}), **changes)
    liabilities = replace(case.liabilities, scheme=scheme, run_offs=partial(run_offs_of, scheme), kept=None)
    return replace(case, liabilities=liabilities, on_curves=case.mandate.objective.run_off)


def lived(case: Case, moves: Moves, proxies: Mapping[str, float], **settings: Any) -> World:
    """On the study's own dates, unless `settings` give others."""
    own = case.scheme.settings.model_copy(update=settings)
    months = own.steps * MONTHS_PER_YEAR // own.steps_per_year
    file = stretch_file(moves, case.scheme.file, months, proxies)
    world = next(of_markets_alone(case, settings=own, file=file).judging())
    if world.rises is None:
        return world
    peaks = moves.peaks(MATURITY, case.scheme.is_mostly_indexed, months // own.steps, own.steps)
    return replace(world, peaks=np.maximum(peaks[:, None], world.rises))


def note_proxies(
    output: Output, case: Case, stretches: Iterable[Moves], proxies: Mapping[str, float]
) -> None:
    market, stretches = case.scheme.file, list(stretches)
    followed = {case.mandate.followed(name) for name in (*case.names, *case.mandate.instruments)}
    shares = {
        name: share
        for name, share in proxy_shares(market.assets, proxies).items()
        if name in followed and any(name not in own.growth for own in stretches)
    }
    parts = [
        f"{spaced(name)} takes {percent(own)} of equities' return over cash" for name, own in shares.items()
    ]
    has_credit = any(own.type == "credit" for name, own in market.assets.items() if name in followed)
    if has_credit and any(own.spread is None for own in stretches):
        parts.append(
            f"credit spreads rise by {100 * 0.1 * SPREAD_RISE:g} points for each 10% that equities fall"
        )
    parts += (
        [f"{own.name} keeps its assumed gap from prices" for own in market.model.indices]
        if market.model
        else []
    )
    if parts:
        text = f"Where a replay has no history for them, {listed(parts)}."
        output.assume("replay_proxies", text, "Set balance_sheet.replay.proxies.", shares=shares)


def growth_share(case: Case, mixes: Floats) -> Floats:
    return mixes @ np.array([case.kinds[name] == "growth" for name in case.names], float)
