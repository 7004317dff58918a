"""Describe the scenarios, and test their model: as a martingale, against history, and out of sample."""

from dataclasses import replace

from alm.arrays import MONTHS_PER_YEAR
from alm.markets.economy import summaries
from alm.markets.economy.backtest import backtest_rows
from alm.markets.economy.fit import Fit, fit
from alm.markets.economy.history import MarketHistory
from alm.markets.economy.martingale import MOST_ERRORS, martingale_rows
from alm.markets.economy.model import MarketModel
from alm.markets.economy.scenario_file import MarketFile
from alm.stages.common.market_model import given_decays, us_dynamics, with_given
from alm.stages.settings.market import MarketChecks
from alm.workflow.task import Task


def run(task: Task[MarketChecks]) -> None:
    file = MarketFile(task.needs["scenarios"].artifact)
    paths = summaries.Yearly(file)
    if curves := summaries.curve_rows(file):
        task.write_table("market_curves", curves)
    task.write_table("market_fans", summaries.fan_rows(paths))
    task.write_table("market_assets", summaries.asset_rows(paths))
    if correlations := summaries.correlation_rows(paths):
        task.write_table("market_correlations", correlations)
    if file.model:
        history = MarketHistory.from_json(task.needs["scenarios"].load("history"))
        task.write_table("market_history", summaries.history_rows(file.model, paths, history))
        _martingale(task, file.model, MONTHS_PER_YEAR // file.step)
        _backtest(task, file.model, history)


def _martingale(task: Task[MarketChecks], model: MarketModel, steps_per_year: int) -> None:
    settings = task.settings
    rows = martingale_rows(
        model, seed=settings.seed, paths=settings.martingale_paths, steps_per_year=steps_per_year
    )
    task.write_table("market_martingale", rows)
    if failed := dict.fromkeys(row["holding"] for row in rows if not row["passes"]):
        task.warn(
            "market",
            f"The martingale test is more than {MOST_ERRORS} standard errors out for: {', '.join(failed)}. "
            "A very volatile asset needs more market.martingale_paths.",
        )


def _backtest(task: Task[MarketChecks], model: MarketModel, history: MarketHistory) -> None:
    given = task.settings.model
    decays = given_decays(given)
    fallback = us_dynamics(decays)

    def fitter(known: MarketHistory) -> Fit:
        fitted = fit(known, decays, fallback)
        return replace(fitted, dynamics=with_given(fitted.dynamics, given))

    if rows := backtest_rows(history, fitter, model.outlook):
        task.write_table("market_backtest", rows)
