"""What each table of the solvency study holds."""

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
