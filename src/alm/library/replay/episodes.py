"""Today's fund and each of its strategies, through named episodes."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from alm.arrays import MONTH, MONTHS_PER_YEAR, Floats
from alm.balance_sheet.months import by_month
from alm.balance_sheet.simulator import history_of
from alm.balance_sheet.strategy import Strategy
from alm.config.reading import ReadingSettings
from alm.data.episodes import BUILT_IN, Episode, read_episodes
from alm.errors import InputError, suggest
from alm.findings import Output, Rows
from alm.library.case import Case
from alm.library.paths import Paths
from alm.library.replay.given import EPISODES, EpisodesGiven
from alm.library.replay.lived import growth_share, lived, note_proxies
from alm.markets.economy.assets import RETURN_SUFFIX
from alm.markets.economy.path_curves import rate_of
from alm.markets.replay.moves import EQUITIES, Moves, breakevens, on_maturities
from alm.text.wording import listed

_SOURCES = {
    "US": "Treasury yields (Federal Reserve), the CPI-U (Bureau of Labor Statistics), the S&P 500 (Robert "
    "Shiller) and, to 2009, Moody's Baa yield",
    "UK": "gilt curves (Bank of England), the RPI (Office for National Statistics) and share prices (OECD), "
    "with dividends assumed at 3.5%",
}


def replay(
    given: EpisodesGiven,
    files: Mapping[str, Path],
    paths: Paths,
    fitted: Mapping[str, Strategy],
    shown: Mapping[str, Strategy],
) -> Output:
    """The last of those `shown` is the one put forward."""
    case, output, proxies = paths.case, Output(), given.wanted.proxies
    own = {name: paths.plain(rule.mix, rule.label, given.training) for name, rule in given.choice.own.items()}
    strategies, chosen = {**fitted, **own, **shown}, list(shown)[-1]
    episodes = _episodes(given, files, output)
    stretches = {episode.name: _moves(episode, case) for episode in episodes}
    for name, moves in stretches.items():
        output.add(EPISODES, _rows(name, moves, case, strategies, chosen, proxies))
    note_proxies(output, case, stretches.values(), proxies)
    _note(output, episodes, case)
    return output


def _episodes(given: EpisodesGiven, files: Mapping[str, Path], output: Output) -> list[Episode]:
    place = "UK" if given.currency == "GBP" else "US"
    found = read_episodes(BUILT_IN[place], ReadingSettings()) if given.wanted.episodes else []
    if found:
        text = f"The built-in episodes are {place} months: {_SOURCES[place]}."
        output.assume("replay_episodes", f"{text} Share prices are monthly averages, which soften a fall.")
    own = read_episodes(files["episodes"], given.wanted.reading) if files else []
    for name in {one.name for one in found} & {one.name for one in own}:
        raise InputError(f"{files['episodes']}: '{name}' is a built-in episode's name. Choose another.")
    return found + own


def _moves(episode: Episode, case: Case) -> Moves:
    columns = episode.columns

    def changes(real: bool) -> tuple[Floats, Floats]:
        rates = ((rate_of(name.removesuffix("_change")), name) for name in columns)
        found = sorted((rate[0], name) for rate, name in rates if rate and rate[1] == real)
        return np.array([years for years, _ in found]), np.array([columns[name] for _, name in found]).T

    nominal, real = on_maturities(*changes(False)), changes(True)
    assets = [name for name, own in case.scheme.file.assets.items() if own.type == "growth"]
    names = {"_".join(name.lower().split()): name for name in (EQUITIES, *assets)}
    logs = {
        key.removesuffix(RETURN_SUFFIX): np.log1p(own)
        for key, own in columns.items()
        if key.endswith(RETURN_SUFFIX)
    }
    cash = logs.pop("cash")
    for name in set(logs) - set(names):
        raise InputError(
            f"balance_sheet.replay.episodes_file: '{name}' is no growth asset, and bonds are repriced on the "
            f"curves. {suggest(name, names)}"
        )
    return Moves(
        episode.months,
        nominal,
        nominal - breakevens(nominal, *real) if len(real[0]) else nominal,
        np.log1p(columns["inflation"]),
        {names[name]: own - cash for name, own in logs.items()},
        columns.get("spread_change"),
        columns.get("overshoot"),
        columns.get("real_overshoot"),
    )


def _rows(
    episode: str,
    moves: Moves,
    case: Case,
    strategies: Mapping[str, Strategy],
    chosen: str,
    proxies: Mapping[str, float],
) -> Rows:
    step, steps = case.scheme.scenarios.step, case.scheme.scenarios.steps
    count = min(len(moves.months), step * steps)
    years = math.ceil(count / step) * step / MONTHS_PER_YEAR
    stepped = lived(case, moves, proxies)
    monthly = lived(case, moves, proxies, steps_per_year=MONTHS_PER_YEAR, horizon_years=years)
    rows: Rows = []
    for name, strategy in strategies.items():
        history = history_of(stepped, case.terms, strategy)
        columns = by_month(history, stepped, monthly, count)
        columns["growth"] = growth_share(case, history.mixes[:, :, 0])[
            np.minimum(np.arange(count + 1), count - 1) // step
        ]
        rows += [
            {"episode": episode, "strategy": name, "month": month}
            | {key: None if np.isnan(own[month]) else float(own[month]) for key, own in columns.items()}
            | {"date": str(moves.months[0] + (month - 1) * MONTH), "put_forward": name == chosen}
            for month in range(len(columns["assets"]))
        ]
    return rows


def _note(output: Output, episodes: list[Episode], case: Case) -> None:
    notes: dict[str, list[str]] = {}
    for own in episodes:
        has_real = any(name.startswith("real_zero") for name in own.columns)
        is_cut = len(own.months) > MONTHS_PER_YEAR * case.scheme.settings.horizon_years
        texts = (
            own.note,
            "Real rates move as nominal ones." * (not has_real),
            "It stops at the horizon." * is_cut,
        )
        for text in filter(None, texts):
            notes.setdefault(text, []).append(f"'{own.name}'")
    for text, names in notes.items():
        output.assume("replay_episode_note", f"In the replay of {listed(names)}: {text}")
