"""The tables of a web page, which many programs export under the name .xls. As in Excel, a page is one sheet.

pandas.read_html would repeat a merged cell's value, and lose the headings and the numbers behind rounded figures.
"""

import codecs
import email
import posixpath
import re
from itertools import groupby
from typing import Any

from lxml import etree

from qapcore.errors import InputError
from qapcore.reading.files.encodings import decode
from qapcore.reading.files.grid import BLANK, Grid, Source
from qapcore.reading.files.sizes import check_cells, check_rows
from qapcore.reading.files.workbooks.package import Element
from qapcore.reading.files.workbooks.values import number_or_text
from qapcore.reading.findings import Findings

_UNSHOWN = ("script", "style", "title", "xml", "select", "template")
_LINE_BREAKS = ("br", "p", "div", "li", "hr", "h1", "h2", "h3", "h4", "h5", "h6")
_ROW_GROUPS = ("thead", "tbody", "tfoot")
# A number as it is shown, unlike a date or a code, which Excel's pages also back with a number.
_AMOUNT = re.compile(r"-?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[,. ]\d{3})+)(?:[.,]\d+)?")
WIDEST_SPAN = 1_000


def read_web_page(source: Source, encoding: str | None, findings: Findings) -> list[Grid]:
    """Read an HTML file."""
    return _with_tables(source.name, [_page(source, encoding, findings)])


def read_web_archive(source: Source, encoding: str | None, findings: Findings) -> list[Grid]:
    """Read an MHTML file, which has a page for each sheet, and one that names the sheets."""
    pages = [
        part
        for part in email.message_from_bytes(source.data).walk()
        if part.get_content_type() == "text/html"
    ]
    grids = []
    sheets: dict[str, Element] = {}
    for number, page in enumerate(pages, 1):
        content = page.get_payload(decode=True)
        if not isinstance(content, bytes):
            continue
        page_source = Source(source.name, _stating(page.get_content_charset(), content))
        if b"<x:WorksheetSource" in content:
            sheets = _listed_sheets(decode(page_source, encoding, findings)[0])
            continue
        grid = _page(page_source, encoding, findings)
        about = sheets.get(posixpath.basename(str(page.get("Content-Location", ""))))
        if about is not None:
            grid.sheet = next((name.text for name in about.iter("x:name")), None)
            grid.hidden = any("Hidden" in (state.text or "") for state in about.iter("x:visible"))
        elif len(pages) > 1:
            grid.sheet = f"Page {number}"
        if grid.rows:
            grids.append(grid)
    return _with_tables(source.name, grids)


def _stating(charset: str | None, page: bytes) -> bytes:
    """Write a part's charset into its page. Exports often state a wrong one, and chardet checks it there."""
    is_utf16 = b"\0" in page
    if not charset or is_utf16 or page.startswith(codecs.BOM_UTF8):
        return page
    return f'<meta charset="{charset}">'.encode("ascii", "replace") + page


def _listed_sheets(text: str) -> dict[str, Element]:
    """Find each sheet's description, by the name of its page. Excel writes the list inside a comment."""
    root = _parsed(text.replace("<!--", ""))
    return {
        posixpath.basename(page.get("href", "")): page.getparent()
        for page in root.iter("x:worksheetsource")
    }


def _with_tables(name: str, grids: list[Grid]) -> list[Grid]:
    if not any(grid.rows for grid in grids):
        raise InputError(
            f"{name}: this is a web page with no table in it. Open it in Excel, and save it as .xlsx."
        )
    return grids


def _parsed(text: str) -> Element:
    parser = etree.HTMLParser(
        encoding="utf-8", remove_comments=True, remove_pis=True, huge_tree=True
    )
    # lxml would stop at the end of the first page, and exports join several.
    root = etree.fromstring(b"<html>" + re.sub("(?i)</html", "<br", text).encode(), parser)
    if parser.error_log.filter_from_fatals():
        raise ValueError(parser.error_log)
    return root


def _page(source: Source, encoding: str | None, findings: Findings) -> Grid:
    text, codec = decode(source, encoding, findings)
    check_rows(source.name, text.count("<tr") + text.count("<TR"))
    root = _parsed(text)
    grid = Grid(source.name, None, [], encoding=codec)
    if root.find(".//td") is not None or root.find(".//th") is not None:
        layout = _Layout(grid)
        layout.add(_contents(root))
        layout.add_rows(root)
    return grid


def _contents(element: Element) -> list[Any]:
    """List what an element holds, in order: pieces of text with their line breaks, and tables, rows and cells."""
    contents = [(element.text or "").replace("\n", " ")]
    for child in element:
        if child.tag in ("table", "tr", "td", "th"):
            contents.append(child)
        elif child.tag in _UNSHOWN:
            # A tag that was left open holds the tables that follow it.
            contents += _tables(_contents(child))
        elif child.tag in _LINE_BREAKS:
            contents += ["\n", *_contents(child), "\n"]
        else:
            contents += _contents(child)
        contents.append((child.tail or "").replace("\n", " "))
    return contents


