"""The largest free boxes of a floor, as in `floor/free.py`. Each is a column: x0, y0, x1, y1."""

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.jit import helper
from qapcore.spaces.hall.kernels.boxes import HAIR, HALF_DEPTH, HALF_WIDTH, X, Y, copy_box


@helper
def _is_held(pieces: Array, own: int, others: Array, start: int, end: int) -> bool:
    x, y, right, top = pieces[0, own], pieces[1, own], pieces[2, own], pieces[3, own]
    # An unsigned index needs no check for counting from the end.
    for at in range(np.uint64(start), np.uint64(end)):
        if (
            (others[0, at] <= x)
            & (others[1, at] <= y)
            & (others[2, at] >= right)
            & (others[3, at] >= top)
        ):
            return True
    return False


@helper
def _add(
    pieces: Array,
    count: int,
    box: tuple[float, float, float, float],
    narrowest: float,
    smallest: float,
) -> int:
    pieces[0, count], pieces[1, count], pieces[2, count], pieces[3, count] = box
    width, depth = box[2] - box[0] + HAIR, box[3] - box[1] + HAIR
    return count + ((width >= narrowest) & (depth >= narrowest) & (width * depth >= smallest))


@helper
def take(
    free: Array,
    count: int,
    pieces: Array,
    now: Array,
    station: int,
    narrowest: float,
    smallest: float,
) -> int:
    """Returns how many boxes are left without the station's. What is too small, or finds no column, is dropped."""
    x, right = (
        now[X, station] - now[HALF_WIDTH, station],
        now[X, station] + now[HALF_WIDTH, station],
    )
    y, top = now[Y, station] - now[HALF_DEPTH, station], now[Y, station] + now[HALF_DEPTH, station]
    cut = 0
    for at in range(count - 1, -1, -1):
        left_edge, low_edge, right_edge, top_edge = (
            free[0, at],
            free[1, at],
            free[2, at],
            free[3, at],
        )
        if not (
            (left_edge < right - HAIR)
            & (right_edge > x + HAIR)
            & (low_edge < top - HAIR)
            & (top_edge > y + HAIR)
        ):
            continue
        if cut + 4 < pieces.shape[1]:
            cut = _add(pieces, cut, (left_edge, low_edge, x, top_edge), narrowest, smallest)
            cut = _add(pieces, cut, (right, low_edge, right_edge, top_edge), narrowest, smallest)
            cut = _add(pieces, cut, (left_edge, low_edge, right_edge, y), narrowest, smallest)
            cut = _add(pieces, cut, (left_edge, top, right_edge, top_edge), narrowest, smallest)
        count -= 1
        copy_box(free, count, free, at)
    for own in range(min(cut, free.shape[1] - count)):
        if not (
            _is_held(pieces, own, pieces, own + 1, cut) or _is_held(pieces, own, free, 0, count)
        ):
            copy_box(pieces, own, free, count)
            count += 1
    return count
