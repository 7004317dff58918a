"""From the market's settings to the standard model, saying what is fitted, borrowed and assumed."""

from dataclasses import replace
from functools import cache

import numpy as np

from alm.data.currencies import CURRENCIES, figures
from alm.errors import InputError
from alm.extensions.sources.standard import Standard
from alm.findings import Output, Rows
from alm.library.market.calibration import Calibrated, Given, stored_maturities
from alm.library.market.curves import Today, built_in_past, read_past, read_today
from alm.library.market.history_checks import warn_of_averages, warn_of_bounds
from alm.library.market.indices import further_indices
from alm.library.market.views import with_views
from alm.markets.curves.curve import Curve
from alm.markets.economy.assets import Crashes
from alm.markets.economy.fit import LEAST_YEARS_FOR_REVERSION
from alm.markets.economy.history import MarketHistory
from alm.markets.economy.model import Outlook
from alm.markets.standard.facts import LEAST_YEARS_OF_PRICES, Facts, measure
from alm.markets.standard.fit import Choices, StandardFit, fit
from alm.markets.standard.model import StandardModel
from alm.markets.standard.shocks import Shocks
from alm.text.numbers import rate

_PASS_THROUGH = 0.28
"""As fitted to US real rates, for a history that has none."""
_MOST_MISS = 0.15
"""Of a figure's size in history."""
_VIEW_YEARS, _VIEW_TOLERANCE = slice(60, 100), 0.001
_ASSUMED = ("bond_premium", "spread_reversion", "correlation_swing", "regime_years")


@cache
def built_in_facts(currency: str) -> Facts:
    history = built_in_past(currency).history_if_any()
    return measure(history) if history else Facts.from_plain(figures()[currency]["facts"])


def fit_to(
    facts: Facts, own: Standard, currency: str, nominal: Curve, real: Curve, after: StandardFit | None = None
) -> StandardFit:
    """What the facts lack comes from the currency's built-in ones, or else from the US's."""
    usual, home = CURRENCIES[currency], built_in_facts(currency)
    inflation = facts.inflation_deviations or home.inflation_deviations
    assert inflation
    if own.inflation_deviation:
        inflation = own.inflation_deviation, own.inflation_deviation * inflation[1] / inflation[0]
    deviation = facts.rate_deviation or home.rate_deviation or built_in_facts("USD").rate_deviation
    levels = own.long_run_short_rate, own.long_run_inflation
    short_rate, long_run = (None if level is None else float(np.log1p(level)) for level in levels)
    premium = usual.inflation_premium if own.inflation_premium is None else own.inflation_premium
    choices = Choices(
        Outlook(0.0, premium, short_rate, long_run, own.long_run_speed, bond_premium=own.bond_premium),
        usual.rate_floor if own.rate_floor is None else own.rate_floor,
        own.level_reversion,
        None if facts.real else _PASS_THROUGH,
    )
    whole = replace(facts, inflation_deviations=inflation, rate_deviation=deviation)
    return fit(whole, nominal, real, choices, after)


def calibrate(given: Given) -> Calibrated:
    settings, notes = given.settings, Output("market")
    usual, built_in = CURRENCIES[settings.currency], settings.history.nominal is None
    past = read_past(settings.history, given.paths, notes, settings.currency)
    today = read_today(settings, past, given.paths, notes)
    history = past.history_if_any(settings.history.start, settings.history.end)
    try:
        facts = measure(history) if history else built_in_facts(settings.currency)
    except InputError as error:
        raise InputError(f"market.history: {error}") from None
    if built_in:
        text = f"Rates and inflation follow a model fitted to {usual.place} history: {usual.credit}."
        notes.assume("built_in_history", text, currency=settings.currency)
    return calibrate_to(facts, history, today, given, notes)


