"""Training the policy network through the simulator."""

from typing import NamedTuple

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.dynamic.banded import fit_banded
from alm.balance_sheet.dynamic.conduct import risk_covariance
from alm.balance_sheet.dynamic.descent import descend, training_steps
from alm.balance_sheet.dynamic.network import GAP, LOG_GAP, Network, features
from alm.balance_sheet.problem import Problem
from alm.balance_sheet.simulator import costs_of
from alm.balance_sheet.strategy import Restraints, Strategy


class _Size(NamedTuple):
    hidden: int
    portfolios: int
    knots: int
    sharpest: float
    """The narrowest bump starts at one over this, in spreads of the gap."""
    rate: float
    dated_rate: float
    mix_rate: float
    decay: float
    """Pulls the hidden layer's part towards nothing, so that it follows a pattern but not a few paths."""


_USUAL = _Size(
    hidden=12, portfolios=4, knots=4, sharpest=2, rate=0.025, dated_rate=0.012, mix_rate=0.01, decay=0.5
)
# A few paths carry most of a polynomial penalty, so the network must be stiffer not to follow them.
_STIFF = _USUAL._replace(dated_rate=0.005, decay=3.0)
# On a tree the best policy has sharp corners, and there is no sampling noise for a finer network to learn.
_FINE = _Size(
    hidden=32, portfolios=12, knots=8, sharpest=8, rate=0.005, dated_rate=0.02, mix_rate=0.03, decay=0.1
)
_MOST_TREE_STEPS, _MOST_TREE_PATHS = 12, 8192
_NEAR_STEPS = 1 / 2  # of the usual. A third can end two standard errors behind
_TRAINED = ("inputs", "biases", "outputs", "dated_outputs", "leanings", "portfolios")


def fit_network(
    problem: Problem,
    mix: Floats,
    random: np.random.Generator,
    restraints: Restraints | None = None,
    effort: float = 1.0,
    same_start: bool = False,
    near: Strategy | None = None,
) -> Strategy:
    """From random weights near `mix`, which should be the best fixed one, and may be kept as the first.

    `near` was fitted to a similar problem. If it has the same layout, its weights spare half the training.
    """
    network, world = _new_network(problem, mix, random), problem.world
    if same_start:
        phased_in = np.minimum(np.arange(world.steps) / world.steps_per_year, 1)
        network = network._replace(first_mix=mix, phased_in=phased_in)
    start = Strategy(network, restraints, problem.unit)
    if near and (learnt := _learnt(near.rule, network)):
        learnt["portfolios"] = np.apply_along_axis(problem.limits.nearest, -1, learnt["portfolios"])
        return refit(problem, start._replace(rule=network._replace(**learnt)), _NEAR_STEPS * effort)
    if len(network.inputs) != _FINE.hidden or world.paths > _MOST_TREE_PATHS:
        return refit(problem, start, effort)
    # A tree has no sampling noise, so its own paths can choose between two layouts.
    tried = [refit(problem, start, effort), *fit_banded(problem, start, mix, effort)]
    values = [*map(problem.objective, costs_of(world, problem.terms, tried))]
    return tried[int(np.argmin(values))]


def _learnt(near: Network, new: Network) -> dict[str, Floats]:
    """What training has changed. Nothing on a tree, whose fit chooses between layouts."""
    learnt = {name: getattr(near, name) for name in _TRAINED}
    is_alike = all(np.shape(own) == np.shape(getattr(new, name)) for name, own in learnt.items())
    return learnt if is_alike and len(new.inputs) != _FINE.hidden else {}


def refit(problem: Problem, strategy: Strategy, effort: float) -> Strategy:
    """Go on training a network, perhaps for another objective or on other paths."""
    rule = strategy.rule
    assert isinstance(rule, Network)
    size = _STIFF if problem.objective.penalty else _USUAL
    if len(rule.inputs) == _FINE.hidden:
        size = _FINE
    rates = dict.fromkeys(("inputs", "biases", "outputs", "leanings"), size.rate)
    rates |= {"dated_outputs": size.dated_rate, "portfolios": size.mix_rate}
    is_hidden = np.arange(rule.outputs.shape[1]) < len(rule.inputs)
    decay = {
        "outputs": size.decay * is_hidden,
        "dated_outputs": size.decay * np.where(is_hidden, 1, 0.3)[:, None],
    }
    return descend(problem, strategy, rates, training_steps(problem, effort), decay=decay)


def _size(problem: Problem) -> _Size:
    """The paths form a tree if, on average, at least two share each history up to the last decision."""
    world = problem.world
    if world.steps > _MOST_TREE_STEPS:
        return _USUAL
    histories = np.unique(world.returns[:-1].reshape(-1, world.paths), axis=1).shape[1]
    return _FINE if 2 * histories <= world.paths else _USUAL


def _new_network(problem: Problem, mix: Floats, random: np.random.Generator) -> Network:
    world, size = problem.world, _size(problem)
    paid = (world.payments * world.discount[1:]).mean(axis=1) / problem.unit
    owed = (world.liability * world.discount).mean(axis=1) / problem.unit
    carry = np.cumsum(paid[::-1])[::-1] + owed[-1] - owed[:-1]
    seen = np.stack([features(np, now, carry[now.step]) for now in problem.accounts_under(mix)])
    spreads, count = seen.std(axis=2), seen.shape[1]
    centres = seen.mean(axis=2)
    # A mix that hedges well leaves the features less room than other strategies will need.
    scales = np.maximum(spreads, np.maximum(0.3 * spreads.max(axis=0), 0.02))
    # The logarithm means the same at every date, so that one weight makes the share a multiple of the gap.
    centres[:, LOG_GAP], scales[:, LOG_GAP] = centres[0, LOG_GAP], 1.0
    knots = np.linspace(0, world.steps - 1, min(size.knots, world.steps))
    sharpness = np.geomspace(0.5, size.sharpest, size.hidden)[:, None]
    directions = random.standard_normal((size.hidden, count)) / np.sqrt(count)
    directions[1::2] = np.eye(count)[GAP]
    places = random.standard_normal((size.hidden, 1))
    return Network(
        carry=carry,
        centres=centres,
        scales=scales,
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
