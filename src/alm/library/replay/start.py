"""One start of a walk-forward: the advice from what was known then, and how it fared."""

from dataclasses import dataclass

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet.simulator import simulate_each
from alm.balance_sheet.strategy import Strategy, fixed_mix
from alm.errors import InputError
from alm.findings import Output
from alm.library.case import Case
from alm.library.choice import Choice
from alm.library.fit import fit
from alm.library.given import VariantsGiven
from alm.library.names import BEST_FIXED, CURRENT, PUT_FORWARD
from alm.library.paths import Paths
from alm.library.replay.given import SIXTY_FORTY, WALK_FORWARD, StartGiven
from alm.library.replay.lived import growth_share, lived, note_proxies, of_markets_alone
from alm.library.replay.then import fund_then
from alm.library.variants import vary
from alm.library.yardsticks import DUST
from alm.markets.replay.moves import EQUITIES
from alm.markets.replay.record import MarketRecord


@dataclass(frozen=True)
class Started:
    start: str
    strategies: dict[str, Strategy]
    output: Output


def walk(given: StartGiven, record: MarketRecord, today: Case) -> Started:
    start, output = np.datetime64(f"{given.year}-01"), Output()
    known = record.before(start)
    try:
        case = fund_then(given, known, today)
        choice = _choice(given, Paths(case, left_out=("history",)))  # that world is made of later months too
        strategies = _compared(choice)
    except InputError as error:
        raise InputError(f"balance_sheet.replay.walk_forward, on 1 January {given.year}: {error}") from None
    moves = record.moves(start, given.years * MONTHS_PER_YEAR)
    world = lived(case, moves, given.proxies)
    outcomes = simulate_each(world, case.terms, list(strategies.values()), history=True)
    forecasts = Paths(case).costs(of_markets_alone(case).judging(), strategies)
    for (name, forecast), outcome in zip(forecasts.items(), outcomes, strict=True):
        assert outcome.history
        loss, owed = float(outcome.loss[0]), world.liability[:, 0]
        ratios = outcome.history.assets[owed > 0, 0] / owed[owed > 0]
        row = {
            "start": str(start),
            "strategy": name,
            "cost": float(outcome.cost[0]),
            "forecast_percentile": _percentile(forecast, loss, DUST * world.size),
            "loss": loss,
            "forecast_mean": float(forecast.mean()),
            "forecast_q05": float(np.quantile(forecast, 0.05)),
            "forecast_q95": float(np.quantile(forecast, 0.95)),
            "chosen": choice.chosen if name == PUT_FORWARD else None,
            "assets": case.initial_assets,
            "liability": case.liabilities.value,
            "growth": float(growth_share(case, outcome.history.mixes[0, :, 0])),
            "contributions": float(outcome.contributions[0]),
            "lowest_funding_ratio": float(ratios.min()) if len(ratios) else None,
            "last_funding_ratio": float(ratios[-1]) if owed[-1] > 0 else None,
            "real_estimated": not known.has_real_curve,
        }
        if outcome.buy_out_year is not None:
            row["buy_out_year"] = None if np.isnan(year := outcome.buy_out_year[0]) else float(year)
        output.add(WALK_FORWARD, [row])
    note_proxies(output, case, [moves], given.proxies)
    if SIXTY_FORTY not in strategies:
        output.remark(
            "replay_no_sixty_forty", "The fund may not hold both equities and bonds, so no 60/40 is replayed."
        )
    return Started(str(start), choice.fit.simple | strategies, output)


def _choice(given: StartGiven, paths: Paths) -> Choice:
    fitted = fit(given, paths)
    varied = VariantsGiven(case=given.case, training=given.training, variants=given.variants)
    return Choice(given, paths, fitted, vary(varied, paths, fitted))


def _compared(choice: Choice) -> dict[str, Strategy]:
    case = choice.paths.case
    found = {PUT_FORWARD: choice.shown[choice.chosen]}
    found |= {name: choice.shown[name] for name in (CURRENT, BEST_FIXED) if name in choice.shown}
    assets = {name: own for name, own in case.scheme.file.assets.items() if name in case.names}
    shares = [(name != EQUITIES, name) for name, own in assets.items() if own.type == "growth"]
    bonds = [(own.real, name) for name, own in assets.items() if own.type == "bonds"]
    if shares and bonds:
        found[SIXTY_FORTY] = fixed_mix(case.limits.weights({min(shares)[1]: 0.6, min(bonds)[1]: 0.4}))
    return found


def _percentile(forecast: Floats, cost: float, dust: float) -> float:
    """Paths with the same cost, as many have at 0, count half."""
    return 50 * float(np.mean(forecast < cost - dust) + np.mean(forecast <= cost + dust))
