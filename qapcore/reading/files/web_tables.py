"""Putting the texts and tables of a parsed web page into a grid.

pandas.read_html would repeat a merged cell's value, and lose the headings and the numbers behind
rounded figures.
"""

import re
from itertools import groupby
from typing import Any, NamedTuple

from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.files.sizes import check_cells
from qapcore.reading.files.workbooks.package import Element
from qapcore.reading.files.workbooks.values import number_or_text

_TABLE_TAGS = ("table", "tr", "td", "th")
_UNSHOWN_TAGS = ("script", "style", "title", "xml", "select", "template")
_LINE_BREAK_TAGS = ("br", "p", "div", "li", "hr", "h1", "h2", "h3", "h4", "h5", "h6")
_ROW_GROUP_TAGS = ("thead", "tbody", "tfoot")
# A number as it is shown, unlike a date or a code, which Excel's pages also back with a number.
_SHOWN_AMOUNT = re.compile(r"-?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[,. ]\d{3})+)(?:[.,]\d+)?")
_WIDEST_SPAN = 1_000

# What an element holds, in order: strings of text, and the elements of tables, rows and cells.
_Contents = list[Any]


class _HtmlRow(NamedTuple):
    """A row's cells, and its `tr` element or, if they stand in no row, what holds them."""

    element: Element
    cells: list[Element]


def fill_grid(grid: Grid, root: Element) -> None:
    """Append a page's lines of text and its tables to a grid, and then any rows in no table."""
    filler = _GridFiller(grid)
    filler.add_contents(_contents_of(root))
    filler.add_rows_of(root)


class _GridFiller:
    """Puts tables one below another, each under the text that heads it, with an empty row after."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._cell_count = 0

    def add_contents(self, contents: _Contents) -> None:
        """Append the texts and tables among these contents, in their order."""
        for is_text, pieces in groupby(contents, lambda piece: isinstance(piece, str)):
            if is_text:
                self._add_text(list(pieces))
            else:
                for table in _tables_in(list(pieces)):
                    self._add_table(table)

    def _add_text(self, contents: _Contents) -> None:
        """Append each line of text among these contents as a row of one cell."""
        self._grid.rows += [[line] for line in _text_lines(contents)]

    def _add_table(self, table: Element) -> None:
        """Append a table's caption, its rows, an empty row, and any tables between its rows."""
        outside_rows = _contents_of(table)
        self._add_text(outside_rows)
        self.add_rows_of(table)
        self._grid.rows.append([])
        self.add_contents(_tables_in(outside_rows))

    def add_rows_of(self, table: Element) -> None:
        """Append a table's rows. Given the page's root, append the rows that stand in no table."""
        for _, rows in groupby(_rows_of(table), _row_group_of):
            self._add_row_group(list(rows), _is_hidden(table))

    def _add_row_group(self, rows: list[_HtmlRow], is_table_hidden: bool) -> None:
        """Append the rows of one group, such as a `tbody`, each followed by the tables inside it.

        Cells that span columns or rows become merged ranges, which end within the group.
        """
        grid = self._grid
        # For each column, the index of the first row that no cell from above spans.
        first_free_row: dict[int, int] = {}
        for index, html_row in enumerate(rows):
            row = len(grid.rows)
            grid.rows.append([])
            values, inner_tables = _values_and_inner_tables(html_row.cells)
            column = 0
            for cell, value in zip(html_row.cells, values, strict=True):
                while first_free_row.get(column, 0) > index:
                    column += 1
                width = min(_span_of(cell, "colspan", if_zero=1), _WIDEST_SPAN)
                height = min(_span_of(cell, "rowspan", if_zero=len(rows)), len(rows) - index)
                if height > 1 or width > 1:
                    first_free_row |= dict.fromkeys(range(column, column + width), index + height)
                    grid.merged.append(((row, column), (row + height - 1, column + width - 1)))
                if value != BLANK:
                    grid.put(row, column, value)
                column += width
                check_cells(grid.source, self._cell_count + column)
            self._cell_count += column
            if is_table_hidden or _is_hidden(html_row.element):
                grid.hide_rows([row])
            self.add_contents(inner_tables)


