"""Crowding on a plan."""

import io
from collections.abc import Iterator, Sequence

import numpy as np

from qapcore.analysis.crowding import Crowding
from qapcore.base import Array, units
from qapcore.charts.floor_plan import legend
from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.drawing import Box, Drawing, Photo
from qapcore.charts.look import AFTER, HEAT, rgb
from qapcore.geometry import Rect


def _heat_picture(passes: Array, hottest: float) -> bytes:
    from PIL import Image

    stops = np.array([rgb(colour) for colour in HEAT]).T
    channels = [np.interp(passes / hottest, np.linspace(0, 1, len(HEAT)), stop) for stop in stops]
    image, stream = (
        Image.fromarray(np.dstack([*channels, 255 * (passes > 0)]).astype(np.uint8)),
        io.BytesIO(),
    )
    zoom = max(1, 900 // max(image.size))
    image.resize((image.width * zoom, image.height * zoom), Image.Resampling.NEAREST).save(
        stream, "PNG"
    )
    return stream.getvalue()


def add_heat(drawing: Drawing, canvas: Canvas, own: Crowding, hottest: float) -> None:
    for panel, passes in zip(canvas.panels, own.passes, strict=True):
        rect = Rect(panel.x, panel.y, *(count * canvas.cell for count in passes.shape[::-1]))
        drawing.floor.append(Photo(rect, _heat_picture(passes, hottest)))
    x, y = canvas.centres_of(np.array([own.cell]))[0].tolist()
    drawing.marks.append(
        Box(Rect(x, y, 0, 0).resized(canvas.cell + 6, canvas.cell + 6), None, 1, AFTER, 3)
    )


def entries(crowds: Sequence[Crowding], per_period: str) -> Iterator[list[legend.Entry]]:
    yield legend.ramp(HEAT, f"{units.rounded(max(one.peak for one in crowds))} passes {per_period}")
    yield [legend.swatch("the busiest spot", Box(Rect(0, 0, 0, 0), outline=AFTER, weight=3))]
