"""Over 20 seeds: the stated errors of the published case against the scatter, and the advice."""

from collections import Counter

import numpy as np

from alm.fund import scores
from alm.fund.policy import Policy
from alm.fund.rules.formula import Formula
from alm.fund.rules.triggers import fixed_mix
from alm.fund.rules.tuning import best_constant_mix, best_gap_multiple
from alm.fund.simulation import World, simulate_each
from alm.fund.solver.grid import Grid
from alm.fund.solver.solve import solve
from alm.fund.state import Strategy
from alm.markets.equity.paths import chunked, path_blocks
from alm.streams import Sampling
from benchmarks.common import BLACK_SCHOLES, FUND, G3

SEEDS = range(1, 21)


def worlds(seed: int, purpose: str, paths: int, sampling: Sampling) -> list[World]:
    """As the default study draws them."""
    names = ("black_scholes", purpose)
    blocks = path_blocks(BLACK_SCHOLES, seed, *names, paths=paths, months=FUND.months, sampling=sampling)
    return [World.of(FUND, chunk, sampling=sampling) for chunk in chunked(blocks)]


def estimates(judging: list[World], policy: Policy) -> dict[str, tuple[float, float]]:
    """Each with its stated error."""
    rule = Formula({"g": 0.9}, FUND.liability[0])
    strategies: dict[str, Strategy] = {"rule": rule, "mix": fixed_mix(0.5), "optimal": policy}
    outcomes, sampling = simulate_each(judging, strategies), judging[0].sampling
    own, mix, least = (G3(-outcome.final) for outcome in outcomes.values())
    row = scores.score(outcomes["optimal"], G3)
    row |= scores.paired("gain", mix - own, sampling) | scores.gain_kept(own, mix, least, sampling)
    return {
        "The optimum's expected penalty": (row["expected_penalty"], row["standard_error"]),
        "Its 1% quantile": (row["q01"], row["q01_error"]),
        "Its 1-in-100 injections": (row["injected_q99"], row["injected_q99_error"]),
        "The gap multiple's gain": (row["gain"], row["gain_error"]),
        "Its gain kept": (row["gain_kept"], row["gain_kept_error"]),
    }


def main() -> None:
    grid = Grid.for_problem(FUND, BLACK_SCHOLES)
    solution = solve(FUND, BLACK_SCHOLES, G3, grid)
    policy = Policy(FUND, BLACK_SCHOLES, grid, solution.amounts, solution.unit, {})
    samplings: tuple[Sampling, ...] = ("sobol", "independent")
    for sampling in samplings:
        found = [estimates(worlds(seed, "judging", 50_000, sampling), policy) for seed in SEEDS]
        for name in found[0]:
            values, errors = np.transpose([row[name] for row in found])
            size, stated = abs(values.mean()), np.sqrt(np.mean(errors**2))
            print(
                f"{sampling:12}{name:32} stated {stated / size:.2%} ({errors.min() / size:.2%} to "
                f"{errors.max() / size:.2%}), scatter {values.std(ddof=1) / size:.2%}"
            )
    fitting = (worlds(seed, "fitting", 20_000, "sobol") for seed in SEEDS)
    advice = Counter(
        (best_gap_multiple(own, G3).coefficients["g"], best_constant_mix(own, G3)) for own in fitting
    )
    print(f"Seeds by (gap multiple, best fixed mix): {dict(advice)}")


if __name__ == "__main__":
    main()
