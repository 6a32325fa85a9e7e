"""Excel 97–2003 workbooks, by xlrd, which unlike calamine has their fills, formats and hidden rows."""

import io
from functools import partial
from typing import Any

from qapcore.reading.files.grid import BLANK, Fills, Grid, Source, error_value, is_dark
from qapcore.reading.files.workbooks.codes import code_format


def read_xls(source: Source) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=source.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    patterns = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    codes = {
        at: code
        for at, xf in enumerate(book.xf_list)
        if (code := code_format(patterns.get(xf.format_key, "")))
    }
    solid = {
        at: xf.background for at, xf in enumerate(book.xf_list) if xf.background.fill_pattern == 1
    }
    dark = {
        at
        for at, fill in solid.items()
        if is_dark(*(book.colour_map.get(fill.pattern_colour_index) or (0, 0, 0)))
    }

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.xf_index in codes and isinstance(cell.value, float):
            return codes[cell.xf_index].show(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _moment(
                cell.value, patterns[book.xf_list[cell.xf_index].format_key], bool(book.datemode)
            )
        return BLANK if isinstance(cell.value, str) and cell.value.isspace() else cell.value

    grids = []
    for sheet in book.sheets():
        rows = [[value(cell) for cell in row] for row in sheet.get_rows()]
        grid = Grid(
            source.name,
            sheet.name,
            rows,
            fills=partial(_fills, sheet, dark),
            hidden=bool(sheet.visibility),
        )
        grid.merged = [
            ((top, left), (bottom - 1, right - 1))
            for top, bottom, left, right in sheet.merged_cells
        ]
        grid.hide_rows(row for row, about in sheet.rowinfo_map.items() if about.hidden)
        grids.append(grid)
    return grids


def _moment(days: float, pattern: str, counts_from_1904: bool) -> Any:
    """Convert a number to a date, a time or a duration. One beyond the calendar stays a number."""
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        return from_excel(
            days, MAC_EPOCH if counts_from_1904 else WINDOWS_EPOCH, is_timedelta_format(pattern)
        )
    except (OverflowError, ValueError):
        return days


def _fills(sheet: Any, dark: set[int]) -> Fills:
    from xlrd import XL_CELL_EMPTY

    fills = Fills(
        columns={column for column, about in sheet.colinfo_map.items() if about.xf_index in dark}
    )
    for row, about in sheet.rowinfo_map.items():
        if about.has_default_xf_index:
            fills.style_row(row, about.xf_index in dark)
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype != XL_CELL_EMPTY:
                fills.style_cell(row, column, cell.xf_index in dark)
    return fills
