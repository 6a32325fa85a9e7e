"""Shortest walks in a hall, around its rows and walls.

A shortest walk bends only at corners, so it is a path in the graph of corners that see each other (Lozano-Pérez and
Wesley, 1979). Along right angles the same path is shortest, with each stretch measured so.

Sight is tested a hair away from the true points, with obstacles grown by a hair, but cut back at the rows' fronts. So
an aisle without width is open, while the seam between two backs is closed. A point is its x and y, then its probe's.
"""

import itertools

import numpy as np

from qapcore.base import Array, limits
from qapcore.errors import InputError
from qapcore.geometry.hall import Hall
from qapcore.geometry.measures import Metric
from qapcore.geometry.points import flat_lengths
from qapcore.geometry.rectangles import Rect


def _box(rect: Rect) -> tuple[float, float, float, float]:
    return rect.x, rect.y, rect.x + rect.width, rect.y + rect.height


class Aisles:
    def __init__(self, hall: Hall, metric: Metric) -> None:
        from scipy.sparse.csgraph import shortest_path

        self.metric, self._hair, lines = metric, hall.hair, hall.lines
        self.origin, self.along = (
            np.array([line.front(0) for line in lines]),
            np.eye(2)[[one.faces.axis for one in lines]],
        )
        self.length = np.array([line.length for line in lines], dtype=float)
        self.inward = self.along[:, ::-1] * [
            [-line.faces.sign * bool(line.length)] for line in lines
        ]
        self._room = np.reshape(
            _box(hall.room) if hall.room else np.repeat([-np.inf, np.inf], 2), (2, 2)
        )
        boxes = np.array(
            [_box(rect) for rect in (*(row.rect for row in hall.rows), *hall.walls)], dtype=float
        )
        outward, is_front = np.array([-1, -1, 1, 1]), np.zeros(boxes.shape, dtype=bool)
        for number, row in enumerate(hall.rows):
            is_front[number, 1 - row.faces.axis + 2 * (row.faces.sign > 0)] = True
        self._blocks = boxes + outward * np.where(is_front, -3, 1) * self._hair
        probes = boxes + outward * np.where(is_front, -2, 2) * self._hair
        pairs = map(list, itertools.product((0, 2), (1, 3)))
        corners = np.vstack([np.hstack([boxes[:, pair], probes[:, pair]]) for pair in pairs])
        self.corners = corners[[self._is_free(probe) for probe in corners[:, 2:]]]
        if len(self.corners) > limits.CORNERS:
            many = f"{len(self.corners):,} corners; the limit is {limits.CORNERS:,}"
            raise InputError(
                f"The rows and walls have {many}. If the floor is from a drawing, crop it to one hall."
            )
        # To SciPy, a length of 0 would be no edge.
        seen = np.maximum(self._sight(self.corners, self.corners), np.finfo(float).tiny)
        self._between = (
            np.ascontiguousarray(shortest_path(np.ma.masked_invalid(seen))) if len(seen) else seen
        )

    def _is_free(self, probe: Array) -> bool:
        in_block = ((self._blocks[:, :2] < probe) & (probe < self._blocks[:, 2:])).all(axis=1)
        return bool(
            ((self._room[0] < probe) & (probe < self._room[1])).all() and not in_block.any()
        )

    def _sight(self, starts: Array, ends: Array) -> Array:
        # Reading a file loads no compiler.
        from qapcore.geometry.kernels import sight

        lengths = np.empty((len(starts), len(ends)))
        sight(starts, ends, self._blocks, self.metric == Metric.STRAIGHT, lengths)
        return lengths

    def points(self, lines: Array, at: Array) -> Array:
        """On the fronts of these rows or spots, so far from their starts."""
        length, origin, along = self.length[lines], self.origin[lines], self.along[lines]
        inset = np.minimum(2 * self._hair, length)
        probes = (
            origin
            + along * np.clip(at, inset, length - inset)[:, None]
            + 2 * self._hair * self.inward[lines]
        )
        probes = np.clip(probes, self._room[0] + 2 * self._hair, self._room[1] - 2 * self._hair)
        for row in np.flatnonzero(length == 0):
            # A spot on the side of a row or a wall is looked at from beside that.
            beside = probes[row] + 4 * self._hair * np.array(
                list(itertools.product((0, -1, 1), repeat=2))
            )
            probes[row] = next(filter(self._is_free, beside), probes[row])
        return np.hstack([origin + along * np.clip(at, 0, length)[:, None], probes])

    def between(self, starts: Array, ends: Array) -> Array:
        """The length of the shortest walk from each point to each. Infinite where there is none."""
        from qapcore.geometry.kernels import shorten

        to_corners, lengths = (
            np.full((len(ends), len(self.corners)), np.inf),
            self._sight(starts, ends),
        )
        shorten(self._sight(ends, self.corners), self._between, to_corners)
        shorten(self._sight(starts, self.corners), np.ascontiguousarray(to_corners.T), lengths)
        return lengths

    def unhindered(self, starts: Array, ends: Array) -> Array:
        """The same, if nothing were in the way."""
        return flat_lengths(starts[:, None, :2] - ends[:, :2], self.metric)
