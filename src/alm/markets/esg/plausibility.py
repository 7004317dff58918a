"""What a reader should know before trusting a set of parameters."""

import math
from collections.abc import Mapping, Sequence

from alm.markets.esg.parameters import ASSUMED_PROPERTY_DEVIATION, Settled

# Beyond these, per year, a fitted value is too far off or too loose to pass without a word.
_BOND_GAP = 0.01
_LOOSE_MEAN = 0.02


def assumptions(parameters: Settled, correlations: Settled) -> list[str]:
    found = _about_property(parameters, correlations)
    if "bonds" not in parameters:
        found.append(
            "Bonds are assumed to be 10-year par bonds, repriced each month at each scenario's long rate, "
            "with no defaults. For an index of your own, give history.bonds or esg.bonds."
        )
    elif (drift := parameters["bonds"]["drift"]).source == "assumed":
        found.append(
            f"Bonds are assumed to earn the starting long rate, {math.expm1(drift.estimate):.1%} a year. The "
            f"built-in index earned {drift.fitted:.1%}, but that came from the yields of the past. "
            "Give esg.bonds.drift to replace this. As a lognormal index they ignore each scenario's yields, "
            "which overstates their risk over many years."
        )
    return found


def _about_property(parameters: Settled, correlations: Settled) -> list[str]:
    mean, speed, volatility = (parameters["property"][key] for key in ("mean", "speed", "volatility"))
    parts = {
        f"a mean return of {mean.estimate:.2%} a year (the pension paper's Moroccan figure)": mean,
        f"a standard deviation of {ASSUMED_PROPERTY_DEVIATION:.2%} (from the paper's Table 1)": volatility,
        f"a speed of reversion of {speed.estimate:g} a year": speed,
        "a start at its mean": parameters["initial"]["property"],
    }
    assumed = [text for text, one in parts.items() if one.source == "assumed"]
    if any(row["property"].source == "assumed" for row in correlations.values()):
        assumed.append("no correlation with other factors where none is given")
    if not assumed:
        return []
    return [
        f"There is no property history, so property is assumed to have {'; '.join(assumed)}. "
        "Give history.property or esg.property to replace this."
    ]


def doubts(parameters: Settled, ranges: Mapping[str, Sequence[float]]) -> list[str]:
    """`ranges` holds each variable's least and greatest value in the fitted history."""
    found = []
    for factor, row in parameters.items():
        for key in {"mean", "term_premium"} & set(row):
            if (one := row[key]).source != "fitted":
                continue
            low, high = ranges[factor]
            outside = key == "mean" and not low <= one.estimate <= high
            if outside or (one.standard_error or 0) > max(_LOOSE_MEAN, (high - low) / 4):
                found.append(
                    f"History says little about where {factor} settles: esg.{factor}.{key} is fitted at "
                    f"{one.estimate:.1%} ± "
                    f"{one.standard_error:.1%}{', outside all the values seen' if outside else ''}. "
                    "Consider giving your own view."
                )
    equities = parameters["equities"].items()
    if edge := [
        key for key, one in equities if one.source == "fitted" and math.isnan(one.standard_error or 0)
    ]:
        found.append(
            f"History does not pin down the equities' {' and '.join(edge)}: the fit stopped at the edge of "
            "its range, with no standard error. Consider a longer period, or your own view."
        )
    if "bonds" not in parameters:
        return found
    drift = parameters["bonds"]["drift"]
    inflation, real = (parameters[factor]["mean"].estimate for factor in ("inflation", "real_long_rate"))
    now, eventually = parameters["initial"]["long_rate"].estimate, (1 + real) * (1 + inflation) - 1
    if (
        drift.source == "fitted"
        and not min(now, eventually) - _BOND_GAP < drift.estimate < max(now, eventually) + _BOND_GAP
    ):
        found.append(
            f"Bonds are projected to earn their past {drift.estimate:.1%} a year, while the long rate "
            f"starts at {now:.1%} and tends to {eventually:.1%}. Bonds earn about their yield in "
            "the long run: consider setting esg.bonds.drift."
        )
    return found
