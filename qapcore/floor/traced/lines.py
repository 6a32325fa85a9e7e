"""Straight lines in bulk. An array of them is line × end × axis, and a box is x0, y0, x1, y1."""

from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from qapcore.base import Array

NO_LINES = np.zeros((0, 2, 2))
TINY = 1e-9
MOST_DOTS = 2_000_000


def lengths(lines: Array) -> Array:
    return np.asarray(np.sqrt((lines[:, 1, 0] - lines[:, 0, 0]) ** 2 + (lines[:, 1, 1] - lines[:, 0, 1]) ** 2))


def directions(lines: Array) -> Array:
    return np.asarray((lines[:, 1] - lines[:, 0]) / np.maximum(lengths(lines), TINY)[:, None])


def leftward(vectors: Array) -> Array:
    return np.asarray(vectors[..., ::-1] * (-1, 1))


def turned(points: Array, degrees: float) -> Array:
    """Counter-clockwise about the origin."""
    angle = np.radians(degrees)
    return np.asarray(points * np.cos(angle) + leftward(points) * np.sin(angle)) if degrees else points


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


def area_of(corners: Array) -> float:
    x, y = (corners - corners[0]).T
    return abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2


def encloses(corners: Array, points: Array) -> Array:
    """For each point: does a ray from it cross the polygon an odd number of times?"""
    inside = np.zeros(len(points), dtype=bool)
    x, y = points.T
    for (x0, y0), (x1, y1) in ring(corners).tolist():
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside


def counting(counts: Array) -> tuple[Array, Array]:
    """Each index as often as its count, and beside that 0, 1, 2 and so on."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)


def affordable(lines: Array, step: float) -> float:
    """The step, or a larger one if the lines are too long to be dotted with it."""
    return max(step, float(lengths(lines).sum()) / MOST_DOTS)


def dotted(lines: Array, step: float) -> tuple[Array, Array]:
    """The middles of pieces that are no longer than `step`, and the line of each."""
    counts = np.maximum(np.ceil(lengths(lines) / step), 1).astype(int)
    line, piece = counting(counts)
    return lines[line, 0] + (lines[line, 1] - lines[line, 0]) * ((piece + 0.5) / counts[line])[:, None], line


def _share_inside(lines: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """From which share of its length to which each lies in a box (Liang and Barsky, 1984)."""
    way = lines[:, 1] - lines[:, 0]
    way = np.where(way == 0, 1e-200, way)
    first, second = (low - lines[:, 0]) / way, (high - lines[:, 0]) / way
    return np.minimum(first, second).max(axis=1).clip(0, 2), np.maximum(first, second).min(axis=1).clip(-1, 1)


def _between(lines: Array, start: Array, end: Array) -> Array:
    return np.asarray(lines[:, :1] + (lines[:, 1:] - lines[:, :1]) * np.column_stack([start, end])[..., None])


def clipped(lines: Array, box: Array) -> Array:
    """What lies in the box, or on its sides."""
    if (is_whole := in_box(lines[:, 0], box) & in_box(lines[:, 1], box)).all():
        return lines
    start, end = _share_inside(rest := lines[~is_whole], *grown(box, TINY).reshape(2, 2))
    return np.concatenate([lines[is_whole], _between(rest, start, end)[start < end]])


def along_and_left(points: Array, bases: Array) -> Array:
    """Each row of points as seen from the start of its base: how far along that, and how far to its left."""
    way, offsets = directions(bases)[:, None], points - bases[:, :1]
    return np.stack([(offsets * way).sum(axis=2), (offsets * leftward(way)).sum(axis=2)], axis=2)


class Strips(NamedTuple):
    """Rectangles at any angle. Each reaches so far to the right and to the left of a line."""

    bases: Array
    right: Array | float
    left: Array | float


class Meetings(NamedTuple):
    """A row for each line in each strip, with the shares of its length at which it enters and leaves."""

    strip: Array
    line: Array
    start: Array
    end: Array


class Nearby:
    """Finds the lines in small strips. `step` is about the size of those."""

    def __init__(self, lines: Array, step: float = 1.0) -> None:
        from scipy.spatial import cKDTree

        self.lines, self._step = lines, affordable(lines, step)
        dots, self._line = dotted(lines, self._step)
        self._tree = cKDTree(dots, balanced_tree=False, compact_nodes=False)

    def within(self, strips: Strips) -> Meetings:
        bases, long = strips.bases, lengths(strips.bases)
        right, left = (np.broadcast_to(side, long.shape) for side in strips[1:])
        reach = np.hypot(long / 2, np.maximum(right, left)) + self._step / 2
        found = self._tree.query_ball_point(bases.mean(axis=1), reach, return_sorted=False) if len(bases) else []
        strip = np.repeat(np.arange(len(found)), list(map(len, found)))
        line = self._line[np.fromiter(chain.from_iterable(found), dtype=int, count=len(strip))]
        strip, line = np.divmod(np.unique(strip * len(self.lines) + line), len(self.lines) or 1)
        low, high = np.column_stack([np.zeros(len(strip)), -right[strip]]), np.column_stack([long, left])[strip]
        start, end = _share_inside(along_and_left(self.lines[line], bases[strip]), low, high)
        return Meetings(*(part[start < end] for part in (strip, line, start, end)))

    def any_within(self, strips: Strips) -> Array:
        return np.isin(np.arange(len(strips.bases)), self.within(strips).strip)

    def sight(self, rays: Array) -> Array:
        """How far along each ray the first line is, or infinity."""
        met, reach = self.within(Strips(rays, TINY, TINY)), np.full(len(rays), np.inf)
        inside = along_and_left(_between(self.lines[met.line], met.start, met.end), rays[met.strip])
        np.minimum.at(reach, met.strip, inside[..., 0].min(axis=1))
        return reach

    def without(self, strips: Strips) -> Array:
        """What is left of the lines."""
        met, left = self.within(strips), list[tuple[int, float, float]]()
        for line, cuts in groupby(sorted(zip(*(part.tolist() for part in met[1:]), strict=True)), lambda cut: cut[0]):
            reached = 0.0
            for _, start, end in (*cuts, (line, 1.0, 1.0)):
                left += [(line, reached, start)] * (start > reached + TINY)
                reached = max(reached, end)
        line, start, end = np.reshape(left, (-1, 3)).T
        whole = np.delete(self.lines, met.line, axis=0)
        return np.concatenate([whole, _between(self.lines[line.astype(int)], start, end)])
