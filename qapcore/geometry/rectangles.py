"""Rectangles whose sides run along the axes: one as a `Rect`, and many as an array of boxes.

A box is an array of x0, y0, x1, y1: the corner with the least x and y, then the opposite one.
An array of boxes has these four on its last axis.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import Array


class Rect(NamedTuple):
    """A rectangle, given by its size and its corner with the least x and y."""

    x: float
    y: float
    width: float
    height: float

    @classmethod
    def from_corners(cls, x0: float, y0: float, x1: float, y1: float) -> "Rect":
        """Return the rectangle that reaches from (x0, y0) to (x1, y1)."""
        return cls(x0, y0, x1 - x0, y1 - y0)

    @property
    def corners(self) -> tuple[float, float, float, float]:
        """The rectangle as x0, y0, x1, y1."""
        return self.x, self.y, self.right, self.top

    @property
    def right(self) -> float:
        """The greatest x."""
        return self.x + self.width

    @property
    def top(self) -> float:
        """The greatest y. In a picture whose y runs down, this is the lower edge."""
        return self.y + self.height

    @property
    def area(self) -> float:
        """The width times the height."""
        return self.width * self.height

    @property
    def centre(self) -> tuple[float, float]:
        """The x and y of the middle."""
        return self.x + self.width / 2, self.y + self.height / 2

    def resized(self, width: float, height: float) -> "Rect":
        """Return a rectangle of the given size with the same centre."""
        centre_x, centre_y = self.centre
        return Rect(centre_x - width / 2, centre_y - height / 2, width, height)

    def union(self, other: "Rect") -> "Rect":
        """Return the smallest rectangle that contains this one and `other`."""
        return Rect.from_corners(
            min(self.x, other.x),
            min(self.y, other.y),
            max(self.right, other.right),
            max(self.top, other.top),
        )

    def contains(self, point: tuple[float, float]) -> bool:
        """Say whether the point lies inside the rectangle or on its edge."""
        centre_x, centre_y = self.centre
        return (
            abs(centre_x - point[0]) <= self.width / 2
            and abs(centre_y - point[1]) <= self.height / 2
        )

    def gap(self, other: "Rect") -> tuple[float, float]:
        """Return the clear distances to `other`, along x and along y.

        Where the two overlap along an axis, that gap is negative: it is minus the shift along
        the axis that would part them.
        """
        centre_x, centre_y = self.centre
        other_x, other_y = other.centre
        return (
            abs(centre_x - other_x) - (self.width + other.width) / 2,
            abs(centre_y - other_y) - (self.height + other.height) / 2,
        )

    def overlaps(self, other: "Rect", tolerance: float = 0.0) -> bool:
        """Say whether the two reach into each other by more than `tolerance` along both axes.

        Rectangles that only touch do not overlap. A rectangle without size overlaps one that it
        lies strictly inside.
        """
        return max(self.gap(other)) < -tolerance


def corners_of(rects: Iterable[Sequence[float]]) -> Array:
    """Convert rectangles (x, y, width, height) to boxes. An empty tuple gives a box of NaN."""
    missing = (np.nan,) * 4
    sized = np.array([rect or missing for rect in rects], dtype=float).reshape(-1, 4)
    return np.hstack([sized[:, :2], sized[:, :2] + sized[:, 2:]])


def box_gaps(boxes: Array, others: Array) -> Array:
    """Return the clear distances between boxes, with x and y on the last axis, as `Rect.gap` does.

    The arrays are broadcast, so `box_gaps(boxes[:, None], boxes)` measures every pair.
    """
    return np.asarray(
        np.maximum(boxes[..., :2] - others[..., 2:], others[..., :2] - boxes[..., 2:])
    )


def boxes_overlap(boxes: Array, others: Array, tolerance: float = 0.0) -> Array:
    """Say which boxes overlap by more than `tolerance`, as `Rect.overlaps` does.

    The arrays are broadcast, so `others` may be a single box. A box of NaN overlaps nothing.
    """
    starts_before_end = boxes[..., :2] < others[..., 2:] - tolerance
    ends_after_start = boxes[..., 2:] > others[..., :2] + tolerance
    return np.asarray((starts_before_end & ends_after_start).all(axis=-1))


def shorter_sides(boxes: Array) -> Array:
    """Return the lesser of each box's width and height."""
    return np.asarray((boxes[..., 2:] - boxes[..., :2]).min(axis=-1))


def opposite_side(side: int) -> int:
    """Return the index in a box of the side opposite to `side`: x1 for x0, y0 for y1."""
    return (side + 2) % 4
