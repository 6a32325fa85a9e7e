"""OpenDocument spreadsheets. Read here, because a tiny file can repeat a cell a billion times."""

import datetime
import re
import zipfile
from typing import Any
from xml.etree import ElementTree

from qapcore import limits
from qapcore.errors import InputError
from qapcore.reading.files.grid import BLANK, UNSAVED_FORMULA, Cell, Grid, check_rows, error_value, is_dark

TABLE, OFFICE, TEXT, STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
BACKGROUND = "{urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0}background-color"
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
MOST_CELLS = 20_000_000
# A fill repeated further than this was given to a whole row or column, and is no wall.
LONGEST_WALL = 600


def read_ods(name: str, archive: zipfile.ZipFile) -> list[Grid]:
    _count_rows(name, archive)
    grids: list[Grid] = []
    dark_styles, column_styles, dark = set(), list[Any](), set[Cell]()
    row = filled_rows = cells = 0
    with archive.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "start":
                if element.tag == TABLE + "table":
                    row, filled_rows, column_styles, dark = 0, 0, [], set()
                    grids.append(Grid(name, element.get(TABLE + "name"), [], dark_cells=dark.copy))
            elif element.tag == STYLE + "style":
                colours = [part.get(BACKGROUND, "") for part in element]
                if any(colour.startswith("#") and is_dark(*bytes.fromhex(colour[1:])) for colour in colours):
                    dark_styles.add(element.get(STYLE + "name"))
            elif element.tag == TABLE + "table-column":
                column_styles += [element.get(TABLE + "default-cell-style-name")] * min(
                    _times(element, "columns-repeated"), 16384
                )
            elif element.tag == TABLE + "table-row":
                times, values, column = _times(element, "rows-repeated"), list[Any](), 0
                for cell in element:
                    width, value = _times(cell, "columns-repeated"), _value(cell)
                    if value != BLANK:
                        cells += (column + width - len(values)) * times
                        check_rows(grids[-1].source, filled_rows + times)
                        if cells > MOST_CELLS or row > 4 * limits.ROWS:
                            raise InputError(f"{name}: there are more than {MOST_CELLS:,} cells, which is the limit.")
                        values += [BLANK] * (column - len(values)) + [value] * width
                    for at in range(column, column + width if max(times, width) <= LONGEST_WALL and dark_styles else 0):
                        style = cell.get(TABLE + "style-name") or (
                            column_styles[at] if at < len(column_styles) else None
                        )
                        if style in dark_styles and len(dark) <= limits.FLOOR_CELLS:
                            dark.update((row + down, at) for down in range(times))
                    last = (row + _times(cell, "rows-spanned") - 1, column + _times(cell, "columns-spanned") - 1)
                    grids[-1].merged += [((row, column), last)] * (last != (row, column))
                    column += width
                if values:
                    grids[-1].rows += [[] for _ in range(row - len(grids[-1].rows))] + [
                        values.copy() for _ in range(times)
                    ]
                    filled_rows += times
                row += times
                element.clear()
    return grids


def _count_rows(name: str, archive: zipfile.ZipFile) -> None:
    """Parsing is slow, so the limit is checked on the raw text first."""
    rows = 0
    with archive.open("content.xml") as stream:
        while chunk := stream.read(limits.MB):
            for number, part in enumerate(chunk.split(b"</table:table>")):
                rows = part.count(b"</table:table-row>") + (0 if number else rows)
                check_rows(name, rows - 1)


def _times(element: ElementTree.Element, what: str) -> int:
    return max(1, int(element.get(f"{TABLE}number-{what}", 1)))


def _text(element: ElementTree.Element) -> str:
    inner = {TEXT + "s": " ", TEXT + "tab": " ", TEXT + "line-break": "\n"}.get(element.tag, element.text or "")
    return inner + "".join(_text(child) + (child.tail or "") for child in element)


def _value(cell: ElementTree.Element) -> Any:
    kind = cell.get(OFFICE + "value-type")
    text = "\n".join(_text(paragraph) for paragraph in cell.iterfind(TEXT + "p")).strip()
    if cell.get(CALC_TYPE) == "error":
        return error_value(text)
    if kind in ("float", "percentage", "currency"):
        return float(cell.get(OFFICE + "value", ""))
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.get(OFFICE + "date-value", ""))
    if kind == "time":
        hours, minutes, seconds = map(float, re.findall(r"[\d.]+", cell.get(OFFICE + "time-value", ""))[-3:])
        return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if kind == "boolean":
        return cell.get(OFFICE + "boolean-value") == "true"
    return UNSAVED_FORMULA if cell.get(TABLE + "formula") and kind is None and not len(cell) else text
