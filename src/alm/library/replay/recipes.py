"""From a config to the replay's steps: the episodes, and the market's record -> a step for each start."""

from typing import Any

from alm.config.balance_sheet_strategies import VariantSettings
from alm.config.market import MarketAssumptions
from alm.config.replay import EpisodeSettings
from alm.config.root import Config
from alm.errors import InputError, suggest
from alm.library.recipe import Recipe
from alm.library.replay.given import EPISODES, WALK_FORWARD, EpisodesGiven, RecordGiven, StartGiven
from alm.shipped_files import Inputs

TABLES = {"replay_episodes": (EPISODES,), "replay_record": ("inputs",), "replay_start": (WALK_FORWARD,)}
_KEY = "balance_sheet.replay"


def replay(config: Config, trials: Recipe, inputs: Inputs) -> list[Recipe]:
    """Each after those that it needs; none if no replay is asked for."""
    wanted, found = config.balance_sheet.replay, []
    if config.market.scenario_file is None:
        for name in set(wanted.proxies) - set(_growth(config)):
            raise InputError(f"{_KEY}.proxies: '{name}' is no growth asset. {suggest(name, _growth(config))}")
    if wanted.episodes or wanted.episodes_file:
        given = EpisodesGiven(
            **dict(trials.settings), wanted=wanted.part(EpisodeSettings), currency=config.market.currency
        )
        own = wanted.episodes_file
        files = {"episodes": inputs.locate(own, f"{_KEY}.episodes_file")} if own else {}
        needs = {name: trials.needs[name] for name in ("market", "world", "fit")} | {"strategies": trials}
        found.append(Recipe("replay_episodes", given, needs, files))
    return found + (_starts(config, trials, inputs) if wanted.walk_forward else [])


def _growth(config: Config) -> list[str]:
    return sorted(name for name, own in config.market.assets.items() if own.type == "growth")


def _starts(config: Config, trials: Recipe, inputs: Inputs) -> list[Recipe]:
    market, sheet = config.market, config.balance_sheet
    walk: Any = sheet.replay.walk_forward
    if market.scenario_file is not None or market.model.name != "standard":
        raise InputError(
            f"{_KEY}.walk_forward fits the market afresh at each start, which only the standard model "
            "allows. Remove market.scenario_file, and set market.model.kind: standard."
        )
    if (sheet.objective.by_year or 0) > walk.years:
        raise InputError(
            f"{_KEY}.walk_forward.years: a window of {walk.years} years ends before objective.by_year, "
            f"{sheet.objective.by_year:g}. Make it at least that long."
        )
    fitted = {own.series: config.history[own.series] for own in market.assets.values() if own.series}
    given = RecordGiven(
        walk=walk, history=market.history, currency=market.currency, growth=_growth(config), fitted=fitted
    )
    names = [own.file for own in (*walk.returns.values(), walk.spread, *fitted.values()) if own and own.file]
    files = {name: inputs.locate(name, f"{_KEY}.walk_forward") for name in names}
    record = Recipe("replay_record", given, files={**trials.needs["market"].files, **files})
    if (last := walk.to) is None:
        from alm.library.replay.record import read

        last = read(given, record.files).last_start
    wanted = sheet.strategies
    robust = wanted.robust and wanted.harder_worlds
    common = dict(trials.settings) | {
        "years": walk.years,
        "market": market.part(MarketAssumptions),
        "paths": market.paths,
        "variants": VariantSettings(price_restraints=False, robust=robust),
        "proxies": sheet.replay.proxies,
    }
    needs = {name: trials.needs[name] for name in ("market", "world")} | {"record": record}
    years = range(getattr(walk, "from"), last + 1, walk.every_years)
    return [record, *(Recipe("replay_start", StartGiven(**common, year=year), needs) for year in years)]
