"""What calamine does not tell of an OpenDocument sheet.

That is its size, merged cells, hidden rows, styles and faulty cells. odfpy cannot stand in. It
holds every cell of the document as Python objects, before any limit can be checked.
"""

import datetime
from bisect import bisect_right
from collections.abc import Iterator
from itertools import product
from typing import Any

import isodate

from qapcore.base import cell_name
from qapcore.errors import InputError
from qapcore.reading.files.grid import UNSAVED_FORMULA, BrokenCell, Cell, Grid, error_value
from qapcore.reading.files.sizes import MOST_CELLS, MOST_COLUMNS, check_cells, check_rows
from qapcore.reading.files.workbooks.codes import CodeFormat
from qapcore.reading.files.workbooks.ods_fills import StyledAreas
from qapcore.reading.files.workbooks.ods_styles import (
    NAMED_STYLES,
    OFFICE,
    STYLE_SECTIONS,
    TABLE,
    TEXT,
    OdsStyles,
)
from qapcore.reading.files.workbooks.package import Element, Package
from qapcore.reading.files.workbooks.values import iso_moment

_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_VALUE_TYPE = OFFICE + "value-type"
_DEFAULT_STYLE = TABLE + "default-cell-style-name"
_ROWS_REPEATED = TABLE + "number-rows-repeated"
_COLUMNS_REPEATED = TABLE + "number-columns-repeated"
_ROWS_SPANNED = TABLE + "number-rows-spanned"
_COLUMNS_SPANNED = TABLE + "number-columns-spanned"


def read_markups(name: str, package: Package) -> dict[str, "OdsMarkup"]:
    """Read the markup of each sheet in the file `name`, by the sheet's name.

    Raise an InputError if the sheets are too large: a tiny file can repeat a cell a billion times.
    """
    styles = OdsStyles()
    for section in package.xml("styles.xml").iterfind(NAMED_STYLES):
        styles.add(section)
    is_from_office_suite = "Office" in package.xml("meta.xml").findtext(".//{*}generator", "")
    markups: dict[str, OdsMarkup] = {}
    markup = None
    tags = (TABLE + "table", TABLE + "table-row", TABLE + "table-column", *STYLE_SECTIONS)
    for element in package.elements("content.xml", *tags):
        if element.tag in STYLE_SECTIONS:
            styles.add(element)
            continue
        if markup is None:
            sheet = next(element.iterancestors(TABLE + "table"), element).get(TABLE + "name", "")
            cells_before = sum(earlier.area for earlier in markups.values())
            markup = OdsMarkup(f"{name}, sheet {sheet}", styles, is_from_office_suite, cells_before)
            markups[sheet] = markup
        if element.tag == TABLE + "table-row":
            markup.add_row(element)
        elif element.tag == TABLE + "table-column":
            markup.add_column(element)
        else:
            # Elements arrive as they end, so a table comes after its rows.
            markup = None
    return markups


