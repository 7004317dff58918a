"""What each table of the balance-sheet study holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import MONEY_UNIT, Answer, Run

TITLE = "Balance sheet"
CONVENTIONS = (
    "Money is in the cash flows' unit. Costs are discounted, and count any run-off after the horizon."
)
TABLES = {
    "balance_sheet_position": """
        Today's funding, and each strategy's hedge ratios and one-year risk.
        A row per `strategy`: `valuation_date`, `illustrative`, the judging `paths`, `assets`, `liability`,
        `market_liability` (on the curves, with no spread), `surplus`, `funding_ratio`; `liability_duration`,
        `asset_duration`, `asset_inflation_duration`; `rate_hedge_ratio`, `inflation_hedge_ratio`;
        `surplus_var`, `surplus_cvar`; a fixed or averaged `discount_rate`, with its spread; `agreed_value`,
        that of the sponsor's schedule. On a basis other than the curves
        alone, `closing_chance_on_curves` is the chance of ending fully funded on those;
        `closing_ratio_on_curves` and `closing_q05_on_curves` are the median and 5% funding ratios.
        Where they apply: the `buy_out_price`, and what the assets would fetch over it as `buy_out_ratio`;
        `members_loss_today`, if the sponsor failed now; `private_assets`;
        the eligible `collateral` and its `headroom_bp`, empty if no rise would use it up; and what meeting
        the buffer takes today, as `buffer_sales` from the waterfall and a `buffer_cut` of the overlays.
    """,
    "balance_sheet_provisions": """
        Buy-out, the sponsor's failure, collateral, private assets and expenses, by year.
        A row per `strategy`, `year` and `month`, with the columns that apply. So far: `chance_bought_out`, if
        the sponsor survives, and `chance_bought_out_before_default`; `chance_of_default` before any buy-out;
        the discounted `members_loss`; `chance_ever_forced_sale`, `chance_ever_hedge_cut`,
        `chance_ever_private_sale`. In the year: `chance_of_forced_sale`, mean `expenses`. On the paths still
        running: `headroom_bp_q05`, `headroom_bp_q50`, `headroom_bp_q95` (2,000 at most), `private_share_q05`,
        `private_share_q50`, `private_share_q95`.
    """,
    "balance_sheet_parts": """
        The funding rule, the instruments and the provisions, in their own words.
        Its `key` under `balance_sheet`, the `name` of its class, and its `description`.
    """,
    "balance_sheet_strategies": """
        Each strategy's objective and costs, its gain, and which is put forward.
        A row per `strategy`: `objective`, `mean_cost`, `tail_cost`, `mean_contributions`, on so many `paths`;
        `gain` over `best_fixed`, also as `fitting_gain` and `choosing_gain`; `gain_kept` (that gain as a
        share of `optimised`'s, empty unless that is clear); the yearly `turnover` and `mix_changes`;
        `within_limits`, `beats_fixed`, the harder worlds that it `fails_in`, `put_forward`; the `objection`
        to one that passes and is not; and for the current mix, the `least_gain` that is worth a change and,
        if it is kept, the `best_alternative`.
        `mean_agreed` is the part of the contributions that is in the sponsor's schedule.
        `gain_without_surplus` is its gain, unchanged, if refunds and the final surplus count for nothing.
        `tail_shortfall` is the part of the tail cost that is still unpaid at the horizon, or in the run-off.
        `chance_doubles_down` is the share of paths on which, below the peak net funding ratio, the mix is at
        some date a tenth more volatile against the liability than at that peak. With a current mix,
        `mean_cost_change` and `tail_cost_change` are this strategy's cost less that mix's, paired by path;
        `objective_change` is the same for the objective, and `mean_surplus_change` for refunds and the final
        surplus together. `chance_costlier` is the share of paths on which it costs more than that mix.
        `chance_of_cost` is the share with a cost above zero, and `cost_if_any` their mean. `largest_growth`
        is the most held in growth assets at any date, on part of the paths. For a table,
        `chance_trigger_adds_risk` is the share of those on which a fall in its measure ever raises that
        volatility by a tenth at once, and `risk_added_at_trigger` is the median such rise;
        `gain_by_date_alone` is its gain if each period holds just one of its mixes.
        `gain_on_curves` is any strategy's
        gain if the last liability is valued on the curves alone, and `mean_cost_on_curves` and
        `tail_cost_on_curves` are its costs then. `largest_risk_over_current` is the highest volatility
        against the liability at any date, as a multiple of the current mix's.
        Where they apply, each with its error: `chance_of_buy_out` by `objective.by_year` or the horizon, and
        `chance_of_buy_out_if_liquid`, were private assets sold at no discount;
        `members_loss`, and `members_loss_share` of their benefits; `chance_of_default` before any buy-out;
        `chance_of_forced_sale`; `mean_expenses`, `mean_forced_sale_costs`, `mean_cut_losses` and
        `mean_sale_discounts`. The chances and the members' losses are also paired with the current mix's, as
        `members_loss_change` and so on. `tail_members_loss` is the mean over the worst paths.
    """,
    "balance_sheet_tornado": """
        Each main assumption moved down and up, with the largest effect on cost first.
        A row per `assumption`, with its `label`, and `side`: the `move` in words, and its `settings`; today's
        `liability`. For the recommendation, held as it is: its `objective` and `objective_change`. For the
        advice there: the `strategy`, whether that `flips`, the share of the fund in today's `mix_moved`, and
        the `regret`, by which holding on is worse. The `swing` is the range of the objective over both sides.
        `cost_rank` goes by that; `advice_rank` by whether it flips, and then by the mix moved.
    """,
    "sweep_advice": """
        At each sweep point, the advice, its gain and what the sponsor pays.
        The point, as in `sweeps`. A row per `role`: what is `recommended` there, the unswept recommendation
        `held` as it is, and the `current` mix. Its `strategy`, `objective`, `mean_cost`, `tail_cost`, and
        `gain` over the current mix; the `regret`, by which the held one is worse than the recommended.
        Contributions in the money of each year, summed to the horizon: `injections_mean`, `injections_q95`,
        `injections_q99`; and in each path's own worst year: `worst_year_mean`, `worst_year_q95`,
        `worst_year_q99`. Where they apply: `chance_of_buy_out`, `members_loss` and the others like them.
    """,
    "sweep_mixes": """
        Today's mix at each sweep point.
        The point, as in `sweeps`. A row per `role`, as in `sweep_advice`, and `asset`: its weight `today`.
    """,
    "balance_sheet_simple_mixes": """
        Matching with a fixed share in one other asset, against the best fixed mix.
        A row per `asset` and its `share`: `objective`, `mean_cost`, `tail_cost`, `gain` over
        `best_fixed`, and `within_limits`.
    """,
    "balance_sheet_mixes": """
        Each strategy's mix today, and on average.
        A row per `strategy` and `asset`: its weight `today` and on `average`, today's `amount`, and whether
        it `is_overlay`. Weights leave out what is held apart.
    """,
    "balance_sheet_triggers": """
        The trigger tables: a weight for each period, band and asset.
        A row per `strategy`, `band` and `asset`: `measure`, `from_year`, `to_year`, `from_ratio`, `to_ratio`,
        `weight`. `time_in_band` is the band's share of its period, on part of the judging paths. At the
        ratio at which the fund enters it, `at_ratio`, it has a `rate_hedge_ratio` and `inflation_hedge_ratio`
        for the payments then left, on today's curves, and a `surplus_risk`: a year's standard deviation of
        the surplus over the liability. A glide path is a table with one band in each period.
    """,
    "balance_sheet_policy": """
        The optimised strategy's average mix by net funding ratio, at three dates.
        A row per `year`, tenth of the paths and `asset`: the mean `weight` held, by median
        `net_funding_ratio`, cut off at ±10.
        `relative_risk` is the mix's volatility against the liability, over that date's median.
    """,
    "balance_sheet_frontier": """
        Mean and tail cost of each kind of strategy, fitted at each tail weight.
        A row per `strategy` and `tail_weight`: `objective`, `mean_cost`, `tail_cost`.
    """,
    "balance_sheet_frontier_mixes": """
        The best fixed mix at each tail weight.
        `tail_weight`, `asset`, `weight`.
    """,
    "balance_sheet_point_mixes": """
        Today's mix at each point of the frontier.
        `strategy`, `tail_weight`, `asset`, and its weight `today`. Here and in the next four tables, a
        strategy put forward that is not on the frontier has no `tail_weight`.
    """,
    "balance_sheet_point_triggers": """
        The trigger table at each tail weight.
        `strategy` and `tail_weight`, then as in `balance_sheet_triggers`.
    """,
    "balance_sheet_point_policy": """
        The optimised strategy's average mixes at each tail weight.
        `strategy` and `tail_weight`, then as in `balance_sheet_policy`.
    """,
    "balance_sheet_point_projection": """
        Each frontier point's course by year, on part of the judging paths.
        `strategy` and `tail_weight`, then as in `balance_sheet_projection`, with the number of `paths` in
        place of the month.
    """,
    "balance_sheet_point_stresses": """
        Each frontier point's balance sheet after each instant stress.
        `strategy` and `tail_weight`, then as in `balance_sheet_stresses`.
    """,
    "balance_sheet_restraints": """
        What each restraint costs the optimised strategy.
        A row per `restraint`: its `max_turnover`, whether it is `in_force`, its `price` in the objective, and
        under it the costs, gain, turnover and `chance_doubles_down` of `balance_sheet_strategies`.
    """,
    "balance_sheet_worlds": """
        Each strategy, unchanged, in each harder world.
        A row per `world` and `strategy`: the `objective`, `mean_cost`, `tail_cost` and `gain` there, on so
        many `paths`; `choosing_gain`; the world's `description`.
    """,
    "balance_sheet_starts": """
        Where each start of the training ended, on the choosing paths.
        A row per `strategy`, trigger `measure` and `start`: its `objective`, and how far it ended `behind`
        the one `kept`.
    """,
    "balance_sheet_blocks": """
        Each block's indexation, total and value, with and without its floor and cap.
        A row per `block`: its `indexation`, `floor`, `cap`, `margin`, `income` and `in_liability`; `total`,
        `value`, `value_without_bounds`, and `market_value` (on the curves, with no spread). A stress of
        costs that names no block moves each that `is_cost`. `drift_value` is what the drift of its
        estimates would add to `value`. Its further `index`, `lag_months`, and `deferred_years` with their
        compounded `deferred_floor` and `deferred_cap`.
    """,
    "balance_sheet_cash_flows": """
        Each block's amounts by year, with its margin but before inflation.
        `block`, `year`, `month`, `amount`. Income is negative.
    """,
    "balance_sheet_sensitivities": """
        What a basis point of rates or inflation adds to each side, by maturity.
        A row per `strategy`, `risk` and `maturity`: what a rise of one basis point adds to `assets` and
        `liability`, and their `hedge_ratio`. These are the PV01 for `rates`, and the IE01 for `inflation`.
    """,
    "balance_sheet_surplus_risk": """
        The VaR and CVaR of the first year's loss of surplus, by source.
        A row per `strategy` and `source`, and one for the total: its part of `var` and `cvar`, and
        `var_alone`.
    """,
    "balance_sheet_projection": """
        The funding ratio, contributions and the chance of running out, by year.
        A row per `strategy` and `year`, with its `month`, in that year's money and after the sponsor has
        paid: the mean and quantiles of the funding ratio, the year's contributions and the assets, from
        `funding_ratio_mean` and `funding_ratio_q05` to `assets_q95`; `liability_mean`, `refunds_mean`;
        `chance_fully_funded`, `chance_ever_fully_funded`, `chance_of_contribution`,
        `chance_ever_contribution`, and `chance_ran_out` (a payment has exceeded the assets by then). With a
        cap on contributions, `chance_cap_reached` by then.
        `total_contributions_q95` is the quantile of all the contributions by then, undiscounted.
        `agreed_mean` is the part of the contributions that is in the sponsor's schedule; the chances are of
        being asked for more.
    """,
    "balance_sheet_discount_rate": """
        The course of an averaged discount rate, with its spread and under any ceiling.
        A row per `year`: the quantiles `q05`, `q25`, `q50`, `q75` and `q95`; and the rate if the long rate
        follows today's `forward` rates.
    """,
    "balance_sheet_costs": """
        The distribution of each strategy's cost, in bins.
        A row per `strategy` and bin from `low` to `high`: the `share` of paths with such a cost. The outer
        bins take in all beyond them.
    """,
    "balance_sheet_tail_sources": """
        Each source's part of the mean and the tail cost, and its own tail.
        A row per `strategy` and `source`: its `mean` over all paths, its mean over the costliest as `tail`,
        and its own tail as `alone`. The source `aftermath` is the run-off after the horizon.
    """,
    "balance_sheet_payment_risks": """
        How far longevity and cost revisions move each block's value.
        A row per `block` and `risk`: the block's `value`, and the standard deviation of its revisions as a
        share of that, `first_year_deviation` and `horizon_deviation`.
    """,
    "balance_sheet_members": """
        Each block's members, as totals.
        A row per `block`: `illustrative`, `members`, `yearly_pensions`; `mean_age` and `share_in_payment`,
        weighted by pension; `equal_members`, the number of equal pensions that would spread the risk as well.
        The figures are empty for fewer than ten members. A block with the `same_members_as` another counts
        only the `members` who have no pension in an earlier one.
    """,
    "balance_sheet_mortality": """
        The life tables and trends used, and the life expectancies that they give.
        A row per `block` and `sex`: the sources of its `life_table`, `improvement` and `trend`;
        `life_expectancy_at_65`, `life_expectancy_at_65_in_20_years`; the trend's `drift` and `volatility`.
    """,
    "balance_sheet_stresses": """
        The assets and the liability after each instant stress.
        A row per `strategy` and `stress`: `assets`, `liability`, `market_liability`, `funding_ratio`,
        `surplus_change`. With collateral: `forced_sales`, the share of the overlays that is a `hedge_cut`,
        and the `collateral_loss` from both, which the other columns count.
    """,
    "balance_sheet_collateral": """
        What a rise in rates would call for, from a mix that borrows.
        A row per `strategy` and `rise`: the amount `borrowed`, the `call`, `free_bonds`, `forced_sales`, and
        the `rise_withstood`.
    """,
    "replay_episodes": """
        Today's fund and each strategy in past episodes, month by month.
        A row per `episode`, `strategy` and `month` from 0, in the money of the day: `assets`, `liability`,
        `funding_ratio`; the month's `payments`, `contributions` and `refunds`; what is `traded` at its end,
        as half of all purchases and sales; the mix's share in `growth` assets; the real month's `date`; and
        whether the strategy is `put_forward`. On the fund's own dates come the columns of what it has in use,
        such as `collateral`, `headroom` after the trade, `least_headroom` at the peak,
        `forced_sales` and `hedge_cut`.
    """,
    "replay_walk_forward": """
        The advice from each past start, and what it then cost.
        A row per `start` and `strategy`: `put_forward`, with the name of the one `chosen`; `current`,
        `best_fixed` and `sixty_forty`. The real `cost`; the `loss`, which is that cost unless the fund has
        another aim; the `forecast_percentile` of the loss, from 0 to 100; that
        forecast's `forecast_mean`, `forecast_q05` and `forecast_q95`; the starting `assets`, `liability` and
        share in `growth`; the `contributions`; the `lowest_funding_ratio` and `last_funding_ratio`; and
        `real_estimated`, where the history had no real curve at the start; any `buy_out_year`.
    """,
}
SETTINGS = ("balance_sheet", "market", "penalties")
YARDSTICKS = tuple(
    f"balance_sheet.{key}" for key in ("valuation.", "horizon_years", "objective.", "surplus_value")
)


def answers(run: Run) -> Iterator[Answer]:
    for today in run.rows("balance_sheet_position")[:1]:
        yield Answer("Valuation date", today["valuation_date"])
        yield Answer(MONEY_UNIT, run.config["balance_sheet"]["money_unit"])
        yield today.answer("Assets", "assets")
        yield today.answer("Liability", "liability")
        yield today.answer("Liability on the curves alone", "market_liability")
        yield today.answer("Funding ratio", "funding_ratio", percent=True)
    for chosen in run.rows("balance_sheet_strategies", put_forward="True"):
        name = chosen["strategy"]
        yield Answer("Strategy put forward", name)
        for row in run.rows("balance_sheet_triggers", strategy=name)[:1]:
            yield Answer("Put forward: triggers on", row["measure"])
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
