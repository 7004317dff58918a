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
    sampling, finals, injected = outcome.sampling, np.sort(outcome.final), outcome.injected[-1]
    losses = -outcome.final
    costs = penalty(losses)
    row = {"expected_penalty": costs.mean(), "standard_error": risk.standard_error(costs, sampling)}
    for level, value in zip(QUANTILES, risk.quantiles(finals, QUANTILES), strict=True):
        row[f"q{level * 100:02.0f}"] = value
    row |= {
        "q01_error": risk.quantile_standard_error(outcome.final, 0.01, sampling),
        "mean_position": outcome.final.mean(),
    }
    for level in _TAILS:
        row[f"var{level * 100:.0f}"] = risk.value_at_risk(losses, level)
        row[f"cvar{level * 100:.0f}"] = risk.conditional_value_at_risk(losses, level)
    row |= {"injection_chance": np.mean(_is_paid(injected, outcome)), "injected_mean": injected.mean()}
    for level in _TAILS:
        row[f"injected_q{level * 100:.0f}"] = risk.value_at_risk(injected, level)
    row |= {
        "injected_q99_error": risk.quantile_standard_error(injected, 0.99, sampling),
        "turnover": outcome.turnover,
        "initial_share": outcome.initial_share,
    }
    for level, value in zip(_UPSIDE, risk.quantiles(finals, _UPSIDE), strict=True):
        row[f"q{level * 100:02.0f}"] = value
    row["surplus_chance"] = np.mean(_is_paid(finals, outcome))
    return {name: float(value) for name, value in row.items()}


def paired(name: str, differences: Floats, sampling: Sampling = "independent") -> dict[str, float]:
    error = float(risk.standard_error(differences, sampling))
    return {name: float(differences.mean()), f"{name}_error": error}


def wins(final: Floats, rival: Floats) -> dict[str, float]:
    """The shares of paths, and of quantiles, at which a strategy ends above its rival."""
    margin = 1e-9 * np.abs(rival).max()
    return {
        "win_rate": float(np.mean(final > rival + margin)),
        "quantile_win_rate": float(np.mean(np.sort(final) > np.sort(rival) + margin)),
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
        called = _is_paid(paid, outcome)
        rows.append(
            {
                "year": year,
                "chance": float(called.mean()),
                "mean": float(paid.mean()),
                "mean_if_any": float(paid[called].mean()) if called.any() else math.nan,
                "q95": float(risk.value_at_risk(paid, 0.95)),
                "q99": float(risk.value_at_risk(paid, 0.99)),
            }
        )
    return rows


def distributions(finals: dict[str, Floats]) -> dict[str, list[dict[str, float]]]:
    """Each strategy's P_T on common bins, which leave out the far tails: the density, and the share below."""
    low = min(np.quantile(final, 0.002) for final in finals.values())
    high = max(np.quantile(final, 0.95) for final in finals.values())
    edges = np.histogram_bin_edges([low, high], _BINS)
    rows = {}
    for name, final in finals.items():
        below = np.searchsorted(np.sort(final), edges, side="right") / len(final)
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
