"""Small worlds for the tests of the balance sheet's simulator and strategies."""

import itertools

import numpy as np

from alm.balance_sheet.best_mix import best_mix
from alm.balance_sheet.dynamic.fit_network import fit_network
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.simulator import simulate_each
from alm.balance_sheet.strategy import fixed_mix
from alm.balance_sheet.terms import Sponsor, Terms
from alm.balance_sheet.world import World
from alm.streams import stream

SCHEME_TERMS = Terms(sponsor=Sponsor(), cash="cash", trading_costs={"equities": 0.002})


def long_only(names, **bounds):
    return Limits.of(dict.fromkeys(names, (0, 1)) | bounds)


def scheme(paths, seed=1, *, years=5, steps_per_year=2, money=1.0):
    """A 90% funded scheme, whose liability moves nearly as its bonds do."""
    steps, dt = years * steps_per_year, 1 / steps_per_year
    rates, basis, shares = np.random.default_rng(seed).standard_normal((3, steps, paths)) * dt**0.5
    cash = np.full((steps, paths), np.expm1(0.02 * dt))
    bonds = np.expm1(0.025 * dt + 0.07 * rates + 0.01 * basis)
    equities = np.expm1(0.05 * dt + 0.16 * shares + 0.02 * rates)
    liability, payments = np.full((steps + 1, paths), 1000.0), np.empty((steps, paths))
    for step in range(steps):
        grown = liability[step] * np.exp(0.025 * dt + 0.07 * rates[step])
        payments[step], liability[step + 1] = 0.04 * dt * grown, (1 - 0.04 * dt) * grown
    return World(
        names=("cash", "bonds", "equities"),
        steps_per_year=steps_per_year,
        initial_assets=900 * money,
        returns=np.stack([cash, bonds, equities], axis=1),
        cash_returns=cash,
        payments=payments * money,
        liability=liability * money,
    )


def tree(outcomes, steps, assets, owed):
    """Every sequence of the equally likely `outcomes`, with one sum owed at the end and no discounting."""
    returns = np.array(list(itertools.product(outcomes, repeat=steps)), float).transpose(1, 2, 0)
    return World(
        names=tuple(f"asset {number}" for number in range(returns.shape[1])),
        steps_per_year=1,
        initial_assets=assets,
        returns=returns,
        cash_returns=np.zeros((steps, 1)),
        payments=np.zeros((steps, 1)),
        liability=np.full((steps + 1, 1), float(owed)),
    )


def decommissioning(fund, returns, trading_cost=0.0):
    """The decommissioning fund as a balance sheet, in the money of each day. `returns` are discounted."""
    account = np.exp(fund.risk_free_rate * np.arange(fund.months + 1) / 12)[:, None]
    cash = np.broadcast_to(account[1:] / account[:-1] - 1, returns[1:].shape)
    world = World(
        names=("cash", "equities"),
        steps_per_year=12,
        initial_assets=fund.initial_assets,
        returns=np.stack([cash, (1 + cash) * (1 + returns[1:].astype(float)) - 1], axis=1),
        cash_returns=cash[:, :1],
        payments=(fund.payments[:, None] * account)[1:],
        liability=fund.liability[:, None] * account,
    )
    sponsor = Sponsor(recovery_years=0, reviews_per_year=12 // fund.months_between_checks)
    return world, Terms(
        sponsor=sponsor, surplus_value=1, cash="cash", trading_costs={"equities": trading_cost}
    )


def best_of_starts(problem, choosing, starts=2, mix=None):
    """The best fixed mix and the optimised strategy, as the study finds them by default."""
    mix = best_mix(problem) if mix is None else mix
    trained = [fit_network(problem, mix, stream(1, "test", start)) for start in range(starts)]
    values = [problem.objective(outcome.cost) for outcome in simulate_each(choosing, problem.terms, trained)]
    return fixed_mix(mix), trained[int(np.argmin(values))]
