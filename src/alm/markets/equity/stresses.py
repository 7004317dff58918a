"""Worlds in which equities are less kind than a model expects."""

from alm.markets.equity.black_scholes import BlackScholes
from alm.markets.equity.model import EquityModel


def lower_premium(model: EquityModel, factor: float) -> BlackScholes:
    return BlackScholes(factor * model.typical_premium(), model.typical_volatility())


def higher_volatility(model: EquityModel, extra: float) -> BlackScholes:
    return BlackScholes(model.typical_premium(), model.typical_volatility() + extra)
