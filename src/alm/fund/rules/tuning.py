"""Choose a formula's coefficients to minimise the penalty simulated on the fitting paths."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from alm.arrays import Floats
from alm.fund.penalty import Penalty
from alm.fund.rules.formula import Formula
from alm.fund.rules.gradient import penalty_and_gradient
from alm.fund.rules.polynomial import LINEAR_QUADRATIC
from alm.fund.rules.terms import GAP, MARKET_AWARE
from alm.fund.rules.triggers import fixed_mix
from alm.fund.simulation import World, simulate
from alm.fund.state import State, Strategy
from alm.markets.equity.model import EquityModel

# A few steps take nearly all the gain. Later ones fit the sample's own worst paths.
_MOST_STEPS = 12
_LEAST_PROGRESS = 5e-5
_FIRST_STEP = 0.03  # in equity share
# The penalty is flat enough near its least that finer steps would only follow the sample.
_MULTIPLES = (
    0,
    0.02,
    0.05,
    0.1,
    0.15,
    0.2,
    0.25,
    *(n / 10 for n in range(3, 16)),
    1.75,
    2,
    2.5,
    3,
    4,
    5,
    7,
    10,
)


def mean_penalty(worlds: Sequence[World], strategy: Strategy, penalty: Penalty) -> float:
    return float(penalty(-np.concatenate([simulate(world, strategy).final for world in worlds])).mean())


def best_constant_mix(worlds: Sequence[World], penalty: Penalty) -> float:
    """To the nearest percent; of equals, the least."""
    low, high = worlds[0].fund.min_share, worlds[0].fund.max_share

    def cost(share: float) -> float:
        return mean_penalty(worlds, fixed_mix(share), penalty)

    inside = float(minimize_scalar(cost, bounds=(low, high), options={"xatol": 0.005}).x)
    return min((low, min(max(round(inside, 2), low), high), high), key=cost)


def best_gap_multiple(worlds: Sequence[World], penalty: Penalty) -> Formula:
    """Equities worth a round multiple of the gap: the first that its neighbours do not beat."""

    def rule(place: int) -> Formula:
        return Formula({"g": _MULTIPLES[place]}, float(worlds[0].fund.liability[0]))

    cost, place = cache(lambda place: mean_penalty(worlds, rule(place), penalty)), _MULTIPLES.index(1)
    for step in (-1, 1):
        while 0 <= place + step < len(_MULTIPLES) and cost(place + step) < cost(place):
            place += step
    return rule(place)


def tuned_rules(
    worlds: Sequence[World],
    regressions: Iterable[Mapping[str, float]],
    best_mix: float,
    model: EquityModel,
    penalty: Penalty,
) -> dict[str, Formula]:
    """`tuned`, `gap` and, if the model has a state, `market_aware`."""

    def from_best(terms: Sequence[str], starts: Iterable[Mapping[str, float]]) -> Formula:
        scale = float(worlds[0].fund.liability[0])
        rules = [Formula({term: start.get(term, 0.0) for term in terms}, scale, model) for start in starts]
        return tune(worlds, min(rules, key=lambda rule: mean_penalty(worlds, rule, penalty)), penalty)

    rules = {
        "tuned": from_best(LINEAR_QUADRATIC, [*regressions, {"1": best_mix}]),
        "gap": from_best(GAP, [{"g": multiple} for multiple in (1.0, 0.3, 3.0)]),
    }
    if model.has_state:
        rules["market_aware"] = from_best(MARKET_AWARE, [rules["gap"].coefficients])
    return rules


def tune(worlds: Sequence[World], start: Formula, penalty: Penalty) -> Formula:
    """The same terms with other coefficients, never worse on these paths than the start."""
    origin, directions = np.array(list(start.coefficients.values()), float), _directions(worlds[0], start)
    tried: list[tuple[float, Formula]] = []

    def objective(steps: Floats) -> tuple[float, Floats]:
        coefficients = (origin + directions @ steps).tolist()
        rule = replace(start, coefficients=dict(zip(start.coefficients, coefficients, strict=True)))
        cost, gradient = penalty_and_gradient(worlds, rule, penalty)
        tried.append((cost, rule))
        if not (cost > 0 and math.isfinite(cost) and np.isfinite(gradient).all()):
            raise _NothingToFollow
        # In logarithms, the search is the same in any money unit.
        return math.log(cost / tried[0][0]), gradient @ directions / cost

    if not directions.size:
        return start
    options = {"maxiter": _MOST_STEPS, "maxfun": 2 * _MOST_STEPS, "ftol": _LEAST_PROGRESS, "maxls": 6}
    with suppress(_NothingToFollow):
        minimize(objective, np.zeros(directions.shape[1]), jac=True, method="L-BFGS-B", options=options)
    return min(tried, key=lambda pair: pair[0])[1]


class _NothingToFollow(Exception):
    """No path ends in a loss, or the gradient has overflowed."""


def _directions(world: World, rule: Formula) -> Floats:
    """Uncorrelated changes to the coefficients, each of which moves the equities held by a like amount.

    The terms are nearly collinear, so a search in the coefficients themselves would crawl.
    """
    fund = world.fund
    terms = [replace(rule, coefficients={term: 1.0}) for term in rule.coefficients]
    moments, size = np.zeros((len(terms), len(terms))), 0.0

    def record(state: State, share: Floats) -> None:
        nonlocal moments, size
        if state.month % max(fund.months // 40, 1) == 0:
            free = state.assets * ((share > fund.min_share) & (share < fund.max_share))
            amounts = np.array([term(state) * free for term in terms])
            moments, size = moments + amounts @ amounts.T, size + float(free @ free)

    simulate(world, rule, observe=record)
    spread = np.sqrt(np.diag(moments))
    spread[spread == 0] = np.inf
    values, vectors = np.linalg.eigh(moments / np.outer(spread, spread))
    kept = values > 1e-8
    return _FIRST_STEP * vectors[:, kept] * np.sqrt(size / values[kept]) / spread[:, None]
