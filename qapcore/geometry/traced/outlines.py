"""Converting between polygons and rectangles, with shapely. A polygon is an array of corners."""

from collections.abc import Sequence

import numpy as np
import shapely

from qapcore.base import Array
from qapcore.geometry.ground import rectangles_by_value
from qapcore.geometry.rectangles import Rect, corners_of
from qapcore.geometry.traced.lines import tolerance_at

# Coordinates are rounded to this many decimals, so that sides which should meet do.
DECIMALS = 6
# A polygon with more corners is not cut into rectangles.
MAX_CORNERS = 60
# The share of the smallest rectangle around it that a polygon must fill to be a rectangle.
MIN_RECTANGLE_FILL = 0.999


def corners_around(rect: Rect) -> Array:
    """Return a rectangle as a polygon, counter-clockwise from its lower left corner."""
    x0, y0, x1, y1 = rect.corners
    return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])


def rectangles_in(corners: Array) -> list[Rect] | None:
    """Cut a polygon into rectangles, the largest first.

    Returns None if a side runs along neither x nor y, or if the polygon has too many corners or no
    area.
    """
    corners = corners.round(DECIMALS)
    is_slanted = (corners != np.roll(corners, 1, axis=0)).all(axis=1)
    if len(corners) > MAX_CORNERS or is_slanted.any():
        return None
    # The corners' coordinates make an uneven grid, whose cells are wholly inside or outside.
    xs, ys = np.unique(corners[:, 0]), np.unique(corners[:, 1])
    centre_x, centre_y = np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2)
    centres = np.column_stack([centre_x.ravel(), centre_y.ravel()])
    is_inside = encloses(corners, centres).reshape(centre_x.shape)
    rects = []
    for block in rectangles_by_value(is_inside.astype(int)).get(1, ()):
        left, bottom, right, top = map(int, block.corners)
        rect = Rect.from_corners(xs[left], ys[bottom], xs[right], ys[top])
        rects.append(Rect(*map(float, rect)))
    if not rects:
        return None
    return sorted(rects, key=lambda rect: -rect.area)


def encloses(corners: Array, points: Array) -> Array:
    """Say for each point whether it is in the polygon.

    A point on a side that two polygons share is in just one of them.
    """
    return np.asarray(shapely.contains_xy(shapely.Polygon(corners), points + tolerance_at(corners)))


def sides_of(corners: Array) -> tuple[float, float] | None:
    """Return the width and depth of a polygon that is a rectangle at any angle, or else None.

    The width is the side whose direction is nearer to the x axis.
    """
    polygon = shapely.Polygon(corners - corners[0])
    envelope = polygon.oriented_envelope
    if not polygon.area or polygon.area < MIN_RECTANGLE_FILL * envelope.area:
        return None
    sides = np.diff(envelope.exterior.coords[:3], axis=0)
    first, second = np.hypot(*sides.T).round(DECIMALS).tolist()
    is_first_nearer_to_x = abs(sides[0, 0]) >= abs(sides[0, 1])
    return (first, second) if is_first_nearer_to_x else (second, first)


def loops_around(rects: Sequence[Rect]) -> list[Array]:
    """Return the outlines of the rectangles' union, and of its holes, the largest first.

    Each is an array of corners, without the first repeated at the end. Outer outlines run
    counter-clockwise, and holes clockwise.
    """
    union = shapely.union_all(shapely.box(*corners_of(rects).round(DECIMALS).T))
    polygons = shapely.get_parts(shapely.orient_polygons(shapely.simplify(union, 0)))
    rings = sorted(shapely.get_rings(polygons), key=lambda ring: -shapely.Polygon(ring).area)
    return [shapely.get_coordinates(ring)[:-1] for ring in rings]
