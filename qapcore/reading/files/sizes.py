"""Refusing a sheet that is too large, before room is made for it."""

from collections.abc import Iterable
from typing import Any

from qapcore.base import limits
from qapcore.errors import too_many
from qapcore.reading.files.grid import Cell, Grid

MOST_CELLS = 20_000_000
MOST_COLUMNS = 16_384


def check_rows(source: str, rows: int) -> None:
    """One row more than the limit is the header."""
    if rows > limits.ROWS + 1:
        raise too_many(source, limits.ROWS, "rows")


def check_cells(source: str, cells: int, last_row: int = 0) -> None:
    """Blank cells and rows before a value take room too."""
    if cells > MOST_CELLS or last_row > 4 * limits.ROWS:
        raise too_many(source, MOST_CELLS, "cells")


def put_values(grid: Grid, values: Iterable[tuple[Cell, Any]]) -> None:
    """Put values into their cells, unless the room that they add is past the limit."""
    added_cells = 0
    for (row, column), value in values:
        added_cells += grid.growth(row, column)
        check_cells(grid.source, added_cells, row)
        grid.put(row, column, value)
