"""The market's scenario file: written from the model or from a user's own, and read in one way."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from alm.arrays import MONTHS_PER_YEAR, Floats, Ints
from alm.errors import InputError
from alm.markets.economy.assets import RETURN_SUFFIX, SPREAD_SUFFIX, Asset
from alm.markets.economy.indices import INDEX_SUFFIX, FurtherIndex
from alm.markets.economy.interface import Model
from alm.markets.economy.kinds import model_from_plain
from alm.markets.economy.model import MarketModel
from alm.markets.economy.path_curves import InterpolatedCurves, PathCurves, rate_of
from alm.markets.economy.simulate import CASH_RETURN, PRICE_INDEX, Block, column_names
from alm.markets.own_scenarios import OwnBlock, OwnScenarios, parts_of
from alm.markets.store import ScenarioFile, write_scenarios

STEPS = (1, 3, 6, 12)
JUDGING = "judging"
"""The purpose of the paths in a generated file."""
_KEY = "market.scenario_file"
_SAMPLE = 5000


def meaning(column: str) -> str | None:
    """What a column holds, or None if the format does not know it."""
    if rate := rate_of(column):
        return f"continuously compounded {'real' if rate[1] else 'nominal'} zero rate at {rate[0]:g} years"
    if column.endswith(RETURN_SUFFIX) and column != RETURN_SUFFIX:
        return "simple nominal total return of the step that ends at this row"
    if column.endswith(SPREAD_SUFFIX):
        return "continuously compounded spread over the government zero rate"
    return "price index, 1 at month 0" if column.endswith(INDEX_SUFFIX) and column != INDEX_SUFFIX else None


def write_generated(path: Path, model: Model, blocks: Iterable[Block], *, seed: int, step: int) -> None:
    units = {name: meaning(name) or "" for name in column_names(model)}
    write_scenarios(path, blocks, settings={"seed": seed, "model": model.plain()}, units=units, step=step)


def open_own(path: Path, key: str = _KEY, indices: Collection[str] = ()) -> OwnScenarios:
    file = OwnScenarios(path, key, STEPS)
    file.check_columns([CASH_RETURN, *(name + INDEX_SUFFIX for name in indices)], _read(file, indices))
    return file


def _read(file: OwnScenarios, indices: Collection[str]) -> list[str]:
    """A column such as `row_index` is no price index, so only those that are named count."""
    named = [PRICE_INDEX, *(name + INDEX_SUFFIX for name in indices)]
    return [
        name for name in file.names if meaning(name) and (name in named or not name.endswith(INDEX_SUFFIX))
    ]


def write_own(
    source: Path,
    target: Path,
    assets: Mapping[str, Asset],
    *,
    scratch: Path | None,
    key: str = _KEY,
    indices: Collection[str] = (),
) -> list[str]:
    """Check and rewrite a user's scenarios, and return warnings. Assets not described count as growth."""
    if scratch and target.exists() and any(map(target.samefile, parts_of(source))):
        raise InputError(f"{_KEY}: {source} is where alm writes. Move it out of the results.")
    file = open_own(source, key, indices)
    units = {name: meaning(name) or "" for name in _read(file, indices)}
    rates = [rate for name in units if (rate := rate_of(name))]
    if len(set(rates)) < len(rates):
        raise file.refuse("has two columns for one maturity. Keep one.")
    names = [name.removesuffix(RETURN_SUFFIX) for name in units if name.endswith(RETURN_SUFFIX)]
    described = [
        [name, asdict(assets.get(name, Asset("cash" if name == "cash" else "growth")))] for name in names
    ]
    labels = file.extent.labels
    numbered = labels.dtype.kind in "iuf" and (labels % 1 == 0).all() and np.abs(labels).max() < 2**31
    write_scenarios(
        target,
        map(_checked, file.blocks(list(units), scratch)),
        settings={"scenario_file": source.name, "assets": described},
        units=units,
        step=file.extent.step,
        numbers=labels if numbered else None,
    )
    warnings = []
    if ignored := file.ignored(list(units)):
        warnings.append(
            f"{source.name}: ignored the columns {', '.join(ignored)}. The names read are <asset>_return, "
            "price_index, zero_<years> and real_zero_<years>."
        )
    if not numbered:
        warnings.append(f"{source.name}: the scenarios were numbered from 0, in the order of their labels.")
    return warnings


