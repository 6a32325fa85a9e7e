"""The values and merged cells of .xlsx sheets, from calamine.

Calamine refuses a whole workbook over parts that hold no value, such as a macro module among the sheets.
So it is given a plain workbook, with nothing but the worksheets, their strings and their styles.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook

from qapcore.base import cell_name
from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.files.sizes import put_values
from qapcore.reading.files.workbooks.package import Element, parsed, zipped
from qapcore.reading.files.workbooks.values import number_or_text, rows_of
from qapcore.reading.files.workbooks.xlsx_rows import cell_at, count_values, filled_cells, head_elements

# Calamine makes room for every cell up to the farthest. It is given an area of this many cells, or of so many for
# each value.
MOST_DENSE_CELLS = 6_000_000
MOST_CELLS_BY_VALUE = 30
# A sparse sheet is packed into this many columns, so that the most cells allowed fit into a sheet's rows.
_PACKED_COLUMNS = 26
# The last day of the year 9999.
_MOST_DAYS = 2_958_465
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


@dataclass
class Values:
    """The XML of a workbook's worksheets, and of the parts that their values depend on."""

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
        """Say whether calamine could.

        It fails on a stray cell far away, on a duration beyond the calendar, and on a range of whole rows or columns.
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
        """Give calamine the sheet with its cells packed side by side, and put each value back where it was."""
        root = parsed(self.sheets[number])
        _remove_ranges_of_whole_lines(root)
        cells = filled_cells(root)
        for at, (_, element) in enumerate(cells):
            element.set("r", cell_name(*divmod(at, _PACKED_COLUMNS)))
            # Without its format, a number that is too large for a date stays a number.
            value = number_or_text(element.findtext("{*}v", BLANK))
            if isinstance(value, float) and abs(value) > _MOST_DAYS:
                element.set("s", "0")
        sheet = self._book_of([etree.tostring(root)]).get_sheet_by_index(0, load_merged_cells=True)
        packed = Grid(grid.file, grid.sheet, rows_of(sheet))
        values = ((cell, packed.at(*divmod(at, _PACKED_COLUMNS))) for at, (cell, _) in enumerate(cells))
        put_values(grid, ((cell, value) for cell, value in values if value != BLANK))
        grid.merged = sheet.merged_cell_ranges

    @cached_property
    def _whole_book(self) -> CalamineWorkbook:
        return self._book_of(self.sheets)

    def _book_of(self, sheets: Sequence[bytes]) -> CalamineWorkbook:
        sheet_parts = {f"worksheets/sheet{number}.xml": xml for number, xml in enumerate(sheets)}
        entries = "".join(f'<sheet name="{number}" r:id="link{number}"/>' for number in range(len(sheets)))
        properties = f'<workbookPr date1904="{int(self.counts_days_from_1904)}"/>'
        workbook = f'<workbook xmlns:r="{_RELATIONSHIPS}">{properties}<sheets>{entries}</sheets></workbook>'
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
    return area > MOST_DENSE_CELLS and area > MOST_CELLS_BY_VALUE * count_values(xml)


def _stated_area(xml: bytes) -> int:
    """Return the number of cells up to the last that the sheet says it uses, or 0."""
    for dimension in head_elements(xml, "dimension"):
        with suppress(ValueError):
            row, column = cell_at(dimension.get("ref", "").rpartition(":")[2])
            return (row + 1) * (column + 1)
    return 0


def _remove_ranges_of_whole_lines(sheet: Element) -> None:
    """LibreOffice writes whole rows as 1:4 and whole columns as A:C, which calamine does not read."""
    for element in [*sheet.iterfind("{*}dimension"), *sheet.iterfind("{*}mergeCells/{*}mergeCell")]:
        corner = element.get("ref", "").rpartition(":")[2]
        if corner.isdigit() or corner.isalpha():
            element.getparent().remove(element)
