"""A fund on a user's own quarterly scenarios, whose curves are flat, so that prices are plain sums."""

from functools import cache

import numpy as np
import pandas as pd
from small_funds import FIXED_ONLY

import alm

PATHS, STEPS, YEARS, PAYMENT = 60, 12, 25, 10.0


@cache
def scenarios():
    random = np.random.default_rng(5)

    def walk(mean, deviation):
        return np.pad(np.cumsum(random.normal(mean, deviation, (STEPS, PATHS)), axis=0), ((1, 0), (0, 0)))

    def returns(logs):
        return np.pad(np.expm1(logs), ((1, 0), (0, 0)))

    real, prices = 0.01 + walk(0, 0.003), walk(0.007, 0.008)
    nominal = real + 0.03 + walk(0, 0.002)
    columns = {
        "cash_return": returns(nominal[:-1] / 4),
        "bonds_return": returns(8 * nominal[:-1] - 7.75 * nominal[1:]),
        "credit_return": returns(5 * nominal[:-1] - 4.75 * nominal[1:] + 0.002),
        "equities_return": returns(np.diff(walk(0.015, 0.1), axis=0)),
        "price_index": np.exp(prices),
        "cpi_index": np.exp(prices + walk(-0.002, 0.002)),
        "zero_30": nominal,
        "real_zero_30": real,
    }
    dates = {
        "scenario": np.repeat(np.arange(PATHS), STEPS + 1),
        "month": np.tile(3 * np.arange(STEPS + 1), PATHS),
    }
    return pd.DataFrame(dates | {name: values.T.ravel() for name, values in columns.items()})


def table(column, world):
    """(dates, paths), for the world's paths."""
    return scenarios().pivot(index="month", columns="scenario", values=column).to_numpy()[:, world.scenarios]


def flat_study(frame=None, market=None, **changes):
    sheet = {
        "valuation_date": "2027-01",
        "funding_ratio": 0.9,
        "blocks": {"pensions": {"indexation": 1}},
        "horizon_years": STEPS / 4,
        "limits": {"cash": {}, "bonds": {}, "equities": {}},
        "objective": {"run_off": False},
        "strategies": FIXED_ONLY,
    }
    assets = {"bonds": {"type": "bonds", "maturity": 8}, "credit": {"type": "credit", "maturity": 5}}
    dates = [f"{year}-12-31" for year in range(2027, 2027 + YEARS)]
    return alm.Study(
        {
            "studies": ["balance_sheet"],
            "market": {"assets": assets} | (market or {}),
            "balance_sheet": sheet | changes,
        },
        scenarios=scenarios() if frame is None else frame,
        cash_flows=pd.DataFrame({"date": dates, "pensions": PAYMENT}),
    )


def case_of(study):
    return study._work().paths.case
