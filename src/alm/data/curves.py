"""Yield quotes by date and maturity, in decimals: from the config, one table, or a file for each maturity."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from alm.arrays import MONTH, Floats, Months
from alm.config.curves import CurveSettings
from alm.data.curve_cells import Written, guessed
from alm.data.curve_checks import doubts
from alm.data.curve_meaning import PER_YEAR, conventions, from_discount, publisher_of
from alm.data.curve_tables import read_curve_table
from alm.data.dates import Period
from alm.data.maturities import LONGEST, maturity
from alm.data.observations import read_observations
from alm.data.publishers import BILLS, Compounding
from alm.data.record import Finding, Record
from alm.data.words import counted, quoted, setting
from alm.errors import InputError

LEAST_POINTS = 2
_SIZES = {"decimal": 1, "percent": 100, "basis_points": 10_000}
_DAY, _WEEK = np.timedelta64(1, "D"), np.timedelta64(7, "D")


@dataclass(frozen=True)
class Quotes:
    source: str
    days: NDArray[np.datetime64]
    """Oldest first; a month stands as its last day. A curve without a date has one row, at NaT."""
    maturities: Floats
    rates: Floats
    """Of shape (days, maturities); NaN where there is no quote."""
    quote: Literal["par", "zero"]
    records: list[Record] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    smith_wilson: dict[str, float] = field(default_factory=dict)
    compounding: Compounding = "yearly"
    """Of zero rates."""

    @property
    def dated(self) -> bool:
        return not np.isnat(self.days[0])

    def on(self, date: str | None) -> Self:
        """One day's quotes: the latest of the fullest days in the week to `date`, or to the last day.

        An exact date is kept to even if it lacks some maturities.
        """
        counts, row = np.isfinite(self.rates).sum(axis=1), 0
        findings = list(self.findings)
        if self.dated:
            end = self.days[-1] if date is None else last_day(np.datetime64(date))
            near = np.flatnonzero((self.days <= end) & (self.days > end - _WEEK))
            if not len(near):
                raise InputError(
                    f"{self.source} has no curve in the week to {end}. Its dates run from {self.days[0]} to "
                    f"{self.days[-1]}: set {setting('date')} to one of them."
                )
            exact = date == str(self.days[near[-1]]) and counts[near[-1]] >= LEAST_POINTS
            row = near[-1] if exact else max(near[::-1], key=lambda at: counts[at])
            if row != near[-1]:
                text = f"{self.days[near[-1]]} lacks some maturities, so {self.days[row]} was read."
                findings.append(Finding("passed_over", text, matters=False))
            if row and (lost := np.isfinite(self.rates[row - 1]) & np.isnan(self.rates[row])).any():
                years = ", ".join(f"{value:g}" for value in self.maturities[lost])
                findings.append(Finding("gap", f"{self.days[row]} has no quote at {years} years."))
        if counts[row] < LEAST_POINTS:
            raise InputError(
                f"{self.source}: the curve has {counted(counts[row], 'point')}, but needs {LEAST_POINTS} or "
                "more. For a flat curve give the same rate at two maturities."
            )
        given = np.isfinite(self.rates[row])
        rates = self.rates[row, given]
        findings += doubts(self.maturities[given], rates)
        return replace(
            self,
            days=self.days[[row]],
            maturities=self.maturities[given],
            rates=rates[None],
            findings=findings,
        )

    def month_ends(self, months: Months) -> Floats:
        """Each month's last quotes, from its second half unless the file has one row a month."""
        own = self.days.astype("datetime64[M]")
        fresh = (last_day(own) - self.days < 2 * _WEEK) | (len(np.unique(own)) == len(own))
        position = (own - months[0]).astype(int)
        found = np.full((len(months), len(self.maturities)), np.nan)
        for column, rates in enumerate(self.rates.T):
            rows = np.flatnonzero(fresh & np.isfinite(rates) & (position >= 0) & (position < len(months)))
            rows = rows[np.diff(position[rows], append=-1) != 0]
            found[position[rows], column] = rates[rows]
        return found


def last_day(dates: NDArray[np.datetime64] | np.datetime64) -> NDArray[np.datetime64]:
    is_month = np.datetime_data(dates.dtype)[0] == "M"
    return np.asarray((dates + MONTH).astype("datetime64[D]") - _DAY if is_month else dates)


