"""A network laid out as a table with soft edges, for scenarios that form a tree.

There the best policy turns sharply within narrow ranges of the gap. A free network gives up its unused
portfolios long before it finds those. Here each date has a portfolio for each range, so none is ever unused.
"""

import math

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.dynamic.descent import descend
from alm.balance_sheet.dynamic.network import GAP, Network, features
from alm.balance_sheet.outcome import History
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.simulator import accounts_of, simulate
from alm.balance_sheet.strategy import Strategy, fixed_mix

_MOST_BANDS, _MOST_PORTFOLIOS = 24, 96
_REACH, _WIDTH = 2.2, 1.3  # the bands' span in spreads of the gap, and a bump's width in bands
_HEIGHT, _OTHER_DATE = 12.0, -25.0  # scores
_STEPS, _SOFTNESS = 300, (0.3, 0.15, 0.05, 0.03)


def fit_banded(problem: Problem, start: Strategy, mix: Floats, effort: float) -> list[Strategy]:
    """One for each round. `start` is a new network, whose features these take.

    The first round's bands cover the gaps that `mix` reaches, and begin with it. Each later round does the
    same with the strategy before, which may range far wider.
    """
    found, whole = [fixed_mix(mix)], problem.in_one_block()
    for softness in _SOFTNESS:
        outcome = simulate(problem.world, problem.terms, found[-1], history=True)
        assert outcome.history is not None
        # A fund that is all but safe needs moves as small as its risk.
        rate = float(np.clip(1.5 * outcome.loss.std() / problem.unit, 1e-3, 0.02))
        banded = start._replace(rule=_as_bands(problem, start.rule, outcome.history))
        rates = {"portfolios": rate, "biases": 0.1, "inputs": 0.1, "outputs": 0.05, "leanings": 0.05}
        found.append(descend(whole, banded, rates, math.ceil(_STEPS * effort), softness=softness))
    return found[1:]


def _as_bands(problem: Problem, network: Network, history: History) -> Network:
    dates, seen = problem.world.steps, network.inputs.shape[1]
    count = min(_MOST_BANDS, _MOST_PORTFOLIOS // max(dates - 1, 1))
    accounts = accounts_of(problem.world, history, problem.unit)
    gaps = np.array([features(np, now, network.carry[now.step])[GAP] for now in accounts])
    centres, scales = network.centres.copy(), network.scales.copy()
    centres[:, GAP] = gaps.mean(axis=1)
    scales[:, GAP] = np.maximum(gaps.std(axis=1), max(0.3 * gaps.std(axis=1).max(), 1e-4))
    places, step = np.linspace(-_REACH, _REACH, count, retstep=True)
    sharpness = 1 / (_WIDTH * step)
    date, band = (
        np.r_[0, np.repeat(np.arange(1, dates), count)],
        np.r_[0, np.tile(np.arange(count), dates - 1)],
    )
    # The outermost bands also take all that lies beyond them.
    outwards = (band == count - 1) * 1.0 - (band == 0)
    outputs = np.hstack([_HEIGHT * np.eye(count)[band], np.outer(outwards, np.eye(seen)[GAP])])
    nearest = np.abs(gaps[date] - (centres[date, GAP] + places[band] * scales[date, GAP])[:, None]).argmin(
        axis=1
    )
    return network._replace(
        centres=centres,
        scales=scales,
        dates=np.eye(dates),
        inputs=sharpness * np.tile(np.eye(seen)[GAP], (count, 1)),
        biases=np.tile(-sharpness * places[:, None], dates),
        outputs=outputs,
        dated_outputs=np.zeros((*outputs.shape, dates)),
        leanings=np.where(date[:, None] == np.arange(dates), 0, _OTHER_DATE) - 2 * np.abs(outwards)[:, None],
        portfolios=history.mixes[date, :, nearest],
    )
