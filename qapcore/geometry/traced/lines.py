"""Straight lines in bulk, as arrays of line × end × axis. A box is x0, y0, x1, y1.

Drawings have millions of lines, so they stay in NumPy. `nearby.py` and `outlines.py` hand those
that matter to shapely.
"""

import numpy as np

from qapcore.base import Array

NO_LINES = np.zeros((0, 2, 2))
# A line that is no longer than this is a point.
NEGLIGIBLE_LENGTH = 1e-9
# Rounding errors are taken to stay within this many steps from one float to the next.
_ROUNDING_STEPS = 16


def tolerance_at(points: Array) -> float:
    """Return a length that covers the rounding errors in coordinates as large as these.

    Drawings in a country's grid lie far from the origin, where a fixed tolerance is too small.
    """
    float_step = float(np.spacing(np.abs(points).max(initial=0)))
    return max(NEGLIGIBLE_LENGTH, _ROUNDING_STEPS * float_step)


def lengths(lines: Array) -> Array:
    """Return the length of each line."""
    dx = lines[:, 1, 0] - lines[:, 0, 0]
    dy = lines[:, 1, 1] - lines[:, 0, 1]
    return np.asarray(np.sqrt(dx**2 + dy**2))


def directions(lines: Array) -> Array:
    """Return the unit vector from each line's start to its end; zero for a line without length."""
    safe_lengths = np.maximum(lengths(lines), NEGLIGIBLE_LENGTH)
    return np.asarray((lines[:, 1] - lines[:, 0]) / safe_lengths[:, None])


def leftward(vectors: Array) -> Array:
    """Return the vectors turned a quarter counter-clockwise."""
    return np.asarray(vectors[..., ::-1] * (-1, 1))


def turned(points: Array, degrees: float) -> Array:
    """Return the points rotated counter-clockwise about the origin."""
    if not degrees:
        return points
    angle = np.radians(degrees)
    return np.asarray(points * np.cos(angle) + leftward(points) * np.sin(angle))


def box_of(points: Array) -> Array:
    """Return the bounding box of any array of x, y pairs: points, lines or boxes."""
    x, y = points.reshape(-1, 2).T
    return np.array([x.min(), y.min(), x.max(), y.max()])


def box_size(box: Array) -> Array:
    """Return the width and height of a box."""
    return np.asarray(box[2:] - box[:2])


def grown(box: Array, by: float) -> Array:
    """Return the box with each side moved outwards by `by`, or inwards if that is negative."""
    return np.asarray(box + np.array([-by, -by, by, by]))


def in_box(points: Array, box: Array) -> Array:
    """Say for each point whether it lies inside the box or on its edge."""
    x, y = points[..., 0], points[..., 1]
    return np.asarray((x >= box[0]) & (x <= box[2]) & (y >= box[1]) & (y <= box[3]))


def ring(corners: Array) -> Array:
    """Return the sides of the polygon with these corners, as lines."""
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)


def along_and_left(points: Array, bases: Array) -> tuple[Array, Array]:
    """Measure points from the start of a base line: how far along it, and how far to its left.

    `points` is group × point × axis, and `bases` has a line for each group. Either may have a
    single entry, which then serves for all. Both results are group × point.
    """
    forward = directions(bases)[:, None]
    offsets = points - bases[:, :1]
    return (offsets * forward).sum(axis=2), (offsets * leftward(forward)).sum(axis=2)
