"""Shortest walks from one place to every cell of a floor."""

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
def spread_out(cells: Cells, own: int, starts: Array, reach: Array, came_by: Array, rings: Array) -> None:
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
                    _relax(np.uint32(cell + cells.offsets[step]), step, here + 1, ring + 2, reach, came_by, after)
            if steps >> SIDES:
                length = here + DIAGONAL
                end, into = (ring + 2, after) if length < ring + 2 else (ring + 3, later)
                for step in range(SIDES, 2 * SIDES):
                    if steps >> step & 1:
                        _relax(np.uint32(cell + cells.offsets[step]), step, length, end, reach, came_by, into)
        now[-1] = 0
        now, after, later, ring = after, later, now, ring + 1


@helper
def _add(ring: Array, cell: int) -> None:
    ring[ring[-1]] = cell
    ring[-1] += 1


@helper
def _relax(cell: int, step: int, length: float, end: float, reach: Array, came_by: Array, ring: Array) -> None:
    """A cell whose reach is below the ring's `end` is in it already."""
    if length + TIE < reach[cell]:
        if reach[cell] >= end:
            _add(ring, cell)
        reach[cell], came_by[cell] = length, step
