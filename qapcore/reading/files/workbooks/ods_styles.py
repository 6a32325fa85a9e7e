"""What the styles of an OpenDocument spreadsheet mean: dark fills and codes, by the style's name."""

from qapcore.reading.files.grid import is_dark_hex
from qapcore.reading.files.workbooks.codes import CodeFormat, code_format
from qapcore.reading.files.workbooks.package import Element

TABLE, OFFICE, TEXT, STYLE, NUMBER, FORMAT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style", "datastyle", "xsl-fo-compatible")
)
SECTIONS = (OFFICE + "styles", OFFICE + "automatic-styles")
_LONGEST_CODE = 30


class Styles:
    def __init__(self) -> None:
        self.dark: set[str] = set()
        self.codes: dict[str, CodeFormat] = {}
        self._cell_styles: dict[str, Element] = {}
        self._number_styles: dict[str, Element] = {}

    def add(self, section: Element) -> None:
        for style in section:
            name, family = style.get(STYLE + "name", ""), style.get(STYLE + "family")
            if style.tag in (NUMBER + "number-style", NUMBER + "text-style"):
                self._number_styles[name] = style
            elif family == "table-cell" and name:
                self._cell_styles[name] = style
        colours = {
            name: self._inherited(name, FORMAT + "background-color") for name in self._cell_styles
        }
        self.dark = {name for name, rgb in colours.items() if is_dark_hex(rgb)}
        patterns = {
            name: self._pattern(self._inherited(name, STYLE + "data-style-name"))
            for name in self._cell_styles
        }
        self.codes = {
            name: code for name, pattern in patterns.items() if (code := code_format(pattern))
        }

    def _inherited(self, name: str, attribute: str) -> str:
        seen = set()
        while (style := self._cell_styles.get(name)) is not None and name not in seen:
            for part in (style, *style):
                if attribute in part.attrib:
                    return part.attrib[attribute]
            seen.add(name)
            name = style.get(STYLE + "parent-style-name", "")
        return ""

    def _pattern(self, name: str) -> str:
        """The format of positive numbers as Excel would write it, if it is one for whole numbers."""
        style = self._number_styles.get(name)
        if style is not None and (first := style.find(STYLE + "map")) is not None:
            positive = first.get(STYLE + "condition", "").replace(" ", "") in (
                "value()>0",
                "value()>=0",
            )
            style = (
                self._number_styles.get(first.get(STYLE + "apply-style-name", ""))
                if positive
                else None
            )
        pattern = ""
        for part in () if style is None else style:
            if part.tag == NUMBER + "text":
                pattern += _literal(part)
            elif part.tag == NUMBER + "number":
                pattern += _digits(part)
            elif part.tag.startswith(NUMBER):
                return ""
        return pattern


def _literal(part: Element) -> str:
    return "".join("\\" + letter for letter in part.text or "")


def _digits(number: Element) -> str:
    if int(number.get(NUMBER + "decimal-places", 0)) or number.get(NUMBER + "grouping") == "true":
        return ""
    places = ["0"] * min(int(number.get(NUMBER + "min-integer-digits", 0)), _LONGEST_CODE)
    # A text's position is the number of digits to its right.
    texts = {int(text.get(NUMBER + "position", 0)): _literal(text) for text in number}
    for position in sorted(texts, reverse=True):
        places.insert(max(0, len(places) - position), texts[position])
    return "".join(places)
