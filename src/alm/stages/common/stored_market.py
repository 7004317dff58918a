"""The market as its stage stored it."""

from alm.data.monthly import MonthlySeries
from alm.library.market.made import Market
from alm.library.market.series import Series
from alm.markets.economy.history import MarketHistory
from alm.markets.economy.scenario_file import MarketFile
from alm.workflow.task import Result


def load_series(result: Result) -> Series:
    return Series(MonthlySeries.from_json(result.load("series")), result.output())


def load_market(result: Result) -> Market:
    history = result.load("history")
    return Market(MarketFile(result.artifact), result.output(), history and MarketHistory.from_json(history))
