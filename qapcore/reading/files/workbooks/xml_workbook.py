"""Excel 2003's XML workbooks (SpreadsheetML), which many programs export under the name .xls.

Neither calamine, openpyxl nor xlrd reads this format.
"""

import datetime
import re
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder

from qapcore.reading.files.grid import (
    BLANK,
    UNSAVED_FORMULA,
    Fills,
    Grid,
    Source,
    error_value,
    is_dark_hex,
)
from qapcore.reading.files.sizes import MOST_COLUMNS, check_cells, check_rows
from qapcore.reading.files.workbooks.codes import code_format
from qapcore.reading.files.workbooks.values import iso_moment, number_or_text
from qapcore.reading.files.xml_stream import local_name, parse_xml

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
# A time of day without a date is stored as a time on this day.
_DATE_OF_BARE_TIMES = datetime.date(1899, 12, 31)


def looks_like_xml_workbook(head: str) -> bool:
    """Say whether the start of a file's text is XML with this format's namespace and root."""
    if not head.lstrip().startswith("<") or _NAMESPACE not in head:
        return False
    return bool(re.search(r"<(?:\w+:)?Workbook\s", head))


def read_xml_workbook(source: Source) -> list[Grid]:
    """Read an Excel 2003 XML workbook into a grid for each worksheet."""
    root = _parse_without_prefixes(source)
    book = _XmlWorkbook(source.name, root)
    return [book.read_sheet(sheet) for sheet in root.iterfind("Worksheet")]


def _parse_without_prefixes(source: Source) -> Element:
    """Parse XML into a tree whose tags and attributes have no namespace prefixes."""
    builder = TreeBuilder()

    def on_start(tag: str, attributes: dict[str, str]) -> None:
        plain_attributes = {local_name(name): value for name, value in attributes.items()}
        builder.start(local_name(tag), plain_attributes)

    def on_end(tag: str) -> None:
        builder.end(local_name(tag))

    parse_xml(Source(source.name, source.data.lstrip(b" \t\r\n")), on_start, on_end, builder.data)
    return builder.close()


class _XmlWorkbook:
    """Reads the sheets of one workbook, which share its styles and the limit on cells."""

    def __init__(self, name: str, root: Element) -> None:
        self._name = name
        self._cell_count = 0
        styles = _style_properties(root)
        self._code_formats = {
            style: code_format(properties.get("NumberFormat.Format", ""))
            for style, properties in styles.items()
        }
        self._dark_styles = {
            style for style, properties in styles.items() if _has_dark_fill(properties)
        }

    def read_sheet(self, sheet: Element) -> Grid:
        """Read a `Worksheet` element into a grid, with its fills, merged cells and hidden rows."""
        column_styles = _column_styles(sheet)
        fills = Fills(
            columns={
                column for column, style in column_styles.items() if style in self._dark_styles
            }
        )
        is_hidden = "Hidden" in sheet.findtext("WorksheetOptions/Visible", "")
        grid = Grid(self._name, sheet.get("Name"), [], fills=lambda: fills, hidden=is_hidden)
        placed_rows = _with_places(sheet.findall("Table/Row"), "Span")
        check_rows(grid.source, len(placed_rows))
        for rows, row_element in placed_rows:
            check_cells(grid.source, self._cell_count, rows.stop)
            row_style = row_element.get("StyleID")
            if row_style:
                for row in rows:
                    fills.style_row(row, row_style in self._dark_styles)
            for columns, cell in _with_places(row_element.findall("Cell"), "MergeAcross"):
                cell_style = cell.get("StyleID")
                if cell_style:
                    fills.style_cell(rows.start, columns.start, cell_style in self._dark_styles)
                style = cell_style or row_style or column_styles.get(columns.start)
                self._add_cell(grid, cell, rows.start, columns, style)
            if row_element.get("Hidden") == "1":
                grid.hide_rows([rows.start])
        return grid

    def _add_cell(
        self, grid: Grid, cell: Element, row: int, columns: range, style: str | None
    ) -> None:
        """Put a cell's value into the first of its `columns`, and record any merged range.

        `style` is the id of the style that applies, which may show a number as a code.
        """
        column = columns.start
        last_cell = (row + int(cell.get("MergeDown", 0)), columns[-1])
        if last_cell != (row, column):
            grid.merged.append(((row, column), last_cell))
        value = _value_of(cell)
        if value == BLANK:
            return
        self._cell_count += grid.cells_added_by_put(row, column)
        check_cells(grid.source, self._cell_count)
        code = self._code_formats.get(style)
        grid.put(row, column, value if code is None else code.show(value))


def _style_properties(root: Element) -> dict[str | None, dict[str, str]]:
    """Return each style's properties by the style's id, with those that it inherits.

    A property is named by its element and attribute, as in "Interior.Color".
    """
    styles: dict[str | None, dict[str, str]] = {}
    for style in root.iterfind("Styles/Style"):
        properties = dict(styles.get(style.get("Parent", ""), {}))
        for part in style:
            for attribute, value in part.items():
                properties[f"{part.tag}.{attribute}"] = value
        styles[style.get("ID")] = properties
    return styles


def _has_dark_fill(properties: dict[str, str]) -> bool:
    """Say whether a style's properties give a solid fill in a dark colour."""
    colour = properties.get("Interior.Color", "")
    is_solid = properties.get("Interior.Pattern") == "Solid"
    return is_solid and len(colour) == len("#RRGGBB") and is_dark_hex(colour)


def _column_styles(sheet: Element) -> dict[int, str | None]:
    """Return the style's id, or None, for each column that the sheet describes."""
    styles = {}
    for columns, element in _with_places(sheet.findall("Table/Column"), "Span"):
        for column in range(columns.start, min(columns.stop, MOST_COLUMNS)):
            styles[column] = element.get("StyleID")
    return styles


def _with_places(elements: list[Element], span_attribute: str) -> list[tuple[range, Element]]:
    """Pair each row, column or cell with the range of places that it takes, counting from 0.

    An element follows the one before, unless it states an `Index`. Its `span_attribute` says how
    many further places it takes.
    """
    placed = []
    next_place = 0
    for element in elements:
        start = max(0, int(element.get("Index", next_place + 1)) - 1)
        next_place = start + 1 + max(0, int(element.get(span_attribute, 0)))
        placed.append((range(start, next_place), element))
    return placed


def _value_of(cell: Element) -> Any:
    """Convert a `Cell` element's data, by its stated type, to a grid's value."""
    data = cell.find("Data")
    text = "" if data is None else "".join(data.itertext()).strip()
    value_type = None if data is None else data.get("Type")
    if not text:
        return UNSAVED_FORMULA if cell.get("Formula") and value_type != "String" else BLANK
    if value_type == "Number":
        return number_or_text(text)
    if value_type == "DateTime":
        moment = iso_moment(text)
        if isinstance(moment, datetime.datetime) and moment.date() == _DATE_OF_BARE_TIMES:
            return moment.time()
        return moment
    if value_type == "Boolean":
        return text == "1"
    if value_type == "Error":
        return error_value(text)
    return text
