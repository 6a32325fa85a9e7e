"""Checks of a table's reading, before and after its values are read."""

import re

from qapcore.base import key, listed
from qapcore.notices import Notice
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.options import other_reading_advice
from qapcore.reading.roles.columns import starts_with_numbers
from qapcore.reading.shapes import saved
from qapcore.reading.tables import MATRICES, ROLES, Column, Table, TableKind


def check_table(table: Table, all_tables: list[Table], diagnostics: Diagnostics) -> None:
    """Report a table's doubts, and add an error for each fault in its structure.

    A table that lacks a needed column becomes unused.
    """
    for doubt in table.doubts:
        advice = other_reading_advice(table, doubt.instead) if doubt.instead else ""
        diagnostics.warn(table.source, Notice(doubt.text, advice=advice))
    if table.kind == TableKind.UNUSED:
        _check_unused_table(table, all_tables, diagnostics)
        return
    missing = [role for role in ROLES[table.kind].needed if not table.columns_with(role)]
    if missing:
        diagnostics.error(
            table.source, f"as {table.kind}, this table needs a column for {listed(missing)}."
        )
        table.kind = TableKind.UNUSED
    _check_overflow(table, diagnostics)


def warn_of_assumed_order(table: Table, diagnostics: Diagnostics) -> None:
    """Warn if programs have a row per step and no step number, though a column might hold one."""
    if (
        table.kind == TableKind.STEP_ROWS
        and not table.columns_with("step")
        and any(map(starts_with_numbers, table.unused))
    ):
        diagnostics.warn(
            table.source,
            "no column was read as the step number, so the rows' own order was assumed.",
        )


def _check_unused_table(table: Table, all_tables: list[Table], diagnostics: Diagnostics) -> None:
    """Add an error if a sheet has a tidy sheet's name, such as Programs, but none of it is read.

    A table that the user has marked as unused is no error.
    """
    sheet_key = key(table.grid.name.replace("-", " "))
    tidy_name = next((name for name in saved.TIDY_SHEETS if key(name) == sheet_key), None)
    if not tidy_name or table.chosen_kind:
        return
    if any(other.grid is table.grid and other.kind != TableKind.UNUSED for other in all_tables):
        return
    first_header, kind = saved.TIDY_SHEETS[tidy_name]
    if kind in MATRICES:
        needs = "labels along its top row and down its first column, with numbers between"
    else:
        headers = [first_header, *(role.capitalize() for role in ROLES[kind].needed)]
        needs = f"columns headed {listed(dict.fromkeys(headers))}"
    diagnostics.error(
        table.source, f"this was not understood. A table of {tidy_name.lower()} needs {needs}."
    )


def _check_overflow(table: Table, diagnostics: Diagnostics) -> None:
    """Add an error for each row of a text file that has more cells than the table's header.

    A separator inside an unquoted value pushes the rest of its row one cell to the right.
    """
    grid = table.grid
    if not grid.separator or grid.body or not table.headed or table.is_transposed:
        return
    headed = [column for column in table.columns if column.label and not column.cells]
    is_matrix = len(table.columns_with("to")) > 1
    if not headed or is_matrix:
        return
    last_column = headed[-1]
    next_index = last_column.index + 1
    if last_column in table.unused or _sequence_runs_on(table, last_column):
        return
    if grid.at(table.top, next_index) != BLANK:
        return
    for line in table.lines:
        row = grid.rows[line]
        if len(row) > max(next_index, len(grid.rows[table.top])) and row[next_index] != BLANK:
            diagnostics.error(
                grid.where(line, next_index),
                "this row has more cells than the header. "
                f'Put quotation marks around a value with a "{grid.separator}" in it.',
            )


def _sequence_runs_on(table: Table, last_column: Column) -> bool:
    """Say whether the last column is a sequence, whose stops may go on in the cells to its right.

    An arrow in a cell just to its right shows that those cells are pushed text, and no stops.
    """
    if last_column not in table.columns_with("sequence"):
        return False
    next_cells = (table.grid.at(line, last_column.index + 1) for line in table.lines)
    return not any(re.search("[>→]", str(cell)) for cell in next_cells)
