"""Shortest walks on a floor with rows, around the rows and walls.

A shortest walk bends only at corners, so it is a path in the visibility graph of the corners
(Lozano-Pérez and Wesley, 1979). Along right angles the same path is shortest, with each stretch
measured along right angles.

Visibility is tested between probes, which lie a few tolerances away from the true points.
Obstacles are grown by one tolerance, but are cut back at the rows' fronts. So an aisle without
width is open, while the seam between two backs is closed.

In this module, a point is four numbers: its x and y, then the x and y of its probe.
"""

import itertools

import numpy as np

from qapcore.base import Array, limits
from qapcore.errors import InputError
from qapcore.geometry.measures import Metric
from qapcore.geometry.points import flat_lengths
from qapcore.geometry.rectangles import corners_of
from qapcore.geometry.rows_floor import RowsFloor

# The direction in which each of x0, y0, x1 and y1 moves when a box grows.
_OUTWARD = np.array([-1, -1, 1, 1])
# The indexes in a box of the x and y of each of its corners.
_CORNER_INDEXES = ([0, 1], [0, 3], [2, 1], [2, 3])
# No step at all, then the steps to the eight neighbours of a point.
_NEIGHBOUR_STEPS = np.array(list(itertools.product((0, -1, 1), repeat=2)))


