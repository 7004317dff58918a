"""Every strategy on the judging paths, which decided nothing."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from alm.balance_sheet.dynamic.choice import ERRORS, Gain, paths_disagree, starts_disagree
from alm.balance_sheet.dynamic.conduct import chance_of_doubling_down
from alm.balance_sheet.dynamic.fit_triggers import without_triggers
from alm.balance_sheet.dynamic.triggers import Table
from alm.balance_sheet.outcome import Outcome
from alm.balance_sheet.simulator import BLOCK, history_of
from alm.balance_sheet.strategy import Strategy
from alm.findings import Output, Rows
from alm.library.choice import Choice
from alm.library.names import (
    BEST_FIXED,
    CURRENT,
    GLIDE_PATH,
    MARKET_TIMING,
    OPTIMISED,
    OWN_TABLE,
    PUT_FORWARD,
    TRIGGERS,
)
from alm.library.provided import in_all
from alm.library.publishing import Published, publish
from alm.library.simple_mixes import simple_rows
from alm.library.yardsticks import DUST, yardsticks
from alm.risk import tail_weights

TABLES = (
    "balance_sheet_strategies",
    "balance_sheet_worlds",
    "balance_sheet_mixes",
    "balance_sheet_triggers",
    "balance_sheet_policy",
    "balance_sheet_simple_mixes",
    "headline",
)
_ON_FITTING = 12 * BLOCK  # enough to see whether a strategy has learnt its paths by heart


class Trials:
    def __init__(self, choice: Choice) -> None:
        self.choice, self._paths, self._case = choice, choice.paths, choice.paths.case

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        return self._paths.judge(self.choice.strategies)

    @cached_property
    def published(self) -> Published:
        return publish(self._paths, self.choice.strategies)

    @cached_property
    def output(self) -> Output:
        output, gains = Output(), self._gains(self.outcomes)
        rows = {name: self._score(own, gains[name]) for name, own in self.outcomes.items()}
        output.add(
            "headline",
            (
                {"subject": name, "metric": metric.replace("_", " ")}
                | {"value": row[metric], "standard_error": row[f"{metric}_error"]}
                for name, row in rows.items()
                for metric in ("objective", "mean_cost", "tail_cost")
            ),
        )
        if self.choice.given.is_sweep_point:
            return output
        for name in rows.keys() - {CURRENT, BEST_FIXED}:
            rows[name]["gain_kept"] = _kept(gains[name], gains.get(OPTIMISED))
        self._add_verdicts(output, rows, gains)
        self._check_training(output, rows, gains)
        more, dated = yardsticks(self._paths, self.outcomes), self._by_date_alone()
        for name, row in rows.items():
            row |= more[name] | in_all(self._paths, self.outcomes[name], self.choice.strategies[name])
            row["gain_by_date_alone"], row["gain_by_date_alone_error"] = dated.get(name, (None, None))
            row |= self.published.columns[name]
        output.tables |= self.published.tables
        output.add("balance_sheet_simple_mixes", simple_rows(self._paths, self.choice.strategies[BEST_FIXED]))
        output.add("balance_sheet_strategies", ({"strategy": name} | row for name, row in rows.items()))
        return output

    @cached_property
    def restraints(self) -> Output:
        """What each costs the optimised strategy."""
        (strategies, described), rows = self.choice.variants.restrained(), Rows()
        outcomes = self._paths.judge(strategies)
        gains = self._gains(outcomes)
        for row in described:
            name, sample = row["restraint"], self._paths.sample
            price, error = self._case.objective.gain(outcomes["none"].loss, outcomes[name].loss)
            history = history_of(sample, self._case.terms, strategies[name])
            rows.append(
                row
                | self._score(outcomes[name], gains[name])
                | {"gain_kept": _kept(gains[name], gains["none"]), "price": price, "price_error": error}
                | {"chance_doubles_down": chance_of_doubling_down(sample, history, self._paths.covariance)}
            )
        return Output(tables={"balance_sheet_restraints": rows})

    def _gains(self, outcomes: Mapping[str, Outcome]) -> dict[str, Gain]:
        gain = self._case.objective.gain
        return {name: Gain(*gain(own.loss, self.outcomes[BEST_FIXED].loss)) for name, own in outcomes.items()}

    def _score(self, outcome: Outcome, gain: Gain) -> dict[str, Any]:
        objective, costly = self._case.objective, outcome.cost > DUST * self._paths.fitting.size
        return objective.score(outcome.cost, outcome.loss) | {
            "chance_of_cost": float(costly.mean()),
            "cost_if_any": float(outcome.cost[costly].mean()) if costly.any() else None,
            "gain": gain.value,
            "gain_error": gain.error,
            "gain_kept": None,
            "mean_contributions": float(outcome.contributions.mean()),
            "mean_agreed": float(np.mean(0.0 if outcome.agreed is None else outcome.agreed)),
            "tail_shortfall": float(tail_weights(outcome.cost, objective.tail_level) @ outcome.shortfall),
            "turnover": float(outcome.turnover.mean()),
            "mix_changes": float(outcome.mix_changes.mean()),
            "paths": len(outcome.cost),
        }

    def _by_date_alone(self) -> dict[str, Gain]:
        """The gains of the simplest rivals that change their mix at all."""
        case, world = self._case, self._paths.fitting.take(slice(8 * BLOCK))
        rivals: dict[str, Strategy] = {
            name: without_triggers(strategy, world, case.terms, case.objective)
            for name, strategy in self.choice.strategies.items()
            if isinstance(strategy.rule, Table) and name != GLIDE_PATH
        }
        return self._gains(self._paths.judge(rivals))

    def _add_verdicts(
        self, output: Output, rows: dict[str, dict[str, Any]], judged: Mapping[str, Gain]
    ) -> None:
        strategies = self.choice.strategies
        tried, chosen = self.choice.tried(strategies), self.choice.chosen
        _, objections, rival = self.choice.decide(strategies)
        if CURRENT in tried:
            rows[CURRENT]["best_alternative"] = rival
            rows[CURRENT]["least_gain"] = self.choice.least_over(tried[CURRENT].costs, is_current=True)
        for name, row in rows.items():
            found = tried[name].verdict
            row["within_limits"] = not self.choice.breaches(strategies[name])
            row["choosing_gain"], row["choosing_gain_error"] = tried[name].gain
            row["beats_fixed"] = found and found.beats
            row["fails_in"] = found and ", ".join(found.fails_in)
            row[PUT_FORWARD] = name == chosen
            row["objection"] = objections.get(name)
        if OWN_TABLE in rows and (breaches := self.choice.breaches(strategies[OWN_TABLE])):
            text = f"Your own table breaks the limits, and so is not put forward: {'; '.join(breaches)}."
            output.warn("own_table_breaks_limits", text)
        if MARKET_TIMING in rows:
            text = "The market-timing strategy sees the yield curves. Its gain is a bet on the model."
            output.assume("market_timing", text)
        output.add("balance_sheet_worlds", worlds := self._harder_worlds())
        if chosen not in (CURRENT, BEST_FIXED) and judged[chosen].value < ERRORS * judged[chosen].error:
            text = f"The judging paths do not confirm that `{chosen}` beats the best fixed mix."
            output.warn("gain_not_confirmed", text, "Use more paths.", **judged[chosen]._asdict())
        own = (row for row in worlds if row["strategy"] == chosen != CURRENT)
        if lost := [row["world"] for row in own if row["gain"] < -ERRORS * row["gain_error"]]:
            text = f"On the judging paths, `{chosen}` does clearly worse than the best fixed mix in: "
            output.warn("loses_in_harder_worlds", f"{text}{', '.join(lost)}.", worlds=lost)

    def _harder_worlds(self) -> Rows:
        rows, strategies, objective = Rows(), self.choice.strategies, self._case.objective
        for world, description in self.choice.harder_worlds.items():
            costs = self._paths.measured([self._paths.harder(world, "judging")], strategies)
            for name, tried in self.choice.tried(strategies).items():
                gain, error = objective.gain(costs[name][1], costs[BEST_FIXED][1])
                rows.append(
                    {"world": world, "strategy": name}
                    | objective.score(*costs[name])
                    | {"gain": gain, "gain_error": error}
                    | {"choosing_gain": tried.harder[world].value if tried.harder else None}
                    | {"paths": len(costs[name][0]), "description": description}
                )
        return rows

    def _check_training(
        self, output: Output, rows: dict[str, dict[str, Any]], judged: Mapping[str, Gain]
    ) -> None:
        fitted = self._paths.gains([self._paths.fitting.take(slice(_ON_FITTING))], self.choice.strategies)
        for name, row in rows.items():
            row["fitting_gain"], row["fitting_gain_error"] = fitted[name]
            if name not in (TRIGGERS, OPTIMISED, MARKET_TIMING):
                continue
            if paths_disagree(fitted[name], judged[name], self.choice.least):
                output.warn(
                    "paths_disagree",
                    f"`{name}` gains {_rounded(fitted[name].value)} over the best fixed mix on its fitting "
                    f"paths, but {_rounded(judged[name].value)} on the judging paths.",
                    "Use more fitting_paths, or more scenarios.",
                    strategy=name,
                    fitting_gain=fitted[name].value,
                    gain=judged[name].value,
                )
            if name != TRIGGERS and not self.choice.given.choice.allow_network:
                continue  # a better yardstick would not change the advice
            own = [start for start in self.choice.fit.starts if start["strategy"] == name]
            measures = [start["measure"] for start in own if start["kept"]]
            leads = [Gain(one["behind"], one["behind_error"]) for one in own if one["measure"] in measures]
            if leads and starts_disagree(max(leads), row["choosing_gain"], self.choice.least):
                output.warn(
                    "starts_disagree",
                    f"The starts of `{name}` disagree: the worst ends {_rounded(max(leads).value)} behind "
                    "the best, so a better strategy may exist.",
                    "Raise strategies.starts or strategies.effort.",
                    strategy=name,
                    behind=max(leads).value,
                )


def _kept(gain: Gain, most: Gain | None) -> float | None:
    """As a share of the optimised strategy's gain, if that is clear."""
    return gain.value / most.value if most and most.value > max(ERRORS * most.error, 0) else None


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.12g}"
