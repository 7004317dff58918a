"""Training the policy network through the simulator."""

from typing import NamedTuple

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.dynamic.conduct import risk_covariance
from alm.balance_sheet.dynamic.descent import descend, training_steps
from alm.balance_sheet.dynamic.network import GAP, Network, features
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.strategy import Restraints, Strategy


class _Size(NamedTuple):
    hidden: int
    portfolios: int
    knots: int
    sharpest: float
    """The narrowest bump starts at one over this, in spreads of the gap."""
    rates: dict[str, float]


_RATES = {"inputs": 0.03, "biases": 0.03, "outputs": 0.04, "leanings": 0.04, "portfolios": 0.01}
_USUAL = _Size(12, 4, 4, 2.0, _RATES | {"dated_outputs": 0.02})
# With few dates each decision is large, the best policy has sharp corners, and a finer network is cheap.
_FEW_DATES, _FINE = 8, _Size(32, 12, 8, 8.0, _RATES | {"dated_outputs": 0.1})
_DECAY = {"outputs": 0.01, "dated_outputs": 0.03}


def fit_network(
    problem: Problem,
    mix: Floats,
    random: np.random.Generator,
    restraints: Restraints | None = None,
    effort: float = 1.0,
) -> Strategy:
    """From random weights near `mix`, which should be the best fixed one."""
    return refit(problem, Strategy(_new_network(problem, mix, random), restraints, problem.unit), effort)


def refit(problem: Problem, strategy: Strategy, effort: float) -> Strategy:
    """Go on training a network, perhaps for another objective or on other paths."""
    return descend(problem, strategy, _size(problem).rates, training_steps(problem, effort), decay=_DECAY)


def _size(problem: Problem) -> _Size:
    return _FINE if problem.world.steps <= _FEW_DATES else _USUAL


def _new_network(problem: Problem, mix: Floats, random: np.random.Generator) -> Network:
    world, size = problem.world, _size(problem)
    paid = (world.payments * world.discount[1:]).mean(axis=1) / problem.unit
    owed = (world.liability * world.discount).mean(axis=1) / problem.unit
    carry = np.cumsum(paid[::-1])[::-1] + owed[-1] - owed[:-1]
    seen = np.stack([features(np, now, carry[now.step]) for now in problem.accounts_under(mix)])
    spreads, count = seen.std(axis=2), seen.shape[1]
    knots = np.linspace(0, world.steps - 1, min(size.knots, world.steps))
    sharpness = np.geomspace(0.5, size.sharpest, size.hidden)[:, None]
    directions = random.standard_normal((size.hidden, count)) / np.sqrt(count)
    directions[1::2] = np.eye(count)[GAP]
    places = random.standard_normal((size.hidden, 1))
    return Network(
        carry=carry,
        centres=seen.mean(axis=2),
        # A mix that hedges well leaves the features less room than other strategies will need.
        scales=np.maximum(spreads, np.maximum(0.3 * spreads.max(axis=0), 0.02)),
        dates=np.column_stack([np.interp(np.arange(world.steps), knots, row) for row in np.eye(len(knots))]),
        inputs=sharpness * directions,
        biases=np.repeat(sharpness * places, len(knots), axis=1),
        outputs=0.05 * random.standard_normal((size.portfolios, size.hidden + count)),
        dated_outputs=np.zeros((size.portfolios, size.hidden + count, len(knots))),
        leanings=np.outer(np.eye(size.portfolios)[0], np.full(len(knots), np.log(size.portfolios))),
        portfolios=_first_portfolios(problem, mix, size.portfolios, random),
    )


def _first_portfolios(problem: Problem, mix: Floats, count: int, random: np.random.Generator) -> Floats:
    """`mix`, the safest and most rewarding corners of the limits, and then those farthest from the rest."""
    limits, sample = problem.limits, problem.world.take(slice(1000))
    aims = np.vstack([np.eye(len(mix)), random.standard_normal((100, len(mix)))])
    corners = np.array([limits.nearest(3 * aim) for aim in aims])
    safest = np.einsum("ci,ij,cj->c", corners, risk_covariance(sample), corners).argmin()
    chosen = [mix, corners[safest], corners[(corners @ sample.returns.mean(axis=(0, 2))).argmax()]]
    while len(chosen) < count:
        distances = abs(corners[:, None] - np.array(chosen)).sum(axis=2).min(axis=1)
        chosen.append(corners[distances.argmax()])
    return np.array(chosen)
