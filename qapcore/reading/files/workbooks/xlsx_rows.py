"""The rows of an .xlsx sheet's XML, parsed a batch at a time and searched with XPath.

lxml then does the work on each cell, which is several times faster than a loop in Python.
"""

from collections.abc import Iterator
from functools import lru_cache
from string import ascii_uppercase
from typing import Any, NamedTuple

from lxml import etree

from qapcore.base import cell_name
from qapcore.reading.files.grid import Cell
from qapcore.reading.files.sizes import MOST_COLUMNS
from qapcore.reading.files.workbooks.package import Element

_DIGITS = "0123456789"
# A batch of this size stays in the processor's cache.
_BATCH_BYTES = 65_536
_HEAD_BYTES = 4096
_ALL_HAVE_REFERENCES = etree.XPath("count(*/@r) = count(*) and count(*/*/@r) = count(*/*)")


class RowBatch(NamedTuple):
    """The first `size` rows in a `sheetData` element. A later row may be only half parsed."""

    sheet_data: Element
    size: int

    def row_elements(self) -> list[Element]:
        """List the rows that are parsed to their end."""
        return list(self.sheet_data[: self.size])

    def find(self, path: str) -> list[Any]:
        """Follow an XPath from each row. In the path, `{s}` stands for the sheet's namespace."""
        namespace = self.sheet_data.tag.removesuffix("sheetData")
        return _compile_xpath(path, namespace)(self.sheet_data, size=self.size)

    def add_references(self, row_before: int) -> int:
        """Give each row and cell its reference, the `r` attribute, and return the last row.

        One that does not say where it is follows the one before. `row_before` is the last row of
        the previous batch, or -1. Rows count from 0.
        """
        if self.size > 0 and _ALL_HAVE_REFERENCES(self.sheet_data):
            return row_at(self.sheet_data[self.size - 1].get("r"))
        row = row_before
        for row_element in self.row_elements():
            stated = row_element.get("r")
            if not stated and len(row_element) > 0:
                stated = row_element[0].get("r")
            row = row_at(stated) if stated else row + 1
            row_element.set("r", str(row + 1))
            column = -1
            for cell in row_element.iterchildren("{*}c"):
                if not cell.get("r"):
                    cell.set("r", cell_name(row, column + 1))
                _, column = cell_at(cell.get("r"))
        return row


def row_batches(xml: bytes) -> Iterator[RowBatch]:
    """Yield a sheet's rows in batches, in which every row and cell has its reference.

    Each batch is deleted when the next is asked for.
    """
    parser = etree.XMLPullParser(
        ["start"], tag="{*}sheetData", resolve_entities=False, remove_comments=True, remove_pis=True
    )
    sheet_data = None
    last_row = -1
    for start in range(0, len(xml), _BATCH_BYTES):
        end = start + _BATCH_BYTES
        parser.feed(xml[start:end])
        is_last = end >= len(xml)
        if is_last:
            parser.close()
        for _, element in parser.read_events():
            sheet_data = element
        if sheet_data is None or len(sheet_data) == 0:
            continue
        rows = RowBatch(sheet_data, len(sheet_data) if is_last else len(sheet_data) - 1)
        last_row = rows.add_references(last_row)
        yield rows
        del sheet_data[: rows.size]


def head_elements(xml: bytes, name: str) -> Iterator[Element]:
    """Yield the elements of this name that precede the sheet's rows, with only their attributes."""
    parser = etree.XMLPullParser(["start"], resolve_entities=False)
    for start in range(0, len(xml), _HEAD_BYTES):
        parser.feed(xml[start : start + _HEAD_BYTES])
        for _, element in parser.read_events():
            tag = etree.QName(element).localname
            if tag == "sheetData":
                return
            if tag == name:
                yield element


def count_rows(xml: bytes) -> int:
    """Count a sheet's rows by their end tags, so that a long sheet can be refused unparsed."""
    return _count_end_tags(xml, b"row")


def count_values(xml: bytes) -> int:
    """Count a sheet's values and inline strings by their end tags."""
    return _count_end_tags(xml, b"v") + _count_end_tags(xml, b"is")


def _count_end_tags(xml: bytes, name: bytes) -> int:
    """Count the end tags of this name, with the namespace prefix that the sheet's last tag has."""
    prefix, colon, _ = xml[xml.rfind(b"</") + 2 :].rpartition(b":")
    return xml.count(b"</" + prefix + colon + name + b">")


def cell_at(reference: str) -> Cell:
    """Convert a reference such as B7 to its row and column, which count from 0."""
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]) - 1, _column_of(letters)


def row_at(reference: str) -> int:
    """Convert a reference such as 7 or B7 to its row, which counts from 0."""
    return cell_at(reference)[0]


@lru_cache(MOST_COLUMNS)
def _column_of(letters: str) -> int:
    """Convert a column's letters, such as A, B or AA, to its index: 0, 1 or 26.

    Importing openpyxl for this takes longer than reading a small workbook.
    """
    number = 0
    for letter in letters.upper():
        number = len(ascii_uppercase) * number + ascii_uppercase.index(letter) + 1
    return number - 1


@lru_cache
def _compile_xpath(path: str, namespace: str) -> Any:
    """Compile an XPath that follows `path` from each of the first `$size` rows of a sheet."""
    return etree.ETXPath(
        f"*[position() <= $size]{path.format(s=namespace)}", smart_strings=False, regexp=False
    )
