"""Regress short rules on the optimal policy, over the fitting paths."""

import numpy as np

from alm.arrays import DT
from alm.fund.policy import Policy
from alm.fund.rules.polynomial import LINEAR_QUADRATIC, QUADRATIC
from alm.fund.rules.regression import Sample, fit_all_dates, fit_one_date, sample
from alm.stages.common.fund_case import Case
from alm.stages.settings.fund import Regress
from alm.workflow.task import Task

# Times 240 dates: more would not move a coefficient's second decimal.
_MOST_PATHS = {"sobol": 6144, "independent": 20_000}
_SHOWN_DATES, _SHOWN_PATHS = 4, 400


def run(task: Task[Regress]) -> None:
    case = Case(task)
    world = case.first_world(_MOST_PATHS[case.paths.sampling])
    data = sample(world, Policy.load(task.needs["policy"].artifact))
    fits = {
        "quadratic": fit_all_dates(data, QUADRATIC),
        "linear_quadratic": fit_all_dates(data, LINEAR_QUADRATIC),
    }
    task.save("rules", {name: fit.coefficients for name, fit in fits.items()})
    rows = [
        {"rule": name, "term": term, "coefficient": coefficient}
        for name, fit in fits.items()
        for term, coefficient in fit.coefficients.items()
    ]
    case.write_table("sweep_rules", rows)
    if not task.settings.in_detail:
        return
    case.write_table("rules", rows)
    low, high = np.quantile(data.ratios[:, :2000], [0.005, 0.995])
    case.write_table(
        "rule_fits",
        (
            {"rule": name, "r_squared": fit.r_squared, "x_low": low, "x_high": high}
            for name, fit in fits.items()
        ),
    )
    _by_date(case, data)


def _by_date(case: Case, data: Sample) -> None:
    # At t = 0 every path has the same funding ratio, so there is nothing to fit.
    later = data.months[1:]
    fitted = [month for month in later if month % 12 == 0] or later
    shown = sorted(
        {fitted[int(place)] for place in np.linspace(0, len(fitted) - 1, _SHOWN_DATES)} if fitted else ()
    )
    case.write_table(
        "rules_by_date",
        (
            {"year": month * DT, "rule": name, "term": term, "coefficient": value, "r_squared": fit.r_squared}
            for month in fitted
            for name, fit in (
                ("quadratic", fit_one_date(data, month, 2)),
                ("cubic", fit_one_date(data, month, 3)),
            )
            for term, value in fit.coefficients.items()
        ),
    )
    case.write_table(
        "policy_samples",
        (
            {"year": month * DT, "funding_ratio": ratio, "share": share}
            for month in shown
            for ratio, share in zip(
                data.ratios[data.months.index(month), :_SHOWN_PATHS],
                data.shares[data.months.index(month), :_SHOWN_PATHS],
                strict=True,
            )
        ),
    )