def read_quotes(settings: CurveSettings, key: str, paths: Mapping[str, Path] | None = None) -> Quotes:
    """`key` names the setting in messages. `paths` says where each of its files was found."""
    found = {name: Path(name) for name in settings.file_names} | dict(paths or {})
    if settings.rates is not None:
        maturities = [_maturity(text, key) for text in settings.rates]
        values = np.array(list(settings.rates.values()), float)
        parts = [Written([None] * len(values), maturities, values, Record(file=key), "")]
    elif settings.file:
        parts = [read_curve_table(found[settings.file], settings, settings.quote)]
    elif isinstance(settings.files, dict):
        parts = [
            _one_maturity(found[name], settings, _maturity(text, key))
            for text, name in settings.files.items()
        ]
    else:
        parts = [_one_of_several(found[name], settings) for name in settings.file_names]
    source = parts[0].record.file if len(parts) == 1 else key
    findings = [finding for part in parts for finding in part.findings]
    parts = [_in_decimals(part, settings, findings) for part in parts]
    days, years, rates = _arranged(parts, source)
    if settings.rates is None:
        _drop_zeros_that_mean_nothing(days, years, rates, findings)
    codes = {years: own for part in parts for years, own in part.codes.items()}
    texts = [" ".join(part.labels for part in parts), *parts[0].titles]
    quote, compounding, noticed = conventions(source, texts, codes.values(), settings)
    per_year = settings.coupons_per_year if quote == "par" else PER_YEAR[compounding]
    for column, own in enumerate(years):
        if own in codes and codes[own].holds == BILLS:
            rates[:, column] = from_discount(rates[:, column], own, quote, per_year)
    if empty := sorted({own for part in parts for own in part.maturities} - set(years)):
        noticed.append(
            Finding("gap", f"There is no quote at {', '.join(f'{own:g}' for own in empty)} years.")
        )
    records = [_described(part, quote) for part in parts if settings.rates is None]
    return Quotes(
        source, days, years, rates, quote, records, findings + noticed, parts[0].smith_wilson, compounding
    )


def _maturity(text: str, key: str) -> float:
    if years := maturity(text):
        return years
    raise InputError(f"{key}: {quoted(text)} is not a maturity. Write years above zero, or 3M or 10Y.")


def _one_of_several(path: Path, settings: CurveSettings) -> Written:
    """One maturity's history, or else whole curves for some of the years."""
    try:
        return _one_maturity(path, settings, None)
    except InputError:
        with suppress(InputError):
            table = read_curve_table(path, settings, settings.quote)
            if all(table.periods) and len(set(table.maturities)) >= LEAST_POINTS:
                return table
        raise


def _one_maturity(path: Path, settings: CurveSettings, years: float | None) -> Written:
    read = read_observations(path, settings)
    names = [read.record.column or "", path.name.split(".csv")[0], path.stem]
    label = next(filter(publisher_of, names), None) or next(filter(maturity, names), "")
    findings = [*read.findings, *([] if years else guessed([label]))]
    years = years or maturity(label)
    if not years:
        raise InputError(
            f"{path}: neither its heading nor its name tells its maturity. Name it as 10Y.csv, or in the "
            "config give `files` by maturity."
        )
    return Written(
        read.periods,
        [years] * len(read.values),
        np.array(read.values),
        read.record,
        read.record.column or "",
        findings,
        codes={years: own} if (own := publisher_of(label)) else {},
    )


