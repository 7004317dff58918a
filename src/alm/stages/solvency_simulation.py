"""Simulate the solvency strategy and its neighbours."""

import math

from alm.risk import quantile_standard_error, standard_error, value_at_risk
from alm.solvency.solution import solve
from alm.solvency.trials import Trials
from alm.stages.settings.solvency import SolvencySimulation
from alm.workflow.task import Task

_PATH_YEARS = 50
_STANDARD_ERRORS = 4
_STEP_ALLOWANCE = 0.002


def run(task: Task[SolvencySimulation]) -> None:
    problem, paths, seed = task.settings.problem, task.settings.paths, task.settings.seed
    solution = solve(problem)
    trials = Trials(solution)
    funds = trials.strategies()
    outcomes = trials.run_each(funds, paths=paths, seed=seed)
    rows = []
    for name, trial in outcomes.items():
        excess = trial.costs - outcomes["optimal"].costs
        row = {"strategy": name, "share": funds[name].opening_share, "threshold": funds[name].threshold}
        for column, samples in (
            ("value", trial.costs),
            ("excess", excess),
            ("injections", trial.injections),
            ("withdrawals", trial.withdrawals),
        ):
            row |= {column: samples.mean(), f"{column}_standard_error": standard_error(samples)}
        row["injections_q95"] = value_at_risk(trial.injections, 0.95)
        row["injections_q95_standard_error"] = quantile_standard_error(trial.injections, 0.95)
        rows.append(row)
    task.write_table("solvency_strategies", rows)
    simulated = {"value": rows[0]["value"], "standard_error": rows[0]["value_standard_error"]}
    task.write_table("headline", [{"subject": "solvency", "metric": "simulated cost"} | simulated])

    optimal, years = outcomes["optimal"].costs, trials.times[-1]
    value = float(solution.value(1))
    # Holding the share over a step costs a little, which more paths would not take away.
    allowance = _STEP_ALLOWANCE * (abs(value) + outcomes["optimal"].injections.mean() / problem.theta)
    agrees = abs(optimal.mean() - value) <= _STANDARD_ERRORS * standard_error(optimal) + allowance
    cheaper = [
        name
        for name, trial in outcomes.items()
        if (gain := optimal - trial.costs).mean() > _STANDARD_ERRORS * standard_error(gain) + allowance
    ]
    task.write_table(
        "solvency_simulation",
        [
            {
                "paths": paths,
                "years": years,
                "steps": len(trials.times) - 1,
                "remainder_weight": math.exp(-problem.net_discount * years),
                "agrees": bool(agrees),
                "unbeaten": not cheaper,
            }
        ],
    )
    if not agrees:
        task.warn(
            "solvency",
            f"The solvency simulation gives a value of {optimal.mean():.5g}, against the solution's "
            f"{value:.5g}: further apart than sampling error explains.",
        )
    if cheaper:
        names = ", ".join(name.replace("_", " ") for name in cheaper)
        task.warn(
            "solvency", f"In the solvency simulation, another strategy cost less than the solution: {names}."
        )

    path = trials.typical_path(_PATH_YEARS, seed)
    task.write_table(
        "solvency_path", [dict(zip(path, row, strict=True)) for row in zip(*path.values(), strict=True)]
    )
