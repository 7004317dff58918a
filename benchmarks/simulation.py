"""The simulator against plain vectorised NumPy, on the published rule."""

import numpy as np

from alm.arrays import Floats
from alm.fund import published
from alm.fund.rules.polynomial import PolynomialRule
from alm.fund.simulation import World, simulate_each
from alm.markets.equity.paths import path_blocks
from benchmarks.common import BLACK_SCHOLES, FUND, timed

PATHS, CHUNK = 50_000, 10_000


def in_numpy(returns: Floats) -> tuple[Floats, float]:
    """P_T and the turnover."""
    constant, linear, square = published.RULE.values()
    assets, injected = np.full(returns.shape[1], FUND.initial_assets), np.zeros(returns.shape[1])
    traded = invested = 0.0
    held = None
    for month in range(FUND.months):
        x = (assets - injected) / FUND.liability[month]
        equities = np.clip(constant + x * (linear + x * square), 0, 1) * assets
        traded += 0 if held is None else np.abs(equities - held).sum()
        invested += assets.sum()
        gain = equities * returns[month + 1]
        held = equities + gain
        assets = assets + gain - FUND.payments[month + 1]
        injection = np.maximum(FUND.liability[month + 1] * FUND.is_check[month + 1] - assets, 0)
        assets += injection
        injected += injection
    return assets - injected - FUND.liability[-1], 12 * traded / invested


def main() -> None:
    returns = np.hstack(list(path_blocks(BLACK_SCHOLES, 0, paths=PATHS, months=FUND.months)))
    chunks = [np.ascontiguousarray(chunk) for chunk in np.hsplit(returns, PATHS // CHUNK)]
    rule = {"rule": PolynomialRule(published.RULE)}
    ours, outcomes = timed(lambda: simulate_each((World.of(FUND, chunk) for chunk in chunks), rule), 9)
    whole, (final, turnover) = timed(lambda: in_numpy(returns))
    plain = min(whole, timed(lambda: [in_numpy(chunk) for chunk in chunks])[0])
    if not (
        np.allclose(outcomes["rule"].final, final, atol=1e-6)
        and np.isclose(outcomes["rule"].turnover, turnover)
    ):
        raise SystemExit("The simulator and NumPy disagree.")
    print(
        f"{PATHS:,} paths: alm {ours * 1e3:.1f} ms, NumPy {plain * 1e3:.1f} ms: "
        f"{plain / ours:.1f}x, same results"
    )


if __name__ == "__main__":
    main()
