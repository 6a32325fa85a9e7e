"""What calamine does not tell of an .xlsx sheet: formulas, hidden rows, and the style of each cell.

openpyxl cannot stand in. It opens no Strict workbook, and has rows' properties only once it has loaded every sheet.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from string import ascii_uppercase

from lxml import etree

from qapcore.reading.files.grid import BLANK, UNSAVED_FORMULA, Cell, Fills, Grid
from qapcore.reading.files.sizes import MOST_COLUMNS, check_cells
from qapcore.reading.files.workbooks.package import Element, Package
from qapcore.reading.files.workbooks.values import iso_moment
from qapcore.reading.files.workbooks.xlsx_styles import Styles

TRUE = ("1", "true")
_DIGITS = "0123456789"
_HEAD_BYTES = 4096
# A sheet with a formula, a hidden row or a date in ISO 8601 holds one of these, in either kind of quotation marks.
_SIGNS = (b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/", b'hidden="1', b'hidden="t', b'ht="0"', b't="d"')


def may_have_markup(xml: bytes, styles: Styles) -> bool:
    """Say whether `Markup.read` could find anything. That takes as long as calamine, so a plain sheet is spared it."""
    signs = [*_SIGNS, *(b's="%d"' % style for style in styles.codes)]
    xml = xml.replace(b"'", b'"')
    return any(sign in xml for sign in signs)


def stated_area(xml: bytes) -> int:
    """Return the number of cells up to the last that the sheet says it uses, or 0."""
    parser = etree.XMLPullParser(tag="{*}dimension", resolve_entities=False)
    parser.feed(xml[:_HEAD_BYTES])
    for _, dimension in parser.read_events():
        last = dimension.get("ref", "").rpartition(":")[2]
        if last.rstrip(_DIGITS).isalpha() and last[-1:].isdigit():
            return (_row_of(last) + 1) * (_column_of(last.rstrip(_DIGITS)) + 1)
    return 0


@dataclass
class Markup:
    """The formulas of a sheet that have a saved value, apart by whether that value is 0."""

    zero_formulas: list[Cell] = field(default_factory=list)
    nonzero_formulas: list[Cell] = field(default_factory=list)

    def read(self, package: Package, part: str, styles: Styles, grid: Grid) -> None:
        """Collect the formulas. Mark the grid's hidden rows, and correct its codes, dates and unsaved formulas."""
        codes = {str(style): code for style, code in styles.codes.items()}
        hidden_rows = []
        added_cells = 0
        for row, line in _rows(package.elements(part, "{*}row")):
            if line.get("hidden") in TRUE or line.get("ht") == "0":
                hidden_rows.append(row)
            for column, cell in _cells(line):
                kind = cell.get("t", "n")
                value = None
                if kind == "d":
                    value = iso_moment(cell.findtext("{*}v", BLANK))
                elif codes and cell.get("s", "0") in codes and grid.at(row, column) != BLANK:
                    value = codes[cell.get("s", "0")].show(grid.at(row, column))
                if len(cell) and cell[0].tag.endswith("f") and kind != "e":
                    value = self._note_formula((row, column), kind, cell.findtext("{*}v")) or value
                if value is not None:
                    added_cells += grid.growth(row, column)
                    check_cells(grid.source, added_cells, row)
                    grid.put(row, column, value)
        grid.hide_rows(hidden_rows)

    def _note_formula(self, cell: Cell, kind: str, saved: str | None) -> object:
        """Return UNSAVED_FORMULA if the formula has no value. An empty text is a value."""
        if not saved:
            return None if kind in ("str", "inlineStr") else UNSAVED_FORMULA
        if saved not in ("0", "0.0"):
            self.nonzero_formulas.append(cell)
        elif kind != "str":
            self.zero_formulas.append(cell)
        return None


def read_fills(package: Package, part: str, styles: Styles) -> Fills:
    """Find the sheet's dark cells, rows and columns."""
    fills = Fills()
    if not styles.dark:
        return fills
    for row, line in _rows(package.elements(part, "{*}row", "{*}col")):
        if line.tag.endswith("col"):
            if int(line.get("style") or 0) in styles.dark:
                fills.columns.update(range(int(line.get("min")) - 1, min(int(line.get("max")), MOST_COLUMNS)))
            continue
        if line.get("customFormat") in TRUE:
            fills.style_row(row, int(line.get("s") or 0) in styles.dark)
        for column, cell in _cells(line):
            fills.style_cell(row, column, int(cell.get("s") or 0) in styles.dark)
    return fills


def filled_cells(sheet: Element) -> list[tuple[Cell, Element]]:
    """List the cells of a parsed sheet that hold anything, each with its row and column."""
    lines = _rows(sheet.iter("{*}row"))
    return [((row, column), cell) for row, line in lines for column, cell in _cells(line) if len(cell)]


def _rows(lines: Iterator[Element]) -> Iterator[tuple[int, Element]]:
    """Yield rows with their numbers. A row that does not say where it is follows the one before."""
    row = -1
    for line in lines:
        if line.tag.endswith("row"):
            stated = line.get("r") or (line[0].get("r") if len(line) else None)
            row = _row_of(stated) if stated else row + 1
        yield row, line


def _cells(line: Element) -> Iterator[tuple[int, Element]]:
    """Yield a row's cells with their columns. A cell that does not say where it is follows the one before."""
    column = -1
    for cell in line.iterchildren("{*}c"):
        stated = cell.get("r")
        column = _column_of(stated.rstrip(_DIGITS)) if stated else column + 1
        yield column, cell


def _row_of(reference: str) -> int:
    return int(reference[len(reference.rstrip(_DIGITS)) :]) - 1


@lru_cache(MOST_COLUMNS)
def _column_of(letters: str) -> int:
    """openpyxl has this too, but takes longer to import than a small workbook takes to read."""
    number = 0
    for letter in letters.upper():
        number = len(ascii_uppercase) * number + ascii_uppercase.index(letter) + 1
    return number - 1
