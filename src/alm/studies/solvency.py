"""What each table of the solvency study holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import Answer, Run

TITLE = "Solvency"
CONVENTIONS = """
    Money is in units of today's liability, x is the funding ratio, and a `value` is g. In
    `solvency_strategies`, each simulated figure has a `_standard_error` column beside it.
"""
TABLES = {
    "solvency_parameters": """
        The problem's inputs.
        A row per input: `parameter`, `value`, `illustrative`.
    """,
    "solvency_solution": """
        The value, risky share and withdrawal threshold at 100% funded.
        A row per `case` (the configured one, then the one without withdrawals): `withdrawal_benefit`; at x =
        1, `value`, `present_cost` (θ g), `share` and `no_investment_value` (cash only); `threshold`;
        `full_share_from` (the x from which the share is 1); `exponent` (η).
    """,
    "solvency_curves": """
        The value and risky share, by funding ratio.
        A row per `case` and `funding_ratio`, up to 10: `value`, `share`, `no_investment_value`.
    """,
    "solvency_thresholds": """
        The solution as the benefit of a withdrawal varies.
        A row per `withdrawal_benefit`, where θ exceeds μ and δ: `threshold`, `full_share_from`, and `value`
        and `share` at x = 1.
    """,
    "solvency_checks": """
        How closely the solution meets its equations.
        A row per `check`: `violation`, `tolerance`, `passed`.
    """,
    "solvency_strategies": """
        The optimum and its neighbours, simulated.
        A row per `strategy`: `share` at x = 1, `threshold`, `value`, `excess` over the optimum; the present
        values `injections` and `withdrawals` over the simulated years, and the quantile `injections_q95`.
    """,
    "solvency_simulation": """
        The simulation's size and verdicts.
        One row: `paths`, `years`, `steps`, `remainder_weight`, `agrees` (with g(1)), `unbeaten` (by any
        neighbour).
    """,
    "solvency_path": """
        One typical path.
        A row per `year`: `liability`, `wealth`, `share`, and the undiscounted totals
        `injected` and `withdrawn`.
    """,
}
SETTINGS = ("solvency",)


def answers(run: Run) -> Iterator[Answer]:
    for metric, label in (
        ("present cost", "Present cost, as a share of the liability"),
        ("share", "Risky share when fully funded"),
        ("threshold", "Withdrawals begin at"),
    ):
        for row in run.rows("headline", subject="solvency", metric=metric):
            yield row.answer(label, percent=True)