def calibrate_to(
    facts: Facts, history: MarketHistory | None, today: Today, given: Given, notes: Output
) -> Calibrated:
    settings, own = given.settings, given.settings.model
    assert isinstance(own, Standard)
    usual, built_in = CURRENCIES[settings.currency], settings.history.nominal is None
    fitted = fit_to(facts, own, settings.currency, today.nominal, today.real)
    model = replace(
        fitted.model,
        crashes=Crashes(**settings.crashes.plain()) if settings.crashes else fitted.model.crashes,
        indices=further_indices(settings, today.date, notes),
        maturities=stored_maturities(settings),
        steps_per_year=given.steps_per_year,
        **own.plain("spread_reversion", "correlation_swing", "regime_years"),
    )
    sources = _borrowed(facts, own, settings.currency, notes)
    _judge(facts, fitted, own, built_in, notes)
    _require_views(model, own)
    model = with_views(model, given, history, notes)
    _state_assumptions(model, own, usual.rate_floor, notes)
    notes.add("market_parameters", _parameter_rows(fitted, model, own, sources))
    notes.add(
        "market_facts",
        (
            {"statistic": key, "history": one, "fitted": fitted.figures.get(key)}
            for key, one in facts.figures.items()
        ),
    )
    about = {"currency": settings.currency, "built_in_history": built_in, "fit_error": fitted.error}
    return Calibrated(model, today, history, notes, about | facts.months)


def _borrowed(facts: Facts, own: Standard, currency: str, notes: Output) -> dict[str, str]:
    """Where each parameter comes from that the history did not give."""
    home, sources = CURRENCIES[currency].place, {}
    if not facts.real:
        sources["pass_through"] = "US history"
        notes.assume(
            "borrowed_dynamics",
            "The history has under five years of real yields, so inflation is taken to follow "
            f"{_PASS_THROUGH:.0%} of a move in rates, as in the US. Real rates' volatility is not fitted.",
            part="pass_through",
        )
    names = ("slow_inflation_deviation", "fast_inflation_deviation")
    if own.inflation_deviation:
        sources |= dict.fromkeys(names, "from inflation_deviation")
    elif not facts.inflation_deviations:
        sources |= dict.fromkeys(names, f"{home} history")
        text = f"With under {LEAST_YEARS_OF_PRICES} years of prices, inflation varies as in {home} history."
        notes.assume("borrowed_dynamics", text, part="inflation")
    if not (facts.rate_deviation or own.level_reversion):
        place = home if built_in_facts(currency).rate_deviation else "US"
        sources["level_reversion"] = f"{place} history"
        notes.assume(
            "borrowed_dynamics",
            f"The history has under {LEAST_YEARS_FOR_REVERSION} years of ten-year rates, so rates wander as "
            f"far as in {place} history, or as far as their floor allows.",
            part="level_reversion",
        )
    return sources


def _judge(facts: Facts, fitted: StandardFit, own: Standard, built_in: bool, notes: Output) -> None:
    warn_of_bounds(fitted.on_bounds, notes)
    warn_of_averages(facts.autocorrelation, facts.changes, notes)
    past = facts.figures | {
        f"volatility_zero_{y:g}": v for y, v in zip(facts.maturities, facts.volatilities, strict=True)
    }
    chosen = {"spread_zero_10": own.level_reversion, "inflation_deviation": own.inflation_deviation}
    missed = {
        key: value
        for key, value in fitted.figures.items()
        if key in past and not chosen.get(key) and abs(value - past[key]) > _MOST_MISS * past[key]
    }
    if missed:
        each = "; ".join(
            f"{_in_words(key)} is {rate(one)} against {rate(past[key])}" for key, one in missed.items()
        )
        text = f"The model misses its history: {each}."
        if built_in and set(missed) == {"spread_zero_10"}:
            notes.assume(
                "history_missed", f"{text} From today's level, the floor allows no more.", missed=missed
            )
        else:
            notes.warn(
                "history_missed", text, "Check the history, or set market.history.start.", missed=missed
            )


def _in_words(statistic: str) -> str:
    if statistic.startswith("volatility"):
        return f"the volatility of the {statistic.split('_')[-1]}-year {'real ' * ('real' in statistic)}rate"
    return "the deviation of " + ("the ten-year rate in the long run" if "zero" in statistic else "inflation")


