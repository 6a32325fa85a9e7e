"""Straight lines in bulk, as arrays of line × end × axis. A box is x0, y0, x1, y1.

Drawings have millions of lines, so they stay in NumPy. `nearby.py` and `outlines.py` hand those that matter to shapely.
"""

import numpy as np

from qapcore.base import Array

NO_LINES = np.zeros((0, 2, 2))
TINY = 1e-9
_ROUNDING_STEPS = 16


def tolerance_at(points: Array) -> float:
    """Return a length that covers rounding errors here. Drawings in a country's grid lie far from the origin."""
    return max(TINY, _ROUNDING_STEPS * float(np.spacing(np.abs(points).max(initial=0))))


def lengths(lines: Array) -> Array:
    return np.asarray(
        np.sqrt((lines[:, 1, 0] - lines[:, 0, 0]) ** 2 + (lines[:, 1, 1] - lines[:, 0, 1]) ** 2)
    )


def directions(lines: Array) -> Array:
    return np.asarray((lines[:, 1] - lines[:, 0]) / np.maximum(lengths(lines), TINY)[:, None])


def leftward(vectors: Array) -> Array:
    return np.asarray(vectors[..., ::-1] * (-1, 1))


def turned(points: Array, degrees: float) -> Array:
    """Counter-clockwise about the origin."""
    angle = np.radians(degrees)
    return (
        np.asarray(points * np.cos(angle) + leftward(points) * np.sin(angle)) if degrees else points
    )


def box_of(points: Array) -> Array:
    flat = points.reshape(-1, 2)
    return np.array([flat[:, 0].min(), flat[:, 1].min(), flat[:, 0].max(), flat[:, 1].max()])


def grown(box: Array, by: float) -> Array:
    return np.asarray(box + np.array([-by, -by, by, by]))


def in_box(points: Array, box: Array) -> Array:
    x, y = points[..., 0], points[..., 1]
    return np.asarray((x >= box[0]) & (x <= box[2]) & (y >= box[1]) & (y <= box[3]))


def ring(corners: Array) -> Array:
    """The sides of a polygon."""
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)


def along_and_left(points: Array, bases: Array) -> Array:
    """Each row of points as seen from the start of its base: how far along that, and how far to its left."""
    way, offsets = directions(bases)[:, None], points - bases[:, :1]
    return np.stack([(offsets * way).sum(axis=2), (offsets * leftward(way)).sum(axis=2)], axis=2)
