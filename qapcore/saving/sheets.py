"""Writing sheets in which text stays text, with headers that stay in view and columns wide enough to read."""

import io
import math
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter

from qapcore.errors import InputError

COLUMNS_IN_VIEW, NEVER_WRAPS = 8, 25
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
LONGEST_TEXT = 32_767
WIDEST_COLUMN = 70
_HEADER = {"font": Font("Calibri", 11, bold=True), "fill": PatternFill("solid", fgColor="DCE9F3")}
_RIGHT = Alignment("right", "top")
_TEXT = Alignment("left", "top", wrap_text=True, indent=1)
LINE_POINTS = 15


class Formatted(float):
    """A number with an Excel number format."""

    pattern: str

    def __new__(cls, value: float, pattern: str) -> "Formatted":
        number = super().__new__(cls, value)
        number.pattern = pattern
        return number


class Rough(Formatted):
    """One that pages and slides show to three figures. Excel has all of it."""


def text_width(text: str) -> int:
    """In characters, of which a Chinese one takes two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


class _SheetInMemory(WorksheetWriter):
    """openpyxl would pass each sheet through a temporary file, but Save must work when the server's disk is full."""

    def __init__(self, sheet: Any) -> None:
        super().__init__(sheet, io.BytesIO())
        self.write_top()

    def cleanup(self) -> None:
        self.out.close()


class _Archive(zipfile.ZipFile):
    def write(self, sheet: Any, name: Any) -> None:  # type: ignore[override]
        self.writestr(name, sheet.getvalue())


class Book:
    def __init__(self) -> None:
        self.book = openpyxl.Workbook(write_only=True)

    def sheet(self, name: str) -> Any:
        sheet = self.book.create_sheet(name)

        def begin() -> None:
            sheet._writer = sheet._writer or _SheetInMemory(sheet)

        sheet._get_writer = begin
        return sheet

    def cell(self, sheet: Any, value: Any, **style: Any) -> Any:
        if isinstance(value, str) and len(value) > LONGEST_TEXT:
            raise InputError(f'"{value[:40]}…" is too long for a cell, which holds {LONGEST_TEXT:,} characters.')
        if value is None or value == "" or value != value:
            value = None
        if not style and (value is None or type(value) in (int, float)):
            return value
        # Excel reads _x0041_ as A unless the underscore is itself escaped.
        escaped = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value) if isinstance(value, str) else value
        cell = WriteOnlyCell(sheet, escaped)
        if isinstance(value, str):
            cell.data_type = "s"
            # The prefix keeps it text even if the cell is edited.
            style |= {"quotePrefix": True} if value[0] in "=+-@" else {}
        if isinstance(value, Formatted):
            style["number_format"] = value.pattern
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[Any]], hidden: bool = False) -> None:
        sheet, body = self.sheet(name), list(rows)
        sheet.sheet_state = "hidden" if hidden else "visible"
        sheet.freeze_panes = "B2" if len(header) > COLUMNS_IN_VIEW else "A2"
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        widths, numeric = [], []
        for at in range(len(header)):
            values = [row[at] for row in [header, *body[:300]] if at < len(row) and row[at] is not None]
            widest = max(text_width(value if isinstance(value, str) else f"{value:,.2f}") for value in values)
            widths.append(min(WIDEST_COLUMN, round(1.1 * widest) + 4))
            numeric.append(not all(isinstance(value, str) for value in values))
            sheet.column_dimensions[get_column_letter(at + 1)].width = widths[-1]
        for number, row in enumerate([header, *body], 1):
            texts = [(value, width) for value, width in zip(row, widths, strict=False) if isinstance(value, str)]
            # Not every program fits a row to its wrapped text.
            heights = (1.1 * text_width(text) / (width - 3) for text, width in texts if len(text) > NEVER_WRAPS)
            lines = math.ceil(max(heights, default=1))
            if lines > 1 and not hidden:
                sheet.row_dimensions[number].height = min(LINE_POINTS * lines, 400)
            if number == 1:
                styles = [{"alignment": _RIGHT if right else _TEXT, **_HEADER} for right in numeric]
            else:
                styles = [{"alignment": _TEXT} if isinstance(value, str) and not hidden else {} for value in row]
            sheet.append([self.cell(sheet, value, **style) for value, style in zip(row, styles, strict=True)])

    def matrix(self, name: str, corner: str, rows: Sequence[str], columns: Sequence[str], values: Any) -> None:
        self.table(name, [corner, *columns], ([label, *row] for label, row in zip(rows, values.tolist(), strict=True)))

    def as_bytes(self) -> bytes:
        stream = io.BytesIO()
        ExcelWriter(self.book, _Archive(stream, "w", zipfile.ZIP_DEFLATED)).save()
        return stream.getvalue()
