"""Excel 2003's XML workbooks (SpreadsheetML), which many programs export under the name .xls.

Neither calamine, openpyxl nor xlrd reads this format.
"""

import datetime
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
from qapcore.reading.files.xml_stream import local, parse_xml

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_DAY_OF_TIMES = datetime.date(1899, 12, 31)


def read_xml_workbook(source: Source) -> list[Grid]:
    tree = TreeBuilder()
    parse_xml(
        Source(source.name, source.data.lstrip(b" \t\r\n")),
        lambda tag, attributes: tree.start(
            local(tag), {local(name): value for name, value in attributes.items()}
        ),
        lambda tag: tree.end(local(tag)),
        tree.data,
    )
    book = _Book(source.name, root := tree.close())
    return [book.grid(sheet) for sheet in root.iterfind("Worksheet")]


def _placed(elements: list[Element], span: str) -> list[tuple[range, Element]]:
    """An element follows the one before, unless it states its place."""
    placed, at = [], 0
    for element in elements:
        at = max(0, int(element.get("Index", at + 1)) - 1)
        placed.append((range(at, at + 1 + max(0, int(element.get(span, 0)))), element))
        at = placed[-1][0].stop
    return placed


class _Book:
    def __init__(self, name: str, root: Element) -> None:
        self.name, self.size = name, 0
        looks: dict[str | None, dict[str, str]] = {}
        for style in root.iterfind("Styles/Style"):
            own = {f"{part.tag}.{name}": value for part in style for name, value in part.items()}
            looks[style.get("ID")] = looks.get(style.get("Parent", ""), {}) | own
        self.codes = {
            name: code_format(look.get("NumberFormat.Format", "")) for name, look in looks.items()
        }
        solid = (name for name, look in looks.items() if look.get("Interior.Pattern") == "Solid")
        colours = {name: looks[name].get("Interior.Color", "") for name in solid}
        self.dark = {
            name
            for name, colour in colours.items()
            if len(colour) == len("#RRGGBB") and is_dark_hex(colour)
        }

    def grid(self, sheet: Element) -> Grid:
        fills, hidden = Fills(), "Hidden" in sheet.findtext("WorksheetOptions/Visible", "")
        grid = Grid(self.name, sheet.get("Name"), [], fills=lambda: fills, hidden=hidden)
        spans = _placed(sheet.findall("Table/Column"), "Span")
        columns = range(MOST_COLUMNS)
        column_styles = {
            at: one.get("StyleID") for span, one in spans for at in columns[span.start : span.stop]
        }
        fills.columns = {column for column, style in column_styles.items() if style in self.dark}
        lines = _placed(sheet.findall("Table/Row"), "Span")
        check_rows(grid.source, len(lines))
        for rows, line in lines:
            row, row_style = rows.start, line.get("StyleID")
            check_cells(grid.source, self.size, rows.stop)
            for styled in rows if row_style else ():
                fills.style_row(styled, row_style in self.dark)
            for columns, cell in _placed(line.findall("Cell"), "MergeAcross"):
                column = columns.start
                if style := cell.get("StyleID"):
                    fills.style_cell(row, column, style in self.dark)
                if (last := (row + int(cell.get("MergeDown", 0)), columns[-1])) != (row, column):
                    grid.merged.append(((row, column), last))
                if (value := _value(cell)) != BLANK:
                    self.size += grid.growth(row, column)
                    check_cells(grid.source, self.size)
                    code = self.codes.get(style or row_style or column_styles.get(column))
                    grid.put(row, column, code.show(value) if code else value)
            grid.hide_rows([row] * (line.get("Hidden") == "1"))
        return grid


def _value(cell: Element) -> Any:
    data = cell.find("Data")
    text, kind = (
        ("", None) if data is None else ("".join(data.itertext()).strip(), data.get("Type"))
    )
    if not text:
        return UNSAVED_FORMULA if cell.get("Formula") and kind != "String" else BLANK
    if kind == "Number":
        return number_or_text(text)
    if kind == "DateTime":
        moment = iso_moment(text)
        return (
            moment.time()
            if isinstance(moment, datetime.datetime) and moment.date() == _DAY_OF_TIMES
            else moment
        )
    return text == "1" if kind == "Boolean" else error_value(text) if kind == "Error" else text
