"""What each table of the pension study holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import MONEY_UNIT, Answer, Run

TITLE = "Pension"
CONVENTIONS = """
    "Weights" are a column for each asset class. `scenario` is `central` or a stress's name. `year` counts
    from 0, and `calendar_year` is the year that ends then.
"""
TABLES = {
    "allocations": """
        Every mix on the mesh, with its rank and measures, by horizon and stress.
        A row per mix, `scenario` and `horizon`: weights, `rank` (empty unless `eligible`), and
        the measures: `mean_return`, `mean_funding_ratio`, `mean_reserve`, `ruin_probability`, `var_90`,
        `cvar_90`, `var_95`, `cvar_95`, `var_995`, `cvar_995`, `surplus_cvar_90`, `surplus_cvar_95`,
        `surplus_cvar_995`.
    """,
    "pension_mixes": """
        The recommended, current and textbook mixes.
        A row per `mix` (`recommended`, `rank_2` to `rank_10`, `current`, the textbook mixes), `scenario`,
        `horizon`: weights, `rank`, `within_limits`, the measures of `allocations`, `gap` behind the
        recommended mix on the criterion.
    """,
    "pension_scheme": """
        The scheme at the start.
        One row: `first_year`, `paths`, the opening `reserve`, `liability`, `funding_ratio`, `duration`,
        `inflation` and `long_rate`; `illustrative_table` names a shipped table; `whole_liability` counts
        every benefit in it.
    """,
    "pension_liability": """
        Contributions, benefits and the liability, by year.
        A row per `year`, with its `calendar_year`: mean `contributions`, `benefits`, `liability`, `duration`.
    """,
    "pension_projection": """
        The reserve, the funding ratio and the chance of ruin, by year.
        A row per `mix` (`recommended`, `current`), `scenario`, `year`: `ruin_probability` so far,
        `depletion_probability` in that year, `mean_funding_ratio`, `mean_reserve`, and percentiles
        `funding_ratio_q05` to `reserve_q95`.
    """,
    "pension_equity_drift": """
        The same, with equities earning one standard error less or more.
        A row per `mix`, `drift_change`, `year` (the horizon and the last): `error_source` (`fitted` or
        `assumed`), `ruin_probability`, `mean_reserve`, `mean_funding_ratio`.
    """,
    "pension_histograms": """
        The recommended mix's outcomes at the horizon, in bins.
        A row per `measure`, `scenario`, bin from `low` to `high`: `share` of the recommended mix's paths at
        the horizon.
    """,
    "pension_assets": """
        Each asset's return, volatility and correlation with the liability.
        A row per `asset`: `scenario_return`, the frontiers' `expected_return`, `volatility`,
        `liability_correlation`.
    """,
    "pension_frontiers": """
        The efficient frontiers.
        A row per `scenario`, `objective`, `limited`, `expected_return`: weights, `efficient`, `volatility`,
        `surplus_volatility`, `surplus_cvar`.
    """,
    "pension_portfolios": """
        The liability-driven portfolios.
        A row per `portfolio` (`recommended`, `current`, `minimum_variance`, `liability_hedge`, their sum
        `hedged`, `performance`, the total `unlimited`, and the best `limited`): weights, `within_limits`,
        `expected_return`, `volatility`, `surplus_volatility`, `surplus_cvar`.
    """,
    "pension_critical_returns": """
        The return that each goal needs.
        A row per `goal`, `year`: `critical_return` (empty if any return will do, or none), `highest_return`
        within the limits, `attainable`.
    """,
}
SETTINGS = ("pension", "esg", "history", "market")


def answers(run: Run) -> Iterator[Answer]:
    yield Answer(MONEY_UNIT, run.config["pension"]["money_unit"])
    for row in run.rows("pension_scheme"):
        yield row.answer("Reserve", "reserve")
        yield row.answer("Liability", "liability", sampled=True)
        yield row.answer("Funding ratio", "funding_ratio", percent=True, sampled=True)
    for row in run.rows("headline", subject="recommended mix"):
        is_money = row["metric"].endswith(("reserve", "VaR"))
        yield row.answer(f"Recommended mix: {row['metric']}", percent=not is_money, sampled=True)
