"""The fund: what it owes, and the words that the rest of the section uses."""

import numpy as np
import pandas as pd

from alm.report.blocks import Block, Chart, Heading, Table, Text
from alm.report.sections.decommissioning.view import View
from alm.report.style import INK, RULE, money_axis, new_figure, whole_axis
from alm.text.numbers import amount
from alm.text.settings import setting_value
from alm.text.wording import month_name, share

_CHECKS = {1: "once", 2: "twice"}


def summary(view: View) -> str:
    start = month_name(view.fund["valuation_date"])
    liability = view.money(view.results.table("liability")["liability"][0], digits=4)
    return (
        f"A liability of {liability} on 1 {start}, {share(view.fund['funding_ratio'])} funded, judged "
        f"over {view.horizon}. Amounts are discounted at the risk-free rate. Equities follow {_model(view)}. "
        f"Bonds are taken as riskless, and payments as certain.{_deficit(view)}"
    )


def _deficit(view: View) -> str:
    """The sponsor gets no recovery period, so much of what is injected can be today's deficit."""
    fund = view.fund
    deficit = (1 - fund["funding_ratio"]) * view.results.table("liability")["liability"][0]
    if deficit <= 0 or fund["horizon_years"] * fund["checks_per_year"] < 1 - 1e-9:
        return ""
    return (
        f" Today's deficit is {view.money(deficit)}: what remains of it at the first check is injected at "
        "once, and counts in the totals."
    )


def _model(view: View) -> str:
    """The leading model, on which every answer rests."""
    model = view.models[0]
    rows = view.results.table("equity_models", model=model).set_index("parameter")
    fitted = rows["fitted_to"].drop(["initial_index", "initial_state"], errors="ignore").notna()
    source = "fitted" if fitted.all() else "partly assumed" if fitted.any() else "assumed"
    if view.model_type(model) != "black_scholes":
        return f"{view.model_name(model)}, with {source} parameters"
    premium, volatility = (share(round(rows["value"][name], 3)) for name in ("premium", "volatility"))
    return f"{view.model_name(model)}: {premium} a year over bonds, with {volatility} volatility ({source})"


def terms(view: View) -> tuple[str, ...]:
    fund, checks = view.fund, view.fund["checks_per_year"]
    rates = {key: setting_value(key, fund[key]) for key in ("discount_rate", "inflation", "risk_free_rate")}
    penalty = view.penalty_formula(view.study["penalty"])
    return (
        (
            f"The fund holds bonds and equities, and meets payments that grow by {rates['inflation']} a "
            f"year. Its liability is their value at a real rate of {rates['discount_rate']}. Whenever "
            f"assets are below it at a check, {_CHECKS.get(checks, f'{checks} times')} a year, the sponsor "
            f"injects the difference. All amounts are in {view.unit}, discounted at the risk-free rate of "
            f"{rates['risk_free_rate']}, so bonds earn nothing in these figures."
        ),
        (
            f"The final position is the assets after {view.horizon}, less the liability then and all "
            f"injections. A shortfall s in it costs the penalty {penalty}; a surplus earns nothing. "
            "That penalty is an assumed preference, which the sponsor should confirm. "
            f"Strategies are ranked by their expected penalty on the same {view.study['paths']:,} simulated "
            "paths, none of which was used to fit a rule. The optimum is the strategy with the least "
            "expected penalty: too intricate to adopt, it shows how much there is to gain."
        ),
    )


def blocks(view: View) -> list[Block]:
    return [
        Heading("The fund and the question"),
        *map(Text, terms(view)),
        *((_chart(view), _periods(view)) if view.results.table("liability")["paid"].any() else ()),
    ]


def _chart(view: View) -> Chart:
    rows = view.results.table("liability")
    figure, (owed, paid) = new_figure(1, 2, height=2.6)
    owed.plot(rows["year"], rows["liability"], color=INK)
    owed.fill_between(rows["year"], rows["liability"], color=RULE, alpha=0.3, linewidth=0)
    paid.bar(rows["year"][1:], rows["paid"][1:], width=0.8 * min(1, rows["year"].max()), color=RULE)
    for axes, title in ((owed, "Liability"), (paid, "Paid in the year")):
        axes.set(title=title, xlabel="Year", ylabel=view.unit, ylim=(0, None))
        money_axis(axes.yaxis)
        whole_axis(axes.xaxis)
    last = rows["liability"].iloc[-1]
    caption = f"The fund pays {view.money(rows['paid'].sum())} within {view.horizon}, and "
    caption += f"{view.money(last)} is still owed then." if last > 0 else "nothing is owed after that."
    return Chart("fund_liability", "What the fund owes and pays", caption, figure)


def _periods(view: View) -> Table:
    rows = view.results.table("liability")[1:]
    length = next(years for years in (1, 5, 10, 20) if len(rows) <= 8 * years)
    columns = {"Years": ["Paid", "Liability at the end"]}
    for _, period in rows.groupby(np.arange(len(rows)) // length):
        first, last = (f"{year:.4g}" for year in period["year"].iloc[[0, -1]])
        columns[first if first == last else f"{first} to {last}"] = [
            amount(period["paid"].sum()),
            amount(period["liability"].iloc[-1]),
        ]
    caption = "Inflated, then discounted at the risk-free rate."
    return Table(f"Payments and liability by period, in {view.unit}", caption, pd.DataFrame(columns))
