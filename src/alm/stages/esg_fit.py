"""Fit the generator to history."""

from dataclasses import asdict

import numpy as np

from alm.arrays import MONTH
from alm.data.monthly import MonthlySeries
from alm.errors import InputError
from alm.markets.esg.fit import calibrate
from alm.markets.esg.history import History, fitting_window, from_series, smoothing, unsmoothed
from alm.stages.settings.esg import EsgFit
from alm.workflow.task import Task

_SMOOTH = 0.2
_SHORT_MONTHS = 108


def run(task: Task[EsgFit]) -> None:
    settings = task.settings
    series = {name: MonthlySeries.from_json(need.load("series")) for name, need in task.needs.items()}
    _require_overlap(series, settings.built_in)
    history = fitting_window(from_series(series), settings.fit_start, settings.fit_end)
    if "property" in series:
        history = _treat_smoothing(task, history, smoothing(series["property"], history.months))
    calibration = calibrate(history, equities=settings.equities, copula=settings.copula)
    for fit in calibration.fits.values():
        if fit.note:
            task.remark("esg", fit.note)
    _warn_of_thin_data(task, history, list(calibration.fits))
    task.save("history", asdict(history))
    task.save(
        "fit",
        {
            "estimates": calibration.estimates,
            "correlations": calibration.correlations,
            "start": None if calibration.as_of is None else str(calibration.as_of + MONTH),
            "ranges": {
                name: [np.nanmin(values), np.nanmax(values)] for name, values in history.values.items()
            },
        },
    )


def _require_overlap(series: dict[str, MonthlySeries], built_in: list[str]) -> None:
    """The real short rate is fitted to three series at once, and one of them is easily left built in."""
    rates = {name: series[name].months for name in ("cpi", "short_rate", "long_rate") if name in series}
    if rates and max(months[0] for months in rates.values()) > min(months[-1] for months in rates.values()):
        spans = "; ".join(
            f"{name}{' (built in)' * (name in built_in)} runs from {months[0]} to {months[-1]}"
            for name, months in rates.items()
        )
        raise InputError(
            f"history: prices and interest rates are fitted together, but share no month: {spans}. "
            "Give series that overlap."
        )


def _treat_smoothing(task: Task[EsgFit], history: History, weight: float) -> History:
    found = f"Property growth has a correlation of {weight:.2f} from one observation to the next"
    if not task.settings.unsmooth:
        if weight > _SMOOTH:
            task.warn(
                "esg",
                f"{found}. Appraisal and repeat-sales indices are smoothed in this way, which understates "
                "risk. Set esg.property.unsmooth: true to correct it.",
            )
        return history
    if not weight < 0.98:
        cause = "The property history is too short" if np.isnan(weight) else f"{found}, too near 1"
        raise InputError(f"esg.property.unsmooth: {cause} to unsmooth. Give esg.property.volatility instead.")
    if weight <= 0:
        task.remark("esg", f"{found}, so there was no smoothing to undo.")
        return history
    result = unsmoothed(history, weight)
    before, after = (np.nanstd(one.values["property"]) for one in (history, result))
    task.remark("esg", f"{found}. Unsmoothing took its standard deviation from {before:.1%} to {after:.1%}.")
    return result


def _warn_of_thin_data(task: Task[EsgFit], history: History, factors: list[str]) -> None:
    built_in = task.settings.built_in
    if 0 < len(built_in) < len(task.needs):
        task.warn(
            "esg",
            f"The generator mixes your own series with built-in US history for {', '.join(built_in)}. "
            "If your market is another, supply those too.",
        )
    spans = {name: history.observed(name) for name in factors}
    if short := [name for name, seen in spans.items() if (seen[-1] - seen[0]).astype(int) < _SHORT_MONTHS]:
        task.warn("esg", f"Under ten years of history lie behind the fit of {', '.join(short)}.")
