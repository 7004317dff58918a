"""What is reported of a strategy's simulated outcome."""

import math

import numpy as np

from alm import risk
from alm.arrays import Bools, Floats
from alm.fund.penalty import Penalty
from alm.fund.simulation import Outcome
from alm.streams import Sampling

QUANTILES = (0.01, 0.02, 0.05, 0.10, 0.20, 0.30)
_UPSIDE = (0.5, 0.75, 0.9)
_TAILS = (0.95, 0.99)
_BINS = 80


def score(outcome: Outcome, penalty: Penalty) -> dict[str, float]:
    sampling, finals, injected = outcome.sampling, outcome.ordered, np.sort(outcome.injected[-1])
    losses, costs = -finals[::-1], penalty(-outcome.final)
    row = {"expected_penalty": costs.mean(), "standard_error": risk.standard_error(costs, sampling)}
    for level, value in zip(QUANTILES, risk.quantiles(finals, QUANTILES), strict=True):
        row[f"q{level * 100:02.0f}"] = value
    row |= {
        "q01_error": risk.quantile_standard_error(outcome.final, 0.01, sampling, finals),
        "mean_position": outcome.final.mean(),
    }
    for level in _TAILS:
        tail = losses[risk.rank(len(losses), level) :]
        row[f"var{level * 100:.0f}"] = tail[0]
        row[f"cvar{level * 100:.0f}"] = tail[0] + (tail - tail[0]).sum() / len(losses) / (1 - level)
    row |= {"injection_chance": np.mean(_is_paid(injected, outcome)), "injected_mean": injected.mean()}
    for level in _TAILS:
        row[f"injected_q{level * 100:.0f}"] = injected[risk.rank(len(injected), level)]
    row |= {
        "injected_q99_error": risk.quantile_standard_error(outcome.injected[-1], 0.99, sampling, injected),
        "turnover": outcome.turnover,
        "initial_share": outcome.initial_share,
    }
    return {name: float(value) for name, value in row.items()}


def paired(name: str, differences: Floats, sampling: Sampling = "independent") -> dict[str, float]:
    error = float(risk.standard_error(differences, sampling))
    return {name: float(differences.mean()), f"{name}_error": error}


def upside(outcome: Outcome) -> dict[str, float]:
    """The good outcomes, to which the penalty is blind."""
    levels = zip(_UPSIDE, risk.quantiles(outcome.ordered, _UPSIDE).tolist(), strict=True)
    row = {f"q{level * 100:02.0f}": value for level, value in levels}
    return row | {"surplus_chance": float(np.mean(_is_paid(outcome.final, outcome)))}


def wins(own: Outcome, rival: Outcome) -> dict[str, float]:
    """The shares of paths, and of quantiles, at which a strategy ends above its rival."""
    margin = 1e-9 * np.abs(rival.final).max()
    return {
        "win_rate": float(np.mean(own.final > rival.final + margin)),
        "quantile_win_rate": float(np.mean(own.ordered > rival.ordered + margin)),
    }


def gain_kept(
    costs: Floats, constant_mix: Floats, optimal: Floats, sampling: Sampling = "independent"
) -> dict[str, float]:
    """The share of the optimum's gain over the constant mix that a strategy keeps, from costs path by path.

    The standard error is paired, by the delta method. Where the optimum gains nothing clear, it has no share.
    """
    gain, best = constant_mix - costs, constant_mix - optimal
    if best.mean() <= 3 * risk.standard_error(best, sampling) + 1e-9 * constant_mix.mean():
        return {"gain_kept": math.nan, "gain_kept_error": math.nan}
    share = float(gain.mean() / best.mean())
    return {
        "gain_kept": share,
        "gain_kept_error": float(risk.standard_error(gain - share * best, sampling) / best.mean()),
    }


def injections_by_year(outcome: Outcome) -> list[dict[str, float]]:
    rows = []
    for year, paid in enumerate(np.diff(outcome.injected, axis=0, prepend=0), start=1):
        called = np.sort(paid[_is_paid(paid, outcome)])
        ordered = np.concatenate([np.zeros(len(paid) - len(called)), called])
        rows.append(
            {
                "year": year,
                "chance": len(called) / len(paid),
                "mean": float(paid.mean()),
                "mean_if_any": float(called.mean()) if len(called) else math.nan,
                "q95": float(ordered[risk.rank(len(paid), 0.95)]),
                "q99": float(ordered[risk.rank(len(paid), 0.99)]),
            }
        )
    return rows


def distributions(finals: dict[str, Floats]) -> dict[str, list[dict[str, float]]]:
    """Each strategy's P_T on common bins, which leave out the far tails: the density, and the share below."""
    ordered = {name: np.sort(final) for name, final in finals.items()}
    low = min(risk.quantiles(final, 0.002) for final in ordered.values())
    high = max(risk.quantiles(final, 0.95) for final in ordered.values())
    edges = np.histogram_bin_edges([low, high], _BINS)
    rows = {}
    for name, final in ordered.items():
        below = np.searchsorted(final, edges, side="right") / len(final)
        rows[name] = [
            {"low": left, "high": right, "density": share / (right - left), "cumulative": total}
            for left, right, share, total in zip(
                edges[:-1], edges[1:], np.diff(below), below[1:], strict=True
            )
        ]
    return rows


def _is_paid(amounts: Floats, outcome: Outcome) -> Bools:
    """Rounding can leave a fund that exactly meets its floor a hair short; that is no injection."""
    return amounts > 1e-12 * outcome.invested / len(outcome.final)
