"""Excel 97–2003 workbooks, by xlrd, which unlike calamine tells errors from blanks."""

import io
from functools import partial
from typing import Any

from qapcore.reading.files.grid import BLANK, Cell, Grid, Source, error_value, is_dark


def read_xls(source: Source) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(file_contents=source.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return BLANK if isinstance(cell.value, str) and cell.value.isspace() else cell.value

    return [
        Grid(
            source.name,
            sheet.name,
            [[value(cell) for cell in row] for row in sheet.get_rows()],
            merged=[((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells],
            dark_cells=partial(_dark_cells, book, sheet),
            hidden=bool(sheet.visibility),
        )
        for sheet in book.sheets()
    ]


def _dark_cells(book: Any, sheet: Any) -> set[Cell]:
    fills = [style.background for style in book.xf_list]
    dark = [
        fill.fill_pattern == 1 and is_dark(*(book.colour_map.get(fill.pattern_colour_index) or (0, 0, 0)))
        for fill in fills
    ]
    return {(r, c) for r, row in enumerate(sheet.get_rows()) for c, cell in enumerate(row) if dark[cell.xf_index]}
