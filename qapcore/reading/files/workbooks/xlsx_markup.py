"""What calamine does not tell of an .xlsx sheet: formulas, hidden rows, and the style of each cell.

openpyxl cannot stand in. It opens no Strict workbook, and has rows' properties only once it has loaded every cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from string import ascii_uppercase
from typing import Any

from lxml import etree

from qapcore.reading.files.grid import BLANK, UNSAVED_FORMULA, Cell, Fills, Grid
from qapcore.reading.files.sizes import MOST_COLUMNS, put_values
from qapcore.reading.files.workbooks.package import Element, Package
from qapcore.reading.files.workbooks.values import iso_moment
from qapcore.reading.files.workbooks.xlsx_styles import Styles

TRUE = ("1", "true")
_DIGITS = "0123456789"
_HEAD_BYTES = 4096
# A sheet with a formula or a hidden row holds one of these.
_SIGNS = (b"f>", b"f/>", b'hidden="1', b'hidden="t', b'ht="0"')


def read_markup(package: Package, part: str, xml: bytes, styles: Styles, grid: Grid) -> "Formulas":
    """Mark the grid's hidden rows, and correct its codes, dates in ISO 8601 and unsaved formulas.

    Parsing takes longer than calamine does, so it is left out where the sheet's text shows no sign of any of these.
    """
    xml = xml.replace(b"'", b'"')
    has_converted_cells = b't="d"' in xml or any(b's="%d"' % style in xml for style in styles.codes)
    formulas = Formulas()
    if not has_converted_cells and not any(sign in xml for sign in _SIGNS):
        return formulas
    hidden_rows = []
    corrections: dict[Cell, Any] = {}
    for row, line in _rows(package.elements(part, "{*}row")):
        if line.get("hidden") in TRUE or line.get("ht") == "0":
            hidden_rows.append(row)
        if has_converted_cells:
            corrections.update(_converted_cells(row, line, styles, grid))
        for formula in line.iter("{*}f"):
            formulas.add(row, formula)
    put_values(grid, (corrections | dict.fromkeys(formulas.unsaved, UNSAVED_FORMULA)).items())
    grid.hide_rows(hidden_rows)
    return formulas


def _converted_cells(row: int, line: Element, styles: Styles, grid: Grid) -> Iterator[tuple[Cell, Any]]:
    """Yield a row's dates in ISO 8601, and its codes as they are shown."""
    for column, cell in _cells(line):
        code = styles.codes.get(int(cell.get("s") or 0))
        if cell.get("t") == "d":
            yield (row, column), iso_moment(cell.findtext("{*}v", BLANK))
        elif code and grid.at(row, column) != BLANK:
            yield (row, column), code.show(grid.at(row, column))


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
class Formulas:
    """The cells of a sheet that hold a formula, by the value that was saved with it."""

    unsaved: list[Cell] = field(default_factory=list)
    zero: list[Cell] = field(default_factory=list)
    nonzero: list[Cell] = field(default_factory=list)

    def add(self, row: int, formula: Element) -> None:
        """Add a formula's cell to the list for its saved value. An error or an empty text goes into no list."""
        cell = formula.getparent()
        kind = cell.get("t", "n")
        if kind in ("e", "inlineStr"):
            return
        stated = cell.get("r")
        if stated:
            column = _column_of(stated.rstrip(_DIGITS))
        else:
            column = next(column for column, other in _cells(cell.getparent()) if other is cell)
        # The saved value is the element after the formula.
        value = formula.getnext()
        saved = None if value is None else value.text
        if saved and saved not in ("0", "0.0"):
            self.nonzero.append((row, column))
        elif kind != "str":
            (self.zero if saved else self.unsaved).append((row, column))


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
    """Convert A, B, AA to 0, 1, 26. Importing openpyxl for this takes longer than reading a small workbook."""
    number = 0
    for letter in letters.upper():
        number = len(ascii_uppercase) * number + ascii_uppercase.index(letter) + 1
    return number - 1
