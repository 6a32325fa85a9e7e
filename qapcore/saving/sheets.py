"""Writing sheets in which text stays text, headers stay in view, and columns are wide enough."""

import io
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qapcore.errors import InputError, too_many

# A sheet with more columns than this keeps its first column in view too.
COLUMNS_IN_VIEW = 8
# A text of up to this many characters is taken to fit on one line.
NEVER_WRAPS = 25
# Text is wider than the digits in which Excel measures a column, by about this factor.
TEXT_WIDTH_FACTOR = 1.1
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
LONGEST_TEXT = 32_767
WIDEST_COLUMN = 70
MOST_ROWS = 1_048_576
ROWS_MEASURED = 300
LINE_POINTS = 15
TALLEST_ROW_POINTS = 400
Style = Mapping[str, Any]
_OVERLAPPING_ESCAPES = re.compile("(?:_x[0-9A-Fa-f]{4}){2}_")
_HEADER = {"bold": True, "bg_color": "#DCE9F3"}
_RIGHT: dict[str, Any] = {"align": "right", "valign": "top"}
_TEXT: dict[str, Any] = {"align": "left", "valign": "top", "text_wrap": True, "indent": 1}


class Formatted(float):
    """A number with an Excel number format."""

    pattern: str

    def __new__(cls, value: float, pattern: str) -> "Formatted":
        """Make the number, and attach the format to it."""
        number = super().__new__(cls, value)
        number.pattern = pattern
        return number


class Rough(Formatted):
    """A number that pages and slides round to three figures. Excel gets all its digits."""


def text_width(text: str) -> int:
    """Measure a text in the characters of a column, of which a Chinese letter takes two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


class Book:
    """A workbook that is being written. A style is a mapping of XlsxWriter's format properties."""

    def __init__(self) -> None:
        from xlsxwriter import Workbook

        self._stream = io.BytesIO()
        # Without temporary files, Save also works when the server's disk is full.
        self._book = Workbook(self._stream, {"in_memory": True})
        self._formats: dict[tuple[Any, ...], Any] = {}

    @property
    def sheet_names(self) -> list[str]:
        """The names of the sheets so far."""
        return [sheet.get_name() for sheet in self._book.worksheets()]

    def sheet(self, name: str) -> Any:
        """Add an empty sheet."""
        return self._book.add_worksheet(name)

    def _format(self, style: Style) -> Any:
        """Return the workbook's one format for a style, or None for the plain style."""
        properties = tuple(style.items())
        if properties and properties not in self._formats:
            self._formats[properties] = self._book.add_format(dict(style))
        return self._formats.get(properties)

    def write(self, sheet: Any, row: int, column: int, value: Any, style: Style) -> None:
        """Write one cell. A text is never taken for a formula, a link or a number."""
        if isinstance(value, str):
            if len(value) > LONGEST_TEXT:
                raise InputError(
                    f'"{value[:40]}…" is too long for a cell, '
                    f"which holds {LONGEST_TEXT:,} characters."
                )
            if value.startswith(("=", "+", "-", "@")):
                # The prefix keeps it text even if the cell is edited.
                style = {**style, "quote_prefix": True}
            if _OVERLAPPING_ESCAPES.search(value):
                # XlsxWriter protects only the first of these from being read as a letter. Runs are
                # read apart.
                sheet.write_rich_string(row, column, *re.split("(?<=_)(?=x)", value))
            elif value:
                sheet.write_string(row, column, value, self._format(style))
            else:
                sheet.write_blank(row, column, None, self._format(style))
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, self._format(style))
        elif value is not None and math.isfinite(value):
            if isinstance(value, Formatted):
                style = {**style, "num_format": value.pattern}
            sheet.write_number(row, column, value, self._format(style))

    def table(
        self, name: str, header: Sequence[str], rows: Iterable[Sequence[Any]], hidden: bool = False
    ) -> None:
        """Add a sheet with a header that stays in view, which prints one page wide."""
        sheet = self.sheet(name)
        body = list(rows)
        # XlsxWriter would leave out the further rows without a word.
        if len(body) >= MOST_ROWS:
            raise too_many(f"The sheet {name}", MOST_ROWS, "rows")
        if hidden:
            sheet.hide()
        sheet.freeze_panes(1, 1 if len(header) > COLUMNS_IN_VIEW else 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        widths = []
        for column, title in enumerate(header):
            values = [
                row[column]
                for row in body[:ROWS_MEASURED]
                if column < len(row) and row[column] is not None
            ]
            widths.append(_column_width([title, *values]))
            sheet.set_column(column, column, widths[-1])
            alignment = _TEXT if all(isinstance(value, str) for value in values) else _RIGHT
            self.write(sheet, 0, column, title, _HEADER | alignment)
        text_style = {} if hidden else _TEXT
        for row, line in enumerate(body, 1):
            for column, value in enumerate(line):
                self.write(sheet, row, column, value, text_style if isinstance(value, str) else {})
        if hidden:
            return
        # Not every program fits a row to its wrapped text.
        for row, line in enumerate([header, *body]):
            lines = _wrapped_lines(line, widths)
            if lines > 1:
                sheet.set_row(row, min(LINE_POINTS * lines, TALLEST_ROW_POINTS))

    def matrix(
        self, name: str, corner: str, rows: Sequence[str], columns: Sequence[str], values: Any
    ) -> None:
        """Add a sheet of numbers with named rows and columns."""
        self.table(
            name,
            [corner, *columns],
            ([label, *row] for label, row in zip(rows, values.tolist(), strict=True)),
        )

    def as_bytes(self) -> bytes:
        """Finish the workbook."""
        self._book.close()
        return self._stream.getvalue()


def _column_width(values: Sequence[Any]) -> int:
    """Return the width, in characters, that shows the longest of a column's values."""
    widest = max(
        text_width(value if isinstance(value, str) else f"{value:,.2f}") for value in values
    )
    return min(WIDEST_COLUMN, round(TEXT_WIDTH_FACTOR * widest) + 4)


def _wrapped_lines(values: Sequence[Any], widths: Sequence[int]) -> int:
    """Estimate on how many lines a row's longest text falls, given the widths of the columns."""
    lines = 1.0
    for value, width in zip(values, widths, strict=False):
        if isinstance(value, str) and len(value) > NEVER_WRAPS:
            lines = max(lines, TEXT_WIDTH_FACTOR * text_width(value) / (width - 3))
    return math.ceil(lines)
