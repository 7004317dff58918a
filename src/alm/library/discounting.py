"""What a basis off the curves does by the horizon, which can decide the cost without any asset's help."""

import numpy as np

from alm.arrays import DT, MONTHS_PER_YEAR
from alm.balance_sheet.bases import PathRates
from alm.balance_sheet.projection import QUANTILES, year_ends
from alm.findings import Output, Rows
from alm.library.scheme import Scheme
from alm.markets.economy.scenario_file import JUDGING

_NOTABLE_RISE = 0.005


def add_discount_rates(output: Output, scheme: Scheme, columns: list[str]) -> None:
    liability, step = scheme.liability, scheme.scenarios.step
    if liability.basis.kind != "average":
        return
    dates = year_ends(liability.steps, MONTHS_PER_YEAR // step)
    averages = [
        PathRates(chunk.curves, liability.needs, chunk.columns, step).basis_rates(liability.basis)[dates]
        for chunk in scheme.scenarios.chunks(JUDGING, columns)
    ]
    levels = np.quantile(scheme.quoted_rate(np.hstack(averages)), list(QUANTILES.values()), axis=1).T
    today = PathRates(scheme.file.curves, liability.needs, scheme.scenarios.start(), step)
    forwards = scheme.quoted_rate(today.forward_average(liability.basis, liability.steps + 1)[dates, 0])
    rows: Rows = [
        {"year": round(date * step * DT, 9)}
        | dict(zip(QUANTILES, own.tolist(), strict=True))
        | {"forward": forward}
        for date, own, forward in zip(dates, levels, forwards.tolist(), strict=True)
    ]
    output.add("balance_sheet_discount_rate", rows)
    first, last = rows[0]["q50"], rows[-1]
    text = (
        f"The discount rate, {first:.1%} today, goes to a median of {last['q50']:.1%} in year "
        f"{last['year']:.3g} ({last['q05']:.1%} to {last['q95']:.1%} on nine paths in ten). Today's forward "
        f"rates would take it to {last['forward']:.1%}."
    )
    if last["q50"] - last["forward"] > _NOTABLE_RISE / 2:
        text += " The difference is the scenarios' doing, and is not in today's prices."
    ceiling, rises = scheme.settings.valuation.ceiling, last["q50"] - first > _NOTABLE_RISE
    text += " No legal ceiling is applied." if ceiling is None else f" Its ceiling is {ceiling:.1%}."
    text += " The rise shrinks the liability, and the projected funding and costs rest on it." * rises
    # Where today's prices take the rate to its ceiling, the level is the fund's rule and not the scenarios'.
    if rises and (ceiling is None or last["forward"] < ceiling - 1e-9):
        output.warn("discount_rate_rises", text, today=first, **last)
    else:
        output.assume("discount_rate_moves", text, today=first, **last)
