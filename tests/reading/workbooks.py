"""One styled sheet as .xlsx, .xls and .ods, and ways to respell a zipped workbook."""

import io
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

import xlwt
from openpyxl.styles import PatternFill
from openpyxl.utils import get_column_letter

from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import Source
from qapcore.reading.files.opening import read_grids
from tests.reading.making import xlsx

DARK, LIGHT = "000000", "FFFFFF"


@dataclass
class Styled:
    """Fills are by 0-based cell, row and column."""

    values: list
    cells: dict = field(default_factory=dict)
    rows: dict = field(default_factory=dict)
    columns: dict = field(default_factory=dict)
    hidden_rows: tuple = ()
    number_format: str = "General"
    name: str = "Floor"

    def own_cells(self):
        values = {
            (r, c): v
            for r, row in enumerate(self.values)
            for c, v in enumerate(row)
            if v is not None
        }
        return dict.fromkeys(self.cells) | values


def as_xlsx(sheet):
    def style(book):
        made = book[sheet.name]
        for (row, column), value in sheet.own_cells().items():
            cell = made.cell(row + 1, column + 1, value)
            cell.number_format = sheet.number_format
            if colour := sheet.cells.get((row, column)):
                cell.fill = PatternFill("solid", fgColor=colour)
        for row, colour in sheet.rows.items():
            made.row_dimensions[row + 1].fill = PatternFill("solid", fgColor=colour)
        for column, colour in sheet.columns.items():
            made.column_dimensions[get_column_letter(column + 1)].fill = PatternFill(
                "solid", fgColor=colour
            )
        for row in sheet.hidden_rows:
            made.row_dimensions[row + 1].hidden = True

    return xlsx({sheet.name: []}, style)


def as_xls(sheet):
    book, stream = xlwt.Workbook(), io.BytesIO()
    made = book.add_sheet(sheet.name)
    fills = {
        None: "",
        DARK: "pattern: pattern solid, fore_colour black",
        LIGHT: "pattern: pattern solid, fore_colour white",
    }
    styles = {colour: xlwt.easyxf(fill, sheet.number_format) for colour, fill in fills.items()}
    for (row, column), value in sheet.own_cells().items():
        made.write(row, column, value, styles[sheet.cells.get((row, column))])
    for row, colour in sheet.rows.items():
        made.row(row).set_style(styles[colour])
    for column, colour in sheet.columns.items():
        made.col(column).set_style(styles[colour])
    for row in sheet.hidden_rows:
        made.row(row).hidden = True
    book.save(stream)
    return stream.getvalue()


def ods_of(tables, styles="", named_styles="", generator="a script"):
    spaces = {name: name for name in ("office", "table", "text", "style", "meta")}
    spaces |= {"number": "datastyle", "fo": "xsl-fo-compatible"}
    xmlns = " ".join(
        f'xmlns:{at}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for at, name in spaces.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    parts = {
        "content": f"<office:automatic-styles>{styles}</office:automatic-styles>{body}",
        "styles": f"<office:styles>{named_styles}</office:styles>",
        "meta": f"<office:meta><meta:generator>{generator}</meta:generator></office:meta>",
    }
    members = {
        f"{name}.xml": f"<office:document-{name} {xmlns}>{xml}</office:document-{name}>"
        for name, xml in parts.items()
    }
    return zipped(members | {"META-INF/manifest.xml": "<manifest/>"})


def as_ods(sheet, spelt_out=False):
    """Write an OpenDocument spreadsheet.

    `spelt_out` repeats cells to the sheet's edges, as LibreOffice does. Otherwise rows and columns
    have styles.
    """

    def styled(attribute, colour):
        return f' table:{attribute}="c{colour}"' if colour else ""

    def cell(row, column, times=1):
        value, colour = own.get((row, column)), sheet.cells.get((row, column))
        colour = colour or (
            LIGHT if value is not None else sheet.rows.get(row) if spelt_out else None
        )
        kind = "" if value is None else ' office:value-type="string"'
        kind = (
            f' office:value-type="float" office:value="{value}"'
            if isinstance(value, int | float)
            else kind
        )
        text = "" if value is None else f"<text:p>{escape(str(value))}</text:p>"
        attributes = f'{styled("style-name", colour)}{kind} table:number-columns-repeated="{times}"'
        return f"<table:table-cell{attributes}>{text}</table:table-cell>"

    def line(row, times=1):
        attributes = f' table:number-rows-repeated="{times}"' + ' table:visibility="filter"' * (
            row in sheet.hidden_rows
        )
        if spelt_out:
            cells = "".join(cell(row, column) for column in range(width)) + cell(
                row, width, 1024 - width
            )
        else:
            attributes += styled("default-cell-style-name", sheet.rows.get(row))
            cells = "".join(
                cell(row, column)
                for column in range(1 + max((c for r, c in own if r == row), default=0))
            )
        return f"<table:table-row{attributes}>{cells}</table:table-row>"

    own = sheet.own_cells()
    height, width = (
        1 + max([*sheet.rows, *(r for r, _ in own)]),
        1 + max([*sheet.columns, *(c for _, c in own)]),
    )
    columns = (
        styled("default-cell-style-name", sheet.columns.get(column)) for column in range(width)
    )
    table = "".join(f"<table:table-column{style}/>" for style in columns) + "".join(
        map(line, range(height))
    )
    table += line(height, 2**20 - height) if spelt_out else ""
    styles = "".join(
        f'<style:style style:name="c{colour}" style:family="table-cell">'
        f'<style:table-cell-properties fo:background-color="#{colour}"/></style:style>'
        for colour in (DARK, LIGHT)
    )
    generator = "LibreOffice/7.6" if spelt_out else "a script"
    return ods_of(
        f'<table:table table:name="{sheet.name}">{table}</table:table>', styles, generator=generator
    )


WRITERS = {
    "a.xlsx": as_xlsx,
    "a.xls": as_xls,
    "a.ods": as_ods,
    "office.ods": lambda sheet: as_ods(sheet, True),
}


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def respelt(data, changes):
    """With each text replaced, in the names of parts and in their content."""
    members = unzipped(data)
    for old, new in changes.items():
        assert any(old in name + text for name, text in members.items()), old
        members = {name.replace(old, new): text.replace(old, new) for name, text in members.items()}
    return zipped(members)


def grids_of(name, data, diagnostics=None):
    return read_grids(
        Source(name, data.encode() if isinstance(data, str) else data),
        None,
        diagnostics or Diagnostics(),
    )
