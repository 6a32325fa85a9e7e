"""An .xlsx sheet parsed cell by cell: for its fills, and for its values where calamine cannot be used."""

import re
from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from qapcore.reading.files.grid import BLANK, Fills, Grid
from qapcore.reading.files.number_formats import moment_of, number_or_text
from qapcore.reading.files.sizes import MOST_COLUMNS, check_cells
from qapcore.reading.files.workbooks.xlsx_skim import TRUE, Skim, cell_at
from qapcore.reading.files.workbooks.xlsx_styles import Styles

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


def unescaped(text: str) -> str:
    """_x000D_ stands for a UTF-16 code unit. One pass, so that _x005F_x000D_ gives the text _x000D_."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def read_strings(stream: IO[bytes]) -> list[str]:
    return [_text(item) for _, item in _elements(stream, "si")]


def read_values(stream: IO[bytes], grid: Grid, skim: Skim, strings: list[str], styles: Styles, from_1904: bool) -> None:
    size = 0
    for row, line in _lines(stream):
        skim.note_row(row, line.attrib)
        for column, cell in _cells(line):
            parts = {_name(part): part for part in cell}
            text = (parts["v"].text or "") if "v" in parts else ""
            skim.note_cell((row, column), cell.attrib, "f" in parts, text)
            value = _text(parts["is"]) if "is" in parts else _value(cell.get("t", "n"), text, strings)
            if value.__class__ is float and (duration := styles.moments.get(_style(cell))) is not None:
                value = moment_of(value, from_1904, duration)
            if value != BLANK or (row, column) in skim.corrections:
                size += grid.growth(row, column)
                check_cells(grid.source, size, row)
                grid.put(row, column, value)


def read_fills(stream: IO[bytes], dark: set[int]) -> Fills:
    fills = Fills()
    for row, line in _lines(stream, "col"):
        if _name(line) == "col":
            if int(line.get("style") or 0) in dark:
                fills.columns.update(range(int(line.attrib["min"]) - 1, min(int(line.attrib["max"]), MOST_COLUMNS)))
            continue
        if line.get("customFormat") in TRUE:
            fills.style_row(row, _style(line) in dark)
        for column, cell in _cells(line):
            fills.style_cell(row, column, _style(cell) in dark)
    return fills


def _name(element: Element) -> str:
    """Without the namespace, which Strict workbooks spell differently."""
    return element.tag.rpartition("}")[2]


def _style(element: Element) -> int:
    return int(element.get("s") or 0)


def _elements(stream: IO[bytes], *names: str) -> Iterator[tuple[str, Element]]:
    for _, element in iterparse(stream):
        if (name := _name(element)) in names:
            yield name, element
            element.clear()


def _lines(stream: IO[bytes], *others: str) -> Iterator[tuple[int, Element]]:
    """Rows with their numbers. One that does not say where it is follows the one before, as does a cell."""
    row = -1
    for name, line in _elements(stream, "row", *others):
        if name == "row":
            stated = line.get("r") or (line[0].get("r") if len(line) else None)
            row = cell_at(stated)[0] if stated else row + 1
        yield row, line


def _cells(line: Element) -> Iterator[tuple[int, Element]]:
    column = -1
    for cell in line:
        if _name(cell) == "c":
            column = cell_at(reference)[1] if (reference := cell.get("r")) else column + 1
            yield column, cell


def _text(item: Element) -> str:
    """Plain text and its formatted runs, without the phonetic guides beside them."""
    pieces = [piece for part in item for piece in (part if _name(part) == "r" else [part]) if _name(piece) == "t"]
    return "".join(unescaped((piece.text or "").strip("" if piece.get(_SPACE) else " \t\r\n")) for piece in pieces)


def _value(kind: str, text: str, strings: list[str]) -> Any:
    if not text:
        return BLANK
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text in TRUE
    return number_or_text(text) if kind == "n" else unescaped(text)
