"""A picture of a floor plan, checked and turned into a floor of cells."""

import io
import math
import warnings

import numpy as np
from PIL import Image, ImageOps

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.floor.drawn import Floor, check_size

DEEP_COLOUR_BITS, FEWEST_CELLS_ALONG = 16, 3
LONGEST_SIDE = 1600
CELLS_ALONG = 70
_PNG_DEPTH_AT = 24


def open_picture(name: str, data: bytes) -> Image.Image:
    """Upright, on white, and no larger than a screen needs."""
    if len(data) > limits.PICTURE_MB * limits.MB:
        size = len(data) / limits.MB
        raise InputError(f"{name}: the picture is {size:,.1f} MB; the limit is {limits.PICTURE_MB} MB.")
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            opened = Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
        if opened.width * opened.height > limits.PICTURE_MEGAPIXELS * 1e6:
            raise Image.DecompressionBombError
        image = _with_eight_bits(ImageOps.exif_transpose(opened), data[_PNG_DEPTH_AT] if opened.format == "PNG" else 8)
    except Image.DecompressionBombError:
        most = limits.PICTURE_MEGAPIXELS
        raise InputError(f"{name}: the picture has more than {most} megapixels, which is the limit.") from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{name}: this is not a PNG or JPEG picture that can be read.") from None
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")


def _with_eight_bits(image: Image.Image, depth: int) -> Image.Image:
    """As RGBA. Pillow clips 16-bit grey instead of scaling it, and does not scale the see-through colour."""
    clear = image.info.get("transparency")
    if image.mode.startswith("I"):
        levels = np.asarray(image)
        grey = Image.fromarray((levels >> 8).astype(np.uint8))
        if clear is not None:
            grey.putalpha(Image.fromarray(levels != clear))
        return grey.convert("RGBA")
    if clear is not None and image.mode == "RGB" and depth == DEEP_COLOUR_BITS:
        image.info["transparency"] = tuple(part >> 8 for part in clear)
    elif clear is not None and image.mode == "L" and clear < 2**depth:
        image.info["transparency"] = clear * 255 // (2**depth - 1)
    return image.convert("RGBA")


def picture_bytes(image: Image.Image) -> bytes:
    """A line drawing is smaller as PNG, and a photograph as JPEG."""
    streams = {"PNG": io.BytesIO(), "JPEG": io.BytesIO()}
    for kind, stream in streams.items():
        image.save(stream, kind, quality=85)
    return min((stream.getvalue() for stream in streams.values()), key=len)


def round_cell_size(image: Image.Image, pixels_per_unit: float) -> float:
    """A round length that gives cells large enough to click."""
    least = max(image.size) / pixels_per_unit / CELLS_ALONG
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= least)


def picture_floor(name: str, image: Image.Image, pixels_per_cell: float) -> Floor:
    """An empty floor over the picture, which is padded to a whole number of cells."""
    columns, rows = (math.ceil(side / pixels_per_cell) for side in image.size)
    check_size(name, rows * columns)
    if min(rows, columns) < FEWEST_CELLS_ALONG:
        raise InputError("At this scale the picture is less than three cells across. Check the length and Cell size.")
    padded = Image.new("RGB", (round(columns * pixels_per_cell), round(rows * pixels_per_cell)), "white")
    padded.paste(image)
    return Floor(name, np.zeros((rows, columns), dtype=np.int16), picture=picture_bytes(padded))