class OdsMarkup:
    """The markup of one sheet, collected column by column and then row by row.

    `source` names the sheet in messages. `cells_before` is the area of the earlier sheets, which
    counts against the same limit.
    """

    def __init__(
        self, source: str, styles: OdsStyles, is_from_office_suite: bool, cells_before: int
    ) -> None:
        self._source = source
        self._styles = styles
        self._cells_before = cells_before
        self._next_row = 0
        self._filled_rows = 0
        self._filled_columns = 0
        # The name of the first cell that reached the last filled column.
        self._rightmost = ""
        # The number of cells from A1 to the farthest value. Calamine makes room for all of them.
        self.area = 0
        self._column_styles: list[str | None] = []
        # For each repeated column, the index of the column after it.
        self._column_style_ends: list[int] = []
        self._styled_areas = StyledAreas(styles.dark, self._column_styles, is_from_office_suite)
        # Each of these two holds rows, columns, and what applies to their cells.
        self._corrections: list[tuple[range, range, Any]] = []
        self._codes: list[tuple[range, range, CodeFormat]] = []
        self._merged: list[tuple[Cell, Cell]] = []
        self._hidden_rows: list[range] = []

    def add_column(self, column: Element) -> None:
        """Note the style of a column, which may be repeated."""
        times = min(
            _stated_count(column, _COLUMNS_REPEATED), MOST_COLUMNS - len(self._column_styles)
        )
        self._column_styles += [column.get(_DEFAULT_STYLE)] * times
        self._column_style_ends.append(len(self._column_styles))

    def add_row(self, row_element: Element) -> None:
        """Note a row, which may be repeated, and check the limits."""
        rows = range(self._next_row, self._next_row + _stated_count(row_element, _ROWS_REPEATED))
        self._next_row = rows.stop
        row_style = row_element.get(_DEFAULT_STYLE)
        self._styled_areas.add_row(rows, row_style)
        columns = range(0)
        filled_columns = 0
        for cell in row_element:
            columns = range(columns.stop, columns.stop + _stated_count(cell, _COLUMNS_REPEATED))
            if self._add_cell(cell, rows, columns, row_style):
                filled_columns = columns.stop
        if filled_columns == 0:
            return
        self._extend_area(rows, filled_columns)
        if row_element.get(TABLE + "visibility") in ("collapse", "filter"):
            self._hidden_rows.append(rows)

    def _extend_area(self, rows: range, filled_columns: int) -> None:
        """Count rows whose values reach over so many columns. Past a limit, raise an InputError."""
        self._filled_rows += len(rows)
        if filled_columns > self._filled_columns:
            self._filled_columns = filled_columns
            self._rightmost = cell_name(rows.start, filled_columns - 1)
        self.area = rows.stop * self._filled_columns
        check_rows(self._source, self._filled_rows)
        if self._cells_before + self.area > MOST_CELLS:
            raise InputError(
                f"{self._source}, {cell_name(rows[-1], filled_columns - 1)}: "
                f"the area up to here has more than {MOST_CELLS:,} cells, which is the limit. "
                f"Values reach as far right as {self._rightmost}. "
                "If one is a stray value, delete it. Or save the file as .xlsx."
            )
        check_cells(self._source, cells=0, last_row=rows.start)

    def _add_cell(self, cell: Element, rows: range, columns: range, row_style: str | None) -> bool:
        """Note a repeated cell's correction, style and span, and say whether it holds anything."""
        correction = _corrected_value(cell)
        if correction is not None:
            self._corrections.append((rows, columns, correction))
        is_filled = correction is not None or _VALUE_TYPE in cell.attrib
        if self._styles.dark or self._styles.codes:
            stated_style = cell.get(TABLE + "style-name") or row_style
            for styled_columns, style in self._styles_of(columns, stated_style):
                self._styled_areas.add_cells(rows, styled_columns, style)
                if is_filled and style in self._styles.codes:
                    self._codes.append((rows, styled_columns, self._styles.codes[style]))
        height = _stated_count(cell, _ROWS_SPANNED)
        width = _stated_count(cell, _COLUMNS_SPANNED)
        if height > 1 or width > 1:
            last_cell = (rows.start + height - 1, columns.start + width - 1)
            self._merged.append(((rows.start, columns.start), last_cell))
        return is_filled

    def _styles_of(self, columns: range, style: str | None) -> Iterator[tuple[range, str | None]]:
        """Split a repeated cell's columns into ranges, and yield each with its style.

        `style` is that of the cell or its row. Without one, each column's style applies.
        """
        start = columns.start
        while not style and start < min(columns.stop, len(self._column_styles)):
            style_end = self._column_style_ends[bisect_right(self._column_style_ends, start)]
            end = min(columns.stop, style_end)
            yield range(start, end), self._column_styles[start]
            start = end
        if start < columns.stop:
            yield range(start, columns.stop), style

    def apply_to(self, grid: Grid) -> None:
        """Add the markup to the grid of calamine's values."""
        for rows, columns, value in self._corrections:
            for row, column in product(rows, columns):
                grid.put(row, column, value)
        for rows, columns, code in self._codes:
            for row, column in product(rows, columns):
                grid.put(row, column, code.show(grid.at(row, column)))
        grid.hide_rows(row for rows in self._hidden_rows for row in rows)
        grid.merged = self._merged
        grid.fills = self._styled_areas.fills


def _stated_count(element: Element, attribute: str) -> int:
    """Return the count of repeats or of spanned cells in an attribute, which is at least 1."""
    stated = element.get(attribute)
    return max(1, int(stated)) if stated else 1


def _corrected_value(cell: Element) -> Any:
    """Return the value of a cell that calamine may read wrongly, or None for any other cell.

    Calamine leaves out text without a type, reads some errors as 0, and leaves most durations and
    some dates as text.
    """
    value_type = cell.get(_VALUE_TYPE)
    if cell.get(_CALC_TYPE) == "error":
        return error_value(_text_of(cell))
    if value_type == "time":
        return _parse_duration(cell.get(OFFICE + "time-value", ""))
    if value_type == "date":
        moment = iso_moment(cell.get(OFFICE + "date-value", ""))
        return _out_of_range("date") if isinstance(moment, str) else moment
    if value_type is None and len(cell) > 0:
        return _text_of(cell) or None
    if value_type is None and cell.get(TABLE + "formula"):
        return UNSAVED_FORMULA
    return None


def _text_of(cell: Element) -> str:
    """Return a cell's trimmed text, with a line for each paragraph."""
    paragraphs = ["".join(paragraph.itertext()) for paragraph in cell.iterchildren(TEXT + "p")]
    return "\n".join(paragraphs).strip()


def _parse_duration(text: str) -> Any:
    """Convert a duration in ISO 8601 to a timedelta, or else to a broken cell.

    A duration in months or years is broken too, since it has no fixed length.
    """
    try:
        duration = isodate.parse_duration(text)
    except (ValueError, OverflowError):
        return _out_of_range("time")
    return duration if isinstance(duration, datetime.timedelta) else _out_of_range("time")


def _out_of_range(value_type: str) -> BrokenCell:
    """Return the value of a cell whose "date" or "time" cannot be converted."""
    return BrokenCell(f"this {value_type} is out of range. Format the cell as a number or as text.")
