"""What obstacles leave of a floor. A box is x0, y0, x1, y1."""

import numpy as np

from qapcore.base import Array


def without(free: Array, box: Array, narrowest: float, slack: float) -> Array:
    """The largest free boxes once one more is taken: of each that it cuts, what lies on its four sides."""
    is_cut = ((free[:, :2] < box[2:] - slack) & (free[:, 2:] > box[:2] + slack)).all(axis=1)
    pieces = np.repeat(free[None, is_cut], 4, axis=0)
    for side in range(4):
        pieces[side, :, side] = box[side - 2]
    pieces = pieces.reshape(-1, 4)
    pieces = pieces[(pieces[:, 2:] - pieces[:, :2]).min(axis=1) >= max(narrowest - slack, slack)]
    everything = np.vstack([pieces, free[~is_cut]])
    lies_in = (
        (everything[:, :2] <= pieces[:, None, :2]) & (everything[:, 2:] >= pieces[:, None, 2:])
    ).all(axis=2)
    # Of two that are equal, the first stays.
    among = lies_in[:, : len(pieces)]
    among &= ~np.triu(among.T)
    return np.vstack([free[~is_cut], pieces[~lies_in.any(axis=1)]])


def free_rectangles(floor: Array, taken: Array, narrowest: float, slack: float) -> Array:
    """Every free box that cannot be made larger, and is at least so wide and deep. They overlap each other."""
    free = np.array([floor], dtype=float)
    for box in taken[(taken[:, 2:] > taken[:, :2]).all(axis=1)]:
        free = without(free, box, narrowest, slack)
    return free
