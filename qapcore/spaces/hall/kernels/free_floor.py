"""The free floor as its maximal rectangles: the kernels' form of `geometry.free_boxes_without`.

A free box is one that no station overlaps and that cannot be made larger. Free boxes may overlap
each other. Unlike a station's box, each is a column of its four edges.
"""

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.jit import helper
from qapcore.spaces.hall.kernels.boxes import HALF_DEPTH, HALF_WIDTH, TOLERANCE, X, Y, copy_box

# The rows of an array of free boxes. Along an axis, a box reaches from the row `LEFT + axis` to
# the row `RIGHT + axis`.
LEFT = 0
BOTTOM = 1
RIGHT = 2
TOP = 3


@helper
def _is_contained(pieces: Array, piece: int, others: Array, start: int, end: int) -> bool:
    """Say whether a piece lies wholly within any of the columns `start:end` of `others`."""
    left, right = pieces[LEFT, piece], pieces[RIGHT, piece]
    bottom, top = pieces[BOTTOM, piece], pieces[TOP, piece]
    # For speed: an unsigned index needs no check for counting from the end, and `&` no branch.
    for at in range(np.uint64(start), np.uint64(end)):
        if (
            (others[LEFT, at] <= left)
            & (others[BOTTOM, at] <= bottom)
            & (others[RIGHT, at] >= right)
            & (others[TOP, at] >= top)
        ):
            return True
    return False


@helper
def _add_piece(
    pieces: Array,
    count: int,
    edges: tuple[float, float, float, float],
    min_side: float,
    min_area: float,
) -> int:
    """Append a box to the `count` pieces if it is large enough, and return their number."""
    # To save a branch, the box is always written, and is counted only if it is large enough.
    pieces[LEFT, count], pieces[BOTTOM, count], pieces[RIGHT, count], pieces[TOP, count] = edges
    width = edges[RIGHT] - edges[LEFT] + TOLERANCE
    depth = edges[TOP] - edges[BOTTOM] + TOLERANCE
    return count + ((width >= min_side) & (depth >= min_side) & (width * depth >= min_area))


@helper
def occupy_floor(
    free: Array,
    free_count: int,
    pieces: Array,
    boxes: Array,
    station: int,
    min_side: float,
    min_area: float,
) -> int:
    """Take a station's box out of the first `free_count` free boxes, and return their new number.

    Each free box that the station overlaps gives way to its parts on the station's four sides.
    `pieces` is scratch space for those parts. A part is dropped if it is under `min_side` or
    `min_area`, if it lies within another, or if the arrays are full.
    """
    taken_left = boxes[X, station] - boxes[HALF_WIDTH, station]
    taken_right = boxes[X, station] + boxes[HALF_WIDTH, station]
    taken_bottom = boxes[Y, station] - boxes[HALF_DEPTH, station]
    taken_top = boxes[Y, station] + boxes[HALF_DEPTH, station]
    count = 0
    for at in range(free_count - 1, -1, -1):
        left, right = free[LEFT, at], free[RIGHT, at]
        bottom, top = free[BOTTOM, at], free[TOP, at]
        # This is the test of `boxes_overlap`, without branches. `axis_gap` would need each free
        # box's centre and half sides, in the search's innermost loop.
        overlaps = (
            (left < taken_right - TOLERANCE)
            & (right > taken_left + TOLERANCE)
            & (bottom < taken_top - TOLERANCE)
            & (top > taken_bottom + TOLERANCE)
        )
        if not overlaps:
            continue
        if count + 4 < pieces.shape[1]:
            count = _add_piece(pieces, count, (left, bottom, taken_left, top), min_side, min_area)
            count = _add_piece(pieces, count, (taken_right, bottom, right, top), min_side, min_area)
            count = _add_piece(
                pieces, count, (left, bottom, right, taken_bottom), min_side, min_area
            )
            count = _add_piece(pieces, count, (left, taken_top, right, top), min_side, min_area)
        # The last free box takes the column of the one that goes.
        free_count -= 1
        copy_box(free, free_count, free, at)
    for piece in range(min(count, free.shape[1] - free_count)):
        if not (
            _is_contained(pieces, piece, pieces, piece + 1, count)
            or _is_contained(pieces, piece, free, 0, free_count)
        ):
            copy_box(pieces, piece, free, free_count)
            free_count += 1
    return free_count
