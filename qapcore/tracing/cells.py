"""Walls as cells, so that none leaks and doors stay open. Lengths are in metres, and rows run upwards."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array, limits
from qapcore.geometry.traced.lines import box_of, directions, leftward, lengths
from qapcore.geometry.traced.outlines import encloses
from qapcore.tracing.dots import counting, dotted

SIZES = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0)
# The largest cell in which any gap of DOOR stays open, whatever its angle.
DOOR, DOOR_CELL = 0.8, 0.25
# Smaller cells are taken while there are no more than so many, since pages and files grow with them.
EASY_CELLS = 40_000
# Each line is drawn this much longer at both ends, which closes corners that do not quite meet.
OVERSHOOT = 0.05
# Lines that are shorter are the ends of walls. Nobody passes a way that is narrower, or stays in a pocket.
SHORT, NARROW, POCKET, THROUGH = 0.6, 0.3, 0.7, 0.6
AT_ONCE = 5000


class Grid(NamedTuple):
    """`corner` is the lower left one."""

    corner: Array
    cell: float
    shape: tuple[int, int]

    @classmethod
    def over(cls, box: Array, cell: float) -> "Grid":
        columns, rows = (max(math.ceil(side / cell - SLACK), 1) for side in box[2:] - box[:2])
        return cls(box[:2], cell, (rows, columns))

    @property
    def box(self) -> Array:
        return np.array([*self.corner, *(self.corner + self.cell * np.array(self.shape[::-1]))])

    def at(self, points: Array) -> tuple[Array, Array]:
        """The rows and columns of points. One outside counts for the nearest cell."""
        column, row = np.floor((points - self.corner) / self.cell + SLACK).astype(int).T
        return row.clip(0, self.shape[0] - 1), column.clip(0, self.shape[1] - 1)

    def within(self, corners: Array) -> tuple[tuple[slice, slice], Array]:
        """The cells around a polygon, and whether the middle of each is in it."""
        (low, high), (left, right) = self.at(box_of(corners).reshape(2, 2))
        y, x = np.mgrid[low : high + 1, left : right + 1]
        middles = self.corner + self.cell * (np.column_stack([x.ravel(), y.ravel()]) + 0.5)
        return np.s_[low : high + 1, left : right + 1], encloses(corners, middles).reshape(x.shape)


def cell_for(boxes: list[Array], rooms: int) -> float:
    """For the floors of one building together."""

    def count(cell: float) -> int:
        return sum(math.prod(Grid.over(box, cell).shape) for box in boxes)

    most = min(limits.FLOOR_CELLS, limits.FLOOR_CELLS_BY_LOCATIONS // max(rooms, 1))
    sizes = (size * scale for scale in (1, 100, 1e4, 1e6, 1e9, 1e12, 1e15) for size in SIZES)
    return next(
        cell
        for cell in sizes
        if count(cell) <= (min(EASY_CELLS, most) if cell < DOOR_CELL else most)
    )


def _crossings(lines: Array, grid: Grid) -> Iterator[tuple[Array, Array]]:
    """Where a line runs between the middles of two neighbours: the nearer cell and the other, by their numbers."""
    points, sizes = (lines - grid.corner) / grid.cell - 0.5, grid.shape[::-1]
    for axis, strides in ((0, (1, sizes[0])), (1, (sizes[0], 1))):
        (start, end), (low, high) = points[..., axis].T, points[..., 1 - axis].T
        first = np.ceil(np.minimum(start, end)).clip(0, sizes[axis]).astype(int)
        last = np.floor(np.maximum(start, end)).clip(-1, sizes[axis] - 1).astype(int)
        line, step = counting(np.where(start != end, np.maximum(last - first + 1, 0), 0))
        along = first[line] + step
        across = low[line] + (along - start[line]) / (end - start)[line] * (high - low)[line]
        nearer = np.floor(across + 0.5 + SLACK).astype(int)
        pair = (
            own.clip(0, sizes[1 - axis] - 1)
            for own in (nearer, np.where(across > nearer, nearer + 1, nearer - 1))
        )
        near, other = (along * strides[0] + own * strides[1] for own in pair)
        yield near, other


def _ways_through(doorways: Array, grid: Grid) -> Array:
    """For each doorway, cells that lead through its middle from side to side."""
    reach = leftward(directions(doorways))[:, None] * max(THROUGH, 1.5 * grid.cell) * [[-1], [1]]
    dots, door = dotted(doorways.mean(axis=1, keepdims=True) + reach, grid.cell / 8)
    (rows, columns), ways = grid.at(dots), np.zeros(grid.shape, dtype=bool)
    goes_on = door[1:] == door[:-1]
    ways[rows, columns] = ways[rows[1:][goes_on], columns[:-1][goes_on]] = True
    return ways


def _stick_out(is_wall: Array) -> Array:
    """The cells that have walls on one side only, and so close nothing. Walks along a wall would go round them."""
    found = np.zeros(is_wall.shape, dtype=bool)
    for turn in range(4):
        around = np.pad(np.rot90(is_wall, turn), 1, constant_values=True)
        in_row = around[:, :-2] | around[:, 1:-1] | around[:, 2:]
        is_alone = ~(around[1:-1, :-2] | around[1:-1, 2:] | in_row[2:])
        found |= np.rot90(is_alone & around[:-2, 1:-1], -turn)
    return found


def wall_cells(walls: Array, doorways: Array, grid: Grid) -> Array:
    """Of any two neighbours with a line between their middles, one is a wall. So no walk crosses a line.

    It is the nearer, unless the other is a wall already or the nearer is needed for a door.
    """
    from scipy import ndimage

    ways, is_wall = _ways_through(doorways, grid), np.zeros(math.prod(grid.shape), dtype=bool)
    is_short, way = lengths(walls) < SHORT, directions(walls)[:, None] * OVERSHOOT
    ends = (walls[:, :1] - way * [[1], [0]], walls[:, 1:] + way * [[0], [1]])

    def mark(lines: Array) -> None:
        for first in range(0, len(lines), AT_ONCE):
            for near, other in _crossings(lines[first : first + AT_ONCE], grid):
                chosen = np.where(ways.ravel()[near] & ~ways.ravel()[other], other, near)
                is_wall[chosen[~(is_wall[near] | is_wall[other]) | (near == other)]] = True

    mark(walls[~is_short])
    mark(walls[is_short])
    is_drawn = is_wall.reshape(grid.shape).copy()
    mark(np.concatenate(ends))
    free = ~is_wall.reshape(grid.shape)
    free |= _stick_out(~free) & ~is_drawn
    # The hollow of a double wall is no way.
    if (narrow := int(NARROW / grid.cell + SLACK)) > 1:
        free &= ndimage.binary_opening(free, np.ones((narrow, narrow))) | ways
    pieces, _ = ndimage.label(free)
    roomy = ndimage.minimum_filter(free, max(round(POCKET / grid.cell), 1), mode="constant")
    return ~np.isin(pieces, np.unique(pieces[roomy]))