def _checked(block: OwnBlock) -> Block:
    for name, values in block.values.items():
        if name.endswith(RETURN_SUFFIX):
            block.check_returns(name)
        elif name.endswith(INDEX_SUFFIX):
            block.refuse_any(name, ~(values > 0) | np.isinf(values), ". Give an index above zero.")
            values /= values[0].copy()
        else:
            block.check_rates(name)
            if rate_of(name):
                first = values[:1]
                block.refuse_any(
                    name, np.abs(first - first[0, 0]) > 1e-5, ". All scenarios must start from today's curve."
                )
    block.refuse_any(CASH_RETURN, block.values[CASH_RETURN] <= -1, ". Cash cannot lose everything.")
    return block.values


class MarketFile:
    """A file that `write_generated` or `write_own` made."""

    def __init__(self, path: Path) -> None:
        self._file = file = ScenarioFile(path)
        self.path, self.paths, self.months, self.step = path, file.paths, file.months, file.step
        self.columns = list(file.units)
        self.name: str = file.settings.get("scenario_file", path.name)
        self.model = model_from_plain(file.settings["model"]) if "model" in file.settings else None
        """None for a user's own file."""
        self.assets = (
            self.model.assets if self.model else {name: Asset(**own) for name, own in file.settings["assets"]}
        )
        self.curves: PathCurves = (
            self.model.curves if self.model else InterpolatedCurves(self.columns, self.name)
        )

    @cached_property
    def scenarios(self) -> Ints:
        """Their numbers, in order."""
        return self._file.numbers()

    def chunks(
        self, columns: Sequence[str], paths: int = 10_000, step: int | None = None, months: int | None = None
    ) -> Iterator[Block]:
        """About `paths` scenarios at a time, with a row every `step` months up to `months`."""
        step, months = step or self.step, self.months if months is None else months
        if missing := [name for name in columns if name not in self.columns]:
            raise InputError(
                f"The study needs {', '.join(missing)}, but the scenarios in {self.name} have "
                f"{', '.join(self.columns)}. Add to {'market.assets' if self.model else 'the file'}, or "
                "change the study."
            )
        if step % self.step or months > self.months:
            raise InputError(
                f"The study needs a row every {step} months up to month {months}, but {self.name} has one "
                f"every {self.step} up to {self.months}. Change the study's steps or horizon, or the "
                "scenarios."
            )
        ratio, rows = step // self.step, months // step * step // self.step + 1
        for chunk in self._file.chunks(list(dict.fromkeys(columns)), paths):
            yield {name: coarser(name, values[:rows], ratio) for name, values in chunk.items()}

    def further_index(self, name: str) -> FurtherIndex | None:
        """The model's. Other paths give its spread and volatility, over their whole length."""
        if self.model:
            return next((own for own in self.model.indices if own.name == name), None)
        if (column := name + INDEX_SUFFIX) not in self.columns or column == PRICE_INDEX:
            return None
        paths, years = next(self.chunks([PRICE_INDEX, column], _SAMPLE)), self.months / MONTHS_PER_YEAR
        ratios = paths[column][-1].astype(float) / paths[PRICE_INDEX][-1]
        spread, variance = np.log(ratios.mean()) / years, np.log(ratios).var() / years
        return FurtherIndex(name, (0.0,), (float(spread),), (float(variance) ** 0.5,))

    def inflation_covariance(self, months: ArrayLike) -> tuple[Floats, Floats]:
        """As the Gaussian model's. Other paths give the covariance of each pair of years' inflation.

        Beyond their horizon there is none between years, and none is taken with the cash account.
        """
        if isinstance(self.model, MarketModel):
            return self.model.inflation_covariance(months)
        index = next(self.chunks([PRICE_INDEX], _SAMPLE, MONTHS_PER_YEAR))[PRICE_INDEX]
        own = np.atleast_2d(np.cov(np.diff(np.log(index, dtype=float), axis=0)))
        elapsed = np.asarray(months) / MONTHS_PER_YEAR
        years = max(int(np.ceil(elapsed.max())), len(own))
        yearly = np.eye(years) * own[-1, -1]
        yearly[: len(own), : len(own)] = own
        shares = np.clip(elapsed[:, None] - np.arange(years), 0, 1)
        return shares @ yearly @ shares.T, np.zeros((len(elapsed), len(elapsed)))


def coarser(name: str, values: Floats, ratio: int) -> Floats:
    """Every `ratio`-th row of a column; returns are compounded."""
    if ratio == 1 or not name.endswith(RETURN_SUFFIX):
        return values[::ratio]
    whole = (len(values) - 1) // ratio * ratio
    growth = (1 + values[1 : whole + 1].astype(float)).reshape(-1, ratio, values.shape[1]).prod(axis=1)
    return np.vstack([values[:1], growth - 1], dtype=np.float32)
