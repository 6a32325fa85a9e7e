"""What is inside a building whose doors are open."""

import numpy as np

from qapcore.base import Array

# In metres: the widest opening that is still a gate, and no open side.
WIDEST_GATE = 6.0


def indoors(is_wall: Array, cell: float) -> Array:
    """The free cells that a square wider than any gate cannot cover from outside. All, if the walls enclose none."""
    from scipy import ndimage

    side = 2 * round(min(WIDEST_GATE / cell, min(is_wall.shape) * 0.8) / 2) + 1
    pieces, _ = ndimage.label(~ndimage.maximum_filter(np.pad(is_wall, side), side))
    inside = (
        ~ndimage.maximum_filter(pieces == pieces[0, 0], side)[side:-side, side:-side] & ~is_wall
    )
    return np.asarray(inside if inside.sum() > (~is_wall).sum() / 10 else ~is_wall)
