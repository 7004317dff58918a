"""What each table of the solvency study holds, and what `alm compare` shows of it."""

from collections.abc import Iterator

from alm.comparison.run import Answer, Run

TITLE = "Solvency"
TABLES = {
    "solvency_parameters": "The problem's inputs.",
    "solvency_solution": "The value, risky share and withdrawal threshold at 100% funded.",
    "solvency_curves": "The value and risky share, by funding ratio.",
    "solvency_thresholds": "The solution as the benefit of a withdrawal varies.",
    "solvency_checks": "How closely the solution meets its equations.",
    "solvency_strategies": "The optimum and its neighbours, simulated.",
    "solvency_simulation": "The simulation's size and verdicts.",
    "solvency_path": "One typical path.",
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
