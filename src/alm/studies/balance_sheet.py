"""What each table of the balance-sheet study holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import MONEY_UNIT, Answer, Run

TITLE = "Balance sheet"
TABLES = {
    "balance_sheet_position": "Today's funding, and each strategy's hedge ratios and one-year risk.",
    "balance_sheet_strategies": "Each strategy's objective and costs, its gain, and which is put forward.",
    "balance_sheet_mixes": "Each strategy's mix today, and on average.",
    "balance_sheet_triggers": "The trigger tables: a weight for each period, band and asset.",
    "balance_sheet_policy": "The optimised strategy's average mix by net funding ratio, at three dates.",
    "balance_sheet_frontier": "Mean and tail cost of each kind of strategy, fitted at each tail weight.",
    "balance_sheet_frontier_mixes": "The best fixed mix at each tail weight.",
    "balance_sheet_point_mixes": "Today's mix at each point of the frontier.",
    "balance_sheet_point_triggers": "The trigger table at each tail weight.",
    "balance_sheet_point_policy": "The optimised strategy's average mixes at each tail weight.",
    "balance_sheet_point_projection": "Each frontier point's course by year, on part of the judging paths.",
    "balance_sheet_point_stresses": "Each frontier point's balance sheet after each instant stress.",
    "balance_sheet_restraints": "What each restraint costs the optimised strategy.",
    "balance_sheet_worlds": "Each strategy, unchanged, in each harder world.",
    "balance_sheet_starts": "Where each start of the training ended, on the choosing paths.",
    "balance_sheet_blocks": "Each block's indexation, total and value, with and without its floor and cap.",
    "balance_sheet_cash_flows": "Each block's amounts by year, with its margin but before inflation.",
    "balance_sheet_sensitivities": "What a basis point of rates or inflation adds to each side, by maturity.",
    "balance_sheet_surplus_risk": "The VaR and CVaR of the first year's loss of surplus, by source.",
    "balance_sheet_projection": "The funding ratio, contributions and the chance of running out, by year.",
    "balance_sheet_costs": "The distribution of each strategy's cost, in bins.",
    "balance_sheet_tail_sources": "Each source's part of the mean and the tail cost, and its own tail.",
    "balance_sheet_payment_risks": "How far longevity and cost revisions move each block's value.",
    "balance_sheet_members": "Each block's members, as totals.",
    "balance_sheet_mortality": "The life tables and trends used, and the life expectancies that they give.",
    "balance_sheet_stresses": "The assets and the liability after each instant stress.",
    "balance_sheet_collateral": "What a rise in rates would call for, from a mix that borrows.",
}
SETTINGS = ("balance_sheet", "market", "penalties")


def answers(run: Run) -> Iterator[Answer]:
    for today in run.rows("balance_sheet_position")[:1]:
        yield Answer("Valuation date", today["valuation_date"])
        yield Answer(MONEY_UNIT, run.config["balance_sheet"]["money_unit"])
        yield today.answer("Assets", "assets")
        yield today.answer("Liability", "liability")
        yield today.answer("Funding ratio", "funding_ratio", percent=True)
    for chosen in run.rows("balance_sheet_strategies", put_forward="True"):
        name = chosen["strategy"]
        yield Answer("Strategy put forward", name)
        for row in run.rows("balance_sheet_mixes", strategy=name):
            yield row.answer(f"Put forward: {row['asset']} today", "today", percent=True, sampled=True)
        for whose, strategy in (("Put forward", name), ("Current mix", "current")):
            for row in run.rows("balance_sheet_strategies", strategy=strategy):
                for column in ("objective", "mean_cost", "tail_cost"):
                    yield row.answer(f"{whose}: {column.replace('_', ' ')}", column)
            for row in run.rows("headline", subject=strategy, metric="surplus VaR"):
                yield row.answer(f"{whose}: one-year VaR")
            for metric in ("chance fully funded", "chance of running out"):
                for row in run.rows("headline", subject=strategy, metric=metric):
                    yield row.answer(f"{whose}: {metric}", percent=True)
