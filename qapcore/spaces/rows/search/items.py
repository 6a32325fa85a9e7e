"""The sizes of the items, which are the banks and single stations that a search moves as one."""

import numpy as np

from qapcore.base import Array
from qapcore.spaces.rows.model import RowsModel


def first_stations(space: RowsModel) -> list[int]:
    """List the first station of each item. The others in a bank are copies of it."""
    return [item[0] for item in space.items]


def item_widths(space: RowsModel) -> Array:
    """Return each item's length along a row, with the gaps inside a bank."""
    return np.array([space.geometry.length_of(item) for item in space.items])


def item_clearances(space: RowsModel) -> Array:
    """Return the gap that each item needs to its neighbours."""
    return space.geometry.clearance[first_stations(space)]
