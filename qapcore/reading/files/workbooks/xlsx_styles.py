"""Which styles of an .xlsx workbook have a dark fill, and which show a number as a code."""

import colorsys
from functools import cached_property

from qapcore.reading.files.grid import is_dark
from qapcore.reading.files.workbooks.codes import code_format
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


class Styles:
    """Styles are known by their numbers. openpyxl resolves neither a theme's colours nor their tints."""

    def __init__(self, package: Package, part: str, theme_part: str) -> None:
        self._package = package
        self._theme_part = theme_part
        self._root = package.xml(part)
        self._styles = self._root.findall("{*}cellXfs/{*}xf")
        formats = self._root.iterfind("{*}numFmts/{*}numFmt")
        codes = {
            entry.get("numFmtId"): code_format(entry.get("formatCode", "")) for entry in formats
        }
        self.codes = {
            at: code
            for at, style in enumerate(self._styles)
            if (code := codes.get(style.get("numFmtId")))
        }

    @cached_property
    def dark(self) -> set[int]:
        fills = {
            str(at)
            for at, fill in enumerate(self._root.iterfind("{*}fills/{*}fill"))
            if self._is_dark(fill)
        }
        return {at for at, style in enumerate(self._styles) if style.get("fillId") in fills}

    def _is_dark(self, fill: Element) -> bool:
        if (solid := fill.find("{*}patternFill[@patternType='solid']")) is None:
            return False
        if (colour := solid.find("{*}fgColor")) is None:
            return True
        hue, light, saturation = colorsys.rgb_to_hls(
            *(part / 255 for part in bytes.fromhex(self._rgb(colour)[-6:]))
        )
        tint = float(colour.get("tint", 0))
        light += tint * (light if tint < 0 else 1 - light)
        return is_dark(*(255 * part for part in colorsys.hls_to_rgb(hue, light, saturation)))

    def _rgb(self, colour: Element) -> str:
        if (number := colour.get("indexed")) is not None:
            return self._palette.get(int(number), _WHITE)
        if (number := colour.get("theme")) is not None:
            return self._theme.get(int(number), _WHITE)
        return colour.get("rgb", _WHITE)

    @cached_property
    def _palette(self) -> dict[int, str]:
        from openpyxl.styles.colors import COLOR_INDEX

        stated = [
            colour.get("rgb", _WHITE)
            for colour in self._root.iterfind("{*}colors/{*}indexedColors/*")
        ]
        # The number after the palette's last stands for the system's colour of text.
        return dict(enumerate([*COLOR_INDEX, _BLACK])) | dict(enumerate(stated))

    @cached_property
    def _theme(self) -> dict[int, str]:
        theme = self._package.xml(self._theme_part)
        colours = {1: _BLACK}
        for number, name in enumerate(_THEME_COLOURS):
            for colour in theme.iterfind(f"{{*}}themeElements/{{*}}clrScheme/{{*}}{name}/*"):
                if colour.tag.endswith("srgbClr"):
                    colours[number] = colour.get("val")
                elif colour.get("lastClr"):
                    colours[number] = colour.get("lastClr")
        return colours