class Aisles:
    """The visibility graph of a floor with rows, which measures walks between the rows' fronts.

    These arrays have an entry for each of `RowsFloor.lines`, which are the rows and then the spots:
    `origin` is the x and y where the front starts.
    `along` is the unit vector along the front.
    `length` is the length of the front.
    `inward` is the unit vector from the front into the row, and zero for a spot.

    `corners` are the points where a walk can bend. Raises InputError if there are too many.
    """

    def __init__(self, floor: RowsFloor, metric: Metric) -> None:
        lines = floor.lines
        self.metric = metric
        self.origin = np.array([line.front(0) for line in lines])
        self.along = np.eye(2)[[line.faces.axis for line in lines]]
        self.length = np.array([line.length for line in lines], dtype=float)
        inward_signs = [[-line.faces.sign if line.length else 0] for line in lines]
        self.inward = self.along[:, ::-1] * inward_signs

        self._tolerance = floor.tolerance
        room = np.array(floor.room.corners) if floor.room else _OUTWARD * np.inf
        self._room_low, self._room_high = room[:2], room[2:]

        boxes, is_front = _boxes_and_fronts(floor)
        self._obstacles = boxes + _OUTWARD * np.where(is_front, -3, 1) * self._tolerance
        probe_boxes = boxes + _OUTWARD * np.where(is_front, -2, 2) * self._tolerance
        self.corners = self._free_corners(boxes, probe_boxes)
        self._corner_distances = self._shortest_between_corners()

    def points(self, lines: Array, at: Array) -> Array:
        """Return points on the fronts of rows or spots, each with its probe.

        `lines` are indexes into `RowsFloor.lines`, and `at` are the distances from their starts.
        The result has a row for each: x, y, and the probe's x and y. `at` is clipped to the
        front.
        """
        length, origin, along = self.length[lines], self.origin[lines], self.along[lines]
        points = origin + along * np.clip(at, 0, length)[:, None]

        margin = 2 * self._tolerance
        inset = np.minimum(margin, length)
        probes = origin + along * np.clip(at, inset, length - inset)[:, None]
        probes = probes + margin * self.inward[lines]
        probes = np.clip(probes, self._room_low + margin, self._room_high - margin)
        for spot in np.flatnonzero(length == 0):
            # A spot on the side of a row or a wall gets a probe beside that obstacle.
            candidates = probes[spot] + 4 * self._tolerance * _NEIGHBOUR_STEPS
            probes[spot] = next(filter(self._is_free, candidates), probes[spot])
        return np.hstack([points, probes])

    def between(self, starts: Array, ends: Array) -> Array:
        """Return the length of the shortest walk from each start to each end; inf if there is none.

        Both are points with probes, as `points` returns them. The result is start × end, in the
        metric.
        """
        from qapcore.geometry.kernels import min_plus_product

        ends_to_corners = np.full((len(ends), len(self.corners)), np.inf)
        ends_to_visible = self._visible_lengths(ends, self.corners)
        min_plus_product(ends_to_visible, self._corner_distances, ends_to_corners)

        lengths = self._visible_lengths(starts, ends)
        starts_to_visible = self._visible_lengths(starts, self.corners)
        min_plus_product(starts_to_visible, np.ascontiguousarray(ends_to_corners.T), lengths)
        return lengths

    def unhindered(self, starts: Array, ends: Array) -> Array:
        """Return the length of the walk from each start to each end if nothing were in the way.

        Both are points as `points` returns them. The result is start × end, in the metric.
        """
        return flat_lengths(starts[:, None, :2] - ends[:, :2], self.metric)

    def _free_corners(self, boxes: Array, probe_boxes: Array) -> Array:
        """Return the corners of the obstacles' boxes whose probes lie on free floor.

        `probe_boxes` are the same boxes, shifted slightly at each side to give the probes. The
        result has a row for each corner: x, y, and the probe's x and y.

        Raises InputError if there are more than the limit.
        """
        corners = np.vstack(
            [np.hstack([boxes[:, index], probe_boxes[:, index]]) for index in _CORNER_INDEXES]
        )
        corners = corners[[self._is_free(probe) for probe in corners[:, 2:]]]
        if len(corners) > limits.CORNERS:
            raise InputError(
                f"The rows and walls have {len(corners):,} corners; the limit is "
                f"{limits.CORNERS:,}. If the floor is from a drawing, crop it to one hall."
            )
        return corners

    def _shortest_between_corners(self) -> Array:
        """Return the length of the shortest walk between each pair of corners.

        The result is corner × corner, in the metric, with inf where there is no walk.
        """
        from scipy.sparse.csgraph import shortest_path

        # To SciPy, a length of 0 would be no edge.
        edges = np.maximum(self._visible_lengths(self.corners, self.corners), np.finfo(float).tiny)
        if not len(edges):
            return edges
        return np.ascontiguousarray(shortest_path(np.ma.masked_invalid(edges)))

    def _is_free(self, probe: Array) -> bool:
        """Say whether a probe's x and y lie inside the room and outside every obstacle."""
        in_room = ((self._room_low < probe) & (probe < self._room_high)).all()
        obstacles = self._obstacles
        in_obstacle = ((obstacles[:, :2] < probe) & (probe < obstacles[:, 2:])).all(axis=1)
        return bool(in_room and not in_obstacle.any())

    def _visible_lengths(self, starts: Array, ends: Array) -> Array:
        """Return the length in the metric from each start to each end in sight of it; else inf.

        A length is dx + dy under the rectilinear metric, and Euclidean under the straight one.
        In both, an end is in sight if the straight line between the probes crosses no obstacle.
        Each start and end is x, y, and the probe's x and y. The result is start × end.
        """
        # Imported here, so that reading a file loads no compiler.
        from qapcore.geometry.kernels import visible_lengths

        lengths = np.empty((len(starts), len(ends)))
        visible_lengths(starts, ends, self._obstacles, self.metric == Metric.STRAIGHT, lengths)
        return lengths


def _boxes_and_fronts(floor: RowsFloor) -> tuple[Array, Array]:
    """Return the boxes of the rows and walls, and a mask of the sides that are a row's front.

    Both are obstacle × (x0, y0, x1, y1), with the rows before the walls.
    """
    boxes = corners_of([*(row.rect for row in floor.rows), *floor.walls])
    is_front = np.zeros(boxes.shape, dtype=bool)
    for number, row in enumerate(floor.rows):
        low_side = 1 - row.faces.axis
        front_side = low_side + 2 if row.faces.sign > 0 else low_side
        is_front[number, front_side] = True
    return boxes, is_front
