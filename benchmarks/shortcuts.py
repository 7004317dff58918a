"""Each objective with `strategies.shortcuts` less that without, in the standard errors of the latter."""

import sys

import pandas as pd

import alm

SWEEPS = {"balance_sheet.sponsor.recovery_years": [1, 12], "balance_sheet.surplus_value": [0.2]}


def objectives(results: alm.Results) -> pd.DataFrame:
    columns = ["objective", "objective_error"]
    swept = results.table("sweeps").query("metric == 'objective'")
    swept = swept.rename(columns=dict(zip(("value", "standard_error"), columns, strict=True)))
    parts = {
        "strategies": results.table("balance_sheet_strategies").assign(at=""),
        "frontier": results.table("balance_sheet_frontier").rename(columns={"tail_weight": "at"}),
        "sweep points": swept.rename(columns={"subject": "strategy", "point": "at"}),
    }
    return pd.concat({name: own.set_index(["strategy", "at"])[columns] for name, own in parts.items()})


def main(names: list[str]) -> None:
    worst = 0.0
    for name in names:
        study = alm.Study.example(name).change({"balance_sheet.sweeps": SWEEPS})
        both = [study.change({"balance_sheet.strategies.shortcuts": own}).run() for own in (True, False)]
        quick, slow = map(objectives, both)
        behind = (quick["objective"] - slow["objective"]) / slow["objective_error"]
        for part, own in behind.groupby(level=0):
            print(
                f"{name}, {part}: from {own.min():+.2f} to {own.max():+.2f}, at {own.idxmax()[1:]}",
                flush=True,
            )
        worst = max(worst, behind.max())
    if worst > 2:
        raise SystemExit("The aim is at most +2.")


if __name__ == "__main__":
    main(sys.argv[1:] or ["closed_scheme", "nuclear"])
