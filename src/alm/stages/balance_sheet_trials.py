"""Choose the strategy to put forward, judge every strategy on paths that decided nothing, and store them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from alm.arrays import Floats, Ints
from alm.balance_sheet.dynamic import choice
from alm.balance_sheet.dynamic.choice import Gain, Verdict
from alm.balance_sheet.dynamic.conduct import (
    chance_of_doubling_down,
    largest_risk_over,
    risk_added_at_triggers,
    risk_covariance,
)
from alm.balance_sheet.dynamic.fit_triggers import without_triggers
from alm.balance_sheet.dynamic.triggers import Table
from alm.balance_sheet.simulator import BLOCK, Outcome, history_of, simulate_each
from alm.balance_sheet.strategy import Strategy
from alm.balance_sheet.world import World
from alm.risk import tail_weights
from alm.stages.common.balance_sheet_case import load_case
from alm.stages.common.balance_sheet_publishing import band_rows, policy_rows, stored, write_paths
from alm.stages.common.balance_sheet_simple import simple_rows
from alm.stages.common.balance_sheet_strategies import (
    BEST_FIXED,
    CURRENT,
    MARKET_TIMING,
    OPTIMISED,
    OWN_TABLE,
    ROBUST,
    TOPIC,
    TRIGGERS,
    Paths,
    load_strategies,
    save_strategies,
)
from alm.stages.common.balance_sheet_yardsticks import DUST, yardsticks
from alm.stages.settings.balance_sheet_strategies import BalanceSheetTrials
from alm.workflow.task import Rows, Task

SIMPLEST_FIRST = (OWN_TABLE, TRIGGERS, OPTIMISED, ROBUST)
PUT_FORWARD = "put_forward"
_RESTRAINED, _DATED = "restraint ", "dated "
_ON_FITTING = 12 * BLOCK  # enough to see whether a strategy has learnt its paths by heart


@dataclass(frozen=True)
class _Trials:
    task: Task[BalanceSheetTrials]
    paths: Paths
    strategies: dict[str, Strategy]

    def gains(self, costs: Mapping[str, Floats]) -> dict[str, Gain]:
        gain = self.paths.case.objective.gain
        return {name: Gain(*gain(own, costs[BEST_FIXED])) for name, own in costs.items()}

    def gains_on(self, world: World) -> dict[str, Gain]:
        return self.gains(self.paths.costs([world], self.strategies))

    @cached_property
    def harder_worlds(self) -> dict[str, str]:
        return self.paths.harder_worlds if self.task.settings.harder_worlds else {}

    @cached_property
    def least(self) -> float:
        """The smallest gain that matters. It is above rounding error, even if the objective is zero."""
        case, world = self.paths.case, self.paths.choosing
        costs = self.paths.costs([world], {BEST_FIXED: self.strategies[BEST_FIXED]})[BEST_FIXED]
        dust = case.objective(np.full(1, 1e-6 * world.size))
        return max(self.task.settings.least_gain * abs(case.objective(costs)), dust)

    @cached_property
    def sample(self) -> World:
        """A few of the judging paths, on which whole histories are kept."""
        return World.joined(list(self.paths.case.judging(paths=4 * BLOCK)))


def run(task: Task[BalanceSheetTrials]) -> None:
    strategies, restrained = load_strategies(task.needs["fit"]), {}
    if variants := task.needs.get("variants"):
        strategies |= load_strategies(variants)
        restrained = {
            _RESTRAINED + name: own for name, own in load_strategies(variants, "restrained").items()
        }
    trials = _Trials(task, Paths(load_case(task)), strategies)
    dated = {} if task.settings.is_sweep_point else _by_date_alone(trials)
    scenarios, outcomes = _judge(trials, strategies | restrained | dated)
    gains = trials.gains({name: outcome.cost for name, outcome in outcomes.items()})
    rows = {name: _score(trials, outcomes[name], gains, name) for name in strategies}
    write_paths(task.artifact, scenarios, {name: outcomes[name] for name in strategies})
    task.write_table(
        "headline",
        (
            {
                "subject": name,
                "metric": metric.replace("_", " "),
                "value": row[metric],
                "standard_error": row[f"{metric}_error"],
            }
            for name, row in rows.items()
            for metric in ("objective", "mean_cost", "tail_cost")
        ),
    )
    shown = [CURRENT, BEST_FIXED]
    if not task.settings.is_sweep_point:
        chosen = _choose(trials, rows, gains)
        shown.append(chosen)
        _check_training(trials, rows, gains)
        more = yardsticks(
            trials.paths.case, {name: outcomes[name] for name in rows}, trials.paths.fitting.size
        )
        for name, row in rows.items():
            row |= more[name]
            row["gain_by_date_alone"], row["gain_by_date_alone_error"] = gains.get(
                _DATED + name, (None, None)
            )
        _publish(trials, rows, chosen)
        task.write_table("balance_sheet_simple_mixes", simple_rows(trials.paths, strategies[BEST_FIXED]))
        if variants:
            _price_restraints(trials, variants.load("restraints"), restrained, outcomes, gains)
        task.write_table("balance_sheet_strategies", ({"strategy": name} | row for name, row in rows.items()))
    save_strategies(task, {name: strategies[name] for name in shown if name in strategies})


def _by_date_alone(trials: _Trials) -> dict[str, Strategy]:
    """The simplest rivals that change their mix at all."""
    case, world = trials.paths.case, trials.paths.fitting.take(slice(8 * BLOCK))
    return {
        _DATED + name: without_triggers(strategy, world, case.terms, case.objective)
        for name, strategy in trials.strategies.items()
        if isinstance(strategy.rule, Table)
    }


def _judge(trials: _Trials, strategies: Mapping[str, Strategy]) -> tuple[Ints, dict[str, Outcome]]:
    case, numbers, parts = trials.paths.case, list[Any](), []
    for world in case.judging():
        numbers.append(world.scenarios)
        parts.append(simulate_each(world, case.terms, list(strategies.values())))
    return np.concatenate(numbers), dict(
        zip(strategies, map(Outcome.joined, zip(*parts, strict=True)), strict=True)
    )


def _score(trials: _Trials, outcome: Outcome, gains: Mapping[str, Gain], name: str) -> dict[str, Any]:
    most = gains.get(OPTIMISED)
    kept = None
    if most and most.value > max(choice.ERRORS * most.error, 0) and name not in (CURRENT, BEST_FIXED):
        kept = gains[name].value / most.value
    objective = trials.paths.case.objective
    costly = outcome.cost > DUST * trials.paths.fitting.size
    return objective.score(outcome.cost) | {
        "chance_of_cost": float(costly.mean()),
        "cost_if_any": float(outcome.cost[costly].mean()) if costly.any() else None,
        "gain": gains[name].value,
        "gain_error": gains[name].error,
        "gain_kept": kept,
        "mean_contributions": float(outcome.contributions.mean()),
        "tail_shortfall": float(tail_weights(outcome.cost, objective.tail_level) @ outcome.shortfall),
        "turnover": float(outcome.turnover.mean()),
        "mix_changes": float(outcome.mix_changes.mean()),
        "paths": len(outcome.cost),
    }


def _breaches(trials: _Trials, name: str) -> list[str]:
    rule: Any = trials.strategies[name].rule
    limits = trials.paths.case.limits
    mixes = rule.weights if name in (CURRENT, BEST_FIXED) else rule.portfolios
    return list(
        dict.fromkeys(text for mix in mixes.reshape(-1, len(limits.names)) for text in limits.breaches(mix))
    )


def _choose(trials: _Trials, rows: dict[str, dict[str, Any]], judged: Mapping[str, Gain]) -> str:
    paths, task = trials.paths, trials.task
    candidates = [name for name in SIMPLEST_FIRST if name in rows]
    usual = trials.gains_on(paths.choosing)
    harder = {
        world: trials.gains_on(paths.harder(world, "choosing"))
        for world in trials.harder_worlds
        if candidates
    }
    verdicts: dict[str, Verdict] = {
        name: choice.verdict(usual[name], {world: own[name] for world, own in harder.items()}, trials.least)
        for name in candidates
    }
    for name, row in rows.items():
        found = verdicts.get(name)
        row["within_limits"] = not _breaches(trials, name)
        row["choosing_gain"], row["choosing_gain_error"] = usual[name]
        row["beats_fixed"] = found and found.beats
        row["fails_in"] = found and ", ".join(found.fails_in)
    chosen = choice.put_forward(
        {name: own for name, own in verdicts.items() if rows[name]["within_limits"]}, BEST_FIXED
    )
    for name, row in rows.items():
        row[PUT_FORWARD] = name == chosen
    if OWN_TABLE in rows and (breaches := _breaches(trials, OWN_TABLE)):
        task.warn(
            TOPIC, f"Your own table breaks the limits, and so is not put forward: {'; '.join(breaches)}."
        )
    if MARKET_TIMING in rows:
        task.assume(
            TOPIC, "The market-timing strategy sees the yield curves. Its gain is a bet on the model."
        )
    lost = _try_harder_worlds(trials, chosen, harder)
    if chosen != BEST_FIXED and judged[chosen].value < choice.ERRORS * judged[chosen].error:
        task.warn(
            TOPIC,
            f"The judging paths do not confirm that `{chosen}` beats the best fixed mix. Use more paths.",
        )
    if lost:
        task.warn(
            TOPIC,
            f"On the judging paths, `{chosen}` does clearly worse than the best fixed mix in: "
            f"{', '.join(lost)}.",
        )
    return chosen


def _try_harder_worlds(trials: _Trials, chosen: str, choosing: Mapping[str, Mapping[str, Gain]]) -> list[str]:
    """Gives those in which the judging paths tell against the choice."""
    rows, lost = [], []
    for world, description in trials.harder_worlds.items():
        costs = trials.paths.costs([trials.paths.harder(world, "judging")], trials.strategies)
        for name, gain in trials.gains(costs).items():
            rows.append(
                {"world": world, "strategy": name}
                | trials.paths.case.objective.score(costs[name])
                | {"gain": gain.value, "gain_error": gain.error}
                | {"choosing_gain": choosing[world][name].value if choosing else None}
                | {"paths": len(costs[name]), "description": description}
            )
            lost += [world] * (name == chosen and gain.value < -choice.ERRORS * gain.error)
    trials.task.write_table("balance_sheet_worlds", rows)
    return lost


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.12g}"


def _check_training(trials: _Trials, rows: dict[str, dict[str, Any]], judged: Mapping[str, Gain]) -> None:
    task, starts = trials.task, trials.task.needs["fit"].table("balance_sheet_starts")
    fitted = trials.gains_on(trials.paths.fitting.take(slice(_ON_FITTING)))
    for name, row in rows.items():
        row["fitting_gain"], row["fitting_gain_error"] = fitted[name]
        if name not in (TRIGGERS, OPTIMISED, MARKET_TIMING):
            continue
        if choice.paths_disagree(fitted[name], judged[name], trials.least):
            task.warn(
                TOPIC,
                f"`{name}` gains {_rounded(fitted[name].value)} over the best fixed mix on its fitting "
                f"paths, but {_rounded(judged[name].value)} on the judging paths. Use more fitting_paths, or "
                "more scenarios.",
            )
        own = [start for start in starts if start["strategy"] == name]
        measures = [start["measure"] for start in own if start["kept"]]
        leads = [
            Gain(start["behind"], start["behind_error"]) for start in own if start["measure"] in measures
        ]
        if leads and choice.starts_disagree(max(leads), row["choosing_gain"], trials.least):
            task.warn(
                TOPIC,
                f"The starts of `{name}` disagree: the worst ends {_rounded(max(leads).value)} behind the "
                "best, so a better strategy may exist. Raise strategies.starts or strategies.effort.",
            )


def _publish(trials: _Trials, rows: dict[str, dict[str, Any]], chosen: str) -> None:
    task, case, world = trials.task, trials.paths.case, trials.sample
    folder, covariance = task.results / "balance_sheet" / "strategies", _covariance(trials)
    files = {
        name: folder / f"{name}.json"
        for name in (CURRENT, BEST_FIXED, *SIMPLEST_FIRST, MARKET_TIMING, PUT_FORWARD)
    }
    is_growth = [case.kinds.get(asset) == "growth" for asset in case.names]
    mixes: Rows = []
    bands: Rows = []
    for name, strategy in trials.strategies.items():
        history = history_of(world, case.terms, strategy)
        rows[name]["chance_doubles_down"] = chance_of_doubling_down(world, history, covariance)
        if case.terms.current_mix:
            held = case.limits.weights(case.terms.current_mix)
            rows[name]["largest_risk_over_current"] = largest_risk_over(held, history, covariance)
        rows[name]["largest_growth"] = float(history.mixes[:, is_growth].sum(axis=1).max())
        for file in (name, *[PUT_FORWARD] * (name == chosen)):
            task.published.append(files.pop(file))
            stored(case, name, strategy, world, history).save(task.published[-1])
        mixes += [
            {"strategy": name, "asset": asset, "today": today, "average": average}
            for asset, today, average in zip(
                case.names, history.mixes[0, :, 0], history.mixes.mean(axis=(0, 2)), strict=True
            )
        ]
        added: tuple[float | None, float | None] = None, None
        if isinstance(strategy.rule, Table):
            added = risk_added_at_triggers(strategy.rule, world, history, covariance)
            bands += [{"strategy": name} | row for row in band_rows(case, strategy.rule, world, history)]
        rows[name]["chance_trigger_adds_risk"], rows[name]["risk_added_at_trigger"] = added
        if name == OPTIMISED:
            task.write_table("balance_sheet_policy", policy_rows(case, world, history, covariance))
    for stale in files.values():
        stale.unlink(missing_ok=True)
    task.write_table("balance_sheet_mixes", mixes)
    task.write_table("balance_sheet_triggers", bands)


def _covariance(trials: _Trials) -> Floats:
    return risk_covariance(trials.paths.fitting.take(slice(2 * BLOCK)))


def _price_restraints(
    trials: _Trials,
    described: Rows,
    strategies: Mapping[str, Strategy],
    outcomes: Mapping[str, Outcome],
    gains: Mapping[str, Gain],
) -> None:
    case, rows = trials.paths.case, []
    for row in described:
        name = _RESTRAINED + row["restraint"]
        price, error = case.objective.gain(outcomes[_RESTRAINED + "none"].cost, outcomes[name].cost)
        history = history_of(trials.sample, case.terms, strategies[name])
        doubling = chance_of_doubling_down(trials.sample, history, _covariance(trials))
        rows.append(
            row
            | _score(
                trials, outcomes[name], {name: gains[name], OPTIMISED: gains[_RESTRAINED + "none"]}, name
            )
            | {"price": price, "price_error": error, "chance_doubles_down": doubling}
        )
    trials.task.write_table("balance_sheet_restraints", rows)
