""".xlsx and .xlsm, by calamine, which is about ten times as fast as openpyxl.

Calamine gives errors and unsaved formulas as blanks, and makes room for every cell up to the farthest. So each sheet's
XML is skimmed first, and a sheet with a stray cell far away goes to openpyxl.
"""

import colorsys
import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from qapcore.reading.files.grid import (
    BLANK,
    UNSAVED_FORMULA,
    Broken,
    Cell,
    Grid,
    Source,
    check_rows,
    error_value,
    is_dark,
)

CHUNK = 4 * 1024 * 1024
MOST_DENSE_CELLS = 6_000_000


@dataclass
class _Skim:
    rows: int = 0
    values: int = 0
    last_row: int = 0
    columns: int = 1
    broken: dict[Cell, Broken] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)


def read_xlsx(source: Source, archive: zipfile.ZipFile) -> list[Grid]:
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("/worksheet")}
    # Programs that cannot calculate store 0 for every formula, and ask for a calculation on opening.
    zero_is_unsaved = b"fullCalcOnLoad" in book
    sheets = []
    for sheet in ElementTree.fromstring(book).iterfind("{*}sheets/{*}sheet"):
        part = parts.get(next(value for name, value in sheet.items() if name.endswith("}id")))
        if part:
            grid = Grid(source.name, sheet.get("name"), [], hidden=sheet.get("state", "visible") != "visible")
            sheets.append((grid, _skim(archive, part[1:] if part[0] == "/" else f"xl/{part}", grid, zero_is_unsaved)))
    for member in archive.namelist():
        if member.endswith(("sharedStrings.xml", "styles.xml")):
            _unpack_only(archive, member)
    fast = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    slow = cache(partial(_open_slowly, source.data))
    for grid, skim in sheets:
        if skim.last_row * skim.columns <= max(MOST_DENSE_CELLS, 30 * skim.values):
            grid.rows = fast.get_sheet_by_name(grid.name).to_python(skip_empty_area=False)
        else:
            for cell in _cells(slow(), grid.name):
                if cell.value is not None:
                    grid.put(cell.row - 1, cell.column - 1, cell.value)
        for (row, column), broken in skim.broken.items():
            grid.put(row, column, broken)
        grid.merged = skim.merged
        grid.dark_cells = lambda name=grid.name: _dark_cells(slow(), name)  # type: ignore[misc]
        _blank_out_spaces(grid)
    return [grid for grid, _ in sheets]


def _blank_out_spaces(grid: Grid) -> None:
    for row in grid.rows:
        for value in row:
            if value.__class__ is str and value.isspace():
                row[row.index(value)] = BLANK


def _unpack_only(archive: zipfile.ZipFile, member: str) -> None:
    """Fails on a member that is larger than the archive says, before calamine would trust it."""
    with archive.open(member) as stream:
        while stream.read(CHUNK):
            pass


def _cell(reference: bytes) -> Cell:
    letters, column = reference.rstrip(b"0123456789"), 0
    for letter in letters:
        column = 26 * column + letter - 64
    return int(reference[len(letters) :] or 1) - 1, column - 1


def _skim(archive: zipfile.ZipFile, part: str, grid: Grid, zero_is_unsaved: bool) -> _Skim:
    skim, rest, prefix = _Skim(), b"", None
    with archive.open(part) as stream:
        while (chunk := stream.read(CHUNK)) or rest:
            if prefix is None:
                prefix = found[1] if (found := re.search(rb"<(\w+:|)worksheet", chunk)) else b""
            text, end, rest = (rest + chunk).rpartition(b"</%srow>" % prefix) if chunk else (rest, b"", b"")
            text += end
            if prefix:
                text = text.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
            skim.rows += text.count(b"</row>")
            skim.values += text.count(b"</v>") + text.count(b"</is>")
            check_rows(grid.source, min(skim.rows, skim.values))
            _skim_cells(text, skim, zero_is_unsaved)
    return skim


def _skim_cells(text: bytes, skim: _Skim, zero_is_unsaved: bool) -> None:
    if last := re.search(rb' r="[A-Z]*(\d+)"', text[max(0, text.rfind(b"<row")) :]):
        skim.last_row = max(skim.last_row, int(last[1]))
    wide = set(re.findall(rb' r="([A-Z][A-Z]+)', text)) or {b"Z" if re.search(rb' r="[E-Z]', text) else b"D"}
    skim.columns = max(skim.columns, *(_cell(letters)[1] + 1 for letters in wide))
    skim.merged += [(_cell(a), _cell(b)) for a, b in re.findall(rb'<mergeCell ref="([A-Z]+\d+):([A-Z]+\d+)"', text)]
    if b"<f" not in text and b't="e"' not in text:
        return
    cells = re.finditer(
        rb"<c ([^>/]*)>\s*(<f\b[^>]*?(?:/>|>[^<]*</f>))?\s*(?:<v\s*/>|<v>(#[^<]*|0|)</v>)?\s*</c>", text
    )
    for attributes, formula, value in (found.groups() for found in cells):
        if not (reference := re.search(rb'\br="([A-Z]+\d+)"', attributes)):
            continue
        if b't="e"' in attributes:
            skim.broken[_cell(reference[1])] = error_value((value or b"#N/A").decode())
        elif formula and b't="str"' not in attributes and (not value or (value == b"0" and zero_is_unsaved)):
            skim.broken[_cell(reference[1])] = UNSAVED_FORMULA


def _open_slowly(data: bytes) -> Any:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)


def _cells(book: Any, name: str) -> Any:
    sheet = book[name]
    sheet.reset_dimensions()
    with warnings.catch_warnings(action="ignore"):
        yield from (cell for row in sheet.iter_rows() for cell in row if hasattr(cell, "row"))


def _dark_cells(book: Any, name: str) -> set[Cell]:
    from openpyxl.styles.colors import COLOR_INDEX

    scheme = re.search(rb"clrScheme.*clrScheme>", book.loaded_theme or b"", re.DOTALL)
    theme = [
        found.decode() for found in re.findall(rb'(?:srgbClr val|lastClr)="(\w{6})"', scheme[0] if scheme else b"")
    ]
    # A theme lists dark before light, but styles number light before dark.
    theme = [theme[index ^ 1] if index < 4 else theme[index] for index in range(len(theme))] or ["FFFFFF", "000000"]

    def dark(fill: Any) -> bool:
        if getattr(fill, "patternType", None) != "solid":
            return False
        colour = fill.fgColor
        palette = {"theme": theme, "indexed": [*COLOR_INDEX[:64], "000000", "FFFFFF"]}.get(colour.type)
        code = colour.value if palette is None else palette[colour.value] if colour.value < len(palette) else "FFFFFF"
        if not isinstance(code, str):
            return False
        hue, light, saturation = colorsys.rgb_to_hls(*(part / 255 for part in bytes.fromhex(code[-6:])))
        light += colour.tint * (light if colour.tint < 0 else 1 - light)
        return is_dark(*(255 * part for part in colorsys.hls_to_rgb(hue, light, saturation)))

    verdicts: dict[int, bool] = {}
    cells = set()
    for cell in _cells(book, name):
        if (style := cell.style_array.fillId) not in verdicts:
            verdicts[style] = dark(cell.fill)
        if verdicts[style]:
            cells.add((cell.row - 1, cell.column - 1))
    return cells
