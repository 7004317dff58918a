"""The built-in month-end history of US Treasury and TIPS par yields and of consumer prices."""

from pathlib import Path

import numpy as np

from alm.data.curves import Quotes, last_day
from alm.data.monthly import MonthlySeries
from alm.data.record import Record

TABLE = Path(__file__).with_suffix(".csv")
CREDIT = (
    "US Treasury and TIPS constant-maturity yields (Federal Reserve, H.15) and the CPI-U (Bureau of Labor "
    "Statistics)"
)
FIT_START = "1993-10"
"""The 20-year yield resumes here, after a gap since 1987."""


def us_history() -> tuple[Quotes, Quotes, MonthlySeries]:
    """Nominal par yields, real par yields, and the price index."""
    header, *rows = (line.split(",") for line in TABLE.read_text(encoding="utf-8").splitlines())
    months = np.array([row[0] for row in rows], "datetime64[M]")
    values = np.array([[cell or "nan" for cell in row[1:]] for row in rows], float)

    def quotes(kind: str) -> Quotes:
        columns = {
            at: float(name.split("_")[1]) for at, name in enumerate(header[1:]) if name.startswith(kind)
        }
        rates = values[:, list(columns)] / 100
        given = np.isfinite(rates).any(axis=1)
        days, source = last_day(months[given]), f"built-in: US {kind} yields"
        record = Record(
            file=source,
            kind="par curve",
            unit="percent",
            frequency="monthly",
            rows=int(np.isfinite(rates).sum()),
            first_date=str(days[0]),
            last_date=str(days[-1]),
        )
        return Quotes(source, days, np.array(list(columns.values())), rates[given], "par", [record])

    return quotes("nominal"), quotes("real"), MonthlySeries("prices", "level", months, values[:, -1])


def prices_record() -> Record:
    prices = us_history()[2]
    months = prices.months[np.isfinite(prices.values)]
    return Record(
        file="built-in: US CPI-U",
        kind="level",
        frequency="monthly",
        rows=len(months),
        first_date=f"{months[0]}-01",
        last_date=f"{months[-1]}-01",
    )
