"""What each table of the scenario generator holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import Answer, Run

TITLE = "Economic scenarios"
TABLES = {
    "esg_outlook": "Each variable's distribution at the horizon.",
    "esg_projection": "Each variable's quantiles through time.",
    "esg_histograms": "Each variable's distribution at the horizon, in bins.",
    "esg_scenarios": "The number, length and start of the scenarios.",
    "esg_parameters": "The generator's parameters: fitted, given or assumed.",
    "esg_correlations": "The correlations between the factors' shocks.",
    "esg_regressions": "The regressions behind the fit.",
    "esg_diagnostics": "Tests of the fit's residuals.",
    "esg_backtest": "What happened after the cut-off, beside the forecast's quantiles.",
    "esg_backtest_coverage": "How often history stayed within the forecast's bands.",
    "esg_history": "The history that was fitted.",
    "esg_statistics": "That history's summary statistics.",
    "esg_history_correlations": "That history's correlations.",
}
SETTINGS = ("esg", "history")


def answers(run: Run) -> Iterator[Answer]:
    for metric in ("mean return per year", "mean final level"):
        for row in run.rows("headline", metric=metric):
            yield row.answer(f"{row['subject'].capitalize()}: {metric}", percent=True)
