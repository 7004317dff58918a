"""What each table of the decommissioning study holds."""

TITLE = "Decommissioning"
TABLES = {
    "strategies": "Each strategy's expected penalty, final position, injections and turnover.",
    "strategy_notes": "Each strategy in words.",
    "trigger_table": "Bands of the net funding ratio, each with its equity share.",
    "rules": "The coefficients of each rule.",
    "regret": "Each model's rules under every model, and on resampled history.",
    "regret_positions": "The final position of each model's quadratic rule in each world, in bins.",
    "moving_rate": "The rules with the discount rate and inflation fixed or moving.",
    "moving_rate_fan": "Quantiles of the moving discount rate and liability, by year.",
    "rule_transfer": "Rules fitted at one sweep point, run at the others.",
    "sweep_rules": "The regressed rules at each sweep point.",
    "injections": "The chance and size of injections, by year.",
    "final_positions": "The distribution of the final position, in bins.",
    "liability": "The liability and the payments, by year.",
    "equity_models": "The equity models' parameters, given or fitted.",
    "rule_fits": "How much of the optimum each regression explains.",
    "rules_by_date": "Quadratic and cubic fits of the optimum at single dates.",
    "policy_samples": "The optimal share against the funding ratio, on sample paths.",
    "sample_paths": "The index, assets, injections and optimal share along sample paths.",
    "solver_checks": "The solver's value beside its simulation.",
    "published_comparison": "Scaled quantiles beside those of Warin (2016).",
}
