"""Workbooks in .xlsx and .xlsm. Calamine reads the values, the errors and the merged cells, and lxml the rest."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.reading.files.grid import UNSAVED_FORMULA, Cell, Grid
from qapcore.reading.files.sizes import check_rows
from qapcore.reading.files.workbooks.package import Package
from qapcore.reading.files.workbooks.xlsx_markup import TRUE, XlsxMarkup, read_fills, read_markup
from qapcore.reading.files.workbooks.xlsx_rows import cell_at, count_rows, count_values
from qapcore.reading.files.workbooks.xlsx_styles import Styles
from qapcore.reading.files.workbooks.xlsx_values import ValueReader
from qapcore.reading.findings import Findings


def read_xlsx(name: str, package: Package, findings: Findings) -> list[Grid]:
    """Read every worksheet."""
    book = _Book(name, package)
    markup_by_sheet = dict(book.read_sheet(number) for number in range(len(book.sheets)))
    _judge_zero_formulas(markup_by_sheet, findings)
    return list(markup_by_sheet)


class _Worksheet(NamedTuple):
    name: str
    part: str
    is_hidden: bool


class _Book:
    def __init__(self, name: str, package: Package) -> None:
        self.name = name
        self.package = package
        main = {link.kind: link.part for link in package.links().values()}.get(
            "officeDocument", "xl/workbook.xml"
        )
        self.root = package.xml("" if main.endswith(".bin") else main)
        if not self.root.tag.endswith("workbook"):
            raise InputError(f"{name}: this is not a workbook that can be read. Save it as .xlsx.")
        links = package.links(main)

        self.sheets: list[_Worksheet] = []
        for sheet in self.root.iterfind("{*}sheets/{*}sheet"):
            link_id = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
            # The macro modules of an old workbook are listed as sheets without a link.
            if link_id and links[link_id].kind == "worksheet":
                is_hidden = sheet.get("state") in ("hidden", "veryHidden")
                self.sheets.append(
                    _Worksheet(_unescaped(sheet.get("name")), links[link_id].part, is_hidden)
                )
        if len({sheet.part.lower() for sheet in self.sheets}) < len(self.sheets):
            # The part would be unpacked once for each, past the limit on the unpacked size.
            raise InputError(
                f"{name}: two sheets share their cells. Save the file again from Excel."
            )

        linked = {link.kind: link.part for link in links.values() if link.part in package}
        styles_part = linked.get("styles", "xl/styles.xml")
        strings_part = linked.get("sharedStrings", "xl/sharedStrings.xml")
        self.styles = Styles(package, styles_part, linked.get("theme", ""))
        self.values = ValueReader(
            sheets=[package.utf8(sheet.part) for sheet in self.sheets],
            shared_strings=package.utf8(strings_part) if strings_part in package else b"",
            styles=package.utf8(styles_part) if styles_part in package else b"",
            counts_days_from_1904=self._is_set("workbookPr", "date1904"),
        )

    def read_sheet(self, number: int) -> tuple[Grid, XlsxMarkup]:
        sheet = self.sheets[number]
        xml = self.values.sheets[number]
        grid = Grid(self.name, sheet.name, [], hidden=sheet.is_hidden)
        row_count = count_rows(xml)
        if row_count > limits.ROWS:
            # Rows that only have a style do not count.
            check_rows(grid.source, min(row_count, count_values(xml)))
        # Both libraries release the interpreter's lock, so they read side by side.
        with ThreadPoolExecutor(1) as pool:
            reading = pool.submit(
                read_markup, xml, self.styles, self._is_set("calcPr", "fullCalcOnLoad")
            )
            self.values.read_into(grid, number)
        markup = reading.result()
        markup.apply_to(grid)
        grid.fills = partial(read_fills, self.package, sheet.part, self.styles)
        return grid, markup

    def _is_set(self, element: str, attribute: str) -> bool:
        return any(
            properties.get(attribute) in TRUE for properties in self.root.iterfind("{*}" + element)
        )


def _unescaped(text: str) -> str:
    """Excel writes some characters as UTF-16 code units, such as _x000D_."""
    if "_x" not in text:
        return text
    from openpyxl.utils.escape import unescape

    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _judge_zero_formulas(markup_by_sheet: dict[Grid, XlsxMarkup], findings: Findings) -> None:
    """Programs that cannot calculate save 0 for every formula. Any other result shows that one did calculate."""
    was_calculated = any(markup.nonzero_formulas for markup in markup_by_sheet.values())
    for grid, markup in markup_by_sheet.items():
        zeros = [cell_at(reference) for reference in markup.zero_formulas]
        if not was_calculated:
            for row, column in zeros:
                grid.put(row, column, UNSAVED_FORMULA)
        elif zeros and not grid.hidden:
            _warn_of_lone_zero(
                grid, zeros, [cell_at(reference) for reference in markup.nonzero_formulas], findings
            )


def _warn_of_lone_zero(
    grid: Grid, zeros: list[Cell], calculated: list[Cell], findings: Findings
) -> None:
    """Warn of a formula that gives 0, if no formula in its row or column was calculated."""
    rows = {row for row, _ in calculated}
    columns = {column for _, column in calculated}
    alone = [(row, column) for row, column in zeros if row not in rows and column not in columns]
    if alone:
        text = "this formula was read as 0, as it was saved, but it may never have been calculated."
        findings.warn(
            grid.where(*min(alone)),
            f"{text} If 0 is wrong, open the file in Excel, and save it again.",
        )
