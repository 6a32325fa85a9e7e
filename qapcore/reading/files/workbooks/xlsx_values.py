"""The values and merged cells of .xlsx sheets, from calamine.

Calamine refuses a whole workbook over parts that hold no value, such as a macro module among the
sheets. So it is given a plain workbook, with nothing but the worksheets, their strings and their
styles.
"""

import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook

from qapcore.base import cell_name
from qapcore.reading.files.grid import BLANK, Cell, Grid
from qapcore.reading.files.sizes import put_values
from qapcore.reading.files.workbooks.package import Element, zipped
from qapcore.reading.files.workbooks.values import number_or_text, rows_of
from qapcore.reading.files.workbooks.xlsx_rows import (
    cell_at,
    count_values,
    head_elements,
    row_batches,
)

# Calamine makes room for every cell up to the farthest. It is given an area of this many cells, or
# of so many for each value. A sheet with a larger area is sparse.
_MOST_DENSE_CELLS = 6_000_000
_MOST_CELLS_PER_VALUE = 30
# A sparse sheet is packed into this many columns, so that the most cells allowed fit into a sheet's
# rows.
_PACKED_COLUMNS = 26
# The last day of the year 9999.
_MOST_DAYS = 2_958_465
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


@dataclass
class ValueReader:
    """Reads the values of a workbook's worksheets with calamine.

    `sheets` holds each worksheet's XML.
    `shared_strings` and `styles` hold the XML of those parts, or nothing if they are absent.
    """

    sheets: Sequence[bytes]
    shared_strings: bytes
    styles: bytes
    counts_days_from_1904: bool

    def read_into(self, grid: Grid, number: int) -> None:
        """Give the grid the values and merged cells of the sheet with this number."""
        xml = self.sheets[number]
        if _is_sparse(xml, _stated_area(xml)) or not self._read_dense(grid, number):
            self._read_sparse(grid, number)

    def _read_dense(self, grid: Grid, number: int) -> bool:
        """Read the sheet with this number into the grid as it is, and say whether that worked.

        Calamine fails on a stray cell far away, on a duration beyond the calendar, and on a range
        of whole rows.
        """
        with suppress(CalamineError, OverflowError):
            sheet = self._whole_book.get_sheet_by_index(number, load_merged_cells=True)
            last_row, last_column = sheet.end or (0, 0)
            if not _is_sparse(self.sheets[number], area=(last_row + 1) * (last_column + 1)):
                grid.rows = rows_of(sheet)
                grid.merged = sheet.merged_cell_ranges
                return True
        return False

    def _read_sparse(self, grid: Grid, number: int) -> None:
        """Read a sheet with its cells packed side by side, and put each value where it belongs."""
        packed = _pack(self.sheets[number])
        sheet = self._book_of([packed.xml]).get_sheet_by_index(0, load_merged_cells=False)
        packed_grid = Grid(grid.file, grid.sheet, rows_of(sheet))
        values = (
            (cell, packed_grid.at(*divmod(index, _PACKED_COLUMNS)))
            for index, cell in enumerate(packed.cells)
        )
        put_values(grid, ((cell, value) for cell, value in values if value != BLANK))
        grid.merged = packed.merged

    @cached_property
    def _whole_book(self) -> CalamineWorkbook:
        """A plain workbook with all the worksheets, opened by calamine."""
        return self._book_of(self.sheets)

    def _book_of(self, sheets: Sequence[bytes]) -> CalamineWorkbook:
        """Zip these sheets with the strings and styles as a plain workbook, and open that."""
        sheet_parts = {f"worksheets/sheet{number}.xml": xml for number, xml in enumerate(sheets)}
        entries = "".join(
            f'<sheet name="{number}" r:id="link{number}"/>' for number in range(len(sheets))
        )
        properties = f'<workbookPr date1904="{int(self.counts_days_from_1904)}"/>'
        workbook = (
            f'<workbook xmlns:r="{_RELATIONSHIPS}">'
            f"{properties}<sheets>{entries}</sheets></workbook>"
        )
        parts = {
            "_rels/.rels": _relationships("officeDocument", ["xl/workbook.xml"]),
            "xl/_rels/workbook.xml.rels": _relationships("worksheet", list(sheet_parts)),
            "xl/workbook.xml": workbook.encode(),
            "xl/sharedStrings.xml": self.shared_strings or b"<sst></sst>",
            "xl/styles.xml": self.styles or b"<styleSheet></styleSheet>",
            **{f"xl/{part}": xml for part, xml in sheet_parts.items()},
        }
        return CalamineWorkbook.from_filelike(zipped(parts))


def _relationships(kind: str, targets: Sequence[str]) -> bytes:
    """Write the part that links to these parts. The links are named link0, link1 and so on."""
    links = "".join(
        f'<Relationship Id="link{number}" Type="{_RELATIONSHIPS}/{kind}" Target="{target}"/>'
        for number, target in enumerate(targets)
    )
    return f"<Relationships>{links}</Relationships>".encode()


def _is_sparse(xml: bytes, area: int) -> bool:
    """Say whether an area of so many cells is too large for the sheet's values."""
    return area > _MOST_DENSE_CELLS and area > _MOST_CELLS_PER_VALUE * count_values(xml)


def _stated_area(xml: bytes) -> int:
    """Return the number of cells up to the last that the sheet says it uses, or 0."""
    for dimension in head_elements(xml, "dimension"):
        with suppress(ValueError):
            row, column = cell_at(dimension.get("ref", "").rpartition(":")[2])
            return (row + 1) * (column + 1)
    return 0


class _PackedSheet(NamedTuple):
    """A sheet whose cells stand side by side. `cells` says where each of them was."""

    xml: bytes
    cells: list[Cell]
    merged: list[tuple[Cell, Cell]]


def _pack(xml: bytes) -> _PackedSheet:
    """Rewrite a sheet's XML with new references, so that no blank cell lies between its values."""
    cells: list[Cell] = []
    packed = io.BytesIO()
    packed.write(b"<worksheet><sheetData>")
    sheet = None
    for rows in row_batches(xml):
        sheet = rows.sheet_data.getparent()
        for element in rows.find("/{s}c[*]"):
            reference = element.get("r")
            element.set("r", cell_name(*divmod(len(cells), _PACKED_COLUMNS)))
            cells.append(cell_at(reference))
            # Without its format, a number that is too large for a date stays a number.
            value = number_or_text(element.findtext("{*}v", BLANK))
            if isinstance(value, float) and abs(value) > _MOST_DAYS:
                element.set("s", "0")
        packed.writelines(map(etree.tostring, rows.find("[{s}c/*]")))
    packed.write(b"</sheetData></worksheet>")
    merged = [] if sheet is None else list(_merged_cells(sheet))
    return _PackedSheet(packed.getvalue(), cells, merged)


def _merged_cells(sheet: Element) -> Iterator[tuple[Cell, Cell]]:
    """Yield the first and last cell of each merged range, except for ranges such as 1:4 and A:C."""
    for element in sheet.iterfind("{*}mergeCells/{*}mergeCell"):
        corners = element.get("ref", "").split(":")
        if corners[0][:1].isalpha() and corners[0][-1:].isdigit():
            yield cell_at(corners[0]), cell_at(corners[-1])
