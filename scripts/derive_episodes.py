"""Derive src/alm/data/episodes_us.csv and episodes_uk.csv: the monthly moves of six episodes, and no levels.

    python scripts/derive_episodes.py FOLDER

FOLDER holds, at any depth, tables with a date in their first column:

    shiller_monthly.csv                   Robert Shiller's S&P 500 `price` and yearly `dividend`
    DGS20.csv, DFII20.csv                 the Federal Reserve's daily 20-year yields
    boe_nominal_spot_monthend.csv         the Bank of England's spot curves: percent, continuous
    boe_real_spot_monthend.csv
    boe_20y_daily_sep_oct_2022.csv        its daily `nominal_par_20y` and `real_zero_20y`
    uk_rpi_longrun_monthly.csv            the ONS's RPI
    oecd_share_prices_monthly.csv         the OECD's share prices, with a column `GBR`

US month-end curves and prices are alm's built-in ones, and Moody's Baa yield comes from the `arch` package.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from alm.data.episodes import BUILT_IN
from alm.data.monthly import MonthlySeries
from alm.library.market.curves import built_in_past
from alm.markets.economy.history import MarketHistory, Rates
from alm.markets.replay.moves import MATURITIES
from alm.markets.replay.record import MarketRecord
from alm.markets.resampled.months import us_months

EPISODES = {
    "Stagflation of 1973-74": ("1973-01", 24),
    "Crash of 1987": ("1987-09", 3),
    "Dot-com bust of 2000-03": ("2000-09", 31),
    "Financial crisis of 2008": ("2007-11", 16),
    "Pandemic of 2020": ("2020-01", 3),
    "Inflation of 2022": ("2022-01", 10),
}
KEPT = (0.25, 1, 2, 5, 10, 15, 20, 30)
UK_DIVIDENDS = 0.035
ESTIMATE = "Real rates are an estimate from past inflation, since index-linked bonds were not yet quoted."
HELD = "Real rates are assumed not to move, since there were no index-linked gilts."


def table(folder: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(next(folder.rglob(f"{name}.csv")), index_col=0)


def index(growth: pd.Series) -> dict[str, MonthlySeries]:
    growth = growth.dropna()
    months = np.array(growth.index, "datetime64[M]")
    return {"equities": MonthlySeries("equities", "level", months, growth.cumprod().to_numpy())}


def overshoots(daily: pd.Series) -> pd.Series:
    """By month: the highest close, less the higher of the month's two ends."""
    by_month = daily.dropna().groupby(lambda day: day[:7])
    return (by_month.max() - np.fmax(by_month.last(), by_month.last().shift())).clip(lower=0) / 100


def united_states(folder: Path) -> pd.DataFrame:
    stocks, past = table(folder, "shiller_monthly"), us_months()
    returns = index((stocks["price"] + stocks["dividend"] / 12) / stocks["price"].shift())
    spread = MonthlySeries("spread", "rate", past.months, past.baa_spread)
    record = MarketRecord(built_in_past().history(), returns, spread, {})
    return episodes(record, *(table(folder, name).iloc[:, 0] for name in ("DGS20", "DFII20")))


def united_kingdom(folder: Path) -> pd.DataFrame:
    frames = [table(folder, f"boe_{kind}_spot_monthend") for kind in ("nominal", "real")]
    frames = [own.rename(lambda day: day[:7]) for own in frames]
    months = frames[0].index
    history = MarketHistory(
        np.array(months, "datetime64[M]"),
        *(Rates(own.columns.to_numpy(float), own.reindex(months).to_numpy() / 100) for own in frames),
        np.log(table(folder, "uk_rpi_longrun_monthly").reindex(months).to_numpy()[:, 0]),
        np.datetime64(months[0]),
    )
    prices, daily = (
        table(folder, "oecd_share_prices_monthly")["GBR"],
        table(folder, "boe_20y_daily_sep_oct_2022"),
    )
    record = MarketRecord(history, index(prices / prices.shift() + UK_DIVIDENDS / 12), None, {})
    found = episodes(record, daily["nominal_par_20y"], daily["real_zero_20y"])
    # The estimate would have real rates rise by eleven points in 1974, and so write off an indexed liability.
    found.loc[found["month"] < "1975", found.columns.str.startswith("real_zero")] = 0.0
    return found.replace(ESTIMATE, HELD)


def episodes(record: MarketRecord, nominal: pd.Series, real: pd.Series) -> pd.DataFrame:
    found = []
    for name, (first, count) in EPISODES.items():
        moves = record.moves(np.datetime64(first), count)
        months = moves.months.astype(str)
        cash = record.nominal[np.isin(record.history.months, moves.months - 1), 0] / 12
        columns = {
            "episode": name,
            "month": months,
            "inflation": np.expm1(moves.inflation),
            "cash_return": np.expm1(cash),
            "equities_return": np.expm1(cash + moves.growth["equities"]),
            "spread_change": np.nan if moves.spread is None else moves.spread,
        }
        for kind, changes, daily in (("", moves.nominal, nominal), ("real_", moves.real, real)):
            columns |= {f"{kind}zero_{y:g}_change": changes[:, list(MATURITIES).index(y)] for y in KEPT}
            columns[f"{kind}overshoot"] = overshoots(daily).reindex(months).to_numpy()
        is_quoted = record.before(moves.months[0]).has_real_curve
        found.append(pd.DataFrame(columns | {"note": ["" if is_quoted else ESTIMATE] + [""] * (count - 1)}))
    return pd.concat(found).round(5)


if __name__ == "__main__":
    for place, derive in (("US", united_states), ("UK", united_kingdom)):
        derive(Path(sys.argv[1])).to_csv(BUILT_IN[place], index=False, float_format="%.5f")
