"""What could hurt each strategy that is shown the most."""

from collections.abc import Iterator

import pandas as pd

from alm.findings import Finding
from alm.library.judgements.league import exceeds, world_name
from alm.library.judgements.view import RISKS, SOURCES, View, funded
from alm.text.wording import label, listed


def findings(view: View) -> Iterator[Finding]:
    for name in view.strategies:
        for judge in (_largest_risks, _worst_stresses, _worst_world):
            for code, text, figures in judge(view, name):
                yield Finding(code, "conclusion", text, figures, subject=name)


def largest_risks(view: View, strategy: str) -> list[str]:
    """Of its tail cost. Those that the paths cannot tell apart are named together."""
    rows = view.table("tail_sources", strategy)
    if rows.empty or view.today["paths"] < 20:
        return []
    rows = rows[rows["source"].isin(RISKS)].set_index("source")
    sizes, errors = rows["tail"], rows["tail_error"]
    close = sizes.max() - sizes <= 2 * (errors**2 + errors[sizes.idxmax()] ** 2) ** 0.5
    clear = sizes.index[close & (sizes > 2 * errors)]
    return [source for source in clear if not view.money.is_nothing(sizes[source])]


def _largest_risks(view: View, strategy: str) -> Iterator[tuple[str, str, dict]]:
    if sources := largest_risks(view, strategy):
        text = f"The largest losses come from {listed(SOURCES[source].lower() for source in sources)}."
        yield "largest_risks", text, {"sources": sources}


def _worst_stresses(view: View, strategy: str) -> Iterator[tuple[str, str, dict]]:
    if (rows := view.table("stresses", strategy)).empty:
        return
    worst = rows.loc[rows["surplus_change"].idxmin()]
    if not view.money.is_nothing(loss := max(-worst["surplus_change"], 0)):
        ratio = worst["funding_ratio"]
        left = f" and leaves it {funded(ratio)} funded" if pd.notna(ratio) else ""
        text = f"The worst stress tried, {label(worst['stress']).lower()}, costs {view.money(loss)}{left}."
        yield "worst.stress", text, {"stress": worst["stress"], "loss": loss}
    if (changes := view.market_changes(rows)).min() < -1.01 * loss:
        name, loss = rows["stress"][changes.idxmin()], -changes.min()
        which = f"{label(name).lower()}, at {view.money(loss)}"
        text = f"With the liability valued on the curves, the worst is {which}."
        yield "worst.stress_on_curves", text, {"stress": name, "loss": loss}


def _worst_world(view: View, strategy: str) -> Iterator[tuple[str, str, dict]]:
    if (rows := view.table("worlds", strategy)).empty:
        return
    worst, usual = rows.loc[rows["tail_cost"].idxmax()], view.table("strategies", strategy).iloc[0]
    # The agreed amounts are only discounted differently there, which is no danger.
    is_called = view.table("projection", strategy)["chance_ever_contribution"].iloc[-1]
    is_agreed = view.agreed_value and not is_called and view.is_only_agreed(strategy, worst["tail_cost"])
    if exceeds(worst, usual, "tail_cost") and not is_agreed:
        there, here = (view.money(row["tail_cost"], row["tail_cost_error"]) for row in (worst, usual))
        world = world_name(str(worst["world"])).lower()
        text = f"With {world}, the cost in the worst {view.tail} of paths would be {there}, not {here}."
        yield "worst.world", text, dict(worst[["world", "tail_cost", "tail_cost_error"]])