def _contents_of(element: Element) -> _Contents:
    """List the shown text in an element, and its outermost tables, rows and cells, in order.

    The only line feeds in the texts are those where the page breaks a line.
    """
    contents = [(element.text or "").replace("\n", " ")]
    for child in element:
        if child.tag in _TABLE_TAGS:
            contents.append(child)
        elif child.tag in _UNSHOWN_TAGS:
            # A tag that was left open holds the tables that follow it.
            contents += _tables_in(_contents_of(child))
        elif child.tag in _LINE_BREAK_TAGS:
            contents += ["\n", *_contents_of(child), "\n"]
        else:
            contents += _contents_of(child)
        contents.append((child.tail or "").replace("\n", " "))
    return contents


def _text_lines(contents: _Contents) -> list[str]:
    """List the lines of text among the contents, with single spaces and without empty lines."""
    text = "".join(piece for piece in contents if isinstance(piece, str))
    return [" ".join(line.split()) for line in text.split("\n") if line.strip()]


def _tables_in(contents: _Contents) -> list[Element]:
    """List the `table` elements among the contents."""
    return [piece for piece in contents if not isinstance(piece, str) and piece.tag == "table"]


def _rows_of(table: Element) -> list[_HtmlRow]:
    """List a table's rows with their cells, but not the rows of tables inside it.

    Exports leave tags open, and put cells in no row or table. Adjoining cells in no row make one.
    """
    rows: list[_HtmlRow] = []
    for element in table.iter("tr", "td", "th"):
        if next(element.iterancestors("table", "html")) is not table:
            continue
        if element.tag == "tr":
            rows.append(_HtmlRow(element, []))
            continue
        holder = next(element.iterancestors("tr", "table", "html", *_ROW_GROUP_TAGS))
        if not rows or rows[-1].element is not holder:
            rows.append(_HtmlRow(holder, []))
        rows[-1].cells.append(element)
    return rows


def _row_group_of(row: _HtmlRow) -> Element | None:
    """Return the nearest `thead`, `tbody`, `tfoot` or `table` around a row, if there is one."""
    return next(row.element.iterancestors("table", *_ROW_GROUP_TAGS), None)


def _values_and_inner_tables(cells: list[Element]) -> tuple[list[Any], list[Element]]:
    """Return the values of a row's cells, and the tables inside those cells.

    In a row that has text, an inner table of one row or column counts as more lines of its cell.
    """
    contents_by_cell = [_contents_of(cell) for cell in cells]
    lines_by_cell = [_text_lines(contents) for contents in contents_by_cell]
    row_has_text = any(lines_by_cell)
    values = []
    inner_tables = []
    for cell, contents, lines in zip(cells, contents_by_cell, lines_by_cell, strict=True):
        for table in _tables_in(contents):
            if row_has_text and _is_simple_list(table):
                for inner_cell in table.iter("td", "th"):
                    lines += _text_lines(_contents_of(inner_cell))
            else:
                inner_tables.append(table)
        values.append(_value_of(cell, "\n".join(lines)))
    return values, inner_tables


def _value_of(cell: Element, text: str) -> Any:
    """Return a cell's text, or the exact number that an office suite stored behind an amount."""
    exact_number = cell.get("x:num") or cell.get("sdval")
    if exact_number and _SHOWN_AMOUNT.fullmatch(text):
        return number_or_text(exact_number)
    return text


def _is_simple_list(table: Element) -> bool:
    """Say whether a table has one row or one column, and no table inside."""
    cell_count = len(list(table.iter("td", "th")))
    row_count = len(list(table.iter("tr")))
    return row_count in (1, cell_count) and table.find(".//table") is None


def _is_hidden(element: Element) -> bool:
    """Say whether an element has the attribute `hidden`, or the inline style `display: none`."""
    style = element.get("style", "").replace(" ", "").lower()
    return "hidden" in element.attrib or "display:none" in style


def _span_of(cell: Element, attribute: str, if_zero: int) -> int:
    """Return a cell's `colspan` or `rowspan`: 1 if it states no number, and `if_zero` for 0."""
    digits = re.match(r"\s*(\d{1,6})", cell.get(attribute, ""))
    if digits is None:
        return 1
    span = int(digits[1])
    return if_zero if span == 0 else span
