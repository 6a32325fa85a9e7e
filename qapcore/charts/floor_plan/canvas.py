"""Where the levels of a ground lie in a picture of a given size.

On the ground, units are those of the distances and y runs up. In the picture, units are pixels and
y runs down.
"""

import math

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Rect
from qapcore.problem import Plan

# In pixels.
LEVEL_TITLE_HEIGHT = 20
LEVEL_GAP = 14
MARGIN = 2
# The most pixels for the side of a cell, of a location for one station, and of a shared location.
LARGEST_CELL = 60
LARGEST_LOCATION = 170
LARGEST_SHARED_LOCATION = 420
# The fewest pixels for the longer side of the largest level.
SMALLEST_LEVEL = 2


class Canvas:
    """The mapping between a plan's ground and the pixels of a picture.

    The levels go into the `available` rectangle, in the number of columns that draws them largest.
    `scale` is the pixels for one unit of the ground, and is at most `largest_scale`.
    `panels` has the rectangle of each level.
    `bounds` is the part of `available` that all levels take, with their titles and a margin.
    `cell` is the side of a cell in pixels, or 0 if the ground has no cells.
    """

    def __init__(self, plan: Plan, available: Rect, largest_scale: float = math.inf) -> None:
        self.ground = plan.ground
        levels = [level.bounds for level in self.ground.levels]
        widest = max(level.width for level in levels)
        tallest = max(level.height for level in levels)
        title_height = LEVEL_TITLE_HEIGHT if len(levels) > 1 else 0
        largest_scale = min(_largest_useful_scale(plan), largest_scale)

        def scale_for(columns: int) -> float:
            rows = math.ceil(len(levels) / columns)
            width = (available.width - 2 * MARGIN - LEVEL_GAP * (columns - 1)) / columns
            height = (available.height - 2 * MARGIN - LEVEL_GAP * (rows - 1)) / rows - title_height
            return min(width / widest, height / tallest, largest_scale)

        columns = max(range(len(levels), 0, -1), key=scale_for)
        rows = math.ceil(len(levels) / columns)
        self.scale = max(scale_for(columns), SMALLEST_LEVEL / max(widest, tallest))
        self.cell = self.ground.cell * self.scale

        step_x = widest * self.scale + LEVEL_GAP
        step_y = tallest * self.scale + LEVEL_GAP + title_height
        self.panels: list[Rect] = []
        for index, level in enumerate(levels):
            row, column = divmod(index, columns)
            left = available.x + MARGIN + column * step_x
            top = available.y + MARGIN + title_height + row * step_y
            self.panels.append(Rect(left, top, level.width * self.scale, level.height * self.scale))
        self.bounds = Rect(
            available.x,
            available.y,
            columns * step_x - LEVEL_GAP + 2 * MARGIN,
            rows * step_y - LEVEL_GAP + 2 * MARGIN,
        )

    def on_ground(self, point: tuple[float, float]) -> tuple[int, tuple[float, float]]:
        """Return the level that is nearest to a pixel, and the pixel's point on that level."""
        x, y = point
        pixel = Rect(x, y, 0, 0)
        level = min(range(len(self.panels)), key=lambda index: max(self.panels[index].gap(pixel)))
        panel = self.panels[level]
        bounds = self.ground.levels[level].bounds
        from_left = (x - panel.x) / self.scale
        from_top = (y - panel.y) / self.scale
        return level, (bounds.x + from_left, bounds.y + bounds.height - from_top)

    def rect(self, level: int, rect: Rect) -> Rect:
        """Convert a rectangle on a level of the ground to pixels."""
        panel = self.panels[level]
        bounds = self.ground.levels[level].bounds
        from_left = rect.x - bounds.x
        from_top = bounds.y + bounds.height - rect.y - rect.height
        return Rect(
            panel.x + from_left * self.scale,
            panel.y + from_top * self.scale,
            rect.width * self.scale,
            rect.height * self.scale,
        )

    def cell_centres(self, cells: Array) -> Array:
        """Convert an array of (level, row, column) to the (x, y) pixels of the cells' centres."""
        corners = np.array([(panel.x, panel.y) for panel in self.panels])
        levels = cells[:, 0].astype(int)
        columns_and_rows = cells[:, [2, 1]]
        return np.asarray(corners[levels] + (columns_and_rows + 0.5) * self.cell)


def _largest_useful_scale(plan: Plan) -> float:
    """Return the pixels per unit beyond which a small plan's locations or cells would be huge."""
    ground = plan.ground
    if ground.pitch and plan.rooms:
        largest = LARGEST_SHARED_LOCATION if plan.rooms[0].shared else LARGEST_LOCATION
        return largest / ground.pitch
    if ground.cell:
        return LARGEST_CELL / ground.cell
    return math.inf