def _require_views(model: StandardModel, own: Standard) -> None:
    view, per_year = model.outlook, model.steps_per_year
    years = slice(_VIEW_YEARS.start * per_year, _VIEW_YEARS.stop * per_year)
    reached = -np.expm1(-view.speed * model.times[1:][years])
    (rates, inflation), breakevens = model.expected_rates(model.means), model.forwards[1]
    free = replace(model, outlook=replace(view, short_rate=None))
    for key, found, start, target in (
        ("long_run_short_rate", rates, free.expected_rates(free.means)[0], view.short_rate),
        ("long_run_inflation", inflation, breakevens, view.inflation),
        ("inflation_premium", inflation, breakevens, breakevens[years] - view.inflation_premium),
    ):
        if getattr(own, key) is not None and target is not None:
            wanted = start[years] + (target - start[years]) * reached
            if (excess := float((found[years] - wanted).mean())) > _VIEW_TOLERANCE:
                remedy = (
                    "Raise it, or lower `rate_floor`" if found is rates else "Bring it nearer the breakevens"
                )
                raise InputError(
                    f"market.model.{key}: the model's floor keeps the long-run mean {100 * excess:.1f} "
                    f"points above this view. {remedy}."
                )


def _state_assumptions(model: StandardModel, own: Standard, usual_floor: float, notes: Output) -> None:
    view, asked = model.outlook, usual_floor if own.rate_floor is None else own.rate_floor
    rates = (
        f"The ten-year bond is assumed to earn about {own.bond_premium:.1%} a year over cash"
        if own.long_run_short_rate is None
        else f"The expected short rate tends to {own.long_run_short_rate:.2%}"
    )
    if own.long_run_inflation is not None:
        inflation = f"tends to {own.long_run_inflation:.2%}"
    elif premium := view.inflation_premium:
        side = "below" if premium > 0 else "above"
        inflation = f"settles {abs(premium) * 100:g} points {side} today's forward breakevens"
    else:
        inflation = "follows today's forward breakevens"
    floor = f"The short rate cannot fall below {rate(model.floor)}."
    notes.assume("rate_outlook", f"{rates}, and expected inflation {inflation}. {floor}", floor=model.floor)
    if model.floor < asked - 0.0025 or (own.rate_floor is not None and model.floor < asked - 0.0005):
        text = f"{floor} Today's curve, less the bonds' premium, leaves too little room above {rate(asked)}."
        notes.warn("floor_lowered", text, floor=model.floor, asked=asked)
    if not model.shocked:
        return
    notes.assume(
        "crashes",
        f"Growth assets are assumed to crash together once in {1 / model.crashes.per_year:.3g} years on "
        f"average, which makes up {model.crashes.share:.0%} of the variance of {model.shocked[0]}. Their "
        f"correlation with rates swings by up to {model.correlation_swing:g} either way, for about "
        f"{model.regime_years:g} years at a time.",
    )
    parts = zip(("joint crashes", "swings"), Shocks.of(model).strength, strict=True)
    if cut := [f"{words} to {share:.0%}" for words, share in parts if share < 1]:
        text = (
            f"To keep the correlations as given, the model cut {' and '.join(cut)} of their usual strength."
        )
        notes.warn("contagion_cut", text, "Bring the strongest correlations nearer zero.")


def _parameter_rows(
    fitted: StandardFit, model: StandardModel, own: Standard, sources: dict[str, str]
) -> Rows:
    assumed = {name: getattr(own, name) for name in _ASSUMED}
    assumed |= {"inflation_premium": model.outlook.inflation_premium, "rate_floor": model.floor}
    sources = dict.fromkeys(assumed, "assumed") | sources | dict.fromkeys(fitted.on_bounds, "on a bound")
    sources |= {name: "given" for name, value in own if value != Standard.model_fields[name].default}
    return [
        {"parameter": name, "value": value, "source": sources.get(name, "fitted")}
        for name, value in (fitted.parameters | assumed).items()
    ]
