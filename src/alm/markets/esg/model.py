"""The generator's parameters. Time is in years; a step δ is a month; each ε is standard normal.

Inflation q, the real long rate l and the property return p are Ornstein-Uhlenbeck, stepped exactly:

    x' = μ + (x - μ) exp(-κδ) + σ sqrt((1 - exp(-2κδ)) / 2κ) ε.

The real short rate takes the same step towards μ = l - term premium, with l as at the step's start.
A nominal rate is (1 + real)(1 + q) - 1. Property earns exp((p + income) δ) - 1 in a month.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from alm.arrays import DT, Floats
from alm.markets.esg.factors import real_rate
from alm.markets.esg.indices import Garch, Lognormal, Merton, ParBond


def shock_scale(speed: float, years: float) -> float:
    """The standard deviation, per unit of volatility, that a reverting factor gains in `years`."""
    return math.sqrt(-math.expm1(-2 * speed * years) / (2 * speed) if speed else years)


@dataclass(frozen=True, kw_only=True)
class Reverting:
    mean: float
    speed: float
    volatility: float
    initial: float

    @property
    def decay(self) -> float:
        return math.exp(-self.speed * DT)


@dataclass(frozen=True, kw_only=True)
class Economy:
    inflation: Reverting
    real_short_rate: Reverting
    """Its `mean` is measured from the real long rate."""
    real_long_rate: Reverting
    equities: Lognormal | Merton | Garch
    bonds: Lognormal | ParBond
    property: Reverting
    correlation: Floats
    """Of the shocks, in the order of FACTORS."""
    degrees_of_freedom: float | None = None
    """Of the Student-t copula; None for the Gaussian."""
    property_income: float = 0
    rate_floor: float | None = None
    inflation_floor: float | None = None


def economy_from(
    values: Mapping[str, Mapping[str, float]],
    correlation: Floats,
    *,
    property_income: float = 0,
    rate_floor: float | None = None,
    inflation_floor: float | None = None,
) -> Economy:
    """From parameters grouped and named as in the config. Without any for bonds, those are repriced."""
    initial, short, equities = values["initial"], values["real_short_rate"], values["equities"]
    index: Lognormal | Merton | Garch
    if "garch_alpha" in equities:
        index = Garch(**equities, initial_volatility=initial["equity_volatility"])
    else:
        index = Merton(**equities) if "jump_mean" in equities else Lognormal(**equities)
    return Economy(
        inflation=Reverting(**values["inflation"], initial=initial["inflation"]),
        real_short_rate=Reverting(
            mean=-short["term_premium"],
            speed=short["speed"],
            volatility=short["volatility"],
            initial=real_rate(initial["short_rate"], initial["inflation"]),
        ),
        real_long_rate=Reverting(
            **values["real_long_rate"], initial=real_rate(initial["long_rate"], initial["inflation"])
        ),
        equities=index,
        bonds=Lognormal(**values["bonds"]) if "bonds" in values else ParBond(),
        property=Reverting(**values["property"], initial=initial["property"]),
        correlation=correlation,
        degrees_of_freedom=values.get("copula", {}).get("degrees_of_freedom"),
        property_income=property_income,
        rate_floor=rate_floor,
        inflation_floor=inflation_floor,
    )
