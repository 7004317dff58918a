"""The case and the figures of X. Warin (2016), arXiv:1611.04877, to set our own beside.

The paper divides P_T by one sample's worst loss, which is noise. So each model's results are compared
after fitting one scale, by least squares on the constant mix's column.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from alm.arrays import Floats
from alm.fund.liability import Fund, present_values
from alm.fund.penalty import Penalty
from alm.fund.scores import wins
from alm.fund.simulation import Outcome
from alm.markets.equity.black_scholes import BlackScholes
from alm.markets.equity.mmm import MinimalMarket
from alm.markets.equity.model import EquityModel

MODELS = {"black_scholes": BlackScholes(0.05, 0.18), "mmm": MinimalMarket(2.317, 0.0542, 100)}
PENALTIES = {"g1": Penalty((1, 0.4)), "g2": Penalty((1, 0.4, 4e-4)), "g3": Penalty((1, 0.4, 4e-5))}
RULE = {"1": 0.731, "x": -0.377, "x^2": -0.113}
CONSTANT_MIX = 0.5
LIABILITY = 23_350

_LEVELS = (0.01, 0.02, 0.05, 0.10, 0.20, 0.30)
_TABLE_4_LEVELS = (0.01, 0.02, 0.03, 0.05, 0.10, 0.20)
_CONSTANT_MIX_COLUMNS = {
    "black_scholes": (3, _LEVELS, (-0.62889, -0.55947, -0.452577, -0.354676, -0.236149, -0.14848)),
    "mmm": (4, _TABLE_4_LEVELS, (-0.64045, -0.56887, -0.52499, -0.46535, -0.37876, -0.28117)),
}
_COLUMNS = {
    ("black_scholes", "g1", "optimal"): (2, (-0.72380, -0.59356, -0.37616, -0.21702, -0.11440, -0.07264)),
    ("black_scholes", "g2", "optimal"): (2, (-0.57396, -0.47763, -0.35093, -0.26972, -0.19472, -0.1533)),
    ("black_scholes", "g3", "optimal"): (2, (-0.62012, -0.51152, -0.35795, -0.25986, -0.17181, -0.12504)),
    ("black_scholes", "g3", "published_rule"): (
        3,
        (-0.55169, -0.477519, -0.37311, -0.29359, -0.20869, -0.15636),
    ),
    ("mmm", "g3", "optimal"): (5, (-0.63119, -0.51733, -0.394088, -0.31676, -0.25002, -0.21365)),
    ("mmm", "g3", "linear_quadratic"): (5, (-0.57322, -0.495545, -0.38883, -0.31524, -0.24987, -0.21256)),
    ("mmm", "g3", "quadratic"): (5, (-0.52199, -0.469857, -0.39486, -0.3374, -0.2779036, -0.23951)),
}
# How often its text has each Black-Scholes optimum's distribution above the constant mix's.
_WIN_RATES = {"g1": 0.42, "g2": 0.30, "g3": 0.35}


def fund() -> Fund:
    """Table 1's amounts, each spread over the five years around its date, from January 2015."""
    payments = np.repeat(np.array([200, 950, 5550, 7950, 2700, 1500, 500]) / 60, 60)[30:]
    payments *= LIABILITY / present_values(payments, 0.026)[0]
    return Fund(real_payments=payments, months=240, discount_rate=0.026, inflation=0.02, risk_free_rate=0.02)


def case_of(own: Fund, model: EquityModel, penalty: Penalty) -> tuple[str, str] | None:
    """The paper's names for this model and penalty, if the whole case is the paper's."""
    models = [name for name, known in MODELS.items() if _same(known.describe(), model.describe())]
    penalties = [name for name, known in PENALTIES.items() if known == penalty]
    if models and penalties and _same(fund().describe(), own.describe()):
        return models[0], penalties[0]
    return None


def suits_another_size(penalty: Penalty, own: Fund) -> bool:
    """Whether one of the paper's penalties meets a fund over ten times larger or smaller than its own."""
    return penalty in PENALTIES.values() and not 0.1 < own.liability[0] / LIABILITY < 10


def comparison(case: tuple[str, str], finals: Mapping[str, Floats]) -> list[dict[str, Any]]:
    table, levels, column = _CONSTANT_MIX_COLUMNS[case[0]]
    mix = np.quantile(finals["constant_mix"], levels)
    scale = float(mix @ mix / (mix @ column))
    columns = {"constant_mix": (table, levels, column)}
    columns |= {
        key[2]: (table, _LEVELS, column) for key, (table, column) in _COLUMNS.items() if key[:2] == case
    }
    return [
        {
            "paper_table": table,
            "strategy": name,
            "level": level,
            "published": value,
            "ours": ours,
            "scale": scale,
        }
        for name, (table, levels, column) in columns.items()
        for level, value, ours in zip(levels, column, np.quantile(finals[name], levels) / scale, strict=True)
    ]


def win_rates(case: tuple[str, str], optimal: Outcome, mix: Outcome) -> list[dict[str, Any]]:
    if case[0] != "black_scholes":
        return []
    return [{"published": _WIN_RATES[case[1]]} | wins(optimal, mix)]


def _same(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    return first.keys() == second.keys() and all(
        value == second[key]
        or (
            not isinstance(value, str)
            and np.shape(value) == np.shape(second[key])
            and np.allclose(value, second[key], 1e-9, 0)
        )
        for key, value in first.items()
    )
