"""A quick pass over the XML of an .xlsx sheet, for its size and for all that calamine leaves out."""

import re
from dataclasses import dataclass, field
from typing import IO, Any

from qapcore.reading.files.grid import UNSAVED_FORMULA, Cell, error_value
from qapcore.reading.files.number_formats import CodeFormat, iso_moment, number_or_text
from qapcore.reading.files.sizes import check_rows

CHUNK = 4 * 1024 * 1024
TRUE = ("1", "true")
_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')
_FORMULA = rb"<f\b[^>]*?(?:/>|>[^<]*</f>)"


def cell_at(reference: str) -> Cell:
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - 64
    return int(reference[len(letters) :] or 1) - 1, column - 1


@dataclass
class Skim:
    """`in_doubt` says that the workbook asks to be calculated on opening, so that a saved 0 may be a placeholder.

    `corrections` are the values that calamine gets wrong. `addressed` is false if some of them, or some hidden row,
    could not be placed, for a cell need not say where it is.
    """

    codes: dict[int, CodeFormat]
    in_doubt: bool
    rows: int = 0
    values: int = 0
    last_row: int = 0
    columns: int = 1
    addressed: bool = True
    corrections: dict[Cell, Any] = field(default_factory=dict)
    zero_formulas: set[Cell] = field(default_factory=set)
    computed_formulas: set[Cell] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)

    def note_cell(self, cell: Cell, attributes: dict[str, str], has_formula: bool, value: str) -> None:
        kind = attributes.get("t", "n")
        if kind == "e":
            self.corrections[cell] = error_value(value or "#N/A")
        elif not value:
            if has_formula and kind not in ("str", "inlineStr"):
                self.corrections[cell] = UNSAVED_FORMULA
        elif kind == "d":
            self.corrections[cell] = iso_moment(value)
        elif kind == "n" and self.codes and (code := self.codes.get(int(attributes.get("s") or 0))):
            self.corrections[cell] = code.show(number_or_text(value))
        if has_formula and value and self.in_doubt and kind != "e":
            if value not in ("0", "0.0"):
                self.computed_formulas.add(cell)
            elif kind != "str":
                self.zero_formulas.add(cell)

    def note_row(self, row: int, attributes: dict[str, str]) -> None:
        if attributes.get("hidden") in TRUE or attributes.get("ht") == "0":
            self.hidden_rows.add(row)

    def read(self, stream: IO[bytes], source: str) -> None:
        rest, prefix = b"", None
        while (chunk := stream.read(CHUNK)) or rest:
            if prefix is None:
                prefix = found[1] if (found := re.search(rb"<(\w+:|)worksheet", chunk)) else b""
            text, end, rest = (rest + chunk).rpartition(b"</%srow>" % prefix) if chunk else (rest, b"", b"")
            text += end
            if prefix:
                text = text.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
            self._measure(text)
            check_rows(source, min(self.rows, self.values))
            self._find_rows(text)
            self._find_cells(text)

    def _measure(self, text: bytes) -> None:
        self.rows += text.count(b"</row>")
        self.values += text.count(b"</v>") + text.count(b"</is>")
        if last := re.search(rb' r="[A-Z]*(\d+)"', text[max(0, text.rfind(b"<row")) :]):
            self.last_row = max(self.last_row, int(last[1]))
        wide = set(re.findall(rb' r="([A-Z][A-Z]+)', text)) or {b"Z" if re.search(rb' r="[E-Z]', text) else b"D"}
        self.columns = max(self.columns, *(cell_at(letters.decode())[1] + 1 for letters in wide))
        for first, last in re.findall(rb'<mergeCell ref="([A-Z]+\d+):([A-Z]+\d+)"', text):
            self.merged.append((cell_at(first.decode()), cell_at(last.decode())))

    def _find_rows(self, text: bytes) -> None:
        if re.search(rb' h(?:idden="[1t]|t="0")', text):
            for tag in re.findall(rb'<row\b([^>]*? h(?:idden="[1t]|t="0")[^>]*)(?<!/)>', text):
                attributes = dict(_ATTRIBUTE.findall(tag.decode()))
                if "r" in attributes:
                    self.note_row(int(attributes["r"]) - 1, attributes)
                else:
                    self.addressed = False

    def _find_cells(self, text: bytes) -> None:
        """Each search runs only if the text can match it, so a plain sheet pays for none."""
        patterns = []
        if b"<f" in text:
            value = rb"[^<]*" if self.in_doubt else b""
            patterns.append(rb"<c\b([^>/]*)>\s*(%s)\s*(?:<v\s*/>|<v\b[^>]*>(%s)</v>)?\s*</c>" % (_FORMULA, value))
        if self.codes or re.search(rb't="[de]"', text):
            marks = b"|".join([rb't="[de]"', *(b's="%d"' % style for style in self.codes)])
            patterns.append(rb"<c\b([^>]*? (?:%s)[^>/]*)>\s*(%s)?\s*(?:<v>([^<]*)</v>)?" % (marks, _FORMULA))
        for pattern in patterns:
            for tag, formula, value in re.findall(pattern, text):
                attributes = dict(_ATTRIBUTE.findall(tag.decode()))
                if "r" in attributes:
                    self.note_cell(cell_at(attributes["r"]), attributes, bool(formula), value.decode())
                else:
                    self.addressed = False
