"""The tables of a web page, which many programs export under the name .xls. As in Excel, a page is one sheet."""

import email
import posixpath
import re
from dataclasses import dataclass, field
from html import unescape
from html.parser import HTMLParser
from typing import Any

from qapcore.errors import InputError
from qapcore.reading.files.encodings import decode, heeded
from qapcore.reading.files.grid import BLANK, Grid, Source
from qapcore.reading.files.number_formats import number_or_text
from qapcore.reading.files.sizes import check_cells, check_rows
from qapcore.reading.findings import Findings

_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_UNSHOWN = ("script", "style", "title", "xml", "select", "template")
_LINE_BREAKS = ("br", "p", "div", "li", "hr", "h1", "h2", "h3", "h4", "h5", "h6")
_ROW_GROUPS = ("thead", "tbody", "tfoot")
# A number as it is shown, unlike a date or a code, which Excel's pages also back with a number.
_AMOUNT = re.compile(r"-?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[,. ]\d{3})+)(?:[.,]\d+)?")
WIDEST_SPAN = 1_000


def read_web_page(source: Source, encoding: str | None, findings: Findings) -> list[Grid]:
    return _with_tables(source.name, [_page(source, None, encoding, findings)])


def read_web_archive(source: Source, encoding: str | None, findings: Findings) -> list[Grid]:
    """MHTML: a page for each sheet, and one that names the sheets."""
    pages = [
        (posixpath.basename(str(part.get("Content-Location", ""))), data, part.get_content_charset())
        for part in email.message_from_bytes(source.data).walk()
        if part.get_content_type() == "text/html" and isinstance(data := part.get_payload(decode=True), bytes)
    ]
    grids, sheets = [], dict[str, str]()
    for number, (location, data, charset) in enumerate(pages, 1):
        page = Source(source.name, data)
        if b"<x:WorksheetSource" in data:
            for about in _text(page, charset, encoding, findings)[0].split("<x:ExcelWorksheet>")[1:]:
                if target := re.search(r'<x:WorksheetSource HRef="([^"]*)"', about):
                    sheets[posixpath.basename(target[1])] = about
        elif (grid := _page(page, charset, encoding, findings)).rows:
            name = re.search("<x:Name>([^<]*)", about := sheets.get(location, ""))
            grid.sheet = unescape(name[1]) if name else f"Page {number}" if len(pages) > 1 else None
            grid.hidden = bool(re.search("<x:Visible>Sheet(?:Very)?Hidden", about))
            grids.append(grid)
    return _with_tables(source.name, grids)


def _with_tables(name: str, grids: list[Grid]) -> list[Grid]:
    if not any(grid.rows for grid in grids):
        raise InputError(f"{name}: this is a web page with no table in it. Open it in Excel, and save it as .xlsx.")
    return grids


def _text(source: Source, charset: str | None, encoding: str | None, findings: Findings) -> tuple[str, str]:
    if not charset and (stated := _CHARSET.search(source.data, 0, 8192)):
        charset = stated[1].decode()
    return decode(source, encoding or heeded(charset, source.data), findings)


def _page(source: Source, charset: str | None, encoding: str | None, findings: Findings) -> Grid:
    text, codec = _text(source, charset, encoding, findings)
    check_rows(source.name, text.count("<tr") + text.count("<TR"))
    parser, grid = _Parser(), Grid(source.name, None, [], encoding=codec)
    parser.feed(text.removeprefix("\ufeff"))
    parser.close()
    if any(isinstance(block, _Table) for block in parser.blocks):
        _Layout(grid).add(parser.blocks)
    return grid


@dataclass(slots=True)
class _Cell:
    across: int = 1
    down: int = 1
    number: str | None = None
    pieces: list[str] = field(default_factory=list)
    tables: list["_Table"] = field(default_factory=list)

    def text(self) -> str:
        return "\n".join(filter(None, (" ".join(line.split()) for line in "".join(self.pieces).split("\n"))))

    def value(self) -> Any:
        text = self.text()
        return number_or_text(self.number) if self.number and _AMOUNT.fullmatch(text) else text


@dataclass(slots=True)
class _Row:
    group: int
    hidden: bool
    cells: list[_Cell] = field(default_factory=list)


@dataclass
class _Table:
    """`row` and `cell` are the open ones. Text in no cell, such as a caption, goes to `heading`."""

    hidden: bool
    heading: _Cell = field(default_factory=_Cell)
    rows: list[_Row] = field(default_factory=list)
    group: int = 0
    row: _Row | None = None
    cell: _Cell | None = None


