"""From a config to the steps of its sweep points and its tornado."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from alm.config.balance_sheet_strategies import VariantSettings
from alm.config.root import Config
from alm.config.sweeps import GRID, Point, with_values
from alm.errors import InputError
from alm.files import digest
from alm.library import main_assumptions, recipes
from alm.library.given import VariantsGiven
from alm.library.market import recipes as market_recipes
from alm.library.names import TORNADO
from alm.library.recipe import Recipe
from alm.library.what_if_given import NEAR, UNSWEPT, PointGiven, Refit, Side, TornadoGiven
from alm.shipped_files import Inputs

POINT = "balance_sheet_point"


def point(config: Config, market: Recipe, inputs: Inputs, base: Config, unswept: Recipe) -> Recipe:
    """`unswept` is the last step of `base`. That config is a point too, and is treated as the others are."""
    last, how = (
        recipes.outlook(config, market, inputs, is_sweep_point=True),
        base.balance_sheet.sweep_strategy,
    )
    outlook: Any = last.settings
    needs, tried = {key: last.needs[key] for key in ("market", "world")}, unswept.needs["strategies"]
    if how != "refit":
        needs[UNSWEPT] = tried
    fit: Any = last.needs["strategies"].needs["fit"]
    near: Any = tried.needs["fit"]
    training = fit.settings.training
    if how != "hold" and _identity(fit) == _identity(near):
        needs["fit"] = near
    elif how != "hold" and training.dynamic and training.shortcuts and training == near.settings.training:
        needs[NEAR] = near
    given = PointGiven(
        case=outlook.case,
        own=base.balance_sheet.strategies.own if how != "refit" else {},
        refit=_refit(config, last) if how != "hold" else None,
        outlook=outlook.model_copy(update={"stresses": []}) if how != "hold" and config is not base else None,
    )
    return Recipe(POINT, given, needs)


def own_steps(last: Recipe) -> list[Recipe]:
    """A point's, each after its needs."""
    needs = (own_steps(need) for name, need in last.needs.items() if name not in (UNSWEPT, NEAR))
    return list(dict.fromkeys([*(step for steps in needs for step in steps), last]))


def tornado(
    config: Config, market_of: Callable[[Config], Recipe], inputs: Inputs, last: Recipe
) -> list[Recipe]:
    """A step for each main assumption that this study has. `last` is the config's own last step."""
    if not config.balance_sheet.tornado:
        return []
    found = []
    market, world, settings = last.needs["market"], last.needs["world"], last.settings
    files = {
        f"{step} {key}": path for step in ("market", "world") for key, path in last.needs[step].files.items()
    }
    for assumption in main_assumptions.ASSUMPTIONS:
        needs = {"market": market, "world": world, UNSWEPT: last.needs["strategies"]}
        needs |= {f"series {name}": own for name, own in market.needs.items()}
        if config.balance_sheet.strategies.dynamic and config.balance_sheet.strategies.shortcuts:
            needs[NEAR] = last.needs["strategies"].needs["fit"]
        tree, sides = main_assumptions.spelt_out(config, inputs, assumption), []
        for side, move, values in main_assumptions.sides(assumption, tree):
            try:
                moved = with_values(tree, values, "balance_sheet.tornado", inputs)
            except InputError:
                continue  # the setting is at the end of its range
            # Members take only the date from the market, so the unswept one serves.
            own = recipes.outlook(moved, market, inputs)
            drawn, owed = market_of(moved).settings, own.needs["world"]
            is_drawn = drawn.plain() != market.settings.plain()
            if "members" in owed.needs:
                needs[f"members {side}"] = owed.needs["members"]
            given: Any = {
                "scenarios": drawn if is_drawn else None,
                "liabilities": owed.settings if is_drawn or _identity(owed) != _identity(world) else None,
            }
            sides.append(Side(side=side, move=move, values=values, refit=_refit(moved, own), **given))
        if sides:
            named = {"assumption": assumption.name, "label": assumption.label}
            case, rules = dict(settings)["case"], config.balance_sheet.strategies.own
            found.append(
                Recipe(TORNADO, TornadoGiven(case=case, own=rules, sides=sides, **named), needs, files)
            )
    return found


def check_sweeps(config: Config, points: Sequence[Point], inputs: Inputs) -> None:
    """Refuses a key that no point's steps depend on, and a point that the held strategy does not fit."""
    if not points:
        return
    unswept = recipes.outlook(config, market_recipes.scenarios(config, inputs), inputs)

    def identity(own: Config) -> str:
        market = market_recipes.scenarios(own, inputs)
        return _identity(point(own.model_copy(), market, inputs, config, unswept))

    def matters(key: str, at: Point) -> bool:
        with suppress(InputError):  # if the point is not valid without the key's value, that matters
            others = {name: value for name, value in at.values.items() if name != key}
            return identity(with_values(config.plain(), others, "", inputs)) != identity(at.config)
        return True

    for base in (one for one in points if one.is_base):
        where = f"balance_sheet.{'grid' if base.sweep == GRID else 'sweeps'}"
        own = [one for one in points if one.sweep == base.sweep]
        for key, before in base.values.items():
            moved = [one for one in own if one.values[key] != before]
            if moved and not any(matters(key, one) for one in moved):
                raise InputError(
                    f"{where}: '{key}' changes nothing that a sweep reports. {_remedy(config, key)}"
                )
        for one in own if config.balance_sheet.sweep_strategy != "refit" else ():
            fitted, tried = config.balance_sheet, one.config.balance_sheet
            if tried.steps_per_year != fitted.steps_per_year or tried.steps > fitted.steps:
                raise InputError(
                    f"{where}: the recommended strategy cannot be held at {one.label}, which has other steps "
                    "or more of them. Remove that value, or set sweep_strategy: refit."
                )


def _remedy(config: Config, key: str) -> str:
    if key.startswith("balance_sheet.stresses."):
        return "Stresses are for the unswept case. To move costs, sweep a block's `scale` or `shift_years`."
    if config.balance_sheet.sweep_strategy == "hold" and key.startswith("balance_sheet.strategies."):
        return "A strategy that is held is not fitted again. Remove the key, or set sweep_strategy: refit."
    return "Remove it, or sweep it under the study that uses it."


def _refit(config: Config, last: Recipe) -> Refit:
    """Of the variants, only the robust network can be recommended."""
    tried, wanted = last.needs["strategies"], config.balance_sheet.strategies
    fit: Any = tried.needs["fit"].settings
    trials: Any = tried.settings.model_copy(update={"is_sweep_point": True})
    variants = None
    if wanted.allow_network and wanted.robust and wanted.harder_worlds:
        only = VariantSettings(price_restraints=False, robust=True)
        variants = VariantsGiven(**dict(fit), variants=only)
    return Refit(fit=fit, variants=variants, trials=trials)


def _identity(recipe: Recipe) -> str:
    needs = {name: _identity(need) for name, need in recipe.needs.items()}
    files = {name: str(path) for name, path in recipe.files.items()}
    return digest([recipe.step, recipe.settings.plain(), needs, files])
