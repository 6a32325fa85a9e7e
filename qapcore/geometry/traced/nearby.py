"""Finding and cutting the lines that lie in rectangles, with shapely."""

from typing import NamedTuple

import numpy as np
import shapely

from qapcore.base import Array
from qapcore.geometry.traced.lines import (
    TINY,
    directions,
    grown,
    in_box,
    leftward,
    lengths,
    tolerance_at,
)


def _as_lines(geometries: Array) -> Array:
    """List the straight pieces of geometries as an array of lines. Points are left out."""
    points, piece = shapely.get_coordinates(shapely.get_parts(geometries), return_index=True)
    lines = np.stack([points[:-1], points[1:]], axis=1)[piece[:-1] == piece[1:]]
    return np.asarray(lines[lengths(lines) > TINY])


def clipped(lines: Array, box: Array) -> Array:
    """Return the parts of the lines that lie in the box, or on its sides."""
    is_whole = in_box(lines[:, 0], box) & in_box(lines[:, 1], box)
    if is_whole.all():
        return lines
    parts = shapely.clip_by_rect(
        shapely.linestrings(lines[~is_whole]), *grown(box, tolerance_at(box))
    )
    return np.concatenate([lines[is_whole], _as_lines(parts)])


class Strips(NamedTuple):
    """Rectangles at any angle. Each reaches so far to the right and to the left of a line, which is its base."""

    bases: Array
    right: Array | float
    left: Array | float

    def polygons(self) -> Array:
        """Return the rectangles as shapely's polygons."""
        sideways = leftward(directions(self.bases))[:, None]
        right_side = self.bases - sideways * np.reshape(self.right, (-1, 1, 1))
        left_side = self.bases + sideways * np.reshape(self.left, (-1, 1, 1))
        return np.asarray(
            shapely.polygons(np.concatenate([right_side, left_side[:, ::-1]], axis=1))
        )


class Meetings(NamedTuple):
    """Pairs of a strip and a line that meets it, by their numbers."""

    strip: Array
    line: Array


class Nearby:
    """An index of lines."""

    def __init__(self, lines: Array) -> None:
        self.lines = lines
        self._tree = shapely.STRtree(shapely.linestrings(lines))

    def within(self, strips: Strips) -> Meetings:
        """Find the lines that meet each strip."""
        return Meetings(*self._tree.query(strips.polygons(), "intersects"))

    def any_within(self, strips: Strips) -> Array:
        """Say for each strip whether a line meets it."""
        return np.isin(np.arange(len(strips.bases)), self.within(strips).strip)

    def sight(self, rays: Array) -> Array:
        """Measure how far along each ray the first line is, or infinity."""
        half_width = tolerance_at(rays)
        beams = Strips(rays, half_width, half_width).polygons()
        ray, line = self._tree.query(beams, "intersects")
        crossings = shapely.intersection(beams[ray], self._tree.geometries[line])
        reach = np.full(len(rays), np.inf)
        np.fmin.at(reach, ray, shapely.distance(shapely.points(rays[ray, 0]), crossings))
        return reach

    def without(self, strips: Strips) -> Array:
        """Return what is left of the lines once the strips are cut out."""
        polygons = strips.polygons()
        strip, line = self._tree.query(polygons, "intersects")
        rests = self._tree.geometries.copy()
        for one_strip, one_line in zip(strip.tolist(), line.tolist(), strict=True):
            rests[one_line] = rests[one_line].difference(polygons[one_strip])
        return np.concatenate(
            [np.delete(self.lines, line, axis=0), _as_lines(rests[np.unique(line)])]
        )
