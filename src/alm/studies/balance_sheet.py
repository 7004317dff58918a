"""What each table of the balance-sheet study holds."""

TITLE = "Balance sheet"
TABLES = {
    "balance_sheet_position": "Today's funding, and each strategy's hedge ratios and one-year risk.",
    "balance_sheet_strategies": "Each strategy's objective and costs, its gain, and which is put forward.",
    "balance_sheet_mixes": "Each strategy's mix today, and on average.",
    "balance_sheet_triggers": "The trigger tables: a weight for each period, band and asset.",
    "balance_sheet_policy": "The optimised strategy's average mix by net funding ratio, at three dates.",
    "balance_sheet_frontier": "Mean and tail cost of each kind of strategy, fitted at each tail weight.",
    "balance_sheet_frontier_mixes": "The best fixed mix at each tail weight.",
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
