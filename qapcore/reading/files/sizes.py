"""Refusing a sheet that is too large, before room is made for it."""

from collections.abc import Iterable
from typing import Any

from qapcore.base import limits
from qapcore.errors import too_many
from qapcore.reading.files.grid import Cell, Grid

MOST_CELLS = 20_000_000
# The width of a sheet in Excel.
MOST_COLUMNS = 16_384


def check_rows(source: str, rows: int) -> None:
    """Raise an InputError that names `source` if so many rows, less a header, pass the limit."""
    if rows > limits.ROWS + 1:
        raise too_many(source, limits.ROWS, "rows")


def check_cells(source: str, cells: int, last_row: int = 0) -> None:
    """Raise an InputError that names `source` if a grid would take too much room.

    `cells` includes the blank cells before values. Empty rows take room too, so `last_row` may be
    at most four times the limit on rows.
    """
    if cells > MOST_CELLS or last_row > 4 * limits.ROWS:
        raise too_many(source, MOST_CELLS, "cells")


def put_values(grid: Grid, values: Iterable[tuple[Cell, Any]]) -> None:
    """Put values into their cells. Raise an InputError if that adds more room than is allowed."""
    added_cells = 0
    for (row, column), value in values:
        added_cells += grid.cells_added_by_put(row, column)
        check_cells(grid.source, added_cells, row)
        grid.put(row, column, value)
