"""Finding and cutting the lines that lie in rectangles, with shapely."""

from typing import NamedTuple

import numpy as np
import shapely

from qapcore.base import Array
from qapcore.geometry.traced.lines import (
    NEGLIGIBLE_LENGTH,
    directions,
    grown,
    in_box,
    leftward,
    lengths,
    tolerance_at,
)


def _as_lines(geometries: Array) -> Array:
    """Return the straight pieces of shapely's geometries as lines. Points are left out."""
    points, part = shapely.get_coordinates(shapely.get_parts(geometries), return_index=True)
    is_within_part = part[:-1] == part[1:]
    lines = np.stack([points[:-1], points[1:]], axis=1)[is_within_part]
    return np.asarray(lines[lengths(lines) > NEGLIGIBLE_LENGTH])


def clipped(lines: Array, box: Array) -> Array:
    """Return the parts of the lines that lie in the box, or on its sides.

    The lines and the result are line × end × axis. The order of the lines is not kept.
    """
    is_inside = in_box(lines[:, 0], box) & in_box(lines[:, 1], box)
    if is_inside.all():
        return lines
    x0, y0, x1, y1 = grown(box, tolerance_at(box))
    parts = shapely.clip_by_rect(shapely.linestrings(lines[~is_inside]), x0, y0, x1, y1)
    return np.concatenate([lines[is_inside], _as_lines(parts)])


class Strips(NamedTuple):
    """Rectangles at any angle, each along one of the lines in `bases`.

    `right` and `left` say how far the strips reach to each side of their bases. Each is one
    distance for all the strips, or an array with one for each.
    """

    bases: Array
    right: Array | float
    left: Array | float

    def polygons(self) -> Array:
        """Return the rectangles as shapely's polygons."""
        to_left = leftward(directions(self.bases))[:, None]
        right_side = self.bases - to_left * np.reshape(self.right, (-1, 1, 1))
        left_side = self.bases + to_left * np.reshape(self.left, (-1, 1, 1))
        corners = np.concatenate([right_side, left_side[:, ::-1]], axis=1)
        return np.asarray(shapely.polygons(corners))


class StripHits(NamedTuple):
    """Pairs of a strip and a line that meets it, as two arrays of indexes."""

    strip: Array
    line: Array


class LineIndex:
    """A spatial index of lines, which finds those that meet strips or rays."""

    def __init__(self, lines: Array) -> None:
        self.lines = lines
        self._tree = shapely.STRtree(shapely.linestrings(lines))

    def within(self, strips: Strips) -> StripHits:
        """Find every pair of a strip and a line that meets it."""
        return StripHits(*self._tree.query(strips.polygons(), "intersects"))

    def any_within(self, strips: Strips) -> Array:
        """Say for each strip whether a line meets it."""
        return np.isin(np.arange(len(strips.bases)), self.within(strips).strip)

    def first_hit_distance(self, rays: Array) -> Array:
        """Return how far each ray runs before it meets a line, or infinity if it meets none.

        A ray is a line too, and goes no further than its end.
        """
        half_width = tolerance_at(rays)
        beams = Strips(rays, half_width, half_width).polygons()
        ray, line = self._tree.query(beams, "intersects")
        crossings = shapely.intersection(beams[ray], self._tree.geometries[line])
        distance = np.full(len(rays), np.inf)
        np.fmin.at(distance, ray, shapely.distance(shapely.points(rays[ray, 0]), crossings))
        return distance

    def without(self, strips: Strips) -> Array:
        """Return what is left of the lines once the strips are cut out.

        The result is line × end × axis, in a new order. The index does not change.
        """
        polygons = strips.polygons()
        hits = StripHits(*self._tree.query(polygons, "intersects"))
        remainders = self._tree.geometries.copy()
        for strip, line in zip(hits.strip.tolist(), hits.line.tolist(), strict=True):
            remainders[line] = remainders[line].difference(polygons[strip])
        uncut = np.delete(self.lines, hits.line, axis=0)
        return np.concatenate([uncut, _as_lines(remainders[np.unique(hits.line)])])
