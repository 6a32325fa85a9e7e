"""Web pages and web archives, which many programs export under the name .xls.

As in Excel, a page is one sheet. `web_tables.py` puts its tables into the grid.
"""

import codecs
import email
import posixpath
import re

from lxml import etree

from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.encodings import decode
from qapcore.reading.files.grid import Grid, Source
from qapcore.reading.files.sizes import check_rows
from qapcore.reading.files.web_tables import fill_grid
from qapcore.reading.files.workbooks.package import Element


def read_web_page(source: Source, encoding: str | None, diagnostics: Diagnostics) -> list[Grid]:
    """Read an HTML file as a list of one grid. Raise an InputError if it has no table."""
    grid = _read_page(source, encoding, diagnostics)
    if not grid.rows:
        raise _no_table_error(source.name)
    return [grid]


def read_web_archive(source: Source, encoding: str | None, diagnostics: Diagnostics) -> list[Grid]:
    """Read an MHTML file as a grid for each page with a table. Raise an InputError if none has.

    Excel writes a page for each sheet, after one that names the sheets. Pages that it does not
    name are numbered, if there are several.
    """
    message = email.message_from_bytes(source.data)
    pages = [part for part in message.walk() if part.get_content_type() == "text/html"]
    grids = []
    sheet_descriptions: dict[str, Element] = {}
    for number, page in enumerate(pages, start=1):
        content = page.get_payload(decode=True)
        if not isinstance(content, bytes):
            continue
        page_source = Source(source.name, _with_charset(content, page.get_content_charset()))
        if b"<x:WorksheetSource" in content:
            text, _ = decode(page_source, encoding, diagnostics)
            sheet_descriptions = _sheet_descriptions(text)
            continue
        grid = _read_page(page_source, encoding, diagnostics)
        page_name = posixpath.basename(str(page.get("Content-Location", "")))
        if page_name in sheet_descriptions:
            _apply_description(grid, sheet_descriptions[page_name])
        elif len(pages) > 1:
            grid.sheet = f"Page {number}"
        if grid.rows:
            grids.append(grid)
    if not grids:
        raise _no_table_error(source.name)
    return grids


def _with_charset(page: bytes, charset: str | None) -> bytes:
    """Prefix a page with the charset that the archive states for it, unless it is plainly Unicode.

    Exports often state a wrong charset, and chardet checks one that stands in the page.
    """
    is_utf16 = b"\0" in page
    if not charset or is_utf16 or page.startswith(codecs.BOM_UTF8):
        return page
    return f'<meta charset="{charset}">'.encode("ascii", "replace") + page


def _sheet_descriptions(text: str) -> dict[str, Element]:
    """Find the element that describes each sheet, by the file name of the sheet's page.

    `text` is the page in which Excel lists the sheets, inside a comment.
    """
    root = _parse_html(text.replace("<!--", ""))
    return {
        posixpath.basename(link.get("href", "")): link.getparent()
        for link in root.iter("x:worksheetsource")
    }


def _apply_description(grid: Grid, description: Element) -> None:
    """Give a grid the sheet's name and hidden state, from Excel's description of the sheet."""
    grid.sheet = next((name.text for name in description.iter("x:name")), None)
    grid.hidden = any("Hidden" in (state.text or "") for state in description.iter("x:visible"))


def _read_page(source: Source, encoding: str | None, diagnostics: Diagnostics) -> Grid:
    """Read one HTML page into a grid, which has no rows if the page has no table cell."""
    text, encoding = decode(source, encoding, diagnostics)
    check_rows(source.name, text.count("<tr") + text.count("<TR"))
    root = _parse_html(text)
    grid = Grid(source.name, None, [], encoding=encoding)
    if root.find(".//td") is not None or root.find(".//th") is not None:
        fill_grid(grid, root)
    return grid


def _parse_html(text: str) -> Element:
    """Parse HTML leniently, and return its root. Raise a ValueError if lxml gives up."""
    parser = etree.HTMLParser(
        encoding="utf-8", remove_comments=True, remove_pis=True, huge_tree=True
    )
    # lxml would stop at the end of the first page, and exports join several.
    root = etree.fromstring(b"<html>" + re.sub("(?i)</html", "<br", text).encode(), parser)
    if parser.error_log.filter_from_fatals():
        raise ValueError(parser.error_log)
    return root


def _no_table_error(name: str) -> InputError:
    """Return the error for a web page or archive without any table."""
    return InputError(
        f"{name}: this is a web page with no table in it. Open it in Excel, and save it as .xlsx."
    )
