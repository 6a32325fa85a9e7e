"""Recognising the arcs by which a drawing shows how its doors swing. This works in any unit."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import leftward, lengths
from qapcore.tracing.layers import Role

# In degrees.
MIN_SWING_ANGLE = 10
MAX_SWING_ANGLE = 115
# As shares of the radius: how far an arc may stray from its circle, and a leaf from its radius.
ARC_TOLERANCE = 0.04
LEAF_TOLERANCE = 0.15

_DOOR_ROLES = (Role.DOORS, Role.DOORS_AND_WINDOWS)


class Swings(NamedTuple):
    """The arcs of doors. Each has two radii, which are lines from the hinge to the arc's ends."""

    radii: Array  # swing × radius × end × axis; the arc runs counter-clockwise from the first
    has_leaf: Array  # swing × radius: whether a line, the door's leaf, is drawn on that radius
    is_named: Array  # for each swing: whether its layer or block is named like doors

    @property
    def hinges(self) -> Array:
        """The x and y of each door's hinge."""
        return self.radii[:, 0, 0]

    @property
    def widths(self) -> Array:
        """The width of each door, which is the radius of its arc."""
        return lengths(self.radii[:, 0])

    @property
    def usual_width(self) -> float | None:
        """The median width of the swings that are most surely doors; None if there are too few.

        The median is weighted by width, since a handle or a hinge is a small arc too. It takes at
        least two swings, since one arc alone may be anything.
        """
        has_leaf = self.has_leaf.any(axis=1)
        for is_door in (self.is_named & has_leaf, self.is_named, has_leaf):
            if is_door.sum() > 1:
                widths = self.widths[is_door]
                return float(np.quantile(widths, 0.5, weights=widths, method="inverted_cdf"))
        return None

    def only(self, chosen: Array) -> "Swings":
        """Return the swings for which the mask `chosen` is true."""
        return Swings(self.radii[chosen], self.has_leaf[chosen], self.is_named[chosen])


def find_swings(curves: Array, roles: Array, lines: Array) -> Swings:
    """Find the swings among curves: short arcs of a circle, on a layer of doors or with a leaf.

    `curves` have four points each, as in a `Sketch`, and `roles` has the Role of each curve.
    `lines` are those that may be leaves.
    """
    start, quarter, middle, end = np.moveaxis(curves, 1, 0)
    # A straight curve has no circle, and gives NaN or infinity.
    with np.errstate(all="ignore"):
        hinge = _circumcentres(start, middle, end)
        to_start, to_end = start - hinge, end - hinge
        radius = np.hypot(*to_start.T)
        angle = np.degrees(np.arctan2(_cross(to_start, to_end), (to_start * to_end).sum(axis=1)))
        is_circular = np.abs(np.hypot(*(quarter - hinge).T) / radius - 1) < ARC_TOLERANCE
    has_door_angle = (np.abs(angle) > MIN_SWING_ANGLE) & (np.abs(angle) < MAX_SWING_ANGLE)
    goes_short_way = angle * _cross(middle - start, end - start) > 0
    may_be_door = np.isin(roles, (*_DOOR_ROLES, Role.WALLS, Role.OTHER))
    is_swing = is_circular & has_door_angle & goes_short_way & may_be_door

    is_counter_clockwise = (angle > 0)[:, None, None]
    tips = np.where(is_counter_clockwise, curves[:, [0, 3]], curves[:, [3, 0]])[is_swing]
    radii = np.stack([np.broadcast_to(hinge[is_swing, None], tips.shape), tips], axis=2)
    has_leaf = _has_leaf(radii, radius[is_swing], lines)
    swings = Swings(radii, has_leaf, is_named=np.isin(roles[is_swing], _DOOR_ROLES))
    return swings.only((roles[is_swing] == Role.DOORS) | has_leaf.any(axis=1))


def _cross(first: Array, second: Array) -> Array:
    """Return the cross products of plane vectors: positive where `second` points further left."""
    return np.asarray((leftward(first) * second).sum(axis=-1))


def _circumcentres(first: Array, second: Array, third: Array) -> Array:
    """Return the centre of the circle through each three points."""
    to_second, to_third = second - first, third - first
    second_squared = (to_second**2).sum(axis=1, keepdims=True)
    third_squared = (to_third**2).sum(axis=1, keepdims=True)
    numerator = leftward(third_squared * to_second - second_squared * to_third)
    return np.asarray(first + numerator / (2 * _cross(to_second, to_third))[:, None])


def _has_leaf(radii: Array, widths: Array, lines: Array) -> Array:
    """Say for both radii of each swing whether one of the lines is drawn on it, either way."""
    from scipy.spatial import cKDTree

    no_leaves = np.zeros(radii.shape[:2], dtype=bool)
    if not len(radii):
        return no_leaves
    long_lines = lines[lengths(lines) > (1 - 2 * LEAF_TOLERANCE) * widths.min()]
    if not len(long_lines):
        return no_leaves
    # With a line's four coordinates as one point, similar lines are near each other.
    tree = cKDTree(long_lines.reshape(-1, 4), balanced_tree=False, compact_nodes=False)
    forwards, _ = tree.query(radii.reshape(-1, 4))
    backwards, _ = tree.query(radii[:, :, ::-1].reshape(-1, 4))
    mismatch = np.minimum(forwards, backwards).reshape(-1, 2)
    return np.asarray(mismatch < LEAF_TOLERANCE * widths[:, None])
