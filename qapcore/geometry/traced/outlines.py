"""Converting between polygons and rectangles, with shapely. A polygon is an array of its corners."""

from collections.abc import Sequence

import numpy as np
import shapely

from qapcore.base import Array
from qapcore.geometry.ground import blocks
from qapcore.geometry.rectangles import Rect, corners_of
from qapcore.geometry.traced.lines import tolerance_at

DECIMALS, MOST_CORNERS = 6, 60
# The share of its box that a polygon must fill to be a rectangle.
RECTANGULAR = 0.999


def corners_around(rect: Rect) -> Array:
    x, y, width, height = rect
    return np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)])


def rectangles_in(corners: Array) -> list[Rect] | None:
    """The largest first. None unless all sides run along X or Y."""
    corners = corners.round(DECIMALS)
    if len(corners) > MOST_CORNERS or (corners != np.roll(corners, 1, axis=0)).all(axis=1).any():
        return None
    xs, ys = (np.unique(along) for along in corners.T)
    x, y = np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2)
    inside = encloses(corners, np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    pieces = (map(int, piece) for piece in blocks(inside.astype(int)).get(1, ()))
    rects = (
        Rect(xs[i], ys[j], xs[i + wide] - xs[i], ys[j + deep] - ys[j])
        for i, j, wide, deep in pieces
    )
    return (
        sorted(
            (Rect(*map(float, rect)) for rect in rects), key=lambda rect: -rect.width * rect.height
        )
        or None
    )


def encloses(corners: Array, points: Array) -> Array:
    """Say for each point whether it is in the polygon. A point on a side between two polygons is in one of them."""
    return np.asarray(shapely.contains_xy(shapely.Polygon(corners), points + tolerance_at(corners)))


def sides_of(corners: Array) -> tuple[float, float] | None:
    """Measure a rectangle at any angle, first the side that is nearer to X. Returns None for any other shape."""
    polygon = shapely.Polygon(corners - corners[0])
    envelope = polygon.oriented_envelope
    if not polygon.area or polygon.area < RECTANGULAR * envelope.area:
        return None
    sides = np.diff(envelope.exterior.coords[:3], axis=0)
    width, depth = np.hypot(*sides.T).round(DECIMALS).tolist()
    return (width, depth) if abs(sides[0, 0]) >= abs(sides[0, 1]) else (depth, width)


def loops_around(rects: Sequence[Rect]) -> list[Array]:
    """Return the outlines of rectangles that touch, and of any holes, the largest first."""
    union = shapely.union_all(shapely.box(*corners_of(rects).round(DECIMALS).T))
    rings = shapely.get_rings(
        shapely.get_parts(shapely.orient_polygons(shapely.simplify(union, 0)))
    )
    largest_first = sorted(rings, key=lambda ring: -shapely.Polygon(ring).area)
    return [shapely.get_coordinates(ring)[:-1] for ring in largest_first]
