"""OpenDocument spreadsheets.

Calamine reads the values, once the markup has shown that they are within the limits.
"""

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from qapcore.reading.files.grid import Grid
from qapcore.reading.files.sizes import check_rows
from qapcore.reading.files.workbooks.ods_markup import read_markups
from qapcore.reading.files.workbooks.package import Package, zipped
from qapcore.reading.files.workbooks.values import rows_of

# Calamine asks for these parts, which not every program writes.
_USUAL_PARTS = {
    "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml": b"<manifest/>",
}


def read_ods(name: str, package: Package) -> list[Grid]:
    """Read the spreadsheet in the file `name` into a grid for each sheet."""
    content = package.read("content.xml")
    # End tags are counted, so that too long a sheet is refused before it is parsed.
    for table in content.split(b"</table:table>"):
        check_rows(name, table.count(b"</table:table-row>") - 1)
    markups = read_markups(name, package)
    book = CalamineWorkbook.from_filelike(zipped(_USUAL_PARTS | {"content.xml": content}))
    grids = []
    for sheet in book.sheets_metadata:
        rows = rows_of(book.get_sheet_by_name(sheet.name, load_merged_cells=False))
        grid = Grid(name, sheet.name, rows, hidden=sheet.visible != SheetVisibleEnum.Visible)
        markups[sheet.name].apply_to(grid)
        grids.append(grid)
    return grids
