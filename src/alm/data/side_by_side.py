"""Tables that stand side by side in one sheet, each with its own dates."""

from collections.abc import Sequence

from alm.data import headings
from alm.data.columns import Column
from alm.data.dates import is_date
from alm.data.grid import Row
from alm.data.numbers import is_number
from alm.data.table import Table
from alm.data.words import fold, listed
from alm.errors import InputError

_SAMPLE_ROWS = 100


def own_date_index(table: Table, columns: Sequence[Column]) -> int | None:
    """The column that holds the dates of `columns`; None unless there are several tables."""
    top = table.rows[:_SAMPLE_ROWS]
    starts = [column.index for column in table.columns if _begins_a_table(table, column, top)]
    if table.reading.date_column or len(starts) < 2:
        return None
    own = {max((start for start in starts if start < column.index), default=starts[0]) for column in columns}
    calendars = {
        tuple((row.number, cell) for row in table.grid.rows if is_date(cell := row.cell(index)))
        for index in own
    }
    if len(calendars) > 1:
        raise InputError(
            f"{table.grid.name}: {listed(column.title for column in columns)} stand in tables side by side, "
            "with different dates. Put them beside one column of dates."
        )
    return table.date.index if table.date.index in own else min(own)


def _begins_a_table(table: Table, column: Column, top: list[Row]) -> bool:
    """Dates with values to their right, and with a gap to their left or the heading of other dates."""
    dated = {other.index: fold(other.heading) for other in (table.date, *table.other_dates)}
    index = column.index
    if index + 1 in dated or headings.names_revisions(column.heading):
        return False
    if index not in dated:  # bare years without a heading
        cells = [cell for row in top if (cell := row.cell(index))]
        if column.names or index < 2 or len(cells) < 2 or not all(map(is_date, cells)):
            return False
    apart = not index or not (table.columns[index - 1].names or any(row.cell(index - 1) for row in top))
    alike = [*dated.values()].count(fold(column.heading)) > 1
    beside = any(is_number(cell) for row in top for cell in row.cells[index + 1 :])
    return beside and (apart or alike or column == table.date)
