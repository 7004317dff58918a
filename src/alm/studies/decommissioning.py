"""What each table of the decommissioning study holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import MONEY_UNIT, Answer, Run

TITLE = "Decommissioning"
TABLES = {
    "strategies": "Each strategy's expected penalty, final position, injections and turnover.",
    "strategy_notes": "Each strategy in words.",
    "rule_choice": "The candidates against both fixed mixes, simplest first, and the one put forward.",
    "first_year_shares": "The cost of holding each share for a year, then following the rule put forward.",
    "shares_reached": "How often the rule put forward holds each range of equity shares.",
    "trigger_table": "Bands of the net funding ratio, their equity shares, and how often each is reached.",
    "gap_table": "The same for bands of the gap over the assets.",
    "stressed_worlds": "The premium and volatility of the two stressed worlds.",
    "rules": "The coefficients of each rule.",
    "regret": "Each model's rules under every model, under stress, and on resampled history.",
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
    "published_win_rates": "How often each optimum beats the constant mix, beside that paper's figure.",
}
SETTINGS = ("fund", "decommissioning", "equity_models", "penalties", "history", "esg")


def answers(run: Run) -> Iterator[Answer]:
    settings = run.config["decommissioning"]
    model, penalty = settings["models"][0], settings["penalty"]
    yield Answer(MONEY_UNIT, run.config["fund"]["money_unit"])
    yield Answer("Model and penalty", f"{model}, {penalty}")
    for row in run.rows("liability")[:1]:
        yield row.answer("Liability", "liability")
    for strategy, whose in (("optimal", "Optimum"), ("constant_mix", "Constant mix")):
        where = {"model": model, "penalty": penalty, "subject": strategy}
        for metric, words in (
            ("initial_share", "equities today"),
            ("expected_penalty", "expected penalty"),
            ("q01", "final position, worst 1%"),
            ("injected_q99", "injections, worst 1%"),
        ):
            for row in run.rows("headline", **where, metric=metric):
                yield row.answer(f"{whose}: {words}", percent=metric == "initial_share")
