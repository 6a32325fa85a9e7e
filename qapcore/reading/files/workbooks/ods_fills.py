"""The dark cells, rows and columns of an OpenDocument sheet, in which a fill can be repeated to the sheet's edge."""

from functools import cache
from itertools import product
from typing import NamedTuple

from qapcore.base import limits
from qapcore.reading.files.grid import Fills
from qapcore.reading.files.sizes import MOST_COLUMNS

# A fill that is repeated further than this was given to a whole row or column.
LONGEST_WALL = 600


class _Area(NamedTuple):
    """A repeated cell in a repeated row."""

    rows: range
    columns: range
    is_dark: bool


class StyledAreas:
    """Collects which areas of a sheet have a dark style.

    Office suites spell out every cell that a style reaches. To them a row's or a column's style is only a shorthand.
    """

    def __init__(
        self, dark_styles: set[str], column_styles: list[str | None], is_from_office_suite: bool
    ) -> None:
        self._dark_styles = dark_styles
        self._column_styles = column_styles
        self._is_from_office_suite = is_from_office_suite
        self._styled_rows: list[tuple[range, bool]] = []
        self._areas: list[_Area] = []

    @property
    def _may_be_floor(self) -> bool:
        return bool(self._dark_styles) and len(self._areas) <= 2 * limits.FLOOR_CELLS

    def add_row(self, rows: range, style: str | None) -> None:
        """Note the style of a repeated row."""
        if (
            style
            and not self._is_from_office_suite
            and len(rows) <= LONGEST_WALL
            and self._may_be_floor
        ):
            self._styled_rows.append((rows, style in self._dark_styles))

    def add_cells(self, rows: range, columns: range, style: str | None) -> None:
        """Note the style of a repeated cell."""
        if self._may_be_floor:
            self._areas.append(_Area(rows, columns, style in self._dark_styles))

    def fills(self) -> Fills:
        """Work out the dark columns, then the rows, and then the cells."""
        fills = Fills(columns=self._dark_columns())
        for rows, is_dark in [*self._styled_rows, *self._whole_rows(fills.columns)]:
            for row in rows:
                fills.style_row(row, is_dark)
        for rows, columns, is_dark in self._areas:
            if max(len(rows), len(columns)) > LONGEST_WALL or not (
                is_dark or fills.rows or fills.columns
            ):
                continue
            for row, column in product(rows, columns):
                # A dark line is spelt out up to each gap in it, which says nothing of how far the drawing goes.
                if not (is_dark and fills.on_dark_line(row, column)):
                    fills.style_cell(row, column, is_dark)
            if max(len(fills.cells), len(fills.gaps)) > limits.FLOOR_CELLS:
                break
        return fills

    def _dark_columns(self) -> set[int]:
        dark_columns = set()
        if not self._is_from_office_suite:
            dark_columns = {
                at for at, style in enumerate(self._column_styles) if style in self._dark_styles
            }
        for rows, columns, is_dark in self._areas:
            if is_dark and len(rows) > LONGEST_WALL:
                dark_columns.update(columns[:MOST_COLUMNS])
        return dark_columns

    def _whole_rows(self, dark_columns: set[int]) -> list[tuple[range, bool]]:
        """List the rows that are filled to the sheet's edge, other than by the fills of their columns."""
        dark_among = cache(lambda columns: len(dark_columns.intersection(columns[:MOST_COLUMNS])))
        return [
            (rows, is_dark)
            for rows, columns, is_dark in self._areas
            if len(rows) <= LONGEST_WALL < len(columns)
            and dark_among(columns) != (len(columns) if is_dark else 0)
        ]
