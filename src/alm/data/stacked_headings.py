"""Join headings that are wrapped over several rows, or that span several columns."""

from alm.data.dates import is_date
from alm.data.grid import Row
from alm.data.headings import names_dates
from alm.data.numbers import is_number, is_text
from alm.data.words import fold

_Texts = dict[int, str]
"""A row's texts by column."""


def heading_parts(above: list[Row], header: Row, used: list[int], date_index: int) -> dict[int, list[str]]:
    """By column, the parts of its heading from the top down. `used` are the columns that hold data."""
    columns = sorted({*used, date_index})
    stack = [
        {index: " ".join(cell.split()) for index in columns if is_text(cell := row.cell(index))}
        for row in _stack(above, header, date_index)
    ]
    parts: dict[int, list[str]] = {index: [] for index in columns}
    starts: set[int] = set()
    wrapped: set[int] = set()
    for level, texts in enumerate(stack):
        # A text that goes on from the row above, or that divides no group further, is part of a wrapped line.
        may_span = wrapped.isdisjoint(texts) and not texts.keys() <= starts
        spread = _spread(texts, stack[level + 1 :], columns, starts, date_index) if may_span else texts
        (wrapped if spread == texts else starts).update(texts)
        for index, text in spread.items():
            if text not in parts[index]:  # some programs repeat a merged cell in each of its rows
                parts[index].append(text)
    return parts


def joined(parts: list[str]) -> str:
    text = ""
    for part in parts:
        text += part if not text or (text.endswith("-") and text[-2:-1].isalpha()) else f" {part}"
    return text


def _stack(above: list[Row], header: Row, date_index: int) -> list[Row]:
    """The header with the rows that adjoin it, but for titles and lines such as `Currency, EUR`."""

    def belongs(row: Row) -> bool:
        filled = [index for index, cell in enumerate(row.cells) if is_text(cell)]
        label = row.cell(date_index)
        if label and _goes_on(label, header.cell(date_index)):
            return not any(map(is_number, row.cells))
        if filled in ([], [0], [date_index]) or (label and filled == [date_index, date_index + 1]):
            return False
        is_title = len(label) > 20 and row.cell(date_index + 1)  # split at its commas
        return not (is_title or (label and any(is_number(cell) or is_date(cell) for cell in row.cells)))

    def adjoins(row: Row, lower: Row) -> bool:
        """Cells merged downwards leave a blank row under the headings of groups."""
        groups = not row.cell(date_index) and sum(map(is_text, row.cells)) > 1
        return lower.number - row.number <= 1 + groups

    top = bottom = above.index(header)
    while top and belongs(above[top - 1]) and adjoins(above[top - 1], above[top]):
        top -= 1
    while bottom + 1 < len(above) and belongs(above[bottom + 1]):
        bottom += 1
    return above[top : bottom + 1]


def _goes_on(upper: str, lower: str) -> bool:
    """Whether the two are one heading of dates, as `Fiscal` above `year`."""
    return len(upper) < 20 and names_dates(f"{upper} {lower}") and "date" not in fold(lower)


def _spread(texts: _Texts, lower: list[_Texts], columns: list[int], starts: set[int], date: int) -> _Texts:
    """Each text also over the columns that it spans."""
    if not lower:
        return texts
    below = {index: fold(" ".join(row[index] for row in lower if index in row)) for index in columns}
    for run in ([index for index in columns if index != date], columns):
        if groups := _repeating(texts, run, below):
            return texts | groups
    repeats = len(set(filter(None, below.values()))) < sum(map(bool, below.values()))
    spread = dict(texts)
    for start, text in texts.items():
        if below[start] in ("", fold(text)) or (start == date and (not repeats or len(texts) == 1)):
            continue
        for index in range(start + 1, columns[-1] + 1):
            if index in texts or index in starts or not below.get(index):
                break
            own, beside = lower[0].get(start, ""), lower[0].get(index, "")
            # In `Total / income` beside `Cost`, the small letter shows a wrapped line.
            if not (beside or repeats) or (own[:1].islower() and beside[:1].isupper()):
                break
            spread[index] = text
    return spread


def _repeating(texts: _Texts, run: list[int], below: _Texts) -> _Texts:
    """Where the same headings recur under each text, the groups are plain wherever the texts stand."""
    inside = [index for index in run if index in texts]
    if len(inside) < 2 or len(run) % len(inside):
        return {}
    size = len(run) // len(inside)
    groups = [run[at : at + size] for at in range(0, len(run), size)]
    if len({tuple(below[index] for index in group) for group in groups}) > 1 or not all(map(below.get, run)):
        return {}
    if any(start not in group for start, group in zip(inside, groups, strict=True)):
        return {}
    return {index: texts[start] for start, group in zip(inside, groups, strict=True) for index in group}
