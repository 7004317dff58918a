"""A study's results, which tabulate, plot, compare and display themselves."""

import json
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from alm.errors import InputError, suggest
from alm.examples.leftovers import example_findings
from alm.findings import Finding, Output
from alm.library import comparing, display, loading
from alm.library.joining import SWEPT, finding_tables, joined
from alm.library.threads import one_thread
from alm.result_tables import ResultTables
from alm.studies.tables import TABLE_NAMES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from alm.balance_sheet.dynamic.stored import StoredStrategy
    from alm.library.work import Work


@dataclass(frozen=True)
class Recommendation:
    strategy: str
    mix: dict[str, float]
    """What it holds today."""
    gain: float | None
    """How far its objective lies below the current mix's, on the judging paths. None without such a mix."""
    gain_error: float | None


class Results:
    """From `Study.run`, or from a pipeline's folder through `load`."""

    def __init__(
        self,
        tables: ResultTables,
        recommend: Callable[[], Recommendation],
        paths: Callable[[bool], pd.DataFrame],
        is_illustrative: bool,
        strategy: Callable[[str], "StoredStrategy"],
    ) -> None:
        self._tables, self._recommend, self._paths = tables, recommend, paths
        self._is_illustrative, self._strategy = is_illustrative, strategy

    @classmethod
    @one_thread()
    def of(cls, work: "Work") -> Self:
        from alm.library.publishing import handed_over, path_table

        choice = work.trials.choice
        outcomes, case = choice.paths.judge(choice.shown), choice.paths.case
        gain: Any = (None, None)
        if "current" in outcomes:
            gain = case.objective.gain(outcomes[choice.chosen].loss, outcomes["current"].loss)
        found = Recommendation(choice.chosen, choice.paths.first_mix(choice.shown[choice.chosen]), *gain)

        @one_thread()
        def paths(every: bool) -> pd.DataFrame:
            return path_table(choice.paths, work.trials.outcomes if every else outcomes).to_pandas()

        return cls(
            _LazyTables(work).whole,
            lambda: found,
            paths,
            case.scheme.settings.is_illustrative or case.scheme.settings.illustrative,
            one_thread()(lambda name: handed_over(choice, name)),
        )

    @classmethod
    def load(cls, folder: str | PathLike[str]) -> Self:
        """A pipeline's results folder. No plug-in is loaded, and nothing is run again."""
        tables = loading.open_tables(Path(folder).expanduser().absolute())
        is_illustrative = any(tables.table_if_any("balance_sheet_position").get("illustrative", ()))
        stored = Path(folder).expanduser().absolute() / "balance_sheet" / "paths.parquet"
        return cls(
            tables,
            lambda: Recommendation(*loading.recommended(tables)),
            lambda _: loading.read_paths(stored),
            is_illustrative,
            loading.stored_strategies(stored.with_name("strategies")),
        )

    @cached_property
    def recommendation(self) -> Recommendation:
        return self._recommend()

    def strategy(self, name: str | None = None) -> "StoredStrategy":
        """A fitted strategy, by default the recommended one, for another study to `evaluate`."""
        loading.require_balance_sheet(self._tables)
        return self._strategy(name or self.recommendation.strategy)

    @property
    def settings(self) -> dict[str, Any]:
        return deepcopy(dict(self._tables.config))

    @property
    def findings(self) -> list[Finding]:
        return list(self._tables.findings)

    @property
    def paths(self) -> pd.DataFrame:
        """Each strategy's cost on each judging path, as in `paths.parquet`."""
        return self._paths(True)

    @property
    def table_names(self) -> list[str]:
        """Those that it may have. Asking for them computes nothing."""
        return sorted(self._tables.tables)

    def table(self, name: str) -> pd.DataFrame:
        """With the columns of the CSV file of that name. It is empty if this study has no such rows."""
        if name not in TABLE_NAMES:
            raise InputError(f"There is no table '{name}'. {suggest(name, self.table_names)}")
        return self._tables.table_if_any(name)

    def plot(self, name: str = "funding_ratio") -> "Figure":
        from alm.report.sections.balance_sheet.charts import plot

        loading.require_balance_sheet(self._tables)
        return plot(self._tables, name)

    def compare(self, other: "Results") -> pd.DataFrame:
        """What changes from these results to the other's, with the standard error of each difference."""
        if not isinstance(other, Results):
            raise InputError(f"compare: found {type(other).__name__}. Give Results, as `study.run()` does.")
        sides = [
            comparing.Side(one.settings, one.recommendation.strategy, one._paths(False))
            for one in (self, other)
        ]
        return comparing.differences(*sides)

    def write_brief(self, path: str | PathLike[str]) -> Path:
        """The committee's two pages, as HTML."""
        from alm.report.build import write_brief

        loading.require_balance_sheet(self._tables)
        return write_brief(self._tables, Path(path).expanduser())

    def write_report(self, folder: str | PathLike[str]) -> Path:
        """The brief, the report, its workbook and its figures. Gives the report's path."""
        from alm.report.build import write_report

        frames = {name: self._tables.tables[name] for name in self.table_names if self._tables.has(name)}
        return write_report(ResultTables(frames, self._tables.manifest), Path(folder).expanduser())[0]

    def __repr__(self) -> str:
        return (
            display.as_text(self, self._is_illustrative)
            if self._has_balance_sheet
            else "<alm.Results, with no balance sheet>"
        )

    def _repr_html_(self) -> str | None:
        return display.as_html(self, self._is_illustrative) if self._has_balance_sheet else None

    @property
    def _has_balance_sheet(self) -> bool:
        return "balance_sheet" in self._tables.config["studies"]


class _LazyTables(Mapping[str, pd.DataFrame]):
    def __init__(self, work: "Work") -> None:
        config = json.loads(json.dumps(work.config.plain() | {"studies": ["balance_sheet"]}, sort_keys=True))
        manifest = {"seed": config["seed"], "config": config, "inputs": work.input_hashes}
        self.whole = ResultTables(self, manifest | {"versions": {"alm": version("alm")}})
        self._work, self._frames = work, dict[str, pd.DataFrame]()
        self._labels = Output(findings=example_findings(config, work.inputs))

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames |= {name: pd.DataFrame()} | self._worked_out(name)
        if self._frames[name].empty:
            raise KeyError(name)
        return self._frames[name]

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._work.table_names, *SWEPT, "notes", "findings"]))

    def __len__(self) -> int:
        return len([*iter(self)])

    @one_thread()
    def _worked_out(self, name: str) -> dict[str, pd.DataFrame]:
        if name in ("notes", "findings"):
            noted = joined([self._labels, *self._work.outputs()], self._swept).findings
            return {own: pd.DataFrame(rows) for own, rows in finding_tables(noted, self.whole).items()}
        whole = joined([], self._swept) if name in SWEPT else joined(self._work.outputs(name))
        return {name: pd.DataFrame(whole.tables.get(name, []))}

    @cached_property
    def _swept(self) -> list[Any]:
        return self._work.swept()
