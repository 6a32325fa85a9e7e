"""Workbooks in .xlsx and .xlsm. Calamine reads the values, the errors and the merged cells."""

import posixpath
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property, partial

from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook

from qapcore.base import cell_name
from qapcore.errors import InputError
from qapcore.reading.files.grid import BLANK, UNSAVED_FORMULA, Cell, Grid
from qapcore.reading.files.sizes import check_rows, put_values
from qapcore.reading.files.workbooks.package import Package, zipped
from qapcore.reading.files.workbooks.values import number_or_text, rows_of
from qapcore.reading.files.workbooks.xlsx_markup import TRUE, Markup, read_fills, read_markup, stated_area
from qapcore.reading.files.workbooks.xlsx_rows import cell_at, filled_cells
from qapcore.reading.files.workbooks.xlsx_styles import Styles
from qapcore.reading.findings import Findings

# Calamine makes room for every cell up to the farthest. It is given an area of this many cells, or of so many for
# each value.
MOST_DENSE_CELLS = 6_000_000
MOST_CELLS_BY_VALUE = 30
# A sparse sheet is packed into this many columns, so that the most cells allowed fit into a sheet's rows.
_PACKED_COLUMNS = 26
# The last day of the year 9999.
_MOST_DAYS = 2_958_465
# Calamine finds these parts only beside the workbook's, and under these names.
_USUAL_NAMES = {"styles": "styles.xml", "sharedStrings": "sharedStrings.xml"}


def read_xlsx(name: str, package: Package, findings: Findings) -> list[Grid]:
    """Read every worksheet."""
    book = _Book(name, package)
    markup_by_sheet = dict(book.read_sheet(*sheet) for sheet in book.sheets)
    _judge_zero_formulas(markup_by_sheet, findings)
    return list(markup_by_sheet)


