"""Workbooks in .xlsx and .xlsm.

Calamine reads the values, the errors and the merged cells, and lxml the rest.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import UNSAVED_FORMULA, Cell, Grid
from qapcore.reading.files.sizes import check_rows
from qapcore.reading.files.workbooks.package import Package, Relationship
from qapcore.reading.files.workbooks.xlsx_markup import (
    XML_TRUE,
    XlsxMarkup,
    read_fills,
    read_markup,
)
from qapcore.reading.files.workbooks.xlsx_rows import cell_at, count_rows, count_values
from qapcore.reading.files.workbooks.xlsx_styles import XlsxStyles
from qapcore.reading.files.workbooks.xlsx_values import ValueReader


def read_xlsx(name: str, package: Package, diagnostics: Diagnostics) -> list[Grid]:
    """Read the workbook in the file `name` into a grid for each worksheet."""
    book = _XlsxWorkbook(name, package)
    markup_by_grid = dict(book.read_sheet(number) for number in range(len(book.sheets)))
    _handle_zero_formulas(markup_by_grid, diagnostics)
    return list(markup_by_grid)


class _Worksheet(NamedTuple):
    """A worksheet as the workbook lists it. `part` is the path of its XML within the package."""

    name: str
    part: str
    is_hidden: bool


class _XlsxWorkbook:
    """An opened workbook, whose `sheets` are read one at a time.

    Opening raises an InputError if the package holds no workbook in XML.
    """

    def __init__(self, name: str, package: Package) -> None:
        self._name = name
        self._package = package
        top_parts = {link.kind: link.part for link in package.links().values()}
        main_part = top_parts.get("officeDocument", "xl/workbook.xml")
        # A binary workbook is not parsed, but refused as if the part were absent.
        self._root = package.xml("" if main_part.endswith(".bin") else main_part)
        if not self._root.tag.endswith("workbook"):
            raise InputError(f"{name}: this is not a workbook that can be read. Save it as .xlsx.")
        links = package.links(main_part)
        self.sheets = self._list_worksheets(links)

        part_by_kind = {link.kind: link.part for link in links.values() if link.part in package}
        styles_part = part_by_kind.get("styles", "xl/styles.xml")
        strings_part = part_by_kind.get("sharedStrings", "xl/sharedStrings.xml")
        self._styles = XlsxStyles(package, styles_part, part_by_kind.get("theme", ""))
        self._values = ValueReader(
            sheets=[package.utf8(sheet.part) for sheet in self.sheets],
            shared_strings=package.utf8(strings_part) if strings_part in package else b"",
            styles=package.utf8(styles_part) if styles_part in package else b"",
            counts_days_from_1904=self._is_flag_set("workbookPr", "date1904"),
        )

    def _list_worksheets(self, links: dict[str, Relationship]) -> list[_Worksheet]:
        """List the sheets that hold cells. Raise an InputError if two of them share a part."""
        sheets = []
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            link_id = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
            # The macro modules of an old workbook are listed as sheets without a link.
            if link_id and links[link_id].kind == "worksheet":
                name = _unescaped(sheet.get("name"))
                is_hidden = sheet.get("state") in ("hidden", "veryHidden")
                sheets.append(_Worksheet(name, links[link_id].part, is_hidden))
        if len({sheet.part.lower() for sheet in sheets}) < len(sheets):
            # The part would be unpacked once for each, past the limit on the unpacked size.
            raise InputError(
                f"{self._name}: two sheets share their cells. Save the file again from Excel."
            )
        return sheets

    def read_sheet(self, number: int) -> tuple[Grid, XlsxMarkup]:
        """Return the grid of the sheet with this index, and the markup that was applied to it."""
        sheet = self.sheets[number]
        xml = self._values.sheets[number]
        grid = Grid(self._name, sheet.name, [], hidden=sheet.is_hidden)
        row_count = count_rows(xml)
        if row_count > limits.ROWS:
            # Rows that only have a style do not count.
            check_rows(grid.source, min(row_count, count_values(xml)))
        doubts_formulas = self._is_flag_set("calcPr", "fullCalcOnLoad")
        # Both libraries release the interpreter's lock, so they read side by side.
        with ThreadPoolExecutor(1) as pool:
            future_markup = pool.submit(read_markup, xml, self._styles, doubts_formulas)
            self._values.read_into(grid, number)
        markup = future_markup.result()
        markup.apply_to(grid)
        grid.fills = partial(read_fills, self._package, sheet.part, self._styles)
        return grid, markup

    def _is_flag_set(self, tag: str, attribute: str) -> bool:
        """Say whether the workbook has an element with this tag, whose attribute is true."""
        return any(
            element.get(attribute) in XML_TRUE for element in self._root.iterfind("{*}" + tag)
        )


def _unescaped(text: str) -> str:
    """Decode the characters that Excel writes as UTF-16 code units, such as _x000D_."""
    if "_x" not in text:
        return text
    from openpyxl.utils.escape import unescape

    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _handle_zero_formulas(markup_by_grid: dict[Grid, XlsxMarkup], diagnostics: Diagnostics) -> None:
    """Mark the doubted formulas that gave 0 as unsaved, unless any gave another result.

    Programs that cannot calculate save 0 for every formula. Any other result shows that the
    workbook was calculated, and then an isolated 0 on a visible sheet only gets a warning.
    """
    was_calculated = any(markup.nonzero_formulas for markup in markup_by_grid.values())
    for grid, markup in markup_by_grid.items():
        zeros = [cell_at(reference) for reference in markup.zero_formulas]
        if not was_calculated:
            for row, column in zeros:
                grid.put(row, column, UNSAVED_FORMULA)
        elif zeros and not grid.hidden:
            calculated = [cell_at(reference) for reference in markup.nonzero_formulas]
            _warn_of_isolated_zero(grid, zeros, calculated, diagnostics)


def _warn_of_isolated_zero(
    grid: Grid, zeros: list[Cell], calculated: list[Cell], diagnostics: Diagnostics
) -> None:
    """Warn of the first formula that gave 0 with no calculated formula in its row or column."""
    rows = {row for row, _ in calculated}
    columns = {column for _, column in calculated}
    isolated = [(row, column) for row, column in zeros if row not in rows and column not in columns]
    if isolated:
        diagnostics.warn(
            grid.where(*min(isolated)),
            "this formula was read as 0, as it was saved, but it may never have been calculated. "
            "If 0 is wrong, open the file in Excel, and save it again.",
        )
