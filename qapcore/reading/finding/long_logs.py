"""A log in a long text file: found in its first rows, and then weighed as whole columns."""

from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import Grid
from qapcore.reading.finding.finder import find_tables
from qapcore.reading.roles.columns import has_times
from qapcore.reading.roles.weighing import choose_reading
from qapcore.reading.tables import MATRICES, Column, ReadingFit, Table, TableKind


def find_long_log(head: Grid, diagnostics: Diagnostics) -> Table | None:
    """Return the whole of a long text file as one table, if the file holds a log and nothing else.

    `head` is the grid of the file's first rows, with the whole file in its `body`. None means that
    the file has to be read by rows instead, and then nothing is added to `diagnostics`.
    """
    notes = Diagnostics()
    tables = find_tables(head, notes)
    if len(tables) != 1 or head.body is None or not _may_be_a_log(tables[0]):
        return None
    sample = tables[0]
    first_row = sample.lines[0]
    values_by_column = head.body.columns(first_row, notes)
    if values_by_column is None:
        return None
    # The sample must lie within the file's columns, and may lack at most one of them.
    headers = {column.index: column.header for column in sample.columns}
    if max(headers) >= len(values_by_column) or len(headers) < len(values_by_column) - 1:
        return None

    lines = range(first_row, first_row + len(values_by_column[0]))
    columns = [
        Column(index, headers.get(index, head.at(sample.top, index)), values)
        for index, values in enumerate(values_by_column)
    ]
    table = Table(head, sample.top, lines, columns, sample.title)
    choose_reading(table)
    diagnostics.warnings += notes.warnings
    diagnostics.passed_over += notes.passed_over
    return table


def _may_be_a_log(table: Table) -> bool:
    """Say whether a table in a file's first rows may be the start of a log that fills the file.

    It must be an upright list that reaches the last of those rows. If it is surely something other
    than a visit log, it must also have times and no counts of members.
    """
    if table.is_transposed or not table.lines or table.kind in MATRICES:
        return False
    if table.lines[-1] < len(table.grid.rows) - 1:
        return False
    if table.kind == TableKind.VISIT_LOG or table.fit < ReadingFit.SURE:
        return True
    return has_times(table.columns) and not table.columns_with("members")
