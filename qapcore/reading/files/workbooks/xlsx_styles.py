"""What the styles of an .xlsx workbook mean: dark fills, codes and dates, each by the style's number."""

import colorsys
import re
from functools import cached_property
from xml.etree.ElementTree import Element

from qapcore.reading.files.grid import is_dark
from qapcore.reading.files.number_formats import code_format, is_date, is_duration
from qapcore.reading.files.workbooks.package import Package

_SWAPPED_COLOURS = 4
# Formats that a workbook names by number only. All that matters of them here is that they are dates or durations.
_BUILT_IN = {str(number): "d" for number in (*range(14, 23), 45, 47)} | {"46": "[h]"}
_WHITE, _BLACK = "FFFFFF", "000000"


class Styles:
    def __init__(self, package: Package, part: str, theme_part: str) -> None:
        self._package, self._theme_part = package, theme_part
        self._root = package.xml(part)
        self._styles = self._root.findall("{*}cellXfs/{*}xf")
        own = self._root.iterfind("{*}numFmts/{*}numFmt")
        known = _BUILT_IN | {entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in own}
        self._patterns = [known.get(style.get("numFmtId", ""), "") for style in self._styles]
        self.codes = {at: code for at, pattern in enumerate(self._patterns) if (code := code_format(pattern))}

    @cached_property
    def moments(self) -> dict[int, bool]:
        """The styles of dates and durations, and whether each is a duration."""
        patterns = enumerate(self._patterns)
        return {at: is_duration(pattern) for at, pattern in patterns if is_date(pattern) or is_duration(pattern)}

    @cached_property
    def dark(self) -> set[int]:
        fills = {str(at) for at, fill in enumerate(self._root.iterfind("{*}fills/{*}fill")) if self._is_dark(fill)}
        return {at for at, style in enumerate(self._styles) if style.get("fillId") in fills}

    def _is_dark(self, fill: Element) -> bool:
        if (solid := fill.find("{*}patternFill[@patternType='solid']")) is None:
            return False
        if (colour := solid.find("{*}fgColor")) is None:
            return True
        hue, light, saturation = colorsys.rgb_to_hls(*(part / 255 for part in bytes.fromhex(self._rgb(colour)[-6:])))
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
        from xlrd.formatting import excel_default_palette_b8 as standard

        usual = [bytes(colour).hex() for colour in (*standard[:8], *standard)]
        own = [colour.get("rgb", _WHITE) for colour in self._root.iterfind("{*}colors/{*}indexedColors/*")]
        return dict(enumerate([*usual, _BLACK])) | dict(enumerate(own))

    @cached_property
    def _theme(self) -> dict[int, str]:
        theme = self._package.read(self._theme_part) if self._theme_part in self._package else b""
        scheme = re.search(rb"clrScheme.*?clrScheme>", theme, re.DOTALL)
        colours = re.findall(rb'(?:srgbClr val|lastClr)="(\w{6})"', scheme[0] if scheme else b"")
        # A theme lists dark before light, but styles number light before dark.
        numbered = {at ^ 1 if at < _SWAPPED_COLOURS else at: colour.decode() for at, colour in enumerate(colours)}
        return numbered or {1: _BLACK}
