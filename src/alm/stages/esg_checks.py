"""Describe the fitted history, test the fit, and backtest it."""

import numpy as np

from alm.errors import InputError
from alm.markets.esg.backtest import backtest, coverage, default_cutoff
from alm.markets.esg.diagnostics import describe, diagnose, yearly_correlations
from alm.markets.esg.fit import calibrate
from alm.markets.esg.history import History
from alm.stages.settings.esg import EsgChecks
from alm.workflow.task import Rows, Task


def run(task: Task[EsgChecks]) -> None:
    history = History.from_json(task.needs["fit"].load("history"))
    task.write_table(
        "esg_history",
        [
            {"variable": name, "month": str(month), "value": value}
            for name, values in history.values.items()
            for month, value in zip(history.months, values.tolist(), strict=True)
            if np.isfinite(value)
        ],
    )
    task.write_table("esg_statistics", describe(history))
    task.write_table("esg_history_correlations", yearly_correlations(history))
    regressions: Rows = []
    diagnostics: Rows = []
    for factor, fit in calibrate(history, equities=task.settings.equities).fits.items():
        coefficients, tests = diagnose(fit, history.steps[factor])
        regressions += [{"factor": factor} | row for row in coefficients]
        diagnostics += [{"factor": factor} | row for row in tests]
    task.write_table("esg_regressions", regressions)
    task.write_table("esg_diagnostics", diagnostics)
    _backtest(task, history)


def _backtest(task: Task[EsgChecks], history: History) -> None:
    settings = task.settings
    chosen = settings.backtest_cutoff
    cutoff = np.datetime64(chosen, "M") if chosen else default_cutoff(history)
    first, last = history.shared_span()
    try:
        if not first < cutoff < last:
            raise InputError(f"The fitted series share the months from {first} to {last} only.")
        result = backtest(
            history,
            cutoff,
            seed=settings.seed,
            bonds_earn_yield=settings.built_in_bonds,
            reprice_bonds=settings.reprice_bonds,
            equities=settings.equities,
            copula=settings.copula,
        )
    except InputError as error:
        if chosen:
            raise InputError(
                f"esg.backtest_cutoff: cannot backtest from {chosen}; move it, or esg.fit_start. {error}"
            ) from None
        task.warn("esg", "The series share too little history for a backtest, so none was run.")
        return
    task.write_table("esg_backtest", result.rows)
    task.write_table(
        "esg_backtest_coverage", [row | {"cutoff": str(cutoff)} for row in coverage(result.rows)]
    )
    if result.random_walks:
        task.remark(
            "esg",
            f"Up to {cutoff}, {' and '.join(result.random_walks)} showed no mean reversion, so the backtest "
            "projects none.",
        )
