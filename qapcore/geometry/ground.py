"""What stations stand on: levels, walls and marked places. Units are those of the distances, and y runs up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry.drawn import WALL, Floor, cells_by_mark, largest_rectangles, traced_rooms
from qapcore.geometry.rectangles import Rect


@dataclass(frozen=True)
class Level:
    """`marks` are the named places, each with its largest rectangle first, and `links` those that are stairs or lifts.

    `picture` covers the bounds. `origin` is the row and column of the top left cell on its sheet, if it has one.
    `inside` is the floor itself, where the bounds have a margin.
    """

    name: str
    bounds: Rect
    marks: Mapping[str, Sequence[Rect]] = field(default_factory=dict)
    links: frozenset[str] = frozenset()
    walls: Sequence[Rect] = ()
    picture: bytes | None = None
    origin: tuple[int, int] | None = (0, 0)
    inside: Rect | None = None
    floor: str | None = None  # as the user spells it, where `name` is a title
    outlines: Mapping[str, Array] | None = (
        None  # on a traced floor: the true corners of the rooms that have any
    )


class Ground(NamedTuple):
    """`cell` is the side of the squares in which passes are counted, if people's ways are known.

    `pitch` is the width that is drawn for a place which has no size.
    """

    levels: Sequence[Level]
    to_scale: bool = True
    cell: float = 0.0
    pitch: float = 0.0

    def _top_left(self, levels: Array) -> Array:
        corners = np.array(
            [(x, y + height) for x, y, _, height in (level.bounds for level in self.levels)]
        )
        return np.asarray(corners[levels.astype(int)])

    def points_of(self, cells: Array) -> Array:
        """Rows of (level, row, column) as the (level, x, y) of the cells' centres."""
        offsets = (cells[:, :0:-1] + 0.5) * (self.cell, -self.cell)
        return np.column_stack([cells[:, 0], self._top_left(cells[:, 0]) + offsets])

    def cells_of(self, points: Array) -> Array:
        """The inverse of `points_of`, with fractions for a point that is no centre."""
        offsets = (points[:, 1:] - self._top_left(points[:, 0])) / (self.cell, -self.cell) - 0.5
        return np.column_stack([points[:, 0], offsets[:, ::-1].round(6)])


def blocks(cells: Array) -> dict[int, list[Rect]]:
    """Each non-zero value's cells as a few rectangles, in cells, with the largest first."""
    found: dict[int, list[Rect]] = {}
    growing: dict[tuple[int, int, int], int] = {}
    for row, values in enumerate(np.pad(cells, ((0, 1), (1, 1)))):
        edges = np.flatnonzero(np.diff(values)).tolist()
        runs = [(int(values[end]), start, end) for start, end in pairwise(edges) if values[end]]
        going_on = {run: growing.pop(run, row) for run in runs}
        for (value, start, end), top in growing.items():
            found.setdefault(value, []).append(Rect(start, top, end - start, row - top))
        growing = going_on
    return {
        value: sorted(rects, key=lambda rect: -rect.width * rect.height)
        for value, rects in found.items()
    }


def _around_largest(cells: Array) -> list[Rect]:
    """Rows and columns as rectangles, of which the first is the largest that they hold. It bears the name."""
    inside = np.zeros(np.ptp(cells, axis=0) + 1, dtype=np.int8)
    inside[tuple((cells - (corner := cells.min(axis=0))).T)] = 1
    (wide, deep), sums = (
        largest_rectangles(cells)[0],
        np.pad(inside.cumsum(axis=0).cumsum(axis=1), (1, 0)),
    )
    filled = sums[deep:, wide:] - sums[deep:, :-wide] - sums[:-deep, wide:] + sums[:-deep, :-wide]
    top, left = divmod(int(filled.argmax()), filled.shape[1])
    inside[top : top + deep, left : left + wide] = 0
    rects = (Rect(left, top, wide, deep), *blocks(inside).get(1, ()))
    return [rect._replace(x=rect.x + int(corner[1]), y=rect.y + int(corner[0])) for rect in rects]


def drawn_ground(floors: Sequence[Floor], cell_size: float | None) -> Ground:
    cell = cell_size or 1.0

    def level(floor: Floor) -> Level:
        (rows, columns), survey = floor.cells.shape, floor.survey
        left, low = survey.in_project(survey.corner, cell).tolist() if survey else (0, 0)
        pieces = blocks(floor.cells)
        if survey:
            pieces |= dict(enumerate(map(_around_largest, cells_by_mark(floor).values()), 1))
        found = {
            value: [
                Rect(left + x * cell, low + (rows - y - tall) * cell, wide * cell, tall * cell)
                for x, y, wide, tall in rects
            ]
            for value, rects in pieces.items()
        }
        marks = {mark: found[number] for number, mark in enumerate(floor.marks, 1)}
        bounds, walls = Rect(left, low, columns * cell, rows * cell), found.get(WALL, ())
        rooms = traced_rooms(floor).values()
        outlines = {
            room.name: survey.in_project(room.corners, cell)
            for room in rooms
            if room.corners and survey
        }
        level = Level(
            floor.name,
            bounds,
            marks,
            floor.links,
            walls=walls,
            picture=floor.picture,
            origin=floor.origin,
        )
        return replace(level, origin=None, outlines=outlines) if survey else level

    return Ground([level(floor) for floor in floors], to_scale=cell_size is not None, cell=cell)
