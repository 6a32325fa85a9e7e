"""Excel 97–2003 workbooks. Unlike calamine, xlrd has their fills, formats and hidden rows.

In xlrd, a style is an `XF` record, and is known by its index.
"""

import io
from functools import partial
from typing import Any

from qapcore.reading.files.grid import BLANK, Fills, Grid, Source, error_value, is_dark
from qapcore.reading.files.workbooks.codes import CodeFormat, code_format

_SOLID_FILL_PATTERN = 1
_BLACK = (0, 0, 0)


def read_xls(source: Source) -> list[Grid]:
    """Read an .xls workbook into a grid for each sheet."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=source.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    patterns = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    codes = _code_formats(book, patterns)
    dark_styles = _dark_styles(book)

    def value_of(cell: Any) -> Any:
        """Convert one of xlrd's cells to a grid's value."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.xf_index in codes and isinstance(cell.value, float):
            return codes[cell.xf_index].show(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            pattern = patterns[book.xf_list[cell.xf_index].format_key]
            return _as_moment(cell.value, pattern, counts_from_1904=bool(book.datemode))
        return BLANK if isinstance(cell.value, str) and cell.value.isspace() else cell.value

    grids = []
    for sheet in book.sheets():
        rows = [[value_of(cell) for cell in row] for row in sheet.get_rows()]
        grid = Grid(source.name, sheet.name, rows, hidden=bool(sheet.visibility))
        grid.fills = partial(_read_fills, sheet, dark_styles)
        grid.merged = [
            ((top, left), (bottom - 1, right - 1))
            for top, bottom, left, right in sheet.merged_cells
        ]
        grid.hide_rows(row for row, row_info in sheet.rowinfo_map.items() if row_info.hidden)
        grids.append(grid)
    return grids


def _code_formats(book: Any, patterns: dict[int, str]) -> dict[int, CodeFormat]:
    """Return the format of each style that shows numbers as codes, by the style's index.

    `patterns` holds the workbook's number formats, such as "000", by their keys.
    """
    codes = {}
    for index, style in enumerate(book.xf_list):
        code = code_format(patterns.get(style.format_key, ""))
        if code is not None:
            codes[index] = code
    return codes


def _dark_styles(book: Any) -> set[int]:
    """Return the indexes of the styles with a solid, dark fill. An unknown colour is black."""
    dark_styles = set()
    for index, style in enumerate(book.xf_list):
        fill = style.background
        colour = book.colour_map.get(fill.pattern_colour_index) or _BLACK
        if fill.fill_pattern == _SOLID_FILL_PATTERN and is_dark(*colour):
            dark_styles.add(index)
    return dark_styles


def _as_moment(days: float, pattern: str, counts_from_1904: bool) -> Any:
    """Convert a count of days to a date, a time or a duration, as its number format implies.

    A count beyond the calendar stays a number.
    """
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    epoch = MAC_EPOCH if counts_from_1904 else WINDOWS_EPOCH
    try:
        return from_excel(days, epoch, is_timedelta_format(pattern))
    except (OverflowError, ValueError):
        return days


def _read_fills(sheet: Any, dark_styles: set[int]) -> Fills:
    """Find the columns, rows and cells of an xlrd sheet that have one of the dark styles."""
    from xlrd import XL_CELL_EMPTY

    fills = Fills()
    for column, column_info in sheet.colinfo_map.items():
        if column_info.xf_index in dark_styles:
            fills.columns.add(column)
    for row, row_info in sheet.rowinfo_map.items():
        if row_info.has_default_xf_index:
            fills.style_row(row, row_info.xf_index in dark_styles)
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype != XL_CELL_EMPTY:
                fills.style_cell(row, column, cell.xf_index in dark_styles)
    return fills
