"""OpenDocument spreadsheets. Read here, because a tiny file can repeat a cell a billion times."""

import datetime
import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any, NamedTuple
from xml.etree import ElementTree

from qapcore.base import limits
from qapcore.reading.files.grid import BLANK, UNSAVED_FORMULA, Broken, Fills, Grid, error_value
from qapcore.reading.files.sizes import MOST_COLUMNS, check_cells, check_rows
from qapcore.reading.files.workbooks.ods_styles import OFFICE, SECTIONS, TABLE, TEXT, Styles
from qapcore.reading.files.workbooks.package import Package

CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
# A fill repeated further than this was given to a whole row or column.
LONGEST_WALL = 600


class _Block(NamedTuple):
    """A repeated cell in a repeated row."""

    rows: range
    columns: range
    dark: bool


def read_ods(name: str, package: Package) -> list[Grid]:
    _count_rows(name, package)
    styles, sheets, cells = Styles(), list[_Sheet](), 0
    for section in package.xml("styles.xml").iterfind(SECTIONS[0]):
        styles.add(section)
    # Office suites spell out every cell that a style reaches. To them a row's or column's style is a shorthand.
    spelt_out = "Office" in package.xml("meta.xml").findtext(".//{*}generator", "")
    with package.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "start":
                if element.tag == TABLE + "table":
                    hidden = element.get(TABLE + "style-name") in styles.hidden_sheets
                    sheets.append(_Sheet(Grid(name, element.get(TABLE + "name"), [], hidden=hidden), styles, spelt_out))
            elif element.tag == TABLE + "table-row":
                cells = sheets[-1].add_row(element, cells)
                element.clear()
            elif element.tag == TABLE + "table-column":
                sheets[-1].add_column(element)
            elif element.tag in SECTIONS:
                styles.add(element)
    return [sheet.grid for sheet in sheets]


class _Sheet:
    def __init__(self, grid: Grid, styles: Styles, spelt_out: bool) -> None:
        self.grid, self.styles, self.spelt_out = grid, styles, spelt_out
        self.row = self.filled_rows = 0
        self.column_styles: list[str | None] = []
        self.column_changes: list[int] = []
        self.styled_rows: list[tuple[range, bool]] = []
        self.blocks: list[_Block] = []
        grid.fills = self.fills

    def add_column(self, column: ElementTree.Element) -> None:
        times = min(_times(column, "columns-repeated"), MOST_COLUMNS - len(self.column_styles))
        self.column_styles += [column.get(TABLE + "default-cell-style-name")] * times
        self.column_changes.append(len(self.column_styles))

    def add_row(self, line: ElementTree.Element, cells: int) -> int:
        """Takes and returns the number of cells in the file so far."""
        grid, row, times, values, column = self.grid, self.row, _times(line, "rows-repeated"), list[Any](), 0
        rows, row_style = range(row, row + times), line.get(TABLE + "default-cell-style-name")
        keeps_fills = self.styles.dark and len(self.blocks) <= 2 * limits.FLOOR_CELLS
        if row_style and not self.spelt_out and times <= LONGEST_WALL and keeps_fills:
            self.styled_rows.append((rows, row_style in self.styles.dark))
        for cell in line:
            width, value = _times(cell, "columns-repeated"), _value(cell)
            if value != BLANK:
                cells += (column + width - len(values)) * times
                check_rows(grid.source, self.filled_rows + times)
                check_cells(grid.file, cells, row)
                values += [BLANK] * (column - len(values)) + [value] * width
            if keeps_fills or self.styles.codes:
                for columns, style in self._styled(column, column + width, cell.get(TABLE + "style-name") or row_style):
                    if keeps_fills:
                        self.blocks.append(_Block(rows, columns, style in self.styles.dark))
                    if value != BLANK and style in self.styles.codes:
                        values[columns.start : columns.stop] = [self.styles.codes[style].show(value)] * len(columns)
            last = (row + _times(cell, "rows-spanned") - 1, column + _times(cell, "columns-spanned") - 1)
            grid.merged += [((row, column), last)] * (last != (row, column))
            column += width
        if values:
            grid.rows += [[] for _ in range(row - len(grid.rows))] + [values.copy() for _ in rows]
            self.filled_rows += times
            if line.get(TABLE + "visibility") in ("collapse", "filter"):
                grid.hide_rows(rows)
        self.row += times
        return cells

    def _styled(self, start: int, stop: int, style: str | None) -> Iterator[tuple[range, str | None]]:
        """A repeated cell with no style of its own takes that of each column."""
        while not style and start < min(stop, len(self.column_styles)):
            change = min(stop, self.column_changes[bisect_right(self.column_changes, start)])
            yield range(start, change), self.column_styles[start]
            start = change
        if start < stop:
            yield range(start, stop), style

    def fills(self) -> Fills:
        fills = Fills()
        if not self.spelt_out:
            fills.columns = {at for at, style in enumerate(self.column_styles) if style in self.styles.dark}
        for rows, columns, dark in self.blocks:
            if dark and len(rows) > LONGEST_WALL:
                fills.columns.update(columns[:MOST_COLUMNS])
        dark_among = cache(lambda columns: len(fills.columns.intersection(columns[:MOST_COLUMNS])))
        wide = (block for block in self.blocks if len(block.rows) <= LONGEST_WALL < len(block.columns))
        whole_rows = [(rows, dark) for rows, columns, dark in wide if dark_among(columns) != dark * len(columns)]
        for rows, dark in self.styled_rows + whole_rows:
            for row in rows:
                fills.style_row(row, dark)
        for rows, columns, dark in self.blocks:
            if max(len(rows), len(columns)) <= LONGEST_WALL and (dark or fills.rows or fills.columns):
                for row, column in product(rows, columns):
                    # A dark line is spelt out up to each gap in it, which says nothing of how far the drawing goes.
                    if not (dark and fills.on_dark_line(row, column)):
                        fills.style_cell(row, column, dark)
                if max(len(fills.cells), len(fills.gaps)) > limits.FLOOR_CELLS:
                    break
        return fills


