"""Read the market's record for a walk-forward, and refuse one that cannot carry it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from alm.arrays import DT, MONTH, MONTHS_PER_YEAR, Floats, Months
from alm.config.history import SeriesSettings
from alm.data.built_in import DESCRIPTIONS, built_in_series
from alm.data.episodes import spans
from alm.data.monthly import MonthlySeries
from alm.data.series import read_series
from alm.errors import InputError, suggest
from alm.findings import Output
from alm.library.market.curves import note_read, read_past
from alm.library.replay.given import RecordGiven
from alm.markets.economy.history import MarketHistory, Rates
from alm.markets.replay.moves import EQUITIES
from alm.markets.replay.record import MarketRecord
from alm.markets.resampled.months import us_months
from alm.markets.standard.facts import LEAST_YEARS_OF_PRICES
from alm.text.wording import share

_KEY = "balance_sheet.replay.walk_forward"
_YEARS_BEFORE = LEAST_YEARS_OF_PRICES + 1


@dataclass(frozen=True)
class Recorded:
    record: MarketRecord
    last_start: int
    output: Output


def read(given: RecordGiven, files: Mapping[str, Path]) -> Recorded:
    walk, output = given.walk, Output()
    if given.currency != "USD" and not (given.history.nominal and walk.returns):
        raise InputError(
            f"{_KEY}: only US history is built in. Give past curves and prices as market.history, and "
            "equities under `returns`. For pounds, download the Bank of England's month-end yield curves, "
            "the ONS's series CDKO, and the OECD's share prices."
        )
    for name in set(walk.returns) - {EQUITIES, *given.growth}:
        raise InputError(f"{_KEY}.returns: '{name}' is no growth asset. {suggest(name, given.growth)}")

    def series(key: str, own: SeriesSettings) -> MonthlySeries:
        found = read_series(key, own, files.get(own.file or ""))
        note_read(output, f"{_KEY}.{key}", [found.record], found.findings)
        return found.series

    returns, spread = {}, series("spread", walk.spread) if walk.spread else None
    for name, own in walk.returns.items():
        index = series(f"returns.{name}", own)
        returns[name] = replace(
            index, values=index.values * (1 + own.income) ** (np.arange(len(index.values)) * DT)
        )
        if own.income:
            text = f"In the walk-forward, {name} are assumed to have paid {share(own.income)} a year."
            output.assume("replay_income", text, asset=name, income=own.income)
    if not returns:
        returns[EQUITIES], past = built_in_series(EQUITIES)[0], us_months()
        text = f"In the walk-forward, equities earn {DESCRIPTIONS[EQUITIES]}"
        text += ", and credit pays Moody's Baa yield." if not spread else "."
        spread = spread or MonthlySeries("spread", "rate", past.months, past.baa_spread)
        output.assume("replay_built_in", text)
    history = read_past(given.history, files, Output(), given.currency).history()
    windowed = {f"returns.{name}": own for name, own in returns.items()} | (
        {"spread": spread} if spread else {}
    )
    history, last = _covered(given, history, windowed)
    fitted = {
        name: read_series(name, own, files.get(own.file or "")).series for name, own in given.fitted.items()
    }
    return Recorded(MarketRecord(history, returns, spread, fitted), last, output)


def _covered(
    given: RecordGiven, history: MarketHistory, series: Mapping[str, MonthlySeries]
) -> tuple[MarketHistory, int]:
    """The months that the starts use, and the last start."""
    if history.log_prices is None:
        raise InputError(f"{_KEY} needs past prices. Add market.history.prices.")
    walk, months, first = given.walk, history.months, getattr(given.walk, "from")

    def known(values: Floats) -> Months:
        return months[np.isfinite(values).reshape(len(months), -1).any(axis=1)]

    def january(year: int) -> np.datetime64:
        return np.datetime64(f"{year}-01")

    learnt = {"the nominal curve": known(history.nominal.zeros), "the price index": known(history.log_prices)}
    begin = max(own[0] for own in learnt.values())
    if january(first) < (earliest := begin + (_YEARS_BEFORE * MONTHS_PER_YEAR) * MONTH):
        raise InputError(
            f"{_KEY}.from: a start needs {_YEARS_BEFORE} years of curves and prices before it, and these "
            f"begin in {begin}. Start in {str(earliest + 11 * MONTH)[:4]} or later."
        )
    needed = {name: (begin, own) for name, own in learnt.items()}
    if history.real and len(real := known(history.real.zeros)):
        needed["the real curve"] = max(begin, real[0]), real
    for name, own in series.items():
        needed[name] = january(first) - MONTH, own.months[np.isfinite(own.values)]
    end = min(own[-1] for _, own in needed.values())
    last = max(int(str(end + MONTH)[:4]) - walk.years, first) if walk.to is None else walk.to
    last -= (last - first) % walk.every_years
    after = january(last + walk.years)
    for name, (since, there) in needed.items():
        if len(lacking := np.setdiff1d(np.arange(since, after), there)):
            raise InputError(
                f"{_KEY}: {name} has nothing for {spans(lacking)}. Fill the gap, or change `from`, `to` or "
                "`years`."
            )
    kept = (months >= begin) & (months < after)

    def cut(rates: Rates) -> Rates:
        return replace(rates, zeros=rates.zeros[kept])

    real_rates = history.real and cut(history.real)
    return MarketHistory(
        months[kept], cut(history.nominal), real_rates, history.log_prices[kept], begin
    ), last
