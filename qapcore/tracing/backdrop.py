"""A picture of a drawing, to lie under its floor."""

import numpy as np
from PIL import Image, ImageDraw

from qapcore.base import Array
from qapcore.geometry.traced.lines import box_size
from qapcore.geometry.traced.nearby import clipped
from qapcore.tracing.layers import Role
from qapcore.tracing.pictures import LONGEST_SIDE, picture_bytes
from qapcore.tracing.sketch import ScannedImage
from qapcore.tracing.walls import Walls

LINE_COLOUR = "#C3C9D0"
# The share of white in a scan, so that its dark lines are not taken for the walls that count.
SCAN_FADING = 0.6
# If there are more lines, only the longest are drawn.
MAX_LINES = 100_000


def backdrop(walls: Walls, box: Array) -> bytes:
    """Return a PNG or JPEG of the part of the drawing in a box, which is in metres."""
    return picture_bytes(sheet_picture(walls, box))


def sheet_picture(walls: Walls, box: Array) -> Image.Image:
    """Return a faint picture of the part of the drawing in a box, which is in metres.

    It shows the drawing's scan if there is one, and else its lines without notes and hidden layers.
    """
    sides = box_size(box)
    width, height = np.maximum(np.rint(sides * LONGEST_SIDE / sides.max()), 1).astype(int).tolist()
    picture = Image.new("RGB", (width, height), "white")
    sketch = walls.sketch
    if sketch.scan:
        return Image.blend(_part_of_scan(sketch.scan, box, (width, height)), picture, SCAN_FADING)
    is_shown = ~sketch.is_hidden[sketch.lines.layer] & (walls.line_roles != Role.NOTES)
    draw_lines(picture, box, sketch.lines.points[is_shown] * walls.metres, colour=LINE_COLOUR)
    return picture


def _part_of_scan(scan: ScannedImage, box: Array, size: tuple[int, int]) -> Image.Image:
    """Return the part of a scan that lies in a box, resampled to `size` in pixels."""
    image = scan.image
    from_corner = box - np.tile(scan.box[:2], 2)
    left, bottom, right, top = from_corner * image.width / box_size(scan.box)[0]
    reduction = max(int((right - left) / size[0]), 1)
    extent = np.array([left, image.height - top, right, image.height - bottom]) / reduction
    return image.reduce(reduction).transform(
        size, Image.Transform.EXTENT, tuple(extent), Image.Resampling.BILINEAR, fillcolor="white"
    )


def draw_lines(picture: Image.Image, box: Array, lines: Array, colour: str, width: int = 1) -> None:
    """Draw lines on a picture that covers `box`, with a pen that is `width` pixels wide."""
    top_left = box[[0, 3]]
    scale = np.subtract(picture.size, 1) / box_size(box) * (1, -1)
    pixel_lines = np.rint((clipped(lines, box) - top_left) * scale).astype(int).reshape(-1, 4)
    pixel_lengths = np.abs(pixel_lines[:, :2] - pixel_lines[:, 2:]).sum(axis=1)
    count = min(np.count_nonzero(pixel_lengths), MAX_LINES)
    longest = np.argsort(-pixel_lengths, kind="stable")[:count]
    pen = ImageDraw.Draw(picture)
    for line in pixel_lines[longest].tolist():
        pen.line(line, colour, width)