def _lines(contents: list[Any]) -> list[str]:
    text = "".join(piece for piece in contents if isinstance(piece, str))
    return [" ".join(line.split()) for line in text.split("\n") if line.strip()]


def _tables(contents: list[Any]) -> list[Element]:
    return [piece for piece in contents if not isinstance(piece, str) and piece.tag == "table"]


def _is_hidden(element: Element) -> bool:
    return (
        "hidden" in element.attrib
        or "display:none" in element.get("style", "").replace(" ", "").lower()
    )


def _span(cell: Element, attribute: str, to_the_end: int) -> int:
    digits = re.match(r"\s*(\d{1,6})", cell.get(attribute, ""))
    return (int(digits[1]) or to_the_end) if digits else 1


def _is_list(table: Element) -> bool:
    """Say whether a table has one row or one column, and no table inside."""
    cells = len(list(table.iter("td", "th")))
    return len(list(table.iter("tr"))) in (1, cells) and table.find(".//table") is None


def _rows(table: Element) -> list[tuple[Element, list[Element]]]:
    """List a table's rows, each with its cells. Exports leave tags open, and put cells in no row or table."""
    rows: list[tuple[Element, list[Element]]] = []
    for element in table.iter("tr", "td", "th"):
        if next(element.iterancestors("table", "html")) is not table:
            continue
        row = (
            element
            if element.tag == "tr"
            else next(element.iterancestors("tr", "table", "html", *_ROW_GROUPS))
        )
        if not rows or rows[-1][0] is not row:
            rows.append((row, []))
        if element is not row:
            rows[-1][1].append(element)
    return rows


class _Layout:
    """Puts tables one below another, each under the text that heads it, with an empty row after."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.size = 0

    def add(self, contents: list[Any]) -> None:
        """Add text and tables, as `_contents` lists them."""
        for is_text, pieces in groupby(contents, lambda piece: isinstance(piece, str)):
            if is_text:
                self.grid.rows += [[line] for line in _lines(list(pieces))]
            else:
                for table in _tables(list(pieces)):
                    self._add_table(table)

    def _add_table(self, table: Element) -> None:
        outside_rows = _contents(table)
        self.grid.rows += [[line] for line in _lines(outside_rows)]
        self.add_rows(table)
        self.grid.rows.append([])
        self.add(_tables(outside_rows))

    def add_rows(self, table: Element) -> None:
        """Add a table's rows. The rows of the whole page are those that stand in no table."""
        for _, rows in groupby(
            _rows(table), lambda row: next(row[0].iterancestors("table", *_ROW_GROUPS), None)
        ):
            self._add_group(list(rows), _is_hidden(table))

    def _add_group(self, rows: list[tuple[Element, list[Element]]], is_hidden: bool) -> None:
        """A cell spans no further down than its group of rows."""
        grid = self.grid
        taken_until: dict[int, int] = {}
        for at, (line, cells) in enumerate(rows):
            row, column = len(grid.rows), 0
            grid.rows.append([])
            values, inner_tables = _values(cells)
            for cell, value in zip(cells, values, strict=True):
                while taken_until.get(column, 0) > at:
                    column += 1
                across = min(_span(cell, "colspan", 1), WIDEST_SPAN)
                down = min(_span(cell, "rowspan", len(rows)), len(rows) - at)
                if down > 1 or across > 1:
                    taken_until |= dict.fromkeys(range(column, column + across), at + down)
                    grid.merged.append(((row, column), (row + down - 1, column + across - 1)))
                if value != BLANK:
                    grid.put(row, column, value)
                column += across
                check_cells(grid.source, self.size + column)
            self.size += column
            if is_hidden or _is_hidden(line):
                grid.hide_rows([row])
            self.add(inner_tables)


def _values(cells: list[Element]) -> tuple[list[Any], list[Element]]:
    """Return a row's values, and the tables inside it. Beside other values, a list in a cell is that cell's text."""
    contents = [_contents(cell) for cell in cells]
    texts = [_lines(pieces) for pieces in contents]
    has_text = any(texts)
    values, inner_tables = [], []
    for cell, pieces, lines in zip(cells, contents, texts, strict=True):
        for table in _tables(pieces):
            if has_text and _is_list(table):
                lines += [
                    line for item in table.iter("td", "th") for line in _lines(_contents(item))
                ]
            else:
                inner_tables.append(table)
        text = "\n".join(lines)
        number = cell.get("x:num") or cell.get("sdval")
        values.append(number_or_text(number) if number and _AMOUNT.fullmatch(text) else text)
    return values, inner_tables
