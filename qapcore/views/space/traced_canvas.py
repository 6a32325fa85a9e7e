"""A traced drawing as the canvas draws it.

A `box` is the left, bottom, right and top of a part of the drawing, in metres.
"""

from itertools import cycle
from typing import Any

import numpy as np
from PIL import Image

from qapcore.base import Array
from qapcore.charts.look import AFTER, rgb
from qapcore.geometry import WALL
from qapcore.geometry.traced.lines import grown
from qapcore.tracing import pictures
from qapcore.tracing.backdrop import draw_lines, sheet_picture
from qapcore.tracing.trace import Traced, Use
from qapcore.views.space.floor import scale_bar

# The margin around the floor, as a share of its longer side.
MARGIN_SHARE = 1 / 40

WALL_COLOUR = "#30363D"
DOOR_COLOUR = "#009E73"
WAY_COLOUR = "#F0E442"
UNREACHABLE_COLOUR = "#D7191C"
_ROOM_COLOURS = {Use.LOCATION: AFTER, Use.WAY: WAY_COLOUR, Use.STAIRS: WAY_COLOUR}
# Opacities, from 0 to 255. Rooms take theirs in turn, so that neighbours can be told apart.
_ROOM_OPACITIES = (80, 95, 110)
_UNREACHABLE_OPACITY = 115
_WALL_OPACITY = 190
# The last three colours are pale, as the translucent tints look on white.
LEGEND = {
    "Wall": WALL_COLOUR,
    "Door": DOOR_COLOUR,
    "Location": "#B0D0EA",
    "Way or stairs": "#FAF5B9",
    "No way in": "#ED9799",
}


def _cell_tints(traced: Traced) -> Array:
    """Return an RGBA colour for each cell of the floor, which shows what the cell was read as."""
    cells = traced.floor.cells
    tints = np.zeros((*cells.shape, 4), dtype=np.uint8)
    rooms = [room for room in traced.places if room.use in _ROOM_COLOURS]
    for room, opacity in zip(rooms, cycle(_ROOM_OPACITIES)):
        tints[tuple(room.cells.T)] = (*rgb(_ROOM_COLOURS[room.use]), opacity)
    tints[traced.shut_in] = (*rgb(UNREACHABLE_COLOUR), _UNREACHABLE_OPACITY)
    tints[cells == WALL] = (*rgb(WALL_COLOUR), _WALL_OPACITY)
    return tints


def _picture(traced: Traced, box: Array) -> bytes:
    """Return an image of the drawing within a box, with its cells tinted and its doors marked."""
    picture = sheet_picture(traced.walls, box)
    left, _, right, top = box
    floor_left, floor_bottom = traced.survey.corner
    cell = traced.survey.cell
    cells_per_pixel = (right - left) / picture.width / cell
    # The column and the row of cells at the picture's upper left corner.
    first_column = (left - floor_left) / cell
    first_row = len(traced.floor.cells) + (floor_bottom - top) / cell
    pixels_to_cells = (cells_per_pixel, 0, first_column, 0, cells_per_pixel, first_row)
    tints = Image.fromarray(_cell_tints(traced))
    overlay = tints.transform(picture.size, Image.Transform.AFFINE, pixels_to_cells)
    picture.paste(overlay, mask=overlay)
    draw_lines(picture, box, traced.walls.doorways, colour=DOOR_COLOUR, width=4)
    return pictures.picture_bytes(picture)


def _room_names(traced: Traced, box: Array) -> list[dict[str, Any]]:
    """Return the canvas's `names`: each room's name, and the rectangle around the room's cells.

    A scan gets none, since it shows its texts itself.
    """
    if traced.walls.sketch.scan:
        return []
    cell = traced.survey.cell
    row_count = len(traced.floor.cells)
    # Where the floor's lower left corner is on the canvas.
    floor_left = traced.walls.extent[0] - box[0]
    floor_bottom = box[3] - traced.walls.extent[1]
    names = []
    for room in traced.places:
        if len(room.cells) == 0:
            continue
        first_row, first_column = room.cells.min(axis=0)
        rows, columns = np.ptp(room.cells, axis=0) + 1
        x = floor_left + first_column * cell
        y = floor_bottom - (row_count - first_row) * cell
        names.append({"text": room.name, "box": [x, y, columns * cell, rows * cell]})
    return names


def traced_canvas(traced: Traced, unit: str, metres: float) -> tuple[Array, dict[str, Any]]:
    """Return the box that the canvas shows of a traced drawing, and the fields of its `Scene`.

    A cell of this canvas is one metre. The scale bar is in a `unit` that is so many `metres` long.
    """
    extent = traced.walls.extent
    longer_side = (extent[2:] - extent[:2]).max()
    box = grown(extent, MARGIN_SHARE * longer_side)
    width, height = (box[2:] - box[:2]).tolist()
    canvas = {
        "columns": width,
        "rows": height,
        "picture": _picture(traced, box),
        "free": True,
        "names": _room_names(traced, box),
        "scale": scale_bar(width, 1 / metres, unit),
        "is_ruled": False,
        "tallest": 400,
    }
    return box, canvas
