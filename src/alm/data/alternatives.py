"""Refuse to add up rows that are alternatives, such as a low and a high case, or real and nominal amounts."""

from collections.abc import Iterable, Sequence

from alm.data import headings
from alm.data.blocks import block_of, choose_block
from alm.data.columns import Column
from alm.data.numbers import is_number
from alm.data.table import Table
from alm.data.words import fold, listed, quoted, setting, vocabulary, words
from alm.errors import InputError

_CASES = vocabulary(
    "central low high mid medium base baseline best worst intermediate optimistic pessimistic prudent upside "
    "downside stress stressed scenario case variant option alternative real nominal constant inflated "
    "discounted undiscounted gross net immediate revised previous original p bas haut basse haute courants "
    "constants niedrig hoch mittel szenario"
)
_PARTS = vocabulary(
    "site unit reactor plant station phase stage section part tranche block building project dismantling "
    "decommissioning waste fuel storage disposal actives active deferreds pensioners members reacteur "
    "demantelement dechets standort ruckbau labour labor staff equipment materials capital operating "
    "operations maintenance management overheads transport insurance security contingency surveillance "
    "demolition decontamination remediation restoration packaging pensions spouses dependants expenses"
)
_BASES = vocabulary("basis assumption assumptions alternative option sensitivity version hypothese")


def refuse_alternatives(table: Table, used: Sequence[Column], spans: list[tuple[int, int]]) -> list[str]:
    """Returns a warning where blocks that look like parts of one whole are added."""
    for column in table.columns:
        labels = [row.cell(column.index) for row in table.rows]
        distinct = {fold(label) for label in labels if label}
        if column in (*used, table.date, *table.other_dates) or len(distinct) < 2:
            continue
        like_cases = headings.is_only(column.heading, _BASES) or (
            not any(map(is_number, distinct)) and 2 * sum(map(_is_case, distinct)) > len(distinct)
        )
        if headings.is_only(column.heading, headings.ALTERNATIVES) or (
            like_cases and _overlap(labels, spans)
        ):
            raise InputError(
                f"{table.grid.name}: the rows cannot be added up. Choose some with {setting('where')}, "
                f"or remove the column: {quoted(column.heading)} is one of {listed(filter(None, labels))}."
            )
    if len(table.blocks) < 2:
        return []
    names = [block_of(table.blocks, row).name for row in table.rows]
    if len({block.header and tuple(block.header.cells) for block in table.blocks}) > 1:
        raise InputError(
            f"{table.grid.name} holds tables with different headings. {choose_block(table.blocks)}."
        )
    shared = _overlap(names, spans)
    if table.reading.block or not shared:
        return []
    if any(map(_is_case, shared)) or not all(_PARTS.intersection(words(name)) for name in shared):
        raise InputError(
            f"{table.grid.name}: several blocks of rows cover the same dates, and may be alternatives. "
            f"{choose_block(table.blocks)}; name several to add them."
        )
    return [f"The blocks {listed(names)} were added up. If they are alternatives, set {setting('block')}."]


def _is_case(label: str) -> bool:
    found = words(label)
    # Low-level waste is a part, not a case.
    return not _CASES.isdisjoint(found) and "level" not in found


def _overlap(labels: Iterable[str], spans: list[tuple[int, int]]) -> set[str]:
    """The labels of rows that share a month with a row of another label."""
    shared: set[str] = set()
    reach: dict[str, int] = {}
    for (first, last), label in sorted(zip(spans, labels, strict=True)):
        reach = {other: end for other, end in reach.items() if end >= first}
        reach[label] = max(last, reach.get(label, last))
        if len(reach) > 1:
            shared.update(reach)
    return shared
