"""Which styles of an OpenDocument spreadsheet have a dark fill, and which show a code."""

from qapcore.reading.files.grid import is_dark_hex
from qapcore.reading.files.workbooks.codes import CodeFormat, code_format
from qapcore.reading.files.workbooks.package import Element

# Namespaces, as lxml writes them before a name.
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_FORMAT = "{urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0}"
# The tags of the sections that define styles.
NAMED_STYLES = OFFICE + "styles"
STYLE_SECTIONS = (NAMED_STYLES, OFFICE + "automatic-styles")
_MOST_DIGITS_IN_A_CODE = 30


class OdsStyles:
    """The styles of an OpenDocument spreadsheet's cells, which are known by their names.

    `dark` holds the styles with a dark fill.
    `codes` holds the format of each style that shows a number as a code.
    """

    def __init__(self) -> None:
        self.dark: set[str] = set()
        self.codes: dict[str, CodeFormat] = {}
        self._cell_styles: dict[str, Element] = {}
        self._number_styles: dict[str, Element] = {}

    def add(self, section: Element) -> None:
        """Take in the styles of one section, and work out `dark` and `codes` anew for all."""
        for style in section:
            name = style.get(_STYLE + "name", "")
            if style.tag in (_NUMBER + "number-style", _NUMBER + "text-style"):
                self._number_styles[name] = style
            elif name and style.get(_STYLE + "family") == "table-cell":
                self._cell_styles[name] = style
        self.dark = set()
        self.codes = {}
        for name in self._cell_styles:
            if is_dark_hex(self._inherited_attribute(name, _FORMAT + "background-color")):
                self.dark.add(name)
            number_style = self._inherited_attribute(name, _STYLE + "data-style-name")
            code = code_format(self._excel_pattern(number_style))
            if code is not None:
                self.codes[name] = code

    def _inherited_attribute(self, name: str, attribute: str) -> str:
        """Return an attribute of the named cell style or of its nearest ancestor, or else ""."""
        visited = set()
        while name in self._cell_styles and name not in visited:
            visited.add(name)
            style = self._cell_styles[name]
            for element in (style, *style):
                if attribute in element.attrib:
                    return element.attrib[attribute]
            name = style.get(_STYLE + "parent-style-name", "")
        return ""

    def _excel_pattern(self, name: str) -> str:
        """Write the named number style's format for positive numbers as Excel would.

        Return "" if there is no such style, or if it has anything but texts and a number.
        """
        style = self._style_of_positive_numbers(name)
        if style is None:
            return ""
        pattern = ""
        for part in style:
            if part.tag == _NUMBER + "text":
                pattern += _escaped_text(part)
            elif part.tag == _NUMBER + "number":
                pattern += _digits_pattern(part)
            elif part.tag.startswith(_NUMBER):
                return ""
        return pattern

    def _style_of_positive_numbers(self, name: str) -> Element | None:
        """Return the named number style, or the style to which it hands positive numbers.

        Return None if the style is unknown, or if its first condition is any other.
        """
        style = self._number_styles.get(name)
        if style is None:
            return None
        first_condition = style.find(_STYLE + "map")
        if first_condition is None:
            return style
        condition = first_condition.get(_STYLE + "condition", "").replace(" ", "")
        if condition not in ("value()>0", "value()>=0"):
            return None
        return self._number_styles.get(first_condition.get(_STYLE + "apply-style-name", ""))


def _escaped_text(element: Element) -> str:
    """Write an element's text for one of Excel's formats, with a backslash before each letter."""
    return "".join("\\" + letter for letter in element.text or "")


def _digits_pattern(number: Element) -> str:
    """Write a `number` element as Excel's zeros, with the texts that are embedded among them.

    Return "" if the number has decimals or groups of thousands.
    """
    has_decimals = int(number.get(_NUMBER + "decimal-places", 0)) != 0
    if has_decimals or number.get(_NUMBER + "grouping") == "true":
        return ""
    digit_count = min(int(number.get(_NUMBER + "min-integer-digits", 0)), _MOST_DIGITS_IN_A_CODE)
    pieces = ["0"] * digit_count
    # A text's position is the number of digits to its right.
    texts = {int(text.get(_NUMBER + "position", 0)): _escaped_text(text) for text in number}
    for position in sorted(texts, reverse=True):
        pieces.insert(max(0, len(pieces) - position), texts[position])
    return "".join(pieces)
