"""Where a ground's levels lie on a picture of a given size. Units are pixels, and y runs down."""

import math

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Rect
from qapcore.problem import Plan

TITLE, GAP, EDGE = 20, 14, 2
# The most pixels for a cell, and for a location that a station fills, lies in, or shares.
LARGEST_CELL, LARGEST_FILLED, LARGEST_SIZED, LARGEST_SHARED = 60, 170, 170, 420


class Canvas:
    def __init__(self, plan: Plan, room: Rect, largest: float = math.inf) -> None:
        """Levels go in as many columns as draws them largest. `scale` is the pixels for one unit of the ground."""
        self.ground = plan.ground
        sizes = [level.bounds[2:] for level in self.ground.levels]
        (wide, tall), count = map(max, zip(*sizes, strict=True)), len(sizes)
        title, most = TITLE if count > 1 else 0, min(_largest_scale(plan), largest)

        def scale_for(columns: int) -> float:
            rows = math.ceil(count / columns)
            across = (room.width - 2 * EDGE - GAP * (columns - 1)) / columns
            down = (room.height - 2 * EDGE - GAP * (rows - 1)) / rows - title
            return min(across / wide, down / tall, most)

        columns = max(range(count, 0, -1), key=scale_for)
        self.scale = scale = max(scale_for(columns), 2 / max(wide, tall))
        step_x, step_y = wide * scale + GAP, tall * scale + GAP + title
        left, top = room.x + EDGE, room.y + EDGE + title
        self.panels = [
            Rect(
                left + at % columns * step_x,
                top + at // columns * step_y,
                size[0] * scale,
                size[1] * scale,
            )
            for at, size in enumerate(sizes)
        ]
        used = (columns * step_x, math.ceil(count / columns) * step_y)
        self.bounds = Rect(room.x, room.y, *(side - GAP + 2 * EDGE for side in used))
        self.cell = self.ground.cell * scale

    def on_ground(self, point: tuple[float, float]) -> tuple[int, tuple[float, float]]:
        """The level that is nearest to a pixel, and the point on it."""
        level = min(
            range(len(self.panels)), key=lambda at: max(self.panels[at].gap(Rect(*point, 0, 0)))
        )
        panel, bounds = self.panels[level], self.ground.levels[level].bounds
        across, down = (point[0] - panel.x) / self.scale, (point[1] - panel.y) / self.scale
        return level, (bounds.x + across, bounds.y + bounds.height - down)

    def rect(self, level: int, rect: Rect) -> Rect:
        panel, bounds, scale = self.panels[level], self.ground.levels[level].bounds, self.scale
        across, down = rect.x - bounds.x, bounds.y + bounds.height - rect.y - rect.height
        return Rect(
            panel.x + across * scale,
            panel.y + down * scale,
            rect.width * scale,
            rect.height * scale,
        )

    def centres_of(self, cells: Array) -> Array:
        """The x and y of (level, row, column) rows."""
        corners = np.array([panel[:2] for panel in self.panels])
        return np.asarray(corners[cells[:, 0].astype(int)] + (cells[:, :0:-1] + 0.5) * self.cell)


def _largest_scale(plan: Plan) -> float:
    if not (plan.ground.pitch and plan.rooms):
        return LARGEST_CELL / plan.ground.cell if plan.ground.cell else math.inf
    room = plan.rooms[0]
    largest = (
        LARGEST_SHARED
        if room.shared
        else LARGEST_FILLED
        if room.capacity is None
        else LARGEST_SIZED
    )
    return largest / plan.ground.pitch
