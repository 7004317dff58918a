"""Which assumptions matter most: for the cost of the recommendation, and for the advice itself."""

from collections import defaultdict
from collections.abc import Iterator

from alm.findings import Finding, Rows
from alm.library.judgements.league import League
from alm.library.judgements.sweeps import MATERIAL_MOVE, advice_words
from alm.text.numbers import percent
from alm.text.wording import label, listed

_QUOTED, _DUST = 3, 1e-6


def ranked(rows: Rows) -> Rows:
    """The largest effect on cost comes first. For the advice, a flip outranks any change of mix."""
    sides: dict[str, Rows] = defaultdict(list)
    for row in rows:
        sides[row["assumption"]].append(row)
    changes = {name: [0.0, *(row["objective_change"] for row in own)] for name, own in sides.items()}
    swings = {name: max(own) - min(own) for name, own in changes.items()}
    advice = {name: max((row["flips"], row["mix_moved"]) for row in own) for name, own in sides.items()}
    return [
        row
        | {
            "swing": swings[name],
            "cost_rank": 1 + sum(other > swings[name] for other in swings.values()),
            "advice_rank": 1 + sum(other > advice[name] for other in advice.values()),
        }
        for name in sorted(sides, key=lambda name: -swings[name])
        for row in sides[name]
    ]


def findings(league: League) -> Iterator[Finding]:
    if (rows := league.view.table("tornado")).empty:
        return
    moved = rows[rows["objective_change"].abs() > _DUST * rows["swing"].max()]
    worst = moved.loc[moved.groupby("assumption", sort=False)["objective_change"].idxmax()].head(_QUOTED)
    if not worst.empty:
        effects = (
            f"{row.label} ({row.move}: {'+' if row.objective_change >= 0 else '−'}"
            f"{league.size(abs(row.objective_change), row.objective_change_error)})"
            for row in worst.itertuples()
        )
        yield league.conclusion(
            "tornado.matter_most",
            f"The objective depends most on {listed(effects)}.",
            assumptions=list(worst["assumption"]),
            **{
                key: list(worst[key])
                for key in ("side", "swing", "objective_change", "objective_change_error")
            },
        )
    rows = rows.sort_values("advice_rank", kind="stable")
    for row in rows[rows["flips"] | (rows["mix_moved"] >= MATERIAL_MOVE)].to_dict("records"):
        change = (
            f"the advice is {advice_words(row['strategy'])}"
            if row["flips"]
            else f"{percent(row['mix_moved'])} of the fund would be held differently"
        )
        loss = (
            f"Keeping today's advice would then cost {league.size(row['regret'], row['regret_error'])} more."
            if row["regret"] > 2 * row["regret_error"]
            else "Keeping today's advice would not clearly cost more."
        )
        figures = ("assumption", "side", "strategy", "mix_moved", "regret", "regret_error")
        yield league.conclusion(
            "tornado.advice_flips" if row["flips"] else "tornado.mix_moves",
            label(f"with {row['label']} {row['move']}, {change}. {loss}"),
            **{key: row[key] for key in figures},
        )
    if not rows["flips"].any():
        count = rows["assumption"].nunique()
        text = (
            f"The same strategy is put forward however the {count} main assumptions are moved, one at a time."
        )
        yield league.conclusion("tornado.advice_holds", text, assumptions=count)
    text = "The tornado moves each assumption by an amount that alm has chosen, which is not a probability."
    yield Finding("tornado.moves", "remark", text)
