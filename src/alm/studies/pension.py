"""What each table of the pension study holds."""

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
