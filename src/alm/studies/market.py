"""What each table of the market holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import Answer, Run

TITLE = "The market"
TABLES = {
    "market_scenarios": "The scenarios' size and date, and the history behind them.",
    "market_quotes": "Today's quotes, and the zero rates that they give.",
    "market_curves": "Today's nominal, real and breakeven zero rates, compounded yearly.",
    "market_fans": "Quantiles of rates and inflation, by year.",
    "market_assets": "Each asset's return and risk over the first ten years.",
    "market_correlations": "Correlations of yearly returns over cash, changes in rates and inflation.",
    "market_parameters": "The model's parameters, by their keys under market.model.",
    "market_martingale": "Mean deflated values under the pricing measure, which should be 1.",
    "market_history": "The model beside history.",
    "market_backtest": "Where outcomes fell in past forecasts, with a verdict for each variable.",
}
SETTINGS = ("market",)


def answers(run: Run) -> Iterator[Answer]:
    for row in run.rows("market_curves"):
        if row.number("maturity") in (10, 30) and row["curve"] != "breakeven":
            label = f"{row['curve'].capitalize()} zero rate, {row.number('maturity'):g} years"
            yield row.answer(label, "zero_rate", percent=True)
    for row in run.rows("market_assets"):
        yield row.answer(f"Mean return: {row['asset']}", "arithmetic_return", percent=True)
