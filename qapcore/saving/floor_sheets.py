"""Drawing a floor in the cells of a sheet."""

import numpy as np

from qapcore.geometry import AISLE, WALL, Floor, cells_by_mark
from qapcore.saving.sheets import Book

# These make the cells square: the height in points, and the width in characters.
ROW_HEIGHT = 21
COLUMN_WIDTH = 3.3
_WALL_STYLE = {"bg_color": "#404040", "font_color": "#404040"}
_MARK_STYLE = {
    "bg_color": "#DCE9F3",
    "font_size": 8,
    "align": "center",
    "valign": "vcenter",
    "shrink": True,
}


def draw_floor(book: Book, name: str, floor: Floor, legend: tuple[str, ...] = ()) -> None:
    """Add a sheet that shows a floor in square cells, with the lines of a `legend` beside it.

    A rectangular location is one merged cell. Full stops in two corners keep the floor's extent.
    """
    sheet = book.sheet(name)
    rows, columns = floor.cells.shape
    sheet.set_default_row(ROW_HEIGHT)
    sheet.set_column(0, columns - 1, COLUMN_WIDTH)
    for row, column in np.argwhere(floor.cells == WALL).tolist():
        book.write(sheet, row, column, "#", _WALL_STYLE)
    for mark, cells in cells_by_mark(floor).items():
        first, last = cells.min(axis=0), cells.max(axis=0)
        is_rectangle = len(cells) == (last - first + 1).prod()
        if is_rectangle and len(cells) > 1:
            sheet.merge_range(*first.tolist(), *last.tolist(), None)
            cells = first[None]
        for row, column in cells.tolist():
            book.write(sheet, row, column, mark, _MARK_STYLE)
    for row, column in ((0, 0), (rows - 1, columns - 1)):
        if floor.cells[row, column] == AISLE:
            book.write(sheet, row, column, ".", {})
    for row, text in enumerate(legend):
        book.write(sheet, row, columns + 1, text, {})
