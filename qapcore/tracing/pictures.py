"""A picture of a floor plan, checked and made plain."""

import io
import warnings

import numpy as np
from PIL import Image, ImageOps

from qapcore.base import limits
from qapcore.errors import InputError

DEEP_COLOUR_BITS = 16
# In pixels: of a picture that is shown and saved, and of one in which walls are looked for.
LONGEST_SIDE, FINEST_SIDE = 1600, 3200
_PNG_DEPTH_AT = 24


def open_picture(name: str, data: bytes) -> Image.Image:
    """Upright, on white, and no larger than is needed."""
    if len(data) > limits.PICTURE_MB * limits.MB:
        size = len(data) / limits.MB
        raise InputError(
            f"{name}: the picture is {size:,.1f} MB; the limit is {limits.PICTURE_MB} MB."
        )
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            opened = Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
        if opened.width * opened.height > limits.PICTURE_MEGAPIXELS * 1e6:
            raise Image.DecompressionBombError
        image = _with_eight_bits(
            ImageOps.exif_transpose(opened), data[_PNG_DEPTH_AT] if opened.format == "PNG" else 8
        )
    except Image.DecompressionBombError:
        most = limits.PICTURE_MEGAPIXELS
        raise InputError(
            f"{name}: the picture has more than {most} megapixels, which is the limit."
        ) from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{name}: this is no DXF, PDF, PNG or JPEG that can be read.") from None
    image.thumbnail((FINEST_SIDE, FINEST_SIDE))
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
