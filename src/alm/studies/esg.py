"""What each table of the scenario generator holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import Answer, Run

TITLE = "Economic scenarios"
CONVENTIONS = "Summaries of the scenarios use at most 20,000 of them, evenly spaced through the file."
TABLES = {
    "esg_outlook": """
        Each variable's distribution at the horizon.
        `variable`, `measure` (a rate's final level, or an asset's compound return per year), `months`,
        `paths`, `initial`, `mean`, `standard_error`, quantiles, `share_below_zero`, `yearly_volatility`.
    """,
    "esg_projection": """
        Each variable's quantiles through time.
        `variable`, `month` (every third), `mean`, quantiles. `<asset>_index` is the value of 1 invested.
    """,
    "esg_histograms": """
        Each variable's distribution at the horizon, in bins.
        `variable`, `low`, `high`, `share`: bins of the same measure.
    """,
    "esg_scenarios": """
        The number, length and start of the scenarios.
        `paths`, `months`, `start` (t = 0 is this month's first day; empty unless starting values come from
        history).
    """,
    "esg_parameters": """
        The generator's parameters: fitted, given or assumed.
        `factor`, `parameter` (together, its key under `esg`), `estimate` (the value in use),
        `standard_error`, `source` (fitted, given or assumed), `fitted` (history's value).
    """,
    "esg_correlations": """
        The correlations between the factors' shocks.
        `first`, `second`, `correlation` (in use), `source`, `before_repair`, `fitted`.
    """,
    "esg_regressions": """
        The regressions behind the fit.
        `factor`, `term`, `coefficient`, `standard_error`, `t`, `p_value`.
    """,
    "esg_diagnostics": """
        Tests of the fit's residuals.
        `factor`, `test`, `statistic`, `p_value`, `passed`, `verdict`.
    """,
    "esg_backtest": """
        What happened after the cut-off, beside the forecast's quantiles.
        `variable`, `month`, `actual`, quantiles.
    """,
    "esg_backtest_coverage": """
        How often history stayed within the forecast's bands.
        `variable`, `observations`, `within_50`, `within_90`, `below_90`, `above_90`, `cutoff`.
    """,
    "esg_history": """
        The history that was fitted.
        `variable`, `month`, `value`: as fitted, with log returns for equities and bonds.
    """,
    "esg_statistics": """
        That history's summary statistics.
        `variable`, `first_month`, `last_month`, `step_months`, `observations`, `mean`, `standard_deviation`,
        `median`, `minimum`, `maximum`, `skewness`, `kurtosis`, `jarque_bera_p_value`.
    """,
    "esg_history_correlations": """
        That history's correlations.
        `first`, `second`, `correlation`: of rates and twelve-month returns.
    """,
}
SETTINGS = ("esg", "history")


def answers(run: Run) -> Iterator[Answer]:
    for metric in ("mean return per year", "mean final level"):
        for row in run.rows("headline", metric=metric):
            yield row.answer(f"{row['subject'].capitalize()}: {metric}", percent=True)
