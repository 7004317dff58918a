"""A fund's study: settings and inputs, from which results are made in one process."""

import json
from collections.abc import Mapping
from copy import copy
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from weakref import WeakValueDictionary

from alm.config.change import changed
from alm.config.load import merge
from alm.config.plausible import require_possible
from alm.config.root import Config
from alm.config.sweeps import sweep_points
from alm.config.validation import validate
from alm.config.yaml_file import read_yaml
from alm.errors import InputError, suggest
from alm.examples.catalogue import EXAMPLES
from alm.files import plain
from alm.shipped_files import ROOT, STUDY_CONFIG, Inputs

if TYPE_CHECKING:
    from pandas import DataFrame

    from alm.library.evaluation import Evaluation, Given
    from alm.library.replay.result import Replay
    from alm.library.results import Results
    from alm.library.work import Work


class Study:
    """The balance sheet of one fund. It never changes; `change` makes another."""

    def __init__(
        self,
        settings: Mapping[str, Any] | None = None,
        *,
        scenarios: Any = None,
        cash_flows: Any = None,
        folder: str | PathLike[str] = ".",
    ) -> None:
        """`settings` are as in a config file, and their relative paths start from `folder`.

        `scenarios` and `cash_flows` are DataFrames in place of the files of `market.scenario_file` and
        `balance_sheet.cash_flows`.
        """
        if not isinstance(settings, Mapping | None):
            raise InputError(f"Study: found {settings!r:.60}. Give a dict, or use Study.from_file.")
        layers, given = [_as_json(settings or {})], {}
        for frame, group, key in (
            (scenarios, "market", "scenario_file"),
            (cash_flows, "balance_sheet", "cash_flows"),
        ):
            if frame is not None:
                from alm.library.frames import as_file

                name = f"the DataFrame of {'scenarios' if group == 'market' else 'cash flows'}"
                given[name] = as_file(frame, name)
                layers.append({group: {key: name}})
        self._inputs = Inputs(Path(folder).expanduser().absolute(), given)
        self._config = self._validated(merge(layers))
        self._shared: Any = WeakValueDictionary()
        self._held: dict[str, Any] = {}
        self._with_tornado: Study | None = None

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> Self:
        """The study's folder is the one above `config` if the file lies in that, or else the file's own.

        As in the pipeline, the file is laid over that folder's config/config.yaml.
        """
        file = Path(path).expanduser().absolute()
        folder = next((one.parent for one in file.parents[:2] if one.name == "config"), file.parent)
        below = [folder / STUDY_CONFIG] if (folder / STUDY_CONFIG).is_file() else []
        return cls(merge([*map(read_yaml, [*below, file])]), folder=folder)

    @classmethod
    def example(cls, name: str) -> Self:
        names = [own.name for own in EXAMPLES.values() if own.study == "balance_sheet"]
        if name not in names:
            raise InputError(f"There is no example '{name}' of a balance sheet. {suggest(name, names)}")
        return cls(read_yaml(ROOT / EXAMPLES[name].config_file), folder=ROOT)

    @property
    def settings(self) -> dict[str, Any]:
        """A copy, with the defaults filled in."""
        return self._config.plain()

    def change(self, changes: Mapping[str, Any]) -> Self:
        """Another study, with these values at these dotted keys. It shares what they leave alone."""
        if not isinstance(changes, Mapping):
            raise InputError("change: give a dict of dotted keys, such as {'seed': 1}.")
        other = copy(self)
        other._with_tornado = None
        other._config = self._validated(changed(self._config, _as_json(changes)))
        return other

    def run(self) -> "Results":
        """Fit the strategies and make the recommendation. Each table is worked out when first asked for."""
        from alm.library.results import Results

        return Results.of(self._work())

    def evaluate(self, strategy: "Given") -> "Evaluation":
        """On the judging paths: a mix as a dict, a function from the state to one, or a fitted strategy."""
        from alm.library.evaluation import evaluate

        return evaluate(strategy, self._work())

    def tornado(self) -> "DataFrame":
        """Each main assumption moved down and up, ranked by its effect on the cost and on the advice."""
        self._with_tornado = self._with_tornado or self.change({"balance_sheet.tornado": True})
        return self._with_tornado.run().table("balance_sheet_tornado")

    def replay(self, **settings: Any) -> "Replay":
        """Real history, with these keys laid over `balance_sheet.replay`. By default, the episodes."""
        from alm.library.replay.result import Replay

        study = self.change({"balance_sheet.replay": settings})
        wanted = study._config.balance_sheet.replay
        if not (wanted.episodes or wanted.episodes_file or wanted.walk_forward):
            study = study.change({"balance_sheet.replay.episodes": True})
        work = study._work()
        self._held = work.held
        return Replay(work)

    def __repr__(self) -> str:
        sheet = self._config.balance_sheet
        name = self._config.example or sheet.cash_flows or "illustrative scheme" * sheet.is_illustrative
        blocks = f"{', '.join(sheet.blocks)} over {sheet.horizon_years:g} years"
        return f"<alm.Study {name or 'of members'}: {blocks}>"

    def _work(self) -> "Work":
        """Made afresh, since an input file may have changed."""
        from alm.library.work import Work

        self._config = self._validated(self._config.plain()) if self._config.plugins else self._config
        work = Work(self._config, self._inputs, self._shared)
        self._held = work.held
        return work

    def _validated(self, tree: Mapping[str, Any]) -> Config:
        """With every mapping in the order of its keys, as a job of the pipeline gets it."""
        whole = validate(Config, tree, self._inputs).plain()
        config = validate(Config, json.loads(json.dumps(whole, sort_keys=True)), self._inputs)
        if "balance_sheet" not in config.studies:
            raise InputError("studies: a Study runs the balance sheet. Add balance_sheet, or use `alm run`.")
        require_possible(whole | {"studies": ["balance_sheet"]})
        if points := sweep_points(config, "balance_sheet", self._inputs):
            from alm.library.what_if_recipes import check_sweeps

            check_sweeps(config, points, self._inputs)
        return config


def _as_json(settings: Any) -> Any:
    """A copy in which paths are text, and NumPy's and pandas' values are plain."""
    if hasattr(settings, "items"):
        return {key: _as_json(value) for key, value in settings.items()}
    if isinstance(settings, list | tuple | range):
        return [*map(_as_json, settings)]
    return plain(settings) if isinstance(settings, Path) or hasattr(settings, "dtype") else settings
