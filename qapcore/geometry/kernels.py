"""Compiled kernels for shortest walks: over the cells of a floor, and around rectangles."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel

# The last step that is recorded for a cell where the walk starts.
NO_STEP = 255
# The first four steps cross a side of a cell, and the other four are diagonal.
SIDE_STEPS = 4
DIAGONAL_LENGTH = 2**0.5
# Walks whose lengths differ by less than this are the same steps in another order.
TIE_TOLERANCE = 1e-7


class CellGraph(NamedTuple):
    """A floor's cells, numbered row after row, and the steps between them."""

    owner: Array  # for each cell: 0 for an aisle, else the number of its location
    open_steps: Array  # for each cell: a bit for each step that may be taken from it
    offsets: Array  # for each step: what it adds to a cell's number


@kernel
def shortest_walks(
    graph: CellGraph, source: int, starts: Array, distance: Array, last_step: Array, buckets: Array
) -> None:
    """Find the shortest walk from one location to every cell, by Dijkstra's search with buckets.

    No step is shorter than 1, so cells whose distances have the same whole part cannot improve
    each other. They share a bucket, and a step leads into one of the next two. No heap is needed.

    `source` is the location's number. Other locations are entered, but never left.
    `starts` are the cells from which the walks begin.
    `distance` receives the length of the walk to each cell, in cells, or infinity.
    `last_step` receives the step by which each cell is entered, and NO_STEP for the starts.
    `buckets` is scratch space: three lists of cells, each with its size as its last entry.
    """
    distance[:] = np.inf
    current, following, after_next = buckets[0], buckets[1], buckets[2]
    current[-1] = following[-1] = after_next[-1] = 0
    for cell in starts:
        distance[cell] = 0.0
        last_step[cell] = NO_STEP
        _push(current, cell)
    current_from = 0.0  # the least distance that belongs in the current bucket
    while current[-1] or following[-1]:
        following_end = current_from + 2
        for cell in current[: current[-1]]:
            walked = distance[cell]
            open_steps = graph.open_steps[cell]
            # A cell that moved to an earlier bucket has been expanded there.
            if walked < current_from or (graph.owner[cell] != 0 and graph.owner[cell] != source):
                continue
            for step in range(SIDE_STEPS):
                if open_steps >> step & 1:
                    target = np.uint32(cell + graph.offsets[step])
                    _relax(target, step, walked + 1, following_end, distance, last_step, following)
            if open_steps >> SIDE_STEPS:
                length = walked + DIAGONAL_LENGTH
                if length < following_end:
                    bucket, bucket_end = following, following_end
                else:
                    bucket, bucket_end = after_next, following_end + 1
                for step in range(SIDE_STEPS, 2 * SIDE_STEPS):
                    if open_steps >> step & 1:
                        target = np.uint32(cell + graph.offsets[step])
                        _relax(target, step, length, bucket_end, distance, last_step, bucket)
        current[-1] = 0
        current, following, after_next = following, after_next, current
        current_from += 1


@helper
def _push(bucket: Array, cell: int) -> None:
    """Append a cell to a bucket, whose last entry is its size."""
    bucket[bucket[-1]] = cell
    bucket[-1] += 1


@helper
def _relax(
    cell: int,
    step: int,
    length: float,
    bucket_end: float,
    distance: Array,
    last_step: Array,
    bucket: Array,
) -> None:
    """Record a walk of `length` that enters `cell` by `step`, if it is the shortest so far.

    The cell joins `bucket`, unless its old distance is below `bucket_end`: then it is there
    already. `distance` and `last_step` have an entry for each cell, and change in place, as
    `bucket` does.
    """
    if length + TIE_TOLERANCE < distance[cell]:
        if distance[cell] >= bucket_end:
            _push(bucket, cell)
        distance[cell] = length
        last_step[cell] = step


@helper
def _crosses_obstacle(x: float, y: float, to_x: float, to_y: float, obstacles: Array) -> bool:
    """Say whether the line from (x, y) to (to_x, to_y) passes through any obstacle's box.

    This is the separating axis test: the line misses a box if the x axis, the y axis or the line's
    normal separates the two.
    """
    left, right = min(x, to_x), max(x, to_x)
    bottom, top = min(y, to_y), max(y, to_y)
    for i in range(len(obstacles)):
        x0, y0, x1, y1 = obstacles[i, 0], obstacles[i, 1], obstacles[i, 2], obstacles[i, 3]
        if left < x1 and x0 < right and bottom < y1 and y0 < top:
            # Both are measured along the normal, and are scaled by twice the line's length.
            centre_offset = abs((to_x - x) * (y0 + y1 - 2 * y) - (to_y - y) * (x0 + x1 - 2 * x))
            half_extent = (x1 - x0) * (top - bottom) + (y1 - y0) * (right - left)
            if centre_offset < half_extent:
                return True
    return False


@kernel
def visible_lengths(
    starts: Array, ends: Array, obstacles: Array, is_straight: bool, lengths: Array
) -> None:
    """Fill `lengths[i, j]` with the direct length from start i to end j, or inf if it is blocked.

    Each start and end is an x and y, then the x and y of its probe. A pair is blocked if one of
    the `obstacles`, which are boxes, lies between the probes. Lengths are Euclidean if
    `is_straight`, and otherwise rectilinear.
    """
    for i in range(len(starts)):
        for j in range(len(ends)):
            dx = abs(starts[i, 0] - ends[j, 0])
            dy = abs(starts[i, 1] - ends[j, 1])
            if _crosses_obstacle(starts[i, 2], starts[i, 3], ends[j, 2], ends[j, 3], obstacles):
                lengths[i, j] = np.inf
            elif is_straight:
                lengths[i, j] = (dx * dx + dy * dy) ** 0.5
            else:
                lengths[i, j] = dx + dy


@kernel
def min_plus_product(first: Array, second: Array, lengths: Array) -> None:
    """Lower each `lengths[i, j]` to the least `first[i, k] + second[k, j]`, if that is less."""
    for i in range(first.shape[0]):
        for k in range(first.shape[1]):
            first_leg = first[i, k]
            if first_leg < np.inf:
                for j in range(second.shape[1]):
                    lengths[i, j] = min(lengths[i, j], first_leg + second[k, j])
