"""A plan in every colour type and bit depth of PNG."""

import struct
import zlib

import numpy as np
import pytest

from qapcore.tracing.pictures import open_picture

GREY, RGB, PALETTE, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6
DEPTHS = {
    GREY: (1, 2, 4, 8, 16),
    RGB: (8, 16),
    PALETTE: (1, 2, 4, 8),
    GREY_ALPHA: (8, 16),
    RGBA: (8, 16),
}


def png(kind, depth, levels, see_through=None):
    """One row of greys. Pillow cannot write most of these."""
    most, colours = 2**depth - 1, 3 if kind in (RGB, RGBA) else 1
    alpha = kind in (GREY_ALPHA, RGBA)
    samples = [
        sample
        for level in levels
        for sample in [level] * colours + [most * (level != see_through)] * alpha
    ]
    bits = [int(bit) for sample in samples for bit in f"{sample:0{depth}b}"]
    chunks = {b"IHDR": struct.pack(">IIBBBBB", len(levels), 1, depth, kind, 0, 0, 0)}
    if kind == PALETTE:
        chunks[b"PLTE"] = bytes(level * 255 // most for level in range(most + 1) for _ in "rgb")
    if see_through is not None and not alpha:
        chunks[b"tRNS"] = (
            b"\xff" * see_through + b"\0"
            if kind == PALETTE
            else struct.pack(">H", see_through) * colours
        )
    chunks |= {b"IDAT": zlib.compress(b"\0" + np.packbits(bits).tobytes()), b"IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )


@pytest.mark.parametrize("see_through", [None, 0, 1])
@pytest.mark.parametrize(
    ("kind", "depth"), [(kind, depth) for kind in DEPTHS for depth in DEPTHS[kind]]
)
def test_greys_keep_their_shade_and_what_is_see_through_is_white(kind, depth, see_through):
    most = 2**depth - 1
    levels = [0, most // 3 - (depth == 16) * 85, most * 2 // 3, most]
    clear = None if see_through is None else levels[see_through]
    shades = np.array(open_picture("plan.png", png(kind, depth, levels, clear)))[0, :, 0].tolist()
    assert shades == pytest.approx(
        [255 if level == clear else 255 * level / most for level in levels], abs=1
    )
