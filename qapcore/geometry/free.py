"""The floor that obstacles leave free, as maximal boxes. A box is x0, y0, x1, y1."""

import numpy as np

from qapcore.base import Array
from qapcore.geometry.rectangles import boxes_overlap, opposite_side, shorter_sides


def free_rectangles(floor: Array, taken: Array, narrowest: float, slack: float) -> Array:
    """Return every free box on the floor that cannot be made larger. They may overlap each other.

    `floor` is a box, and `taken` are the obstacles' boxes, of which empty ones are ignored. Pieces
    with a side shorter than `narrowest` are left out. `slack` is the tolerance for lengths.
    """
    free = np.array([floor], dtype=float)
    has_area = (taken[:, 2:] > taken[:, :2]).all(axis=1)
    for box in taken[has_area]:
        free = free_boxes_without(free, box, narrowest, slack)
    return free


def free_boxes_without(free: Array, box: Array, narrowest: float, slack: float) -> Array:
    """Return the maximal free boxes that remain of `free` once `box` is taken.

    Each free box that `box` cuts gives way to its parts on the four sides of `box`. Parts with a
    side shorter than `narrowest` are left out. `slack` is the tolerance for lengths.
    """
    is_cut = boxes_overlap(free, box, slack)
    uncut = free[~is_cut]
    pieces = np.repeat(free[None, is_cut], 4, axis=0)
    for side in range(4):
        pieces[side, :, side] = box[opposite_side(side)]
    pieces = pieces.reshape(-1, 4)
    pieces = pieces[shorter_sides(pieces) >= max(narrowest - slack, slack)]
    return np.vstack([uncut, pieces[_is_maximal(pieces, uncut)]])


def _is_maximal(pieces: Array, others: Array) -> Array:
    """Say for each piece whether it lies within no other piece, and within none of `others`.

    Of equal pieces, the first counts as maximal.
    """
    candidates = np.vstack([pieces, others])
    starts_inside = candidates[:, :2] <= pieces[:, None, :2]
    ends_inside = candidates[:, 2:] >= pieces[:, None, 2:]
    lies_in = np.asarray((starts_inside & ends_inside).all(axis=2))  # piece × candidate
    # This view clears the entries for a piece itself, and for later pieces that equal it.
    among_pieces = lies_in[:, : len(pieces)]
    among_pieces &= ~np.triu(among_pieces.T)
    return np.asarray(~lies_in.any(axis=1))
