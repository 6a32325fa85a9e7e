"""A sheet that is being searched for tables, and the areas that tables have claimed so far."""

from collections.abc import Iterator
from typing import NamedTuple

from qapcore.reading.files.grid import BLANK, Grid

# A run of headers never bridges this many blank cells.
_MOST_UNHEADED_COLUMNS = 30
_ROWS_CHECKED_FOR_VALUES = 4


class _ClaimedArea(NamedTuple):
    """The rectangle of cells that one table takes."""

    rows: range
    columns: range


class ClaimedSheet:
    """A grid, with a record of which cells already belong to a table.

    `used_rows` lists the numbers of the rows that are not empty. A position is an index into it.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.used_rows = [
            row for row, values in enumerate(grid.rows) if values.count(BLANK) < len(values)
        ]
        self._claims: list[_ClaimedArea] = []

    def claim(self, rows: range, columns: range) -> None:
        """Record that a table takes this rectangle, so that no other table begins in it."""
        self._claims.append(_ClaimedArea(rows, columns))

    def is_claimed(self, row: int, column: int) -> bool:
        """Say whether a cell belongs to a table."""
        return any(row in claim.rows and column in claim.columns for claim in self._claims)

    def open_positions(self) -> Iterator[int]:
        """Yield the position of each used row that may still hold an unclaimed value.

        Claims that are made during the iteration count, so a long table's rows are passed quickly.
        """
        for position, row in enumerate(self.used_rows):
            if not self._is_taken_by_one_table(row):
                yield position

    def _is_taken_by_one_table(self, row: int) -> bool:
        """Say whether one claim on the row covers the whole row, or has only blanks beside it."""
        values = self.grid.rows[row]
        for claim in reversed(self._claims):
            if row not in claim.rows:
                continue
            if claim.columns.start == 0 and len(values) <= claim.columns.stop:
                return True
            outside = values[: claim.columns.start] + values[claim.columns.stop :]
            if outside.count(BLANK) == len(outside):
                return True
        return False

    def unclaimed_columns(self, row: int) -> list[int]:
        """List the columns in which the row has a value that belongs to no table."""
        claimed_spans = [claim.columns for claim in self._claims if row in claim.rows]
        return [
            column
            for column in self.grid.filled(row)
            if not any(column in span for span in claimed_spans)
        ]

    def runs(self, row: int) -> list[list[int]]:
        """Group the columns of the row's unclaimed values into runs of neighbouring columns.

        An empty or claimed column ends a run. A blank cell with values below it does not: it is a
        column without a header, and becomes part of the run.
        """
        runs: list[list[int]] = []
        for column in self.unclaimed_columns(row):
            if runs and self._are_unheaded_columns(row, range(runs[-1][-1] + 1, column)):
                runs[-1].extend(range(runs[-1][-1] + 1, column + 1))
            else:
                runs.append([column])
        return runs

    def _are_unheaded_columns(self, row: int, gap: range) -> bool:
        """Say whether a gap in the row is narrow, unclaimed, and has values under every cell."""
        return len(gap) < _MOST_UNHEADED_COLUMNS and all(
            self.has_values_below(row, column) and not self.is_claimed(row, column)
            for column in gap
        )

    def has_values_below(self, row: int, column: int) -> bool:
        """Say whether any of the few cells right below this cell holds a value."""
        rows_below = range(row + 1, row + 1 + _ROWS_CHECKED_FOR_VALUES)
        return any(self.grid.at(below, column) != BLANK for below in rows_below)
