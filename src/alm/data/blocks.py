"""Blocks of rows under labels of their own, such as a central, a low and a high case."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

from alm.data import headings
from alm.data.grid import Row
from alm.data.numbers import is_number, is_text
from alm.data.words import fold, listed, quoted, setting
from alm.errors import InputError


@dataclass(frozen=True)
class Block:
    name: str
    start: int
    """The number of its first row. It runs until the next block starts."""
    header: Row | None = None
    """Its own row of headings, where that differs from the table's."""


def label_of(row: Row) -> str | None:
    """The text of a row that holds nothing else: `Low:`, `Scenario | Low` or `Low | (£m)`."""
    texts = list(dict.fromkeys(cell for cell in row.cells if cell))
    if len(texts) == 2 and not is_number(texts[1]) and not headings.names_dates(texts[1]):
        if headings.is_only(texts[0], headings.ALTERNATIVES):
            texts = texts[1:]
        elif texts[1][0] in "([" and not headings.names_dates(texts[0]):
            texts = texts[:1]
    if len(texts) != 1:
        return None
    (text,) = texts
    is_label = is_text(text) and not (is_number(text) or headings.is_note(text) or headings.is_total(text))
    return text.rstrip(": ") if is_label else None


def find_blocks(
    above: list[Row], header: Row | None, rows: list[Row], undated: list[Row], date_index: int
) -> list[Block]:
    """The blocks that labels or further rows of headings divide the dated `rows` into, if any."""
    numbers = [row.number for row in rows] if undated else []
    gaps: dict[int, list[Row]] = {}
    for row in undated:
        if 0 < (position := bisect_left(numbers, row.number)) < len(rows):
            gaps.setdefault(position, []).append(row)

    def name_in(row: Row) -> str | None:
        """A label may have remarks beside it."""
        if not header or row.number <= header.number or _is_header(row, header, date_index):
            return label_of(row)
        alone = Row(row.number, [row.cell(date_index)])
        return label_of(row) or (None if any(map(is_number, row.cells)) else label_of(alone))

    first = next(filter(None, map(name_in, reversed(above))), None)
    blocks: list[Block] = []
    for between in gaps.values():
        label = next(filter(name_in, reversed(between)), None)
        own = next((row for row in between if header and _is_header(row, header, date_index)), None)
        if label:
            name = name_in(label)
        elif own and header:
            name = _differences(own, header)
            first = first if blocks else _differences(header, own)
        else:
            continue
        start = min(row.number for row in (label, own) if row)
        differs = own and header and _differences(own, header, but=date_index)
        blocks.append(Block(name or f"table {len(blocks) + 2}", start, own if differs else None))
    if not blocks:
        labelled = header and above[-1].number > header.number and label_of(above[-1])
        return [Block(labelled, 0)] if labelled else []
    blocks.insert(0, Block(first or "table 1", 0))
    names = [block.name for block in blocks]
    return [
        replace(block, name=f"{block.name} ({names[: at + 1].count(block.name)})")
        if names.count(block.name) > 1
        else block
        for at, block in enumerate(blocks)
    ]


def block_of(blocks: Sequence[Block], row: Row) -> Block:
    return blocks[bisect_left(blocks, row.number + 1, key=lambda block: block.start) - 1]


def named(names: Sequence[str], wanted: str, file: str) -> str:
    """The one of `names` that is `wanted`, or else that begins so."""
    text = fold(wanted).rstrip(": ")
    found = [name for name in names if fold(name) == text]
    found = found or [name for name in names if fold(name).startswith(text)]
    if len(set(found)) != 1:
        advice = (
            f"Set {setting('block')} to one of {listed(names)}" if names else f"Remove {setting('block')}"
        )
        raise InputError(
            f"{file} has {'several blocks like' if found else 'no block'} {quoted(wanted)}. {advice}."
        )
    return found[0]


def choose_block(blocks: Sequence[Block]) -> str:
    return f"Choose with {setting('block')} among the blocks {listed(block.name for block in blocks)}"


def filled_down(rows: list[Row], date_index: int) -> list[Row]:
    """Repeat a label that is written only on the first row of its block, as a merged cell leaves it."""
    for index in range(date_index):
        if not rows[0].cell(index) or all(row.cells[index] for row in rows):
            continue
        labels, dates = [rows[0].cell(index)], [row.cell(date_index) for row in rows]
        for row in rows[1:]:
            labels.append(row.cell(index) or labels[-1])
        once_each = sum(bool(row.cell(index)) for row in rows) == len(set(labels))
        if (
            once_each
            and not is_number(labels[0])
            and len(set(zip(labels, dates, strict=True))) > len(set(dates))
        ):
            rows = [
                Row(number, [*cells[:index], label, *cells[index + 1 :]])
                for (number, cells), label in zip(rows, labels, strict=True)
            ]
    return rows


def _is_header(row: Row, header: Row, date_index: int) -> bool:
    """It heads the dates again, or repeats the other headings beside a label such as `Low`."""
    texts = [cell for index, cell in enumerate(row.cells) if cell and index != date_index]
    if not texts or any(map(is_number, texts)):
        return False
    return headings.names_dates(row.cell(date_index)) or not _differences(row, header, but=date_index)


def _differences(row: Row, other: Row, but: int | None = None) -> str:
    """What one row of headings says that the other does not."""
    cells = (cell for at, cell in enumerate(row.cells) if at != but and fold(cell) != fold(other.cell(at)))
    return ", ".join(filter(None, cells))