def _span(text: str | None, zero: int) -> int:
    digits = re.match(r"\s*(\d{1,6})", text or "")
    return (int(digits[1]) or zero) if digits else 1


class _Parser(HTMLParser):
    """A cell ends where the next cell or row begins, so no end tag is needed."""

    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[_Cell | _Table] = [_Cell()]
        self.open: list[_Table] = []
        self.unshown: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "body"):
            self.unshown = None
        given = dict(attrs)
        hidden = "hidden" in given or "display:none" in (given.get("style") or "").replace(" ", "").lower()
        if tag == "table" or (tag in ("tr", "td", "th") and not self.open):
            self._open_table(hidden)
        if tag in ("tr", "td", "th"):
            table = self.open[-1]
            if tag == "tr" or not table.row:
                table.row, table.cell = _Row(table.group, table.hidden or (hidden and tag == "tr")), None
                table.rows.append(table.row)
            if tag != "tr":
                across, down = min(_span(given.get("colspan"), 1), WIDEST_SPAN), _span(given.get("rowspan"), 10**6)
                table.cell = _Cell(across, down, given.get("x:num") or given.get("sdval"))
                table.row.cells.append(table.cell)
        elif tag in _UNSHOWN:
            self.unshown = tag
        else:
            self._boundary(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unshown:
            self.unshown = None
        elif tag == "table":
            del self.open[-1:]
        elif tag in ("tr", "td", "th") and self.open:
            self.open[-1].cell = None
            if tag == "tr":
                self.open[-1].row = None
        else:
            self._boundary(tag)

    def handle_data(self, data: str) -> None:
        if not self.unshown:
            self._target().pieces.append(data.replace("\n", " "))

    def _boundary(self, tag: str) -> None:
        if tag in _LINE_BREAKS:
            self._target().pieces.append("\n")
        elif tag in _ROW_GROUPS and self.open:
            table = self.open[-1]
            table.group, table.row, table.cell = table.group + 1, None, None

    def _open_table(self, hidden: bool) -> None:
        # A table that begins in no cell of another ends that one.
        if self.open and not self.open[-1].cell:
            self.open.pop()
        table = _Table(hidden)
        if self.open:
            self._target().tables.append(table)
        else:
            self.blocks.append(table)
        self.open.append(table)

    def _target(self) -> _Cell:
        if self.open:
            return self.open[-1].cell or self.open[-1].heading
        if not isinstance(last := self.blocks[-1], _Cell):
            self.blocks.append(last := _Cell())
        return last


class _Layout:
    """Tables one below another, each under the text that heads it, with an empty row after."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.size = grid, 0

    def add(self, blocks: list[_Cell | _Table] | list[_Table]) -> None:
        for block in blocks:
            heading = block if isinstance(block, _Cell) else block.heading
            self.grid.rows += [[line] for line in heading.text().splitlines()]
            if isinstance(block, _Table):
                self._add_rows(block.rows)
                self.grid.rows.append([])

    def _add_rows(self, rows: list[_Row]) -> None:
        grid, taken_until = self.grid, dict[int, int]()
        # A cell spans no further down than its group of rows.
        group_ends = {line.group: at + 1 for at, line in enumerate(rows)}
        for at, line in enumerate(rows):
            row, column = len(grid.rows), 0
            grid.rows.append([])
            _fold_lists(line.cells)
            for cell in line.cells:
                while taken_until.get(column, 0) > at:
                    column += 1
                down = min(cell.down, group_ends[line.group] - at)
                if down > 1 or cell.across > 1:
                    taken_until |= dict.fromkeys(range(column, column + cell.across), at + down)
                    grid.merged.append(((row, column), (row + down - 1, column + cell.across - 1)))
                if (value := cell.value()) != BLANK:
                    grid.put(row, column, value)
                column += cell.across
                check_cells(grid.source, self.size + column)
            self.size += column
            grid.hide_rows([row] * line.hidden)
            for cell in line.cells:
                self.add(cell.tables)


def _fold_lists(cells: list[_Cell]) -> None:
    """In a row of values, an inner table of one row or column is its cell's text. Any other is a table of its own."""
    if any(cell.tables for cell in cells) and any(cell.text() for cell in cells):
        for cell in cells:
            for table in list(cell.tables):
                inner = [part for line in table.rows for part in line.cells]
                if len(table.rows) in (1, len(inner)) and not any(part.tables for part in inner):
                    cell.pieces += [f"\n{part.text()}" for part in inner]
                    cell.tables.remove(table)
