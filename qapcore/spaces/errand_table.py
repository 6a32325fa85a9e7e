"""A problem's errands, converted to the arrays that the kernels of every space take."""

import numpy as np

from qapcore.base import Array
from qapcore.project import Errands
from qapcore.search.kernels.errands import COPY_COUNT, ErrandTable


def errand_table(errands: Errands | None, cost_per_distance: float) -> ErrandTable:
    """Return the errands as a table for `errand_length`. None gives a table without rows."""
    if errands is None:
        return ErrandTable(np.zeros((0, 6), np.uint32), np.zeros((0, 2), np.uint32), np.zeros(0))
    # Each point's first copy and number of copies. The last row has none, and stands for NOWHERE.
    spans = np.column_stack([errands.points, np.append(np.diff(errands.points), 0)])
    rows = np.column_stack(
        [spans[errands.head], spans[errands.tail], errands.start[:-1], errands.start[1:]]
    )
    stops = np.column_stack([errands.points[errands.first], errands.copies])
    return ErrandTable(
        errands=rows.astype(np.uint32),
        stops=stops.astype(np.uint32),
        trips=errands.trips * float(cost_per_distance),
    )


def errand_workspace(table: ErrandTable) -> Array:
    """Return the working space that `errand_length` needs. Each thread needs a separate one."""
    return np.zeros((2, table.stops[:, COPY_COUNT].max(initial=1)))
