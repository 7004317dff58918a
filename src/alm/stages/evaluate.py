"""Judge the optimum, the constant mix and the regressed rules on the same paths, and check the solver."""

from dataclasses import replace
from typing import Any

from alm import risk
from alm.arrays import DT, Floats
from alm.fund import published
from alm.fund.policy import Policy
from alm.fund.rules.polynomial import PolynomialRule
from alm.fund.rules.triggers import fixed_mix
from alm.fund.simulation import Outcome, simulate, simulate_each
from alm.fund.state import State, Strategy
from alm.stages.common.fund_case import TOPIC, Case
from alm.stages.settings.fund import Evaluate
from alm.workflow.task import Task

_VALUE_TOLERANCE = 0.02
_OFF_GRID_TOLERANCE = 0.001
_SHOWN_PATHS = 30


def run(task: Task[Evaluate]) -> None:
    case, settings = Case(task), task.settings
    policy = Policy.load(task.needs["policy"].artifact)
    strategies: dict[str, Strategy] = {"optimal": policy, "constant_mix": fixed_mix(settings.constant_mix)}
    strategies |= {name: PolynomialRule(rule) for name, rule in task.needs["rules"].load("rules").items()}
    paper = None
    if settings.constant_mix == published.CONSTANT_MIX and not settings.trading_cost:
        paper = published.case_of(case.fund, policy.model, case.penalty)
    if paper == ("black_scholes", "g3"):
        strategies["published_rule"] = PolynomialRule(published.RULE)
        case.write_table(
            "rules",
            ({"rule": "published_rule", "term": t, "coefficient": c} for t, c in published.RULE.items()),
        )
    outcomes = simulate_each(case.worlds(), strategies, by_year=settings.in_detail)

    case.write_scores(outcomes, outcomes["constant_mix"], outcomes["optimal"])
    _check_solver(case, policy, outcomes)
    if published.suits_another_size(case.penalty, case.fund):
        task.warn(
            TOPIC,
            f"The penalty {case.names['penalty']} has the published coefficients, which were chosen for a "
            f"liability of {published.LIABILITY:,}. Yours is {case.fund.liability[0]:,.0f}, so they express "
            "another attitude to risk. Give your own under `penalties`: [0, 1] suits any money unit.",
        )
    if not settings.in_detail:
        return
    case.write_details(outcomes)
    _write_sample_paths(case, policy)
    if paper:
        finals = {name: outcome.final for name, outcome in outcomes.items()}
        case.write_table("published_comparison", published.comparison(paper, finals))
        case.write_table(
            "published_win_rates", published.win_rates(paper, outcomes["optimal"], outcomes["constant_mix"])
        )


def _check_solver(case: Case, policy: Policy, outcomes: dict[str, Outcome]) -> None:
    outcome = outcomes["optimal"]
    if case.trading_cost:  # the solver's own problem has none
        outcome = Outcome.joined(
            [simulate(replace(world, trading_cost=0.0), policy) for world in case.worlds()]
        )
    costs = case.penalty(-outcome.final)
    value, simulated = policy.about["expected_penalty"], costs.mean()
    error = risk.standard_error(costs, outcome.sampling)
    # Beside what the constant mix costs, an optimum of almost nothing cannot be measured to 2%.
    negligible = 1e-4 * case.penalty(-outcomes["constant_mix"].final).mean()
    # A few scrambles that all miss the rare worst paths state too small an error, and would cry wolf.
    noise = max(3 * error, risk.standard_error(costs))
    agrees = bool(abs(value - simulated) <= _VALUE_TOLERANCE * simulated + noise + negligible)
    off_grid = outcome.off_grid / (len(costs) * case.fund.months)
    subject = f"{case.names['model']} with penalty {case.names['penalty']}"
    if not agrees:
        case.task.warn(
            TOPIC,
            f"For {subject}, the solver's value is {value:.4g} but its policy simulates to {simulated:.4g} "
            f"± {error:.2g}. The grid may be too coarse: raise decommissioning.accuracy, or paths.",
        )
    if off_grid > _OFF_GRID_TOLERANCE:
        case.task.warn(
            TOPIC,
            f"For {subject}, {off_grid:.2%} of simulated months left the solver's grid, where the policy is "
            "only extended from its edge. Treat the optimum's tail with caution.",
        )
    row = {
        "solver_value": value,
        "simulated_value": simulated,
        "standard_error": error,
        "agrees": agrees,
        "off_grid_share": off_grid,
        "gap_nodes": len(policy.grid.gap),
        "injection_nodes": len(policy.grid.injected),
        "state_nodes": len(policy.grid.state),
    }
    case.write_table("solver_checks", [row])


def _write_sample_paths(case: Case, policy: Policy) -> None:
    rows: list[dict[str, Any]] = []

    def record(state: State, share: Floats) -> None:
        if state.month % 3 == 0:
            columns = {
                "index": state.growth,
                "assets": state.assets,
                "injected": state.injected,
                "share": share,
            }
            rows.extend(
                {"path": path, "year": state.month * DT, "liability": state.liability}
                | {name: values[path] for name, values in columns.items()}
                for path in range(_SHOWN_PATHS)
            )

    simulate(case.first_world(_SHOWN_PATHS), policy, observe=record)
    case.write_table("sample_paths", rows)