class _Book:
    def __init__(self, name: str, package: Package) -> None:
        self.name = name
        self.package = package
        main = {link.kind: link.part for link in package.links().values()}.get("officeDocument", "xl/workbook.xml")
        self.root = package.xml("" if main.endswith(".bin") else main)
        if not self.root.tag.endswith("workbook"):
            raise InputError(f"{name}: this is not a workbook that can be read. Save it as .xlsx.")
        calculations = self.root.iterfind("{*}calcPr")
        self.asks_for_calculation = any(properties.get("fullCalcOnLoad") in TRUE for properties in calculations)
        links = package.links(main)
        linked = {link.kind: link.part for link in links.values() if link.part in package}
        self.styles = Styles(package, linked.get("styles", "xl/styles.xml"), linked.get("theme", ""))

        # For each worksheet: its name, its part, and whether it is hidden.
        self.sheets: list[tuple[str, str, bool]] = []
        for sheet in self.root.iterfind("{*}sheets/{*}sheet"):
            link_id = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
            if link_id and links[link_id].kind == "worksheet":
                is_hidden = sheet.get("state", "visible") != "visible"
                self.sheets.append((sheet.get("name"), links[link_id].part, is_hidden))

        self.parts = {part.lower(): (part, package.read(part)) for part in package.names() if _is_xml(part)}
        for kind in _USUAL_NAMES.keys() & linked.keys():
            usual = posixpath.join(posixpath.dirname(main), _USUAL_NAMES[kind])
            self.parts[usual.lower()] = usual, self.parts[linked[kind].lower()][1]

    def read_sheet(self, name: str, part: str, is_hidden: bool) -> tuple[Grid, Markup]:
        grid = Grid(self.name, _unescaped(name), [], hidden=is_hidden)
        _, xml = self.parts[part.lower()]
        # End tags are counted, so that too long a sheet is refused before it is parsed.
        values = _count_end_tags(xml, b"v") + _count_end_tags(xml, b"is")
        check_rows(grid.source, min(_count_end_tags(xml, b"row"), values))
        most_cells = max(MOST_DENSE_CELLS, MOST_CELLS_BY_VALUE * values)
        # Both libraries release the interpreter's lock, so they read side by side.
        with ThreadPoolExecutor(1) as pool:
            reading = pool.submit(read_markup, xml, self.styles, self.asks_for_calculation)
            if stated_area(xml) > most_cells or not self._read_dense(grid, name, most_cells):
                self._read_sparse(grid, name, part)
        markup = reading.result()
        markup.apply_to(grid)
        grid.fills = partial(read_fills, self.package, part, self.styles)
        return grid, markup

    def _read_dense(self, grid: Grid, name: str, most_cells: int) -> bool:
        """Say whether calamine could. It fails on a stray cell far away, and on a duration beyond the calendar."""
        with suppress(CalamineError, OverflowError):
            sheet = self._calamine.get_sheet_by_name(name, load_merged_cells=True)
            last_row, last_column = sheet.end or (0, 0)
            if (last_row + 1) * (last_column + 1) <= most_cells:
                grid.rows = rows_of(sheet)
                grid.merged = sheet.merged_cell_ranges
                return True
        return False

    def _read_sparse(self, grid: Grid, name: str, part: str) -> None:
        """Give calamine the sheet with its cells packed side by side, and put each value back where it was."""
        root = self.package.xml(part)
        cells = filled_cells(root)
        for at, (_, element) in enumerate(cells):
            element.set("r", cell_name(*divmod(at, _PACKED_COLUMNS)))
            # Without its format, a number that is too large for a date stays a number.
            number = number_or_text(element.findtext("{*}v", BLANK))
            if isinstance(number, float) and abs(number) > _MOST_DAYS:
                element.set("s", "0")
        parts = self.parts | {part.lower(): (part, etree.tostring(root))}
        book = CalamineWorkbook.from_filelike(zipped(dict(parts.values())))
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
        packed = Grid(self.name, name, rows_of(sheet))
        values = ((cell, packed.at(*divmod(at, _PACKED_COLUMNS))) for at, (cell, _) in enumerate(cells))
        put_values(grid, ((cell, value) for cell, value in values if value != BLANK))
        grid.merged = sheet.merged_cell_ranges

    @cached_property
    def _calamine(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(zipped(dict(self.parts.values())))


def _count_end_tags(xml: bytes, name: bytes) -> int:
    """Count with the prefix that the sheet's last tag has, if it has one."""
    prefix, colon, _ = xml[xml.rfind(b"</") + 2 :].rpartition(b":")
    return xml.count(b"</" + prefix + colon + name + b">")


def _is_xml(part: str) -> bool:
    return part.lower().endswith((".xml", ".rels"))


def _unescaped(text: str) -> str:
    """Excel writes some characters as UTF-16 code units, such as _x000D_."""
    if "_x" not in text:
        return text
    from openpyxl.utils.escape import unescape

    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _judge_zero_formulas(markup_by_sheet: dict[Grid, Markup], findings: Findings) -> None:
    """Programs that cannot calculate save 0 for every formula. Any other result shows that one did calculate."""
    was_calculated = any(markup.nonzero_formulas for markup in markup_by_sheet.values())
    for grid, markup in markup_by_sheet.items():
        zeros = [cell_at(reference) for reference in markup.zero_formulas]
        if not was_calculated:
            for row, column in zeros:
                grid.put(row, column, UNSAVED_FORMULA)
        elif zeros and not grid.hidden:
            _warn_of_lone_zero(grid, zeros, [cell_at(reference) for reference in markup.nonzero_formulas], findings)


def _warn_of_lone_zero(grid: Grid, zeros: list[Cell], calculated: list[Cell], findings: Findings) -> None:
    """Warn of a formula that gives 0, if no formula in its row or column was calculated."""
    rows = {row for row, _ in calculated}
    columns = {column for _, column in calculated}
    alone = [(row, column) for row, column in zeros if row not in rows and column not in columns]
    if alone:
        text = "this formula was read as 0, as it was saved, but it may never have been calculated."
        findings.warn(grid.where(*min(alone)), f"{text} If 0 is wrong, open the file in Excel, and save it again.")
