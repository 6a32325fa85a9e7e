"""The dark cells, rows and columns of an OpenDocument sheet.

In this format, rows and cells can be repeated, and so a fill can reach to the sheet's edge.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

from qapcore.base import limits
from qapcore.reading.files.grid import Fills
from qapcore.reading.files.sizes import MOST_COLUMNS

# A fill that is repeated further than this was given to a whole row or column.
_LONGEST_WALL_IN_CELLS = 600


class _StyledArea(NamedTuple):
    """The rectangle that a repeated cell in a repeated row takes, and whether it is dark."""

    rows: range
    columns: range
    is_dark: bool


class StyledAreas:
    """Collects which areas of a sheet have a dark style.

    `column_styles` holds each column's style, and may still grow after it is passed. Office suites
    spell out every cell that a style reaches, so in their files (`is_from_office_suite`) the style
    of a row or column is only a shorthand, and is ignored.
    """

    def __init__(
        self, dark_styles: set[str], column_styles: list[str | None], is_from_office_suite: bool
    ) -> None:
        self._dark_styles = dark_styles
        self._column_styles = column_styles
        self._is_from_office_suite = is_from_office_suite
        self._styled_rows: list[tuple[range, bool]] = []
        self._areas: list[_StyledArea] = []

    @property
    def _may_be_floor(self) -> bool:
        """Whether any style is dark, and the areas so far are few enough for a drawn floor."""
        return bool(self._dark_styles) and len(self._areas) <= 2 * limits.FLOOR_CELLS

    def add_row(self, rows: range, style: str | None) -> None:
        """Note the style of a repeated row."""
        if not style or self._is_from_office_suite:
            return
        if len(rows) <= _LONGEST_WALL_IN_CELLS and self._may_be_floor:
            self._styled_rows.append((rows, style in self._dark_styles))

    def add_cells(self, rows: range, columns: range, style: str | None) -> None:
        """Note the style of a repeated cell."""
        if self._may_be_floor:
            self._areas.append(_StyledArea(rows, columns, style in self._dark_styles))

    def fills(self) -> Fills:
        """Work out the dark columns, then the rows, and then the cells."""
        fills = Fills(columns=self._dark_columns())
        for rows, is_dark in [*self._styled_rows, *self._whole_rows(fills.columns)]:
            for row in rows:
                fills.style_row(row, is_dark)
        for rows, columns, is_dark in self._areas:
            is_whole_line = max(len(rows), len(columns)) > _LONGEST_WALL_IN_CELLS
            may_be_gap = bool(fills.rows or fills.columns)
            if is_whole_line or not (is_dark or may_be_gap):
                continue
            for row, column in product(rows, columns):
                # A dark line is spelt out up to each gap in it, which says nothing of how far the
                # drawing goes.
                if not (is_dark and fills.on_dark_line(row, column)):
                    fills.style_cell(row, column, is_dark)
            if max(len(fills.cells), len(fills.gaps)) > limits.FLOOR_CELLS:
                break
        return fills

    def _dark_columns(self) -> set[int]:
        """Return the columns with a dark style, or with a dark cell that is repeated far down."""
        dark_columns = set()
        if not self._is_from_office_suite:
            dark_columns = {
                column
                for column, style in enumerate(self._column_styles)
                if style in self._dark_styles
            }
        for rows, columns, is_dark in self._areas:
            if is_dark and len(rows) > _LONGEST_WALL_IN_CELLS:
                dark_columns.update(columns[:MOST_COLUMNS])
        return dark_columns

    def _whole_rows(self, dark_columns: set[int]) -> list[tuple[range, bool]]:
        """List the rows that are styled to the sheet's edge, each with whether it is dark.

        Rows that only repeat the fills of their columns are left out.
        """

        @cache
        def count_dark(columns: range) -> int:
            return len(dark_columns.intersection(columns[:MOST_COLUMNS]))

        whole_rows = []
        for rows, columns, is_dark in self._areas:
            if len(rows) > _LONGEST_WALL_IN_CELLS or len(columns) <= _LONGEST_WALL_IN_CELLS:
                continue
            dark_count_in_row = len(columns) if is_dark else 0
            if count_dark(columns) != dark_count_in_row:
                whole_rows.append((rows, is_dark))
        return whole_rows
