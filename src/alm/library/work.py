"""Follow a config's recipes in memory. A step is done when first needed, and once for related studies."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from alm.config.root import Config
from alm.config.sweeps import sweep_points
from alm.errors import InputError
from alm.extensions.plugins import plugins_of
from alm.files import MemoryFile, digest, sha256
from alm.findings import Output
from alm.library import (
    fit,
    frontier,
    liabilities,
    members,
    outlook,
    points,
    recipes,
    sweep_point,
    tornado,
    trials,
    variants,
    what_if_recipes,
)
from alm.library.case import Case
from alm.library.choice import Choice
from alm.library.joining import Swept
from alm.library.market import checks, scenarios, series
from alm.library.market import recipes as market_recipes
from alm.library.names import TORNADO
from alm.library.owed import Liabilities
from alm.library.paths import Paths, worlds_key
from alm.library.recipe import Recipe
from alm.library.replay import episodes, record, start
from alm.library.replay import recipes as replay_recipes
from alm.library.what_if_given import NEAR, UNSWEPT, under
from alm.shipped_files import Inputs


@dataclass
class Made:
    product: Any


Shared = WeakValueDictionary[str, Made]
"""What any related study still holds, by the hash of all that it depends on."""


class Work:
    def __init__(self, config: Config, inputs: Inputs, shared: Shared) -> None:
        self.config, self.inputs, self._shared = config, inputs, shared
        market = market_recipes.scenarios(config, inputs)
        self._last = recipes.outlook(config, market, inputs)
        self._checks = market_recipes.checks(config, market)
        tried = self._last.needs["strategies"]
        self._replay = replay_recipes.replay(config, tried, inputs)
        self._hashes: dict[Path, str] = {}
        self._keys: dict[Recipe, str] = {}
        self.held: dict[str, Made] = {}
        """What it has made or taken over. This keeps them alive."""
        self.key = self._key(self._last)
        paths = self._case_key(self._last), self._worlds_key(self._last)
        for key in (*map(self._key, (self._checks, *self._replay)), *self._keys.values(), *paths):
            if made := shared.get(key):
                self.held[key] = made

    @property
    def paths(self) -> Paths:
        return self._paths(self._last)

    @property
    def trials(self) -> trials.Trials:
        return self._made(self._last.needs["strategies"])

    @property
    def input_hashes(self) -> dict[str, str]:
        return {str(path): found for path, found in (self._hashes | plugins_of(self.config)).items()}

    def outputs(self, table: str | None = None) -> Iterator[Output]:
        """Those that can hold rows of this table; or else all that have findings or headlines."""
        for make, names, has_findings in self._sources:
            if table in names or (table is None and has_findings):
                yield make()

    @property
    def table_names(self) -> list[str]:
        return [name for _, names, _ in self._sources for name in names]

    def replayed(self) -> list[Any]:
        return [*map(self._made, self._replay)]

    def swept(self) -> list[Swept]:
        found = []
        for point in sweep_points(self.config, "balance_sheet", self.inputs):
            # A point's work takes over what it can from the one before, and then lets the rest go.
            work = self if point.is_base else Work(point.config, self.inputs, self._shared)
            market = work._last.needs["market"]
            step = what_if_recipes.point(point.config, market, self.inputs, self.config, self._last)
            steps = [step] if point.is_base else what_if_recipes.own_steps(step)
            outputs = [*(self.outputs() if point.is_base else ()), *map(work._output, steps)]
            found.append(
                Swept("balance_sheet", point.sweep, point.label, point.is_base, point.values, outputs)
            )
        return found

    @cached_property
    def _tornado(self) -> list[Recipe]:
        market_of = partial(market_recipes.scenarios, inputs=self.inputs)
        return what_if_recipes.tornado(self.config, market_of, self.inputs, self._last)

    @property
    def _sources(self) -> list[tuple[Callable[[], Output], tuple[str, ...], bool]]:
        """In the pipeline's order: each output, its tables, and whether it has findings."""
        last, tried = self._last, self._last.needs["strategies"]
        market, world, traced = last.needs["market"], last.needs["world"], last.needs.get("frontier")
        steps = [
            *((recipe, series.TABLES) for recipe in market.needs.values()),
            (market, scenarios.TABLES),
            (world.needs.get("members"), members.TABLES),
            (world, liabilities.TABLES),
            (tried.needs["fit"], fit.TABLES),
            (tried.needs.get("variants"), ()),
            (tried, trials.TABLES),
            (traced, frontier.TABLES),
            (last, outlook.TABLES),
            *((step, (TORNADO,)) for step in self._tornado),
            *((step, replay_recipes.TABLES[step.step]) for step in self._replay),
            (self._checks, checks.TABLES),
        ]
        return [
            *((partial(self._output, step), names, step is not traced) for step, names in steps if step),
            (lambda: self.trials.restraints, ("balance_sheet_restraints",), False),
            *(
                [(partial(self._once, f"points {self.key}", self._points), points.TABLES, False)]
                if traced
                else []
            ),
        ]

    def _output(self, recipe: Recipe) -> Output:
        product = self._made(recipe)
        return product if isinstance(product, Output) else product.output

    def _points(self) -> Output:
        given: Any = self._last.settings
        traced = self._made(self._last.needs["frontier"])
        return points.describe(
            outlook.Standing(given, self.paths.case), self.paths, self.trials.choice.shown, traced
        )

    def _key(self, recipe: Recipe) -> str:
        if recipe not in self._keys:
            self._hashes |= {path: sha256(path) for path in recipe.files.values() if path not in self._hashes}
            files = {name: self._hashes[path] for name, path in recipe.files.items()}
            needs = {name: self._key(need) for name, need in recipe.needs.items()}
            self._keys[recipe] = digest([recipe.step, _described(recipe.settings), files, needs])
        return self._keys[recipe]

    def _once(self, key: str, make: Callable[[], Any]) -> Any:
        if key not in self.held:
            self.held[key] = self._shared[key] = self._shared.get(key) or Made(make())
        return self.held[key].product

    def _made(self, recipe: Recipe) -> Any:
        def make() -> Any:
            for path in recipe.files.values():
                if not path.is_file() or sha256(path) != self._hashes[path]:
                    raise InputError(f"{path} has changed since this study was run. Run it again.")
            return self._make(recipe)

        return self._once(self._key(recipe), make)

    def _paths(self, recipe: Recipe) -> Paths:
        given: Any = recipe.settings
        owed: Liabilities = self._made(recipe.needs["world"])

        drawn = self._once(self._worlds_key(recipe), dict)
        return self._once(self._case_key(recipe), lambda: Paths(Case(given.case, owed), drawn))

    def _case_key(self, recipe: Recipe) -> str:
        given: Any = recipe.settings
        return digest([_described(given.case), self._key(recipe.needs["world"])])

    def _worlds_key(self, recipe: Recipe) -> str:
        given: Any = recipe.settings
        plugins = sorted(plugins_of(given.case).values())
        return digest([worlds_key(given.case), plugins, self._key(recipe.needs["world"])])

    def _make(self, recipe: Recipe) -> Any:
        given: Any = recipe.settings
        files = recipe.files
        needs = {name: self._made(need) for name, need in recipe.needs.items() if name != "frontier"}
        match recipe.step.removeprefix("balance_sheet_"):
            case "series":
                return series.read(given, files)
            case "market_scenarios":
                return scenarios.make(given, files, needs, MemoryFile("market.parquet"))
            case "market_checks":
                return checks.check(given, needs["scenarios"])
            case "members":
                return members.read(given, files, needs.get("market"))
            case "world":
                totals = needs["members"].totals if "members" in needs else {}
                return _kept(liabilities.value(given, files, needs["market"], totals))
            case "fit":
                return fit.fit(given, self._paths(recipe))
            case "variants":
                return variants.vary(given, self._paths(recipe), needs["fit"])
            case "frontier":
                return frontier.trace(given, self._paths(recipe), needs["fit"])
            case "point":
                shown = needs[UNSWEPT].choice.shown if UNSWEPT in needs else None
                paths = self._paths(recipe)
                return sweep_point.at_point(given, paths, needs.get("fit"), shown, needs.get(NEAR)).output
            case "tornado":
                shown, totals = needs[UNSWEPT].choice.shown, under("members", needs).items()
                base = tornado.Unswept(
                    self.paths, shown, needs.get(NEAR), needs["market"], under("series", needs), files
                )
                return tornado.swing(given, base, {side: own.totals for side, own in totals})
            case "trials":
                varied = needs.get("variants", variants.NO_VARIANTS)
                return trials.Trials(Choice(given, self._paths(recipe), needs["fit"], varied))
            case "replay_record":
                return record.read(given, files)
            case "replay_start":
                return start.walk(given, needs["record"].record, self._paths(recipe).case)
            case "replay_episodes":
                shown = needs["strategies"].choice.shown
                return episodes.replay(given, files, self._paths(recipe), needs["fit"].strategies, shown)
        standing = outlook.Standing(given, self._paths(recipe).case)
        return outlook.look_ahead(standing, needs["strategies"].choice.shown)


def _described(settings: Any) -> list[Mapping[str, Any] | list[str]]:
    return [settings.plain(), sorted(plugins_of(settings).values())]


def _kept(owed: Liabilities) -> Liabilities:
    return replace(owed, run_offs=cache(lambda purpose: [one.compact() for one in owed.run_offs(purpose)]))
