"""Reading a picture of a floor plan as plain RGB, and encoding one to be saved."""

import io
import warnings

import numpy as np
from PIL import Image, ImageOps

from qapcore.base import limits
from qapcore.errors import InputError

# In pixels: the longer side of a picture that is shown and saved.
LONGEST_SIDE = 1600
# In pixels: the longer side of a picture in which walls are looked for.
LONGEST_TRACED_SIDE = 3200
JPEG_QUALITY = 85
_PNG_BIT_DEPTH_OFFSET = 24  # the byte of a PNG that holds its bits per channel


def open_picture(name: str, data: bytes) -> Image.Image:
    """Read a PNG or JPEG as RGB: upright, on white, and no larger than LONGEST_TRACED_SIDE.

    Raises InputError, which begins with `name`, if the picture is too large or cannot be read.
    """
    if len(data) > limits.PICTURE_MB * limits.MB:
        size = len(data) / limits.MB
        raise InputError(
            f"{name}: the picture is {size:,.1f} MB; the limit is {limits.PICTURE_MB} MB."
        )
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            original = Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
        if original.width * original.height > limits.PICTURE_MEGAPIXELS * 1e6:
            raise Image.DecompressionBombError
        bit_depth = data[_PNG_BIT_DEPTH_OFFSET] if original.format == "PNG" else 8
        image = _as_rgba(ImageOps.exif_transpose(original), bit_depth)
    except Image.DecompressionBombError:
        raise InputError(
            f"{name}: the picture has more than {limits.PICTURE_MEGAPIXELS} megapixels, "
            "which is the limit."
        ) from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{name}: this is no DXF, PDF, PNG or JPEG that can be read.") from None
    image.thumbnail((LONGEST_TRACED_SIDE, LONGEST_TRACED_SIDE))
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")


def _as_rgba(image: Image.Image, bit_depth: int) -> Image.Image:
    """Convert an image to RGBA of eight bits, given the bits per channel that its file has.

    Pillow by itself clips 16-bit grey instead of scaling it, and does not scale the colour that
    stands for transparency.
    """
    transparent = image.info.get("transparency")
    if image.mode.startswith("I"):
        levels = np.asarray(image)
        grey = Image.fromarray((levels >> 8).astype(np.uint8))
        if transparent is not None:
            grey.putalpha(Image.fromarray(levels != transparent))
        return grey.convert("RGBA")
    if transparent is not None:
        if image.mode == "RGB" and bit_depth == 16:
            image.info["transparency"] = tuple(channel >> 8 for channel in transparent)
        elif image.mode == "L" and transparent < 2**bit_depth:
            image.info["transparency"] = transparent * 255 // (2**bit_depth - 1)
    return image.convert("RGBA")


def picture_bytes(image: Image.Image) -> bytes:
    """Encode an image in the smaller format: PNG for a line drawing, JPEG for a photograph."""
    encodings = []
    for file_format in ("PNG", "JPEG"):
        stream = io.BytesIO()
        image.save(stream, file_format, quality=JPEG_QUALITY)
        encodings.append(stream.getvalue())
    return min(encodings, key=len)
