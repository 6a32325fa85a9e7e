"""What calamine does not tell of an .xlsx sheet: formulas, hidden rows, and cells' styles.

openpyxl cannot stand in. It opens no Strict workbook, and has rows' properties only once it has
loaded every cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from qapcore.reading.files.grid import BLANK, UNSAVED_FORMULA, Cell, Fills, Grid
from qapcore.reading.files.sizes import MOST_COLUMNS, put_values
from qapcore.reading.files.workbooks.codes import CodeFormat
from qapcore.reading.files.workbooks.package import Element, Package
from qapcore.reading.files.workbooks.values import iso_moment
from qapcore.reading.files.workbooks.xlsx_rows import (
    RowBatch,
    cell_at,
    head_elements,
    row_at,
    row_batches,
)
from qapcore.reading.files.workbooks.xlsx_styles import XlsxStyles

# The ways in which an attribute says yes.
XML_TRUE = ("1", "true")
# A sheet with a hidden row holds one of these texts, and likewise for a formula and a date in
# ISO 8601.
_HIDDEN_ROW_SIGNS = (b'hidden="1', b'hidden="t', b'ht="0"')
_FORMULA_SIGNS = (b"f>", b"f/>")
_ISO_DATE_SIGN = b't="d"'

# XPaths from a row. A cell `c` has a reference `r`, a type `t`, a style `s`, a formula `f` and a
# saved value `v`. `{s}` stands for the sheet's namespace.
_HIDDEN_ROWS = "[@hidden | @ht][@hidden = '1' or @hidden = 'true' or @ht = '0']/@r"
_ISO_DATES = "/{s}c[@t = 'd']"
_SAVED_VALUES = "/{s}c/{s}f/following-sibling::{s}v"
_IF_NUMBER_CELL = "/parent::*[not(@t = 'str' or @t = 'inlineStr' or @t = 'e')]/@r"
_UNSAVED_FORMULAS = "/{s}c/{s}f[not(../{s}v/text())]" + _IF_NUMBER_CELL
_ZERO_FORMULAS = _SAVED_VALUES + "[. = '0' or . = '0.0']" + _IF_NUMBER_CELL
_NONZERO_FORMULAS = (
    _SAVED_VALUES + "[. != '' and . != '0' and . != '0.0']/parent::*[not(@t = 'e')]/@r"
)


@dataclass
class XlsxMarkup:
    """What a sheet's XML says beside its values. Cells are given by their references, such as B7.

    `iso_dates` holds the text of each date that is written in ISO 8601.
    `codes` holds the format of each cell whose style shows a number as a code.
    `unsaved_formulas` lists the formulas without a saved value.
    `zero_formulas` and `nonzero_formulas` sort the others, but only if their values are in doubt.
    """

    hidden_rows: list[int] = field(default_factory=list)
    iso_dates: dict[str, str] = field(default_factory=dict)
    codes: dict[str, CodeFormat] = field(default_factory=dict)
    unsaved_formulas: list[str] = field(default_factory=list)
    zero_formulas: list[str] = field(default_factory=list)
    nonzero_formulas: list[str] = field(default_factory=list)

    def apply_to(self, grid: Grid) -> None:
        """Correct the grid's codes, ISO dates and unsaved formulas, and mark its hidden rows."""
        put_values(grid, self._corrections(grid))
        grid.hide_rows(self.hidden_rows)

    def _corrections(self, grid: Grid) -> Iterator[tuple[Cell, Any]]:
        """Yield each cell whose value from calamine has to be replaced, with the right value."""
        for reference, code in self.codes.items():
            cell = cell_at(reference)
            value = grid.at(*cell)
            if value != BLANK:
                yield cell, code.show(value)
        for reference, text in self.iso_dates.items():
            yield cell_at(reference), iso_moment(text)
        for reference in self.unsaved_formulas:
            yield cell_at(reference), UNSAVED_FORMULA


def read_markup(xml: bytes, styles: XlsxStyles, doubts_formulas: bool) -> XlsxMarkup:
    """Search a sheet's XML for hidden rows, dates in ISO 8601, codes and formulas.

    Formulas are sorted into zero and nonzero only with `doubts_formulas`. Each search is left out
    where the sheet's text shows no sign of what it looks for, so a plain sheet is not parsed.
    """
    text = xml.replace(b"'", b'"')
    has_hidden_rows = any(sign in text for sign in _HIDDEN_ROW_SIGNS)
    has_formulas = any(sign in text for sign in _FORMULA_SIGNS)
    has_iso_dates = _ISO_DATE_SIGN in text
    has_codes = any(b's="%d"' % style in text for style in styles.codes)
    markup = XlsxMarkup()
    if not (has_hidden_rows or has_formulas or has_iso_dates or has_codes):
        return markup
    for rows in row_batches(xml):
        if has_hidden_rows:
            markup.hidden_rows += map(row_at, rows.find(_HIDDEN_ROWS))
        if has_iso_dates:
            markup.iso_dates |= {
                cell.get("r"): cell.findtext("{*}v", BLANK) for cell in rows.find(_ISO_DATES)
            }
        if has_codes:
            markup.codes |= _coded_cells(rows, styles)
        if has_formulas:
            markup.unsaved_formulas += rows.find(_UNSAVED_FORMULAS)
        if has_formulas and doubts_formulas:
            markup.zero_formulas += rows.find(_ZERO_FORMULAS)
            markup.nonzero_formulas += rows.find(_NONZERO_FORMULAS)
    return markup


def _coded_cells(rows: RowBatch, styles: XlsxStyles) -> dict[str, CodeFormat]:
    """Return the format of each cell in these rows whose style shows a code, by its reference."""
    references = rows.find("/{s}c[@s != '']/@r")
    cell_styles = map(int, rows.find("/{s}c/@s[. != '']"))
    pairs = zip(references, cell_styles, strict=True)
    return {reference: styles.codes[style] for reference, style in pairs if style in styles.codes}


def read_fills(package: Package, part: str, styles: XlsxStyles) -> Fills:
    """Find the dark cells, rows and columns of the sheet whose XML is this part of the package."""
    fills = Fills()
    if not styles.dark:
        return fills
    xml = package.utf8(part)
    for columns in head_elements(xml, "col"):
        if _style_number(columns, "style") in styles.dark:
            start = int(columns.get("min")) - 1
            stop = min(int(columns.get("max")), MOST_COLUMNS)
            fills.columns.update(range(start, stop))
    for rows in row_batches(xml):
        for row_element in rows.row_elements():
            if row_element.get("customFormat") in XML_TRUE:
                is_dark = _style_number(row_element, "s") in styles.dark
                fills.style_row(row_at(row_element.get("r")), is_dark)
            for cell in row_element.iterchildren("{*}c"):
                row, column = cell_at(cell.get("r"))
                fills.style_cell(row, column, _style_number(cell, "s") in styles.dark)
    return fills


def _style_number(element: Element, attribute: str) -> int:
    """Return the number of the style that an attribute names. Without one, style 0 applies."""
    stated = element.get(attribute)
    return int(stated) if stated else 0
