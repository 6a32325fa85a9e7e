""".xlsx and .xlsm, by calamine, which is several times as fast as parsing in Python.

Calamine gives errors and unsaved formulas as blanks, knows no styles but dates, and makes room for every cell up to the
farthest. So each sheet's XML is skimmed first, and a sheet that calamine cannot take is parsed cell by cell.
"""

import io
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from qapcore.errors import InputError
from qapcore.reading.files.grid import BLANK, UNSAVED_FORMULA, Fills, Grid, Source
from qapcore.reading.files.workbooks.package import Package
from qapcore.reading.files.workbooks.xlsx_cells import read_fills, read_strings, read_values, unescaped
from qapcore.reading.files.workbooks.xlsx_skim import CHUNK, TRUE, Skim
from qapcore.reading.files.workbooks.xlsx_styles import Styles
from qapcore.reading.findings import Findings

MOST_DENSE_CELLS = 6_000_000
_USUAL_PARTS = {"officeDocument": "xl/workbook.xml", "sharedStrings": "xl/sharedstrings.xml", "styles": "xl/styles.xml"}


def read_xlsx(source: Source, package: Package, findings: Findings) -> list[Grid]:
    book = _Book(source, package)
    sheets = book.skimmed_sheets()
    for grid, (part, skim) in sheets.items():
        book.read_sheet(grid, part, skim)
    _judge_zero_formulas({grid: skim for grid, (_, skim) in sheets.items()}, findings)
    return list(sheets)


class _Book:
    def __init__(self, source: Source, package: Package) -> None:
        self.source, self.package = source, package
        self.parts = _USUAL_PARTS | {link.kind: link.part for link in package.links().values() if link.part in package}
        main = self.parts["officeDocument"]
        self.root = package.xml(main if not main.endswith(".bin") else "")
        if not self.root.tag.endswith("workbook"):
            raise InputError(f"{source.name}: this is not a workbook that can be read. Save it as .xlsx.")
        self.links = package.links(main)
        self.parts |= {link.kind: link.part for link in self.links.values() if link.part in package}
        self.styles = Styles(package, self.parts["styles"], self.parts.get("theme", ""))

    def _says(self, element: str, attribute: str) -> bool:
        return any(found.get(attribute) in TRUE for found in self.root.iterfind("{*}" + element))

    def skimmed_sheets(self) -> dict[Grid, tuple[str, Skim]]:
        sheets, in_doubt = {}, self._says("calcPr", "fullCalcOnLoad")
        for sheet in self.root.iterfind("{*}sheets/{*}sheet"):
            link_id = next(value for name, value in sheet.items() if name.endswith("}id"))
            if link_id and (link := self.links[link_id]).kind == "worksheet":
                hidden = sheet.get("state", "visible") != "visible"
                grid = Grid(self.source.name, unescaped(sheet.attrib["name"]), [], hidden=hidden)
                skim = Skim(self.styles.codes, in_doubt)
                with self.package.open(link.part) as stream:
                    skim.read(stream, grid.source)
                sheets[grid] = link.part, skim
        return sheets

    def read_sheet(self, grid: Grid, part: str, skim: Skim) -> None:
        if (rows := self._quick_rows(grid.name, skim)) is not None:
            grid.rows = rows
        else:
            from_1904 = self._says("workbookPr", "date1904")
            with self.package.open(part) as stream:
                read_values(stream, grid, skim, self._strings, self.styles, from_1904)
        for (row, column), value in skim.corrections.items():
            grid.put(row, column, value)
        _blank_out_spaces(grid)
        grid.hide_rows(skim.hidden_rows)
        grid.merged = skim.merged
        grid.fills = partial(_fills, self.package, part, self.styles)

    def _quick_rows(self, name: str, skim: Skim) -> list[list[Any]] | None:
        dense = skim.last_row * skim.columns <= max(MOST_DENSE_CELLS, 30 * skim.values)
        if dense and skim.addressed and self._calamine:
            # It overflows on a duration beyond the calendar.
            with suppress(CalamineError, OverflowError):
                return self._calamine.get_sheet_by_name(name, load_merged_cells=False).to_python(skip_empty_area=False)
        return None

    @cached_property
    def _calamine(self) -> CalamineWorkbook | None:
        """It looks for strings and styles under their usual names only."""
        if any(self.parts[kind] != part for kind, part in _USUAL_PARTS.items()):
            return None
        if self.parts["sharedStrings"] in self.package:
            # This fails on a part that is larger than the archive says, before calamine would trust it.
            with self.package.open(self.parts["sharedStrings"]) as stream:
                while stream.read(CHUNK):
                    pass
        with suppress(CalamineError):
            return CalamineWorkbook.from_filelike(io.BytesIO(self.source.data))
        return None

    @cached_property
    def _strings(self) -> list[str]:
        if self.parts["sharedStrings"] not in self.package:
            return []
        with self.package.open(self.parts["sharedStrings"]) as stream:
            return read_strings(stream)


def _fills(package: Package, part: str, styles: Styles) -> Fills:
    if not styles.dark:
        return Fills()
    with package.open(part) as stream:
        return read_fills(stream, styles.dark)


def _judge_zero_formulas(skims: dict[Grid, Skim], findings: Findings) -> None:
    """Programs that cannot calculate save 0 for every formula. Any other result shows that one did calculate."""
    calculated = any(skim.computed_formulas for skim in skims.values())
    for grid, skim in skims.items():
        rows, columns = ({cell[axis] for cell in skim.computed_formulas} for axis in (0, 1))
        alone = [cell for cell in skim.zero_formulas if cell[0] not in rows and cell[1] not in columns]
        if not calculated:
            for row, column in skim.zero_formulas:
                grid.put(row, column, UNSAVED_FORMULA)
        elif alone and not grid.hidden:
            text = "this formula was read as 0, as it was saved, but it may never have been calculated."
            findings.warn(grid.where(*min(alone)), f"{text} If 0 is wrong, open the file in Excel, and save it again.")


def _blank_out_spaces(grid: Grid) -> None:
    for row in grid.rows:
        for value in row:
            if value.__class__ is str and value.isspace():
                row[row.index(value)] = BLANK
