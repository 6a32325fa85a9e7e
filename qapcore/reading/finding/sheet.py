"""A grid, and the parts of it that tables have claimed."""

from collections.abc import Iterator
from typing import Any

from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.tables import is_amount, is_stamp

MOST_UNHEADED_COLUMNS = 30


class Sheet:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.used = [number for number, row in enumerate(grid.rows) if row.count(BLANK) < len(row)]
        self.claims: list[tuple[range, range]] = []

    def open_positions(self) -> Iterator[int]:
        """Rows that may hold something unclaimed. A long table's own rows are passed quickly."""
        for position, row in enumerate(self.used):
            values = self.grid.rows[row]
            for lines, span in reversed(self.claims):
                if row in lines:
                    outside = (
                        values[: span.start] + values[span.stop :]
                        if len(values) > len(span)
                        else ()
                    )
                    if outside.count(BLANK) == len(outside):
                        break
            else:
                yield position

    def claimed(self, row: int, column: int) -> bool:
        return any(row in lines and column in span for lines, span in self.claims)

    def runs(self, row: int) -> list[list[int]]:
        """The row's unclaimed cells, in groups that are split by an empty column."""
        runs: list[list[int]] = []
        spans = [span for lines, span in self.claims if row in lines]
        for column, value in enumerate(self.grid.rows[row]):
            if value == BLANK or any(column in span for span in spans):
                continue
            gap = range(runs[-1][-1] + 1, column) if runs else range(0)
            near = runs and len(gap) < MOST_UNHEADED_COLUMNS
            if near and all(self.has_values(row, at) and not self.claimed(row, at) for at in gap):
                runs[-1] += [*gap, column]
            else:
                runs.append([column])
        return runs

    def has_values(self, row: int, column: int) -> bool:
        return any(self.grid.at(row + down, column) != BLANK for down in range(1, 5))


def is_figure(value: Any) -> bool:
    return is_amount(value) or is_stamp(value)
