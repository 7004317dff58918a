"""What each table of the balance-sheet study holds."""

TITLE = "Balance sheet"
TABLES = {
    "balance_sheet_position": "Today's funding, and each strategy's hedge ratios and one-year risk.",
    "balance_sheet_holdings": "Each strategy's mix today.",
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
