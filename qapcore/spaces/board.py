"""A floor on the canvas, for the spaces whose rectangles are dragged freely."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from qapcore.geometry import Rect, RowsFloor
from qapcore.project import DECIMALS

# These sizes are shares of the floor's longer side.
MARGIN = 1 / 18
HANDLE_SIZE = 1 / 28  # a door is drawn to this measure too
LINE_THICKNESS = 1 / 160  # of an outer wall, and of the line along a row's front
SNAP_DISTANCE = 1 / 80


class Board(NamedTuple):
    """A floor as the canvas shows it. The canvas counts in cells, from its upper left corner.

    `bounds` is the part of the floor that is shown, with its margin.
    `cell` is the side of a cell, in the Distance unit.
    """

    floor: RowsFloor
    bounds: Rect
    cell: float

    @classmethod
    def of(cls, floor: RowsFloor) -> "Board":
        """Return a board that shows all of the floor. One without a room gets a wider margin."""
        extent = floor.extent
        side = max(extent.width, extent.height)
        margin = MARGIN * side * (1 if floor.room else 2)
        bounds = extent.resized(extent.width + 2 * margin, extent.height + 2 * margin)
        return cls(floor, bounds, cell=10.0 ** math.floor(math.log10(side / 5)))

    @property
    def side(self) -> float:
        """The floor's longer side."""
        return max(self.floor.extent.width, self.floor.extent.height)

    def box(self, rect: Rect) -> list[float]:
        """Return a rectangle of the floor as its left, top, width and height in cells."""
        left = rect.x - self.bounds.x
        top = self.bounds.y + self.bounds.height - rect.y - rect.height
        return [float(length / self.cell) for length in (left, top, rect.width, rect.height)]

    def point(self, cells: Sequence[float]) -> tuple[float, float]:
        """Return the floor's X and Y for a point of the canvas."""
        x = self.bounds.x + cells[0] * self.cell
        y = self.bounds.y + self.bounds.height - cells[1] * self.cell
        return x, y

    def snapped(self, low: float, length: float, axis: int, moving: Rect | None = None) -> float:
        """Return where a span that is dropped at `low` should start, on axis 0 (X) or 1 (Y).

        One of its ends meets a wall or a row that is near, other than the `moving` rectangle.
        Otherwise it starts at a round figure. It stays in the room.
        """
        rects = [row.rect for row in self.floor.rows] + list(self.floor.walls)
        rects = [rect for rect in rects if rect != moving]
        room = self.floor.room
        if room:
            rects.append(room)
        edges = [edge for rect in rects for edge in (rect[axis], rect[axis] + rect[2 + axis])]
        starts = [start for edge in edges for start in (edge, edge - length)]
        near = [start for start in starts if abs(start - low) < SNAP_DISTANCE * self.side]
        round_figure = round(10 * low / self.cell) * self.cell / 10
        best = min(near, key=lambda start: abs(start - low), default=round_figure)
        if room:
            best = max(min(best, room[axis] + room[2 + axis] - length), room[axis])
        return round(best, DECIMALS)

    def rect_between(self, start: Sequence[float], end: Sequence[float]) -> Rect:
        """Return the rectangle between two points of the floor, with each of its sides snapped."""
        left, right = sorted(self.snapped(point[0], 0, axis=0) for point in (start, end))
        bottom, top = sorted(self.snapped(point[1], 0, axis=1) for point in (start, end))
        return Rect(left, bottom, right - left, top - bottom)