def _in_decimals(part: Written, settings: CurveSettings, findings: list[Finding]) -> Written:
    name, shown = part.record.file, (part.record.unit or "").replace(" ", "_")
    if shown and (shown not in _SIZES or shown != (settings.unit or shown)):
        raise InputError(
            f"{name}: the rates are written in {part.record.unit}. Correct them, or {setting('unit')}."
        )
    unit = shown or settings.unit or "decimal"
    rates = part.values / _SIZES[unit]
    if not np.isfinite(rates).any():
        raise InputError(f"{name} holds no rate. Give a curve with {LEAST_POINTS} points or more.")
    worst = int(np.nanargmax(np.where(rates < 0, -5 * rates, rates)))
    meaning = (
        f"{name}: read as {unit.replace('_', ' ')}, {part.values[worst]:g} means "
        f"{100 * rates[worst]:.4g}% a year"
    )
    if not -0.1 <= rates[worst] <= 0.5:
        advice = "to percent if 2.5 means 2.5%" if unit == "decimal" else "to what the file uses"
        raise InputError(
            f"{meaning}. Set {setting('unit')} {advice}. List a code for no value under `missing`."
        )
    if unit != "decimal" and not shown and 0 < np.nanmax(np.abs(rates)) < 0.0015:
        raise InputError(
            f"{meaning}, and no rate is much larger. Set {setting('unit')} to decimal if 0.025 means 2.5%."
        )
    if unit == "decimal" and rates[worst] > 0.2:
        findings.append(Finding("unit", f"{meaning}. Check {setting('unit')}."))
    return replace(part, values=rates, record=replace(part.record, unit=unit))


def _day(period: Period | None) -> np.datetime64:
    if period is None:
        return np.datetime64("NaT", "D")
    if period.months:
        return last_day(np.datetime64(period.last_month, "M")).flat[0]
    return np.datetime64(period.start)


def _arranged(parts: list[Written], source: str) -> tuple[NDArray[np.datetime64], Floats, Floats]:
    periods = [period for part in parts for period in part.periods]
    as_day = {period: _day(period) for period in set(periods)}
    values = np.concatenate([part.values for part in parts])
    given = np.isfinite(values)
    days, rows = np.unique(np.array([as_day[period] for period in periods])[given], return_inverse=True)
    years, columns = np.unique(
        np.concatenate([part.maturities for part in parts])[given], return_inverse=True
    )
    if years[-1] > LONGEST:
        raise InputError(
            f"{source}: found a maturity of {years[-1]:g} years. If these are months or days, say so in "
            "their heading, or write them as 3M."
        )
    rates = np.full((len(days), len(years)), np.nan)
    rates[rows, columns] = values[given]
    for at in np.flatnonzero(rates[rows, columns] != values[given])[:1]:
        when = "" if np.isnat(days[0]) else f" on {days[rows[at]]}"
        raise InputError(
            f"{source} has two rates for {years[columns[at]]:g} years{when}. Keep one, or choose one "
            f"curve's rows with {setting('where')}."
        )
    return days, years, rates


def _drop_zeros_that_mean_nothing(
    days: NDArray[np.datetime64], years: Floats, rates: Floats, findings: list[Finding]
) -> None:
    """Some files write a missing yield as 0. A true zero is near its neighbours, by maturity or by date."""
    zeros = rates == 0
    filled = np.where(zeros, np.nan, rates)
    for column in np.flatnonzero(zeros.any(axis=0)):
        rows = np.flatnonzero(zeros[:, column])
        known = np.flatnonzero(np.isfinite(filled[:, column]))
        in_time = np.abs(np.interp(rows, known, filled[known, column])) if len(known) else np.ones(len(rows))
        blank = []
        for row, nearby in zip(rows, in_time, strict=True):
            others = np.isfinite(filled[row])
            beside = (
                abs(np.interp(years[column], years[others], filled[row, others])) if others.any() else None
            )
            if (beside is None and len(known) and nearby > 0.005) or (
                beside and beside > 0.01 and nearby > 0.005
            ):
                blank.append(row)
        if blank:
            rates[blank, column] = np.nan
            when = (
                ""
                if np.isnat(days[0])
                else f" on {counted(len(blank), 'date')} from {days[blank[0]]} to {days[blank[-1]]}"
            )
            text = (
                f"The {years[column]:g}-year rate is exactly 0{when}, far from its neighbours, and was "
                "taken as missing."
            )
            findings.append(Finding("zeros", text))


def _described(part: Written, quote: str) -> Record:
    given = np.isfinite(part.values)
    days = sorted({period.start for period, kept in zip(part.periods, given, strict=True) if period and kept})
    return replace(
        part.record,
        kind=f"{quote} curve",
        rows=int(given.sum()),
        missing=int((~given).sum()),
        first_date=str(days[0]) if days else None,
        last_date=str(days[-1]) if days else None,
    )
