"""Shortest walks: from one place to every cell of a floor, and between points around rectangles."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel

# The step by which a walk reaches a cell that it starts from.
START = 255
SIDES, DIAGONAL = 4, 2**0.5
# Walks that differ by less are the same steps in another order.
TIE = 1e-7


class Cells(NamedTuple):
    """A floor's cells, row after row. A set of steps has a bit for each. The first SIDES steps cross a side."""

    owner: Array  # 0 for an aisle, else a location's number
    open_steps: Array  # the set that may be taken from the cell
    offsets: Array  # what each step adds to a cell's number


@kernel
def spread_out(
    cells: Cells, own: int, starts: Array, reach: Array, came_by: Array, rings: Array
) -> None:
    """Dijkstra's search without a heap. Other locations than `own` are entered, but never left.

    No step is shorter than 1, so cells whose reach has the same whole part cannot improve each other, and a step
    leads into one of the next two such rings. The last entry of a ring is its size.
    """
    reach[:] = np.inf
    now, after, later = rings[0], rings[1], rings[2]
    now[-1] = after[-1] = later[-1] = 0
    for cell in starts:
        reach[cell], came_by[cell] = 0.0, START
        _add(now, cell)
    ring = 0.0
    while now[-1] or after[-1]:
        for cell in now[: now[-1]]:
            here, steps = reach[cell], cells.open_steps[cell]
            if here < ring or (cells.owner[cell] != 0 and cells.owner[cell] != own):
                continue
            for step in range(SIDES):
                if steps >> step & 1:
                    _relax(
                        np.uint32(cell + cells.offsets[step]),
                        step,
                        here + 1,
                        ring + 2,
                        reach,
                        came_by,
                        after,
                    )
            if steps >> SIDES:
                length = here + DIAGONAL
                end, into = (ring + 2, after) if length < ring + 2 else (ring + 3, later)
                for step in range(SIDES, 2 * SIDES):
                    if steps >> step & 1:
                        _relax(
                            np.uint32(cell + cells.offsets[step]),
                            step,
                            length,
                            end,
                            reach,
                            came_by,
                            into,
                        )
        now[-1] = 0
        now, after, later, ring = after, later, now, ring + 1


@helper
def _add(ring: Array, cell: int) -> None:
    ring[ring[-1]] = cell
    ring[-1] += 1


@helper
def _relax(
    cell: int, step: int, length: float, end: float, reach: Array, came_by: Array, ring: Array
) -> None:
    """A cell whose reach is below the ring's `end` is in it already."""
    if length + TIE < reach[cell]:
        if reach[cell] >= end:
            _add(ring, cell)
        reach[cell], came_by[cell] = length, step


@helper
def _is_hidden(x: float, y: float, to_x: float, to_y: float, blocks: Array) -> bool:
    """A line misses a rectangle if one of the two axes, or its own normal, separates them."""
    left, right, bottom, top = min(x, to_x), max(x, to_x), min(y, to_y), max(y, to_y)
    for block in range(len(blocks)):
        x0, y0, x1, y1 = blocks[block, 0], blocks[block, 1], blocks[block, 2], blocks[block, 3]
        if left < x1 and x0 < right and bottom < y1 and y0 < top:
            off_line = abs((to_x - x) * (y0 + y1 - 2 * y) - (to_y - y) * (x0 + x1 - 2 * x))
            if off_line < (x1 - x0) * (top - bottom) + (y1 - y0) * (right - left):
                return True
    return False


@kernel
def sight(starts: Array, ends: Array, blocks: Array, straight: bool, lengths: Array) -> None:
    """The length from each point to each, or infinity where a block lies between their probes."""
    for i in range(len(starts)):
        for j in range(len(ends)):
            across, along = abs(starts[i, 0] - ends[j, 0]), abs(starts[i, 1] - ends[j, 1])
            if _is_hidden(starts[i, 2], starts[i, 3], ends[j, 2], ends[j, 3], blocks):
                lengths[i, j] = np.inf
            else:
                lengths[i, j] = (
                    (across * across + along * along) ** 0.5 if straight else across + along
                )


@kernel
def shorten(first: Array, second: Array, lengths: Array) -> None:
    """lengths[i, j] falls to the least first[i, k] + second[k, j]."""
    for i in range(first.shape[0]):
        for k in range(first.shape[1]):
            so_far = first[i, k]
            if so_far < np.inf:
                for j in range(second.shape[1]):
                    lengths[i, j] = min(lengths[i, j], so_far + second[k, j])
