"""Turning walls into cells, so that no wall leaks and doors stay open.

Lengths are in metres, and rows of cells run upwards.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array, limits
from qapcore.geometry.traced.lines import box_of, box_size, directions, leftward, lengths
from qapcore.geometry.traced.outlines import encloses
from qapcore.tracing.dots import dotted, expand_counts

CELL_SIZES = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0)
# Multiples of the cell sizes, so that even an absurdly large drawing gets one.
_SIZE_FACTORS = (1, 100, 1e4, 1e6, 1e9, 1e12, 1e15)
DOOR_WIDTH = 0.8
# The largest cell in which any gap of DOOR_WIDTH stays open, whatever its angle.
DOOR_SAFE_CELL = 0.25
# Still smaller cells are taken only up to this number, since pages and files grow with them.
MAX_FINE_CELLS = 40_000

# Each line is drawn this much longer at both ends, which closes corners that do not quite meet.
OVERSHOOT = 0.05
# Lines that are shorter are the ends of walls.
MIN_WALL_LENGTH = 0.6
# Nobody passes a way that is narrower.
MIN_WAY_WIDTH = 0.3
# An enclosed piece of floor that holds no square of this side is filled in.
MIN_POCKET_SIDE = 0.7
# How far the way through a door is kept free, to each side of its doorway.
DOORWAY_REACH = 0.6
LINES_PER_BATCH = 5000


class CellGrid(NamedTuple):
    """Square cells over a drawing."""

    corner: Array  # the x and y of the lower left corner
    cell: float  # the side of a cell
    shape: tuple[int, int]  # the numbers of rows and columns

    @classmethod
    def over(cls, box: Array, cell: float) -> "CellGrid":
        """Return the smallest grid that covers a box, starting from its lower left corner."""
        columns, rows = (max(math.ceil(side / cell - SLACK), 1) for side in box_size(box))
        return cls(box[:2], cell, (rows, columns))

    @property
    def box(self) -> Array:
        """The box that the cells cover."""
        rows, columns = self.shape
        return np.concatenate([self.corner, self.corner + self.cell * np.array([columns, rows])])

    def cells_at(self, points: Array) -> tuple[Array, Array]:
        """Return the rows and the columns of points. A point outside gets the nearest cell."""
        column, row = np.floor((points - self.corner) / self.cell + SLACK).astype(int).T
        return row.clip(0, self.shape[0] - 1), column.clip(0, self.shape[1] - 1)

    def cells_in(self, corners: Array) -> tuple[tuple[slice, slice], Array]:
        """Return the rows and columns around a polygon, and a mask of the cells centred in it."""
        (bottom, top), (left, right) = self.cells_at(box_of(corners).reshape(2, 2))
        window = slice(bottom, top + 1), slice(left, right + 1)
        rows, columns = np.mgrid[window]
        centres = self.corner + self.cell * (np.column_stack([columns.ravel(), rows.ravel()]) + 0.5)
        return window, encloses(corners, centres).reshape(rows.shape)


def choose_cell_size(boxes: list[Array], room_count: int) -> float:
    """Return the smallest cell size at which the floors of a building stay within the limits.

    `boxes` has the extent of each floor, and `room_count` is for all the floors together.
    """
    max_cells = min(limits.FLOOR_CELLS, limits.FLOOR_CELLS_BY_LOCATIONS // max(room_count, 1))

    def is_within_limits(cell: float) -> bool:
        cell_count = sum(math.prod(CellGrid.over(box, cell).shape) for box in boxes)
        if cell < DOOR_SAFE_CELL and cell_count > MAX_FINE_CELLS:
            return False
        return cell_count <= max_cells

    sizes = (size * factor for factor in _SIZE_FACTORS for size in CELL_SIZES)
    return next(filter(is_within_limits, sizes))


def wall_cells(walls: Array, doorways: Array, grid: CellGrid) -> Array:
    """Return a mask of the cells that are walls, given the walls and the doorways as lines.

    Of any two neighbouring cells with a line between their middles, one is a wall, so no walk
    crosses a line. Hollows and pockets that are too small for a person count as walls too.
    """
    from scipy import ndimage

    is_doorway = _ways_through(doorways, grid)
    is_wall = np.zeros(grid.shape, dtype=bool)
    is_short = lengths(walls) < MIN_WALL_LENGTH
    _mark_walls(is_wall, walls[~is_short], is_doorway, grid)
    _mark_walls(is_wall, walls[is_short], is_doorway, grid)
    is_drawn = is_wall.copy()
    _mark_walls(is_wall, _overshoots(walls), is_doorway, grid)
    is_free = ~is_wall | (_sticks_out(is_wall) & ~is_drawn)

    # The hollow of a double wall is no way.
    way_cells = int(MIN_WAY_WIDTH / grid.cell + SLACK)
    if way_cells > 1:
        is_free &= ndimage.binary_opening(is_free, np.ones((way_cells, way_cells))) | is_doorway

    pieces, _ = ndimage.label(is_free)
    pocket_cells = max(round(MIN_POCKET_SIDE / grid.cell), 1)
    has_room = ndimage.minimum_filter(is_free, pocket_cells, mode="constant")
    return ~np.isin(pieces, np.unique(pieces[has_room]))


def _mark_walls(is_wall: Array, lines: Array, is_doorway: Array, grid: CellGrid) -> None:
    """Mark in `is_wall` one of each two neighbouring cells that a line runs between.

    That is the cell nearer to the line, unless the other is a wall already, or only the nearer is
    needed for a doorway.
    """
    walls = is_wall.reshape(-1)
    doorways = is_doorway.reshape(-1)
    for first in range(0, len(lines), LINES_PER_BATCH):
        for nearer, other in _parted_cells(lines[first : first + LINES_PER_BATCH], grid):
            chosen = np.where(doorways[nearer] & ~doorways[other], other, nearer)
            is_needed = ~(walls[nearer] | walls[other]) | (nearer == other)
            walls[chosen[is_needed]] = True


def _parted_cells(lines: Array, grid: CellGrid) -> Iterator[tuple[Array, Array]]:
    """Yield the pairs of neighbouring cells that have a line between their middles.

    It yields twice: the pairs within a column, then those within a row. Each time it gives the
    cells nearer to the line and the other cells, as indexes into the flattened grid. At the edge
    of the grid the two may be the same.
    """
    rows, columns = grid.shape
    counts = (columns, rows)
    strides = (1, columns)
    # In these coordinates, the middles of the cells are the whole numbers.
    points = (lines - grid.corner) / grid.cell - 0.5
    for axis, cross_axis in ((0, 1), (1, 0)):
        start, end = points[..., axis].T
        cross_start, cross_end = points[..., cross_axis].T
        first = np.ceil(np.minimum(start, end)).clip(0, counts[axis]).astype(int)
        last = np.floor(np.maximum(start, end)).clip(-1, counts[axis] - 1).astype(int)
        line, step = expand_counts(np.where(start != end, np.maximum(last - first + 1, 0), 0))

        along = first[line] + step
        share = (along - start[line]) / (end - start)[line]
        across = cross_start[line] + share * (cross_end - cross_start)[line]
        nearer = np.floor(across + 0.5 + SLACK).astype(int)
        other = np.where(across > nearer, nearer + 1, nearer - 1)

        last_across = counts[cross_axis] - 1
        yield (
            along * strides[axis] + nearer.clip(0, last_across) * strides[cross_axis],
            along * strides[axis] + other.clip(0, last_across) * strides[cross_axis],
        )


def _overshoots(lines: Array) -> Array:
    """Return the short lines that extend each line by OVERSHOOT, at its start and at its end."""
    starts, ends = lines[:, 0], lines[:, 1]
    extension = directions(lines) * OVERSHOOT
    before = np.stack([starts - extension, starts], axis=1)
    after = np.stack([ends, ends + extension], axis=1)
    return np.concatenate([before, after])


def _ways_through(doorways: Array, grid: CellGrid) -> Array:
    """Return a mask of cells that lead through the middle of each doorway, from side to side."""
    reach = leftward(directions(doorways)) * max(DOORWAY_REACH, 1.5 * grid.cell)
    middles = doorways.mean(axis=1)
    dots, doorway = dotted(np.stack([middles - reach, middles + reach], axis=1), grid.cell / 8)
    rows, columns = grid.cells_at(dots)
    is_way = np.zeros(grid.shape, dtype=bool)
    is_way[rows, columns] = True
    # A diagonal step gets a cell beside it, so that the way can be walked along right angles.
    is_same_way = doorway[1:] == doorway[:-1]
    is_way[rows[1:][is_same_way], columns[:-1][is_same_way]] = True
    return is_way


def _sticks_out(is_wall: Array) -> Array:
    """Return a mask of the cells that have walls on one side only.

    A wall there would close nothing, but walks along the wall would have to go round it.
    """
    sticks_out = np.zeros(is_wall.shape, dtype=bool)
    for quarter_turns in range(4):
        padded = np.pad(np.rot90(is_wall, quarter_turns), 1, constant_values=True)
        wall_behind = padded[:-2, 1:-1]
        wall_beside = padded[1:-1, :-2] | padded[1:-1, 2:]
        wall_ahead = padded[2:, :-2] | padded[2:, 1:-1] | padded[2:, 2:]
        sticks_out |= np.rot90(wall_behind & ~wall_beside & ~wall_ahead, -quarter_turns)
    return sticks_out
