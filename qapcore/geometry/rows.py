"""Rows: strips of floor in which stations stand side by side, with their fronts in line."""

from dataclasses import dataclass
from enum import StrEnum

from qapcore.geometry.rectangles import Rect


class Facing(StrEnum):
    NORTH = "north"
    SOUTH = "south"
    EAST = "east"
    WEST = "west"

    @property
    def axis(self) -> int:
        """That along which the row runs: 0 for X, 1 for Y."""
        return 0 if self in (Facing.NORTH, Facing.SOUTH) else 1

    @property
    def sign(self) -> int:
        """1 if it looks up the other axis, else -1."""
        return 1 if self in (Facing.NORTH, Facing.EAST) else -1

    @property
    def ends(self) -> tuple["Facing", "Facing"]:
        """The sides on which the row starts and ends."""
        return (Facing.SOUTH, Facing.NORTH) if self.axis else (Facing.WEST, Facing.EAST)


@dataclass(frozen=True)
class Row:
    """By its corner with the least x and y. One without length and depth is a spot, such as a door."""

    name: str
    x: float
    y: float
    length: float
    depth: float
    faces: Facing

    @property
    def rect(self) -> Rect:
        return self.piece(0, self.length, self.depth)

    def piece(self, start: float, width: float, depth: float) -> Rect:
        """What lies behind a stretch of the front. With a depth below 0, what lies before it."""
        along, across = (self.y, self.x) if self.faces.axis else (self.x, self.y)
        front = across + self.depth if self.faces.sign > 0 else across
        low = min(front, front - self.faces.sign * depth)
        if self.faces.axis:
            return Rect(low, along + start, abs(depth), width)
        return Rect(along + start, low, width, abs(depth))

    def front(self, at: float) -> tuple[float, float]:
        return self.piece(at, 0, 0)[:2]

    def span(self, rect: Rect) -> tuple[float, float]:
        """The stretch of the row that lies beside a rectangle."""
        start = rect[self.faces.axis] - self.rect[self.faces.axis]
        return max(start, 0.0), min(start + rect[2 + self.faces.axis], self.length)