def _count_rows(name: str, package: Package) -> None:
    """Parsing is slow, so the limit is checked on the raw text first."""
    rows = 0
    with package.open("content.xml") as stream:
        while chunk := stream.read(limits.MB):
            for number, part in enumerate(chunk.split(b"</table:table>")):
                rows = part.count(b"</table:table-row>") + (0 if number else rows)
                check_rows(name, rows - 1)


def _times(element: ElementTree.Element, what: str) -> int:
    return max(1, int(element.get(f"{TABLE}number-{what}", 1)))


def _text(element: ElementTree.Element) -> str:
    inner = {TEXT + "s": " ", TEXT + "tab": " ", TEXT + "line-break": "\n"}.get(element.tag, element.text or "")
    return inner + "".join(_text(child) + (child.tail or "") for child in element)


def _moment(text: str, kind: str) -> datetime.datetime | datetime.timedelta:
    if kind == "date":
        return datetime.datetime.fromisoformat(text)
    hours, minutes, seconds = map(float, re.findall(r"[\d.]+", text)[-3:])
    return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _value(cell: ElementTree.Element) -> Any:
    kind = cell.get(OFFICE + "value-type")
    text = "\n".join(_text(paragraph) for paragraph in cell.iterfind(TEXT + "p")).strip()
    if cell.get(CALC_TYPE) == "error":
        return error_value(text)
    if kind in ("float", "percentage", "currency"):
        return float(cell.get(OFFICE + "value", ""))
    if kind in ("date", "time"):
        try:
            return _moment(cell.get(f"{OFFICE}{kind}-value", ""), kind)
        except (ValueError, OverflowError):
            return Broken(f"this {kind} is out of range. Format the cell as a number or as text.")
    if kind == "boolean":
        return cell.get(OFFICE + "boolean-value") == "true"
    return UNSAVED_FORMULA if cell.get(TABLE + "formula") and kind is None and not len(cell) else text
