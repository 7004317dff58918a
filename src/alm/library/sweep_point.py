"""One point of a sweep: what is recommended there, and how the unswept recommendation fares."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from alm import risk
from alm.arrays import Floats
from alm.balance_sheet.outcome import Outcome
from alm.balance_sheet.plain_rule import PlainRule
from alm.balance_sheet.simulator import BLOCK, simulate_each
from alm.balance_sheet.strategy import Strategy, fixed_mix
from alm.findings import Output
from alm.library import provided
from alm.library.choice import Choice
from alm.library.fit import Fitted, fit
from alm.library.names import CURRENT, HELD, RECOMMENDED
from alm.library.outlook import Standing, look_ahead
from alm.library.paths import Paths
from alm.library.trials import Trials
from alm.library.variants import NO_VARIANTS, vary
from alm.library.what_if_given import HeldGiven, PointGiven, Refit

_DRAWN = ("objective", "mean_cost", "tail_cost", "injections_mean", "injections_q95", "injections_q99")


class Named(NamedTuple):
    name: str
    strategy: Strategy


class AtPoint(NamedTuple):
    output: Output
    outcomes: dict[str, Outcome]


def at_point(
    given: PointGiven,
    paths: Paths,
    fitted: Fitted | None,
    unswept: Mapping[str, Strategy] | None,
    near: Fitted | None = None,
) -> AtPoint:
    """The last of `unswept` is the strategy to hold. `fitted` spares the fit, where it has been made."""
    output, outcomes, roles = Output(), {}, {}
    if given.refit:
        choice = choose(given.refit, paths, fitted or fit(given.refit.fit, paths, near))
        roles[RECOMMENDED] = recommended(choice)
        if given.outlook:
            trials, standing = Trials(choice), Standing(given.outlook, paths.case)
            ahead = look_ahead(standing, choice.shown, tail=False)
            for one in (choice.fit.output, trials.output, ahead):
                output.add("headline", one.tables.get("headline", ()))
                output.findings += one.findings
            outcomes = trials.outcomes
    if unswept:
        roles[HELD] = held(given, paths, unswept)
    followed = _follow(paths, roles, output)
    return AtPoint(output, outcomes or followed)


def choose(given: Refit, paths: Paths, fitted: Fitted) -> Choice:
    variants = vary(given.variants, paths, fitted) if given.variants else NO_VARIANTS
    return Choice(given.trials, paths, fitted, variants)


def recommended(choice: Choice) -> Named:
    name = choice.chosen
    return Named(name, choice.fit.simple.get(name) or choice.strategies[name])


def held(given: HeldGiven, paths: Paths, unswept: Mapping[str, Strategy]) -> Named:
    name, strategy = list(unswept.items())[-1]
    if rule := given.own.get(name):
        strategy = strategy._replace(rule=PlainRule(rule.mix, paths.case.limits, rule.label))
    return Named(name, strategy)


def _follow(paths: Paths, roles: dict[str, Named], output: Output) -> dict[str, Outcome]:
    case = paths.case
    if mix := case.terms.current_mix:
        roles = roles | {CURRENT: Named(CURRENT, fixed_mix(case.limits.weights(mix)))}
    outcomes, injections = _judge(paths, {role: own.strategy for role, own in roles.items()})
    for role, (name, strategy) in roles.items():
        costs, today = outcomes[role].loss, paths.first_mix(strategy)
        row: dict[str, Any] = {"role": role, "strategy": name} | case.objective.score(
            outcomes[role].cost, costs
        )
        row["gain"], row["gain_error"] = (
            case.objective.gain(costs, outcomes[CURRENT].loss) if mix else (None, None)
        )
        is_compared = role == HELD and RECOMMENDED in roles
        row["regret"], row["regret_error"] = (
            case.objective.gain(outcomes[RECOMMENDED].loss, costs) if is_compared else (None, None)
        )
        more = provided.by_path(case, outcomes[role])
        output.add("sweep_advice", [row := row | _summary(injections[role]) | provided.means(more)])
        if role != CURRENT:
            output.add("sweep_mixes", ({"role": role, "asset": key, "today": today[key]} for key in today))
            output.add(
                "sweep_headline",
                (
                    {"subject": role, "metric": metric.replace("_", " ")}
                    | {"value": row[metric], "standard_error": row[f"{metric}_error"]}
                    for metric in (*_DRAWN, *more)
                ),
            )
    return outcomes


def _judge(paths: Paths, strategies: Mapping[str, Strategy]) -> tuple[dict[str, Outcome], dict[str, Floats]]:
    """Also what the sponsor pays on each path in all, and in its worst year, in the money of each day."""
    outcomes: dict[str, list[Outcome]] = {role: [] for role in strategies}
    paid: dict[str, list[Floats]] = {role: [] for role in strategies}
    for world in paths.judging():
        for first in range(0, world.paths, 4 * BLOCK):  # whole histories are large
            part = world.take(slice(first, first + 4 * BLOCK))
            found = simulate_each(part, paths.case.terms, list(strategies.values()), history=True)
            for role, outcome in zip(strategies, found, strict=True):
                assert outcome.history is not None
                years = np.arange(0, world.steps, world.steps_per_year)
                yearly = np.add.reduceat(outcome.history.contributions, years)
                paid[role].append(np.array([yearly.sum(axis=0), yearly.max(axis=0)]))
                outcomes[role].append(replace(outcome, history=None))
    return (
        {role: Outcome.joined(parts) for role, parts in outcomes.items()},
        {role: np.hstack(parts) for role, parts in paid.items()},
    )


def _summary(paid: Floats) -> dict[str, float]:
    row = {}
    for name, values in zip(("injections", "worst_year"), paid, strict=True):
        row[f"{name}_mean"] = float(values.mean())
        row[f"{name}_mean_error"] = float(risk.standard_error(values)) if len(values) > 1 else 0.0
        for level in (95, 99):
            row[f"{name}_q{level}"] = float(np.quantile(values, level / 100))
            row[f"{name}_q{level}_error"] = float(risk.quantile_standard_error(values, level / 100))
    return row
