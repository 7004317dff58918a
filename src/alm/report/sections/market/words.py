"""The market's variables, as readers see them."""

from alm.report.numbers import percent

VARIABLES = {
    "cash_return": "Return on cash",
    "zero_1": "1-year rate",
    "zero_10": "10-year rate",
    "zero_30": "30-year rate",
    "real_zero_10": "10-year real rate",
    "inflation": "Inflation",
}


def in_a_sentence(variable: str) -> str:
    return "the " * (variable != "inflation") + VARIABLES[variable].lower()


def tenths(value: float) -> str:
    return percent(value, 1)


def hundredths(value: float) -> str:
    return percent(value, 2)
