"""What each table of the pension study holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import MONEY_UNIT, Answer, Run

TITLE = "Pension"
TABLES = {
    "allocations": "Every mix on the mesh, with its rank and measures, by horizon and stress.",
    "pension_mixes": "The recommended, current and textbook mixes.",
    "pension_scheme": "The scheme at the start.",
    "pension_liability": "Contributions, benefits and the liability, by year.",
    "pension_projection": "The reserve, the funding ratio and the chance of ruin, by year.",
    "pension_equity_drift": "The same, with equities earning one standard error less or more.",
    "pension_histograms": "The recommended mix's outcomes at the horizon, in bins.",
    "pension_assets": "Each asset's return, volatility and correlation with the liability.",
    "pension_frontiers": "The efficient frontiers.",
    "pension_portfolios": "The liability-driven portfolios.",
    "pension_critical_returns": "The return that each goal needs.",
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
