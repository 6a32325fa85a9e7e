"""A picture of a drawing, to lie under its floor."""

import numpy as np
from PIL import Image, ImageDraw

from qapcore.base import Array
from qapcore.geometry.traced.nearby import clipped
from qapcore.tracing.layers import Role
from qapcore.tracing.pictures import LONGEST_SIDE, picture_bytes
from qapcore.tracing.walls import Walls

FAINT, FADED = "#C3C9D0", 0.6
# The longest are drawn, if there are more.
MOST_LINES = 100_000


def sheet_picture(walls: Walls, box: Array) -> Image.Image:
    """The part of the drawing in a box, in metres: its scan, or else its lines but for notes and hidden layers."""
    sketch, sides = walls.sketch, box[2:] - box[:2]
    width, height = np.maximum(np.rint(sides * LONGEST_SIDE / sides.max()), 1).astype(int).tolist()
    size = width, height
    if sketch.scan:
        scan, whole = sketch.scan
        left, bottom, right, top = (
            (box - np.tile(whole[:2], 2)) * scan.width / (whole[2] - whole[0])
        )
        smaller = max(int((right - left) / size[0]), 1)
        part = np.array([left, scan.height - top, right, scan.height - bottom]) / smaller
        shown = scan.reduce(smaller).transform(
            size, Image.Transform.EXTENT, tuple(part), Image.Resampling.BILINEAR, fillcolor="white"
        )
        # Faded, so that its dark lines are not taken for the walls that count.
        return Image.blend(shown, Image.new("RGB", size, "white"), FADED)
    is_shown = ~np.isin(sketch.layers, list(sketch.hidden))[sketch.lines.layer] & (
        walls.line_roles != Role.NOTES
    )
    picture = Image.new("RGB", size, "white")
    draw_lines(picture, box, sketch.lines.points[is_shown] * walls.metres, colour=FAINT)
    return picture


def draw_lines(picture: Image.Image, box: Array, lines: Array, colour: str, width: int = 1) -> None:
    """The picture covers the box."""
    scale = np.subtract(picture.size, 1) / (box[2:] - box[:2]) * (1, -1)
    pixels = np.rint((clipped(lines, box) - box[[0, 3]]) * scale).astype(int).reshape(-1, 4)
    long, pen = np.abs(pixels[:, :2] - pixels[:, 2:]).sum(axis=1), ImageDraw.Draw(picture)
    for line in pixels[
        np.argsort(-long, kind="stable")[: min(np.count_nonzero(long), MOST_LINES)]
    ].tolist():
        pen.line(line, colour, width)


def backdrop(walls: Walls, box: Array) -> bytes:
    return picture_bytes(sheet_picture(walls, box))
