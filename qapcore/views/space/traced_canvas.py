"""A traced drawing as the canvas draws it."""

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

# Of the floor's longer side.
MARGIN = 1 / 40
WALLS, DOORS, WAYS, SHUT = "#30363D", "#009E73", "#F0E442", "#D7191C"
_TINTS = {Use.LOCATION: AFTER, Use.WAY: WAYS, Use.STAIRS: WAYS}
LEGEND = {
    "Wall": WALLS,
    "Door": DOORS,
    "Location": "#B0D0EA",
    "Way or stairs": "#FAF5B9",
    "No way in": "#ED9799",
}


def _picture(traced: Traced, box: Array) -> bytes:
    walls, floor = traced.walls, traced.floor
    colours = np.zeros((*floor.cells.shape, 4), dtype=np.uint8)
    for number, place in enumerate(place for place in traced.places if place.use in _TINTS):
        colours[tuple(place.cells.T)] = (*rgb(_TINTS[place.use]), 80 + number % 3 * 15)
    colours[traced.shut_in], colours[floor.cells == WALL] = (*rgb(SHUT), 115), (*rgb(WALLS), 190)
    picture = sheet_picture(walls, box)
    # Pixels to cells.
    (left, low), cell, step = (
        traced.survey.corner,
        traced.survey.cell,
        (box[2] - box[0]) / picture.width,
    )
    placing = (
        step / cell,
        0,
        (box[0] - left) / cell,
        0,
        step / cell,
        len(colours) + (low - box[3]) / cell,
    )
    over = Image.fromarray(colours).transform(picture.size, Image.Transform.AFFINE, placing)
    picture.paste(over, mask=over)
    draw_lines(picture, box, walls.doorways, colour=DOORS, width=4)
    return pictures.picture_bytes(picture)


def traced_canvas(traced: Traced, unit: str, metres: float) -> tuple[Array, dict[str, Any]]:
    """The box that it shows, in metres, and its data. The scale bar is in a `unit` of so many `metres`."""
    extent, rows = traced.walls.extent, len(traced.floor.cells)
    box, side = grown(extent, MARGIN * (extent[2:] - extent[:2]).max()), traced.survey.cell

    def label(cells: Array) -> list[float]:
        (top, left), (deep, wide) = cells.min(axis=0), np.ptp(cells, axis=0) + 1
        return [
            extent[0] - box[0] + left * side,
            box[3] - extent[1] - (rows - top) * side,
            wide * side,
            deep * side,
        ]

    columns, tall = (box[2:] - box[:2]).tolist()
    canvas = {"columns": columns, "rows": tall, "picture": _picture(traced, box), "free": True}
    # A scan shows its own texts.
    named = (place for place in traced.places if len(place.cells) and not traced.walls.sketch.scan)
    canvas["names"] = [{"text": place.name, "box": label(place.cells)} for place in named]
    canvas |= {"scale": scale_bar(columns, 1 / metres, unit), "is_ruled": False, "tallest": 400}
    return box, canvas
