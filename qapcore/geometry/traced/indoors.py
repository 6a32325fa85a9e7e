"""Telling the inside of a building from the outside, although its doors are open."""

import numpy as np

from qapcore.base import Array

# In metres. A wider opening is an open side of the building, and no longer a gate.
WIDEST_GATE = 6.0
# On a small floor, a gate is at most this share of the shorter side.
MAX_GATE_SHARE = 0.8


def indoors(is_wall: Array, cell: float) -> Array:
    """Return a mask of the free cells inside the building. `cell` is a cell's side in metres.

    A cell is outside if a square that is wider than any gate can slide onto it from beyond the
    walls. If that leaves no more than a tenth of the free cells, the walls enclose no building,
    and all free cells count as inside.

    `is_wall` is a mask of the floor's cells, and the result has the same shape.
    """
    from scipy import ndimage

    gate_cells = min(WIDEST_GATE / cell, min(is_wall.shape) * MAX_GATE_SHARE)
    side = 2 * round(gate_cells / 2) + 1
    square_fits = ~ndimage.maximum_filter(np.pad(is_wall, side), side)
    regions, _ = ndimage.label(square_fits)
    is_outside = ndimage.maximum_filter(regions == regions[0, 0], side)[side:-side, side:-side]
    is_free = ~is_wall
    is_inside = is_free & ~is_outside
    return np.asarray(is_inside if is_inside.sum() > is_free.sum() / 10 else is_free)
