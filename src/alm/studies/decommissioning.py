"""What each table of the decommissioning study holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import MONEY_UNIT, Answer, Run

TITLE = "Decommissioning"
CONVENTIONS = """
    Money is in the schedule's unit, discounted at the risk-free rate, and P_T is the final position. The
    error of a difference is paired, path by path. "The scores" are the columns of `strategies` from
    `expected_penalty` to `initial_share`. `fitted_under` is a model, and is empty for `constant_mix` and your
    own rules. `gain_over_best_mix` is over the `best_constant_mix` fitted under the same model, or else the
    first.
"""
TABLES = {
    "strategies": """
        Each strategy's expected penalty, final position, injections and turnover.
        `model`, `penalty`, `strategy`, `expected_penalty`, `standard_error`; the quantiles of P_T `q01`,
        `q02`, `q05`, `q10`, `q20`, `q30`, with `q01_error`; `mean_position`; `var95`, `cvar95`, `var99`,
        `cvar99`; for total injections `injection_chance`, `injected_mean`, `injected_q95`, `injected_q99`,
        `injected_q99_error`; `turnover`, `initial_share`; `gain_kept` (the share of the optimum's gain over
        the constant mix, empty where that gain is not clear) and its paired `gain_kept_error`;
        `gain_over_mix` (the constant mix's penalty less this one) and its paired `gain_over_mix_error`;
        `win_rate` and `quantile_win_rate` against that mix; the upside `q50`, `q75`, `q90` and
        `surplus_chance`.
    """,
    "strategy_notes": """
        Each strategy in words.
        `model`, `penalty`, `strategy`, `kind` (rule, known or user), `description`.
    """,
    "rule_choice": """
        The candidates against both fixed mixes, simplest first, and the one put forward.
        `model`, `penalty`, `strategy` (both mixes, then the candidates), `expected_penalty`, `gain_over_mix`,
        `gain_over_best_mix`, their errors, `put_forward`.
    """,
    "first_year_shares": """
        The cost of holding each share for a year, then following the rule put forward.
        For the first `model` and its `penalty`: `strategy`, the `share` held for a year, `expected_penalty`,
        `extra_penalty` (over the least), its error, `as_well`.
    """,
    "shares_reached": """
        How often the rule put forward holds each range of equity shares.
        `model`, `penalty`, the `strategy` put forward, `from_share`, `to_share`, `paths_reaching`,
        `time_share`.
    """,
    "trigger_table": """
        Bands of the net funding ratio, their equity shares, and how often each is reached.
        `model`, `penalty`, `from_ratio` (included), `to_ratio`, `share`, in rising order; the two open ends
        are empty. `paths_reaching` is the share of paths that are ever in the band, and `time_share` that of
        all months, on the first 12,288 paths.
    """,
    "gap_table": """
        The same for bands of the gap over the assets.
        As in `trigger_table`.
    """,
    "stressed_worlds": """
        The premium and volatility of the two stressed worlds.
        `world`, `premium`, `volatility`.
    """,
    "rules": """
        The coefficients of each rule.
        `model`, `penalty`, `rule`, `term`, `coefficient`. `x` is the net funding ratio and `t` the time in
        years.
    """,
    "regret": """
        Each model's rules under every model, under stress, and on resampled history.
        `world` (a model, `history`, `stress_lower_premium` or `stress_higher_volatility`), `fitted_under`,
        `strategy`, `penalty`, `expected_penalty`, `standard_error`, `gain_over_mix` (that world's constant
        mix's penalty less this one), `gain_over_mix_error`, `q01` (of the final position), `injected_q99`,
        `regret` (this penalty less the least in that world), `regret_error`, `gain_over_best_mix`.
    """,
    "regret_positions": """
        The final position of each model's quadratic rule in each world, in bins.
        `world`, `fitted_under`, `strategy` (the quadratic rule), and bins as in `final_positions`.
    """,
    "moving_rate": """
        The rules with the discount rate and inflation fixed or moving.
        `world` (`fixed`, `rate`, or `rate_and_inflation`), `fitted_under`, `strategy`, `penalty`, the scores,
        `gain_over_mix`, `gain_over_mix_error`, `extra_penalty` (over the same strategy's in `fixed`),
        `extra_penalty_error`, `gain_over_best_mix`.
    """,
    "moving_rate_fan": """
        Quantiles of the moving discount rate and liability, by year.
        `variable` (`discount_rate`, or `liability` with both rate and inflation moving), `year`, `fixed` (the
        base case's value), `mean`, `q01`, `q05`, `q25`, `q50`, `q75`, `q95`, `q99`.
    """,
    "rule_transfer": """
        Rules fitted at one sweep point, run at the others.
        `model`, `penalty`, `sweep`, `world` (a sweep point), `strategy`, `fitted_at` (a point: any for
        `quadratic`, the unswept one for the tuned rules, empty for `constant_mix`), `extra_penalty` (over
        that world's own `quadratic`), `extra_penalty_error`, the scores, `gain_over_mix`,
        `gain_over_mix_error`, `gain_over_best_mix`, `day_one_cost`, and the main scores again after
        `same_assets_`.
    """,
    "sweep_rules": """
        The regressed rules at each sweep point.
        The point, as in `sweeps`, then as in `rules`.
    """,
    "injections": """
        The chance and size of injections, by year.
        `model`, `penalty`, `strategy`, `year`, the `chance` of one in that year, and its `mean`,
        `mean_if_any`, `q95`, `q99`. Of the fitted rules, `market_aware` is left out.
    """,
    "final_positions": """
        The distribution of the final position, in bins.
        `model`, `penalty`, `strategy`, a bin of P_T from `low` to `high`, its `density`, and the `cumulative`
        share up to `high`. The fitted rules, but for `market_aware`, have bins of their own.
    """,
    "liability": """
        The liability and the payments, by year.
        `year`, `liability`, `required` (the bonds that would meet all payments to the horizon and the
        liability there), `paid` in the year just ended.
    """,
    "equity_models": """
        The equity models' parameters, given or fitted.
        `model`, `type`, `parameter`, the `value` used, what it was `fitted_to`, and history's `estimate` with
        its `standard_error`. `premium` is μ − r. The MMM's `alpha0` estimate is for the start of history.
    """,
    "rule_fits": """
        How much of the optimum each regression explains.
        `model`, `penalty`, `rule`, `r_squared`, and the range `x_low` to `x_high` that holds 99% of the
        funding ratios.
    """,
    "rules_by_date": """
        Quadratic and cubic fits of the optimum at single dates.
        `model`, `penalty`, `year`, `rule` (quadratic or cubic), `term`, `coefficient`, `r_squared`.
    """,
    "policy_samples": """
        The optimal share against the funding ratio, on sample paths.
        `model`, `penalty`, `year`, `funding_ratio`, `share`: the optimum on 400 paths at four dates.
    """,
    "sample_paths": """
        The index, assets, injections and optimal share along sample paths.
        `model`, `penalty`, `path`, `year`, `liability`, `index`, `assets`, `injected`, `share`: 30 paths
        under the optimum, by quarter.
    """,
    "solver_checks": """
        The solver's value beside its simulation.
        `model`, `penalty`, `solver_value`, `simulated_value`, `standard_error`, `agrees`, `off_grid_share`,
        and the grid's `gap_nodes`, `injection_nodes`, `state_nodes`.
    """,
    "published_comparison": """
        Scaled quantiles beside those of Warin (2016).
        `model`, `penalty`, `paper_table`, `strategy`, quantile `level`, `published`, `ours` over the fitted
        `scale`. Only for the paper's own case.
    """,
    "published_win_rates": """
        How often each optimum beats the constant mix, beside that paper's figure.
        For that case too: `model`, `penalty`, how often the optimum ends above the constant mix, as
        `published`, and our `win_rate` and `quantile_win_rate`.
    """,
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
