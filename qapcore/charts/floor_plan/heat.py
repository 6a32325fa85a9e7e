"""Crowding as a heat map on a plan."""

import io
from collections.abc import Sequence

import numpy as np

from qapcore.analysis.crowding import Crowding
from qapcore.base import Array, units
from qapcore.charts.floor_plan import legend
from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.drawing import Box, Drawing, Photo, centred_rect
from qapcore.charts.look import AFTER, HEAT, rgb
from qapcore.geometry import Rect

# A heat map is enlarged to at most so many pixels a side, so that its cells keep sharp edges.
ENLARGED_SIDE = 900
# The frame around the busiest cell, and the pixels by which it is larger than the cell.
PEAK_FRAME = Box(legend.WHOLE_SWATCH, outline=AFTER, weight=3)
PEAK_FRAME_GROWTH = 6


def _heat_png(passes: Array, hottest: float) -> bytes:
    """Return a PNG of the passes by row and column, which is transparent where nobody passes.

    A cell with `hottest` passes has the darkest colour.
    """
    from PIL import Image

    stops = np.linspace(0, 1, len(HEAT))
    ramp_by_channel = np.array([rgb(colour) for colour in HEAT]).T
    red, green, blue = (np.interp(passes / hottest, stops, ramp) for ramp in ramp_by_channel)
    alpha = np.where(passes > 0, 255, 0)
    image = Image.fromarray(np.dstack([red, green, blue, alpha]).astype(np.uint8))
    zoom = max(1, ENLARGED_SIDE // max(image.size))
    image = image.resize((image.width * zoom, image.height * zoom), Image.Resampling.NEAREST)
    stream = io.BytesIO()
    image.save(stream, "PNG")
    return stream.getvalue()


def add_heat(drawing: Drawing, canvas: Canvas, crowding: Crowding, highest_peak: float) -> None:
    """Add a heat map to each level, and a frame around the busiest cell.

    `highest_peak` is the most passes in any pane of the picture, which gets the darkest colour.
    """
    hottest = highest_peak if highest_peak else 1.0
    for panel, passes in zip(canvas.panels, crowding.passes, strict=True):
        rows, columns = passes.shape
        rect = Rect(panel.x, panel.y, columns * canvas.cell, rows * canvas.cell)
        drawing.floor.append(Photo(rect, _heat_png(passes, hottest)))
    x, y = canvas.cell_centres(np.array([crowding.cell]))[0].tolist()
    side = canvas.cell + PEAK_FRAME_GROWTH
    drawing.marks.append(PEAK_FRAME._replace(rect=centred_rect((x, y), side, side)))


def legend_groups(crowds: Sequence[Crowding], per_period: str) -> list[legend.EntryGroup]:
    """Return the legend of the heat maps: the colour ramp, and the frame of the busiest spot."""
    highest_peak = max(crowding.peak for crowding in crowds)
    return [
        legend.ramp(HEAT, f"{units.rounded(highest_peak)} passes {per_period}"),
        [legend.swatch("the busiest spot", PEAK_FRAME)],
    ]
