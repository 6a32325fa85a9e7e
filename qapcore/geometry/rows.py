"""Rows: strips of floor in which stations stand side by side, with their fronts in line."""

from dataclasses import dataclass
from enum import StrEnum

from qapcore.geometry.rectangles import Rect


class Facing(StrEnum):
    """The direction in which a row's front looks. North is towards greater y."""

    NORTH = "north"
    SOUTH = "south"
    EAST = "east"
    WEST = "west"

    @property
    def axis(self) -> int:
        """The axis along which the row runs: 0 for x, 1 for y."""
        return 0 if self in (Facing.NORTH, Facing.SOUTH) else 1

    @property
    def sign(self) -> int:
        """1 if the front looks towards greater coordinates, and -1 if towards lesser ones."""
        return 1 if self in (Facing.NORTH, Facing.EAST) else -1

    @property
    def ends(self) -> tuple["Facing", "Facing"]:
        """The side on which the row starts, and the side on which it ends."""
        return (Facing.WEST, Facing.EAST) if self.axis == 0 else (Facing.SOUTH, Facing.NORTH)


@dataclass(frozen=True)
class Row:
    """A strip of floor in which stations stand side by side.

    `x` and `y` are the corner with the least coordinates. Positions along the row count from there.
    `length` runs along the front, and `depth` from the front to the back.
    A row without length and depth is a spot, such as a door.
    """

    name: str
    x: float
    y: float
    length: float
    depth: float
    faces: Facing

    @property
    def rect(self) -> Rect:
        """The floor that the row takes."""
        return self.piece(0, self.length, self.depth)

    def piece(self, start: float, width: float, depth: float) -> Rect:
        """Return the rectangle behind a stretch of the front, from `start` to `start + width`.

        It reaches `depth` into the row. With a negative depth, it lies before the front instead.
        """
        runs_along_x = self.faces.axis == 0
        along, across = (self.x, self.y) if runs_along_x else (self.y, self.x)
        front = across + self.depth if self.faces.sign > 0 else across
        low_side = min(front, front - self.faces.sign * depth)
        if runs_along_x:
            return Rect(along + start, low_side, width, abs(depth))
        return Rect(low_side, along + start, abs(depth), width)

    def front(self, at: float) -> tuple[float, float]:
        """Return the x and y of the point on the front that is `at` from the row's start."""
        point = self.piece(at, 0, 0)
        return point.x, point.y

    def span(self, rect: Rect) -> tuple[float, float]:
        """Return the positions along the row between which a rectangle lies beside it.

        Positions count from the row's start. The first is at least 0 and the second at most the
        row's length, so the first is the greater if the rectangle lies beyond an end.
        """
        if self.faces.axis == 0:
            start = rect.x - self.rect.x
            end = start + rect.width
        else:
            start = rect.y - self.rect.y
            end = start + rect.height
        return max(start, 0.0), min(end, self.length)
