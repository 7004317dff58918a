"""Today's fund on a past day, in a market that is fitted to nothing later."""

from dataclasses import replace

import numpy as np

from alm.arrays import MONTH, MONTHS_PER_YEAR
from alm.balance_sheet.position import Today
from alm.config.market import AssetSettings, MarketAssumptions
from alm.data.curves import last_day
from alm.data.monthly import MonthlySeries
from alm.files import MemoryFile
from alm.findings import Output
from alm.library.case import Case
from alm.library.liabilities import owed_by
from alm.library.market import calibration, curves
from alm.library.market.standard import calibrate_to
from alm.library.replay.given import StartGiven
from alm.library.replay.lived import changed
from alm.library.scheme import Scheme
from alm.markets.economy.assets import Asset
from alm.markets.economy.interface import Model
from alm.markets.economy.scenario_file import JUDGING, MarketFile, write_generated
from alm.markets.economy.simulate import simulate
from alm.markets.replay.record import MarketRecord
from alm.markets.standard.facts import measure

FITTED_YEARS = 30
_LEAST_SPREAD = 0.001
_VIEWS = dict.fromkeys(("premium", "expected_return", "returns", "volatility", "row"))


def fund_then(given: StartGiven, known: MarketRecord, today: Case) -> Case:
    """It has today's payments, funding ratio and terms. Where its assets are given, it keeps that size."""
    old = today.scheme
    assert old.file.model
    per_year = MONTHS_PER_YEAR // old.file.step
    model = _model(_assumptions(given.market, old.file.model, known), known, per_year)
    blocks = simulate(
        model, seed=old.seed, purpose=JUDGING, steps_per_year=per_year, **given.plain("paths", "years")
    )
    write_generated(target := MemoryFile("market.parquet"), model, blocks, seed=old.seed, step=old.file.step)
    valuation = old.settings.valuation
    if valuation.basis == "average":  # today's trailing average is not that day's
        valuation = valuation.model_copy(update={"rate": None})
    settings = old.settings.model_copy(update={"horizon_years": given.years, "valuation": valuation})
    scheme = replace(old, settings=settings, file=MarketFile(target))

    def valued(own: Scheme) -> Today:
        return Today.of(own.liability, own.file.curves, own.scenarios.start(), model.assets)

    then, owed = valued(scheme), today.liabilities
    if today.mandate.assets is not None and min(then.value, owed.value) > 0:
        amounts = {name: own * owed.value / then.value for name, own in scheme.amounts.items()}
        then = valued(scheme := changed(scheme, amounts=amounts))
    unmoved = then.value * (owed.unmoved / owed.value if owed.value else 1)
    return Case(today.given, owed_by(scheme, then, unmoved, Output()))


def _model(settings: MarketAssumptions, known: MarketRecord, steps_per_year: int) -> Model:
    last = known.history.months[-1]
    history = replace(known.history, start=last - FITTED_YEARS * MONTHS_PER_YEAR * MONTH)
    # However short the history, its own: the built-in figures would come from later years.
    decade = history.nominal.at(np.array([10.0]))
    facts = replace(measure(history), rate_deviation=float(np.nanstd(decade, ddof=1)))
    day = curves.Today(str(last_day(last)), *known.last_curves(), {})
    series = known.fitted | {
        "short_rate": MonthlySeries("short_rate", "rate", history.months, known.nominal[:, 0])
    }
    return calibrate_to(
        facts, history, day, calibration.Given(settings, {}, series, steps_per_year), Output()
    ).model


def _assumptions(market: MarketAssumptions, today: Model, known: MarketRecord) -> MarketAssumptions:
    """Views on levels and on dates belong to today. Those on premia over cash are kept."""
    credit = [today.assets[name].spread for name in today.named("credit")]
    shift = float(known.spread.values[-1]) - credit[0] if credit and known.spread else 0.0
    assets = {name: _asset(market.assets[name], own, shift) for name, own in today.assets.items()}
    correlations = market.correlations
    if market.assumptions:
        correlations = {name: dict(others) for name, others in correlations.items()}
        assumed = {name for name in today.named("growth") if not assets[name].series}
        for one, other, value in getattr(today, "correlations", ()):
            if {one, other} <= assumed:
                correlations.setdefault(one, {})[other] = value
    return market.model_copy(
        update={
            "assets": assets,
            "assumptions": None,
            "correlations": correlations,
            "model": market.model.model_copy(
                update=dict.fromkeys(("long_run_short_rate", "long_run_inflation"))
            ),
            "indices": {name: own.model_copy(update={"changes": {}}) for name, own in market.indices.items()},
        }
    )


def _asset(own: AssetSettings, today: Asset, spread_shift: float) -> AssetSettings:
    if own.type != "growth":
        spread = float(np.expm1(max(today.spread + spread_shift, _LEAST_SPREAD)))
        return own.model_copy(update=_VIEWS | {"spread": spread})
    if own.series:
        return own.model_copy(update={"expected_return": None, "row": None})
    figures = {"premium": float(np.expm1(today.premium)), "volatility": today.volatility}
    return own.model_copy(update=_VIEWS | figures)
