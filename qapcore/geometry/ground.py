"""The ground that stations stand on: its levels, with their walls and named places.

Lengths are in the project's unit of distance, and y runs up.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry.drawn import (
    WALL,
    Floor,
    cell_mask,
    cells_by_mark,
    largest_rectangles,
    traced_rooms,
)
from qapcore.geometry.rectangles import Rect


@dataclass(frozen=True)
class Level:
    """One floor of a `Ground`, as rectangles.

    `name` is the title to show, and `floor` is the floor as the user spells it, where that differs.
    `marks` are the named places, each with its largest rectangle first.
    `links` are the marks that are stairs or lifts.
    `picture` is a PNG or JPEG that covers the `bounds`.
    `origin` is the row and column of the top left cell on its sheet; None for a traced floor.
    `inside` is the floor itself, where the bounds have a margin.
    `outlines` has, for a traced floor, the true corners of the rooms that have any.
    """

    name: str
    bounds: Rect
    marks: Mapping[str, Sequence[Rect]] = field(default_factory=dict)
    links: frozenset[str] = frozenset()
    walls: Sequence[Rect] = ()
    picture: bytes | None = None
    origin: tuple[int, int] | None = (0, 0)
    inside: Rect | None = None
    floor: str | None = None
    outlines: Mapping[str, Array] | None = None


class Ground(NamedTuple):
    """All the levels that a plan is drawn on.

    `to_scale` is False for a schematic, whose lengths are not true.
    `cell` is the side of the squares in which passes are counted, or 0 if walks are not known.
    `pitch` is the width that is drawn for a place which has no size.
    """

    levels: Sequence[Level]
    to_scale: bool = True
    cell: float = 0.0
    pitch: float = 0.0

    def _top_left(self, levels: Array) -> Array:
        """Return the x and y of the top left corner for each index of a level."""
        corners = np.array([(level.bounds.x, level.bounds.top) for level in self.levels])
        return np.asarray(corners[levels.astype(int)])

    def points_of(self, cells: Array) -> Array:
        """Convert cells, each a (level, row, column), to the (level, x, y) of their centres."""
        levels = cells[:, 0]
        offsets = (cells[:, [2, 1]] + 0.5) * (self.cell, -self.cell)
        return np.column_stack([levels, self._top_left(levels) + offsets])

    def cells_of(self, points: Array) -> Array:
        """Convert points, each a (level, x, y), to (level, row, column).

        The row and column have fractions where the point is not a cell's centre.
        """
        levels = points[:, 0]
        offsets = (points[:, 1:] - self._top_left(levels)) / (self.cell, -self.cell) - 0.5
        return np.column_stack([levels, offsets[:, ::-1].round(6)])


def rectangles_by_value(cells: Array) -> dict[int, list[Rect]]:
    """Cover the cells of each non-zero value with a few rectangles, the largest first.

    The rectangles are in cells: x is a column, and y a row. `cells` is a grid, row × column. The
    result maps each value to rectangles that do not overlap.
    """
    rects_by_value: dict[int, list[Rect]] = {}
    # A run is a value, with the columns where it starts and ends. A rectangle grows for as long as
    # the same run recurs in the next row. The padding closes the last ones.
    first_row_of_run: dict[tuple[int, int, int], int] = {}
    for row, values in enumerate(np.pad(cells, ((0, 1), (1, 1)))):
        edges = np.flatnonzero(np.diff(values)).tolist()
        runs = [(int(values[end]), start, end) for start, end in pairwise(edges) if values[end]]
        continuing = {run: first_row_of_run.pop(run, row) for run in runs}
        for (value, start, end), first_row in first_row_of_run.items():
            rect = Rect.from_corners(start, first_row, end, row)
            rects_by_value.setdefault(value, []).append(rect)
        first_row_of_run = continuing
    return {
        value: sorted(rects, key=lambda rect: -rect.area) for value, rects in rects_by_value.items()
    }


def _blocks_around_largest(cells: Array) -> list[Rect]:
    """Cover (row, column) pairs with rectangles, of which the first is the largest that fits.

    The first rectangle is where a plan shows the room's name. The rectangles are in cells, with
    x a column and y a row, and do not overlap.
    """
    inside = cell_mask(cells).astype(np.int8)
    width, depth = largest_rectangles(cells)[0]
    # A summed-area table counts the cells under each position of the largest rectangle.
    sums = np.pad(inside.cumsum(axis=0).cumsum(axis=1), (1, 0))
    covered = (
        sums[depth:, width:]
        - sums[depth:, :-width]
        - sums[:-depth, width:]
        + sums[:-depth, :-width]
    )
    top, left = divmod(int(covered.argmax()), covered.shape[1])
    inside[top : top + depth, left : left + width] = 0
    rects = [Rect(left, top, width, depth), *rectangles_by_value(inside).get(1, ())]
    first_row, first_column = cells.min(axis=0).tolist()
    return [rect._replace(x=rect.x + first_column, y=rect.y + first_row) for rect in rects]


def drawn_ground(floors: Sequence[Floor], cell_size: float | None) -> Ground:
    """Return the ground of drawn floors. Without a `cell_size`, a cell is 1 and is not to scale."""
    cell = cell_size or 1.0
    levels = [_drawn_level(floor, cell) for floor in floors]
    return Ground(levels, to_scale=cell_size is not None, cell=cell)


def _drawn_level(floor: Floor, cell: float) -> Level:
    """Convert a drawn floor to rectangles, given the side of a cell in the project's unit."""
    rows, columns = floor.cells.shape
    survey = floor.survey
    blocks_by_value = rectangles_by_value(floor.cells)
    left, bottom = 0, 0
    if survey:
        left, bottom = survey.in_project(survey.corner, cell).tolist()
        for number, cells in enumerate(cells_by_mark(floor).values(), 1):
            blocks_by_value[number] = _blocks_around_largest(cells)

    def on_ground(block: Rect) -> Rect:
        x = left + block.x * cell
        y = bottom + (rows - block.y - block.height) * cell
        return Rect(x, y, block.width * cell, block.height * cell)

    rects = {value: list(map(on_ground, group)) for value, group in blocks_by_value.items()}
    level = Level(
        floor.name,
        bounds=Rect(left, bottom, columns * cell, rows * cell),
        marks={mark: rects[number] for number, mark in enumerate(floor.marks, 1)},
        links=floor.links,
        walls=rects.get(WALL, ()),
        picture=floor.picture,
        origin=floor.origin,
    )
    if not survey:
        return level
    outlines = {
        name: survey.in_project(room.corners, cell)
        for name, room in traced_rooms(floor).items()
        if room.corners
    }
    return replace(level, origin=None, outlines=outlines)
