"""A sheet as a PNG or a PDF. Both say how large they are on paper."""

import io
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from qapcore.charts import LINE_HEIGHT, Box, Label, Photo, Stroke
from qapcore.charts.look import INK, rgb
from qapcore.reports.plan_files.paper import Sheet

# 12 to the millimetre, which a PNG can state exactly.
DOTS_PER_INCH, INCH = 304.8, 25.4
# The usual ones of Windows, macOS and Linux, by the letters that they have.
_FONTS = ["arial.ttf", "Arial.ttf", "LiberationSans-Regular.ttf", "DejaVuSans.ttf", "msyh.ttc", "malgun.ttf"]
_FONTS += ["Arial Unicode.ttf", "NotoSansCJK-Regular.ttc", "wqy-zenhei.ttc", "DroidSansFallbackFull.ttf"]


@lru_cache(maxsize=1)
def _installed() -> list[Any]:
    fonts = []
    for name in _FONTS:
        with suppress(OSError):
            fonts.append(ImageFont.truetype(name, 20))
    return [*fonts, ImageFont.load_default(20)]


@lru_cache(maxsize=4096)
def _has(font: Any, letter: str) -> bool:
    """A letter that a font lacks is drawn like one that no font has."""
    return letter.isspace() or bytes(font.getmask(letter)) != bytes(font.getmask("\uffff"))


@lru_cache(maxsize=256)
def _sized(font: Any, size: float) -> Any:
    return font.font_variant(size=size)


def _font(text: str, size: float) -> Any:
    return _sized(max(_installed(), key=lambda font: sum(_has(font, letter) for letter in set(text))), size)


def _write(image: Image.Image, label: Label, at: list[int], scale: float) -> None:
    """On a mask of its own, which can be turned."""
    size, fonts = label.size * scale, [_font(line, label.size * scale) for line in label.lines]
    wide = max((font.getlength(line) for font, line in zip(fonts, label.lines, strict=True)), default=0.0)
    mask = Image.new("L", (round(wide) + 4, round((len(fonts) + 1) * size * LINE_HEIGHT)))
    for number, (font, line) in enumerate(zip(fonts, label.lines, strict=True)):
        place, anchor = (
            (1 if label.left else mask.width / 2, (number + 1) * size * LINE_HEIGHT),
            "lm" if label.left else "mm",
        )
        ImageDraw.Draw(mask).text(place, line, 255, font, anchor, stroke_width=0.02 * size * label.bold)
    mask = mask.rotate(90, expand=True) if label.turned else mask
    image.paste(label.colour or INK, (at[0] - (0 if label.left else mask.width // 2), at[1] - mask.height // 2), mask)


def _image(sheet: Sheet) -> Image.Image:
    dots = DOTS_PER_INCH / INCH
    image, scale = Image.new("RGB", [round(side * dots) for side in sheet.size], "white"), sheet.pixel * dots
    pen = ImageDraw.Draw(image, "RGBA")

    def placed(points: Any) -> list[int]:
        return list(
            np.rint(np.reshape(points, (-1, 2)) * scale + np.multiply(sheet.corner, dots)).astype(int).ravel().tolist()
        )

    def ink(colour: str | None, opacity: float = 1.0) -> tuple[int, ...] | None:
        return (*rgb(colour), round(255 * opacity)) if colour else None

    for part in sheet.parts:
        if isinstance(part, Photo | Box):
            x, y, width, height = part.rect
            left, top, right, bottom = placed([x, y, x + width, y + height])
            right, bottom = max(right - 1, left), max(bottom - 1, top)
        if isinstance(part, Photo):
            picture = Image.open(io.BytesIO(part.data)).convert("RGB").resize((right - left + 1, bottom - top + 1))
            image.paste(picture, (left, top))
        elif isinstance(part, Box):
            weight = max(round(part.weight * scale), 1)
            pen.rectangle((left, top, right, bottom), ink(part.fill, part.opacity), ink(part.outline), weight)
        elif isinstance(part, Stroke):
            pen.line(placed(part.points), ink(part.colour, part.opacity), round(part.weight * scale), "curve")
        elif isinstance(part, Label):
            _write(image, part, placed(part.at), scale)
    return image


def png_bytes(sheet: Sheet) -> bytes:
    _image(sheet).save(stream := io.BytesIO(), "PNG", dpi=(DOTS_PER_INCH, DOTS_PER_INCH))
    return stream.getvalue()


def pdf_bytes(sheet: Sheet) -> bytes:
    _image(sheet).save(stream := io.BytesIO(), "PDF", resolution=DOTS_PER_INCH, title=sheet.title, quality=92)
    return stream.getvalue()
