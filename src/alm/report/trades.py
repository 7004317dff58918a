"""Tables of mixes, and of the trades from today's mix to another."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from alm.report.blocks import Table
from alm.text.numbers import percent, tenths
from alm.text.wording import label

_MOST_ASSETS = 12


def holdings(title: str, caption: str, mixes: pd.DataFrame, corner: str = "Asset") -> Table:
    """From weights by asset, with a mix in each column."""
    frame = mixes.rename(index=label).reset_index(names=corner)
    return Table(title, caption, frame, dict.fromkeys(mixes.columns, percent))


def trades(
    now: pd.Series | None,
    new: pd.Series,
    assets: float,
    unit: str,
    rounded: Callable[[float], str],
    note: str,
    bases: pd.Series | None = None,
) -> Table:
    """From weights by asset, which are shares of `assets` or of their `bases`.

    Of many assets, those traded least share a row.
    """
    rows = pd.DataFrame({"now": 0.0 if now is None else now, "new": new}, dtype=float)
    base = assets if bases is None else bases
    change = (rows["new"] - rows["now"]) * base
    rows = rows.assign(buy=change.clip(0), sell=(-change).clip(0), amount=rows["new"] * base)
    rows = rows[rows[["now", "new"]].abs().max(axis=1) >= 0.0005].rename(index=label)
    if len(rows) > _MOST_ASSETS:
        kept = (rows["buy"] + rows["sell"]).rank(method="first", ascending=False) < _MOST_ASSETS
        rows = pd.concat([rows[kept], rows[~kept].sum().to_frame(f"{sum(~kept)} others").T])

    def traded(amount: float) -> str:
        return "" if rounded(amount) == rounded(0) else rounded(amount)

    rows = rows.rename_axis("asset").reset_index()
    columns: dict[str, Any] = {"asset": ("Asset", str)}
    if now is None:
        columns |= {"new": ("To hold", tenths), "amount": (f"Amount, {unit}", rounded)}
        caption = f"No current mix is given, so the trades are not known. {note}"
        return Table.of("What to hold today", caption.strip(), rows, columns)
    columns |= {"now": ("Held now", tenths), "new": ("To hold", tenths)}
    if not any(map(traded, rows["buy"] + rows["sell"])):
        return Table.of("What to hold today", "No trade is needed.", rows, columns)
    columns |= {"buy": (f"Buy, {unit}", traded), "sell": (f"Sell, {unit}", traded)}
    caption = f"In {unit}, on assets of {rounded(assets)} at the valuation date. {note}"
    return Table.of("The trades to get there", caption.strip(), rows, columns)
