"""Which styles of an .xlsx workbook have a dark fill, and which show a number as a code."""

import colorsys
from functools import cached_property

from qapcore.reading.files.grid import is_dark
from qapcore.reading.files.workbooks.codes import CodeFormat, code_format
from qapcore.reading.files.workbooks.package import Element, Package

_WHITE = "FFFFFF"
_BLACK = "000000"
# The colours of a theme, in the order in which styles number them.
_THEME_COLOURS = (
    "lt1",
    "dk1",
    "lt2",
    "dk2",
    *(f"accent{number}" for number in range(1, 7)),
    "hlink",
    "folHlink",
)


class XlsxStyles:
    """The styles of an .xlsx workbook's cells, which are known by their numbers.

    `codes` holds the format of each style that shows a number as a code. Colours are worked out
    here, since openpyxl resolves neither a theme's colours nor their tints.
    """

    def __init__(self, package: Package, part: str, theme_part: str) -> None:
        self._package = package
        self._theme_part = theme_part
        self._root = package.xml(part)
        self._styles = self._root.findall("{*}cellXfs/{*}xf")
        self.codes = self._find_code_formats()

    def _find_code_formats(self) -> dict[int, CodeFormat]:
        """Return the format of each style that shows a number as a code, by the style's number."""
        code_by_format_id = {
            entry.get("numFmtId"): code_format(entry.get("formatCode", ""))
            for entry in self._root.iterfind("{*}numFmts/{*}numFmt")
        }
        codes = {}
        for number, style in enumerate(self._styles):
            code = code_by_format_id.get(style.get("numFmtId"))
            if code is not None:
                codes[number] = code
        return codes

    @cached_property
    def dark(self) -> set[int]:
        """The numbers of the styles with a dark fill."""
        fills = self._root.iterfind("{*}fills/{*}fill")
        dark_ids = {str(number) for number, fill in enumerate(fills) if self._is_dark(fill)}
        return {
            number for number, style in enumerate(self._styles) if style.get("fillId") in dark_ids
        }

    def _is_dark(self, fill: Element) -> bool:
        """Say whether a fill is solid, and dark after its tint. One without a colour is dark."""
        solid = fill.find("{*}patternFill[@patternType='solid']")
        if solid is None:
            return False
        colour = solid.find("{*}fgColor")
        if colour is None:
            return True
        red, green, blue = bytes.fromhex(self._hex_of(colour)[-len("RRGGBB") :])
        hue, lightness, saturation = colorsys.rgb_to_hls(red / 255, green / 255, blue / 255)
        # A tint from -1 to 1 goes that share of the way to black or to white.
        tint = float(colour.get("tint", 0))
        lightness += tint * (lightness if tint < 0 else 1 - lightness)
        tinted = colorsys.hls_to_rgb(hue, lightness, saturation)
        return is_dark(*(255 * channel for channel in tinted))

    def _hex_of(self, colour: Element) -> str:
        """Resolve a colour to RRGGBB or AARRGGBB, without its tint. An unknown colour is white."""
        if "indexed" in colour.attrib:
            return self._palette.get(int(colour.get("indexed")), _WHITE)
        if "theme" in colour.attrib:
            return self._theme.get(int(colour.get("theme")), _WHITE)
        return colour.get("rgb", _WHITE)

    @cached_property
    def _palette(self) -> dict[int, str]:
        """The indexed colours by number: Excel's defaults, unless the workbook states others."""
        from openpyxl.styles.colors import COLOR_INDEX

        stated = [
            colour.get("rgb", _WHITE)
            for colour in self._root.iterfind("{*}colors/{*}indexedColors/*")
        ]
        # The number after the palette's last stands for the system's colour of text.
        return dict(enumerate([*COLOR_INDEX, _BLACK])) | dict(enumerate(stated))

    @cached_property
    def _theme(self) -> dict[int, str]:
        """The theme's colours by number. The first dark colour is black, if none is stated."""
        theme = self._package.xml(self._theme_part)
        colours = {_THEME_COLOURS.index("dk1"): _BLACK}
        for number, name in enumerate(_THEME_COLOURS):
            for colour in theme.iterfind(f"{{*}}themeElements/{{*}}clrScheme/{{*}}{name}/*"):
                if colour.tag.endswith("srgbClr"):
                    colours[number] = colour.get("val")
                elif colour.get("lastClr"):
                    colours[number] = colour.get("lastClr")
        return colours
