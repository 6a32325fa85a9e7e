"""The ground that rows are drawn on, and the walks over its cells that show crowding."""

import math
from dataclasses import replace

import numpy as np

from qapcore.base import Array
from qapcore.geometry import (
    WALL,
    Floor,
    Ground,
    Level,
    MeasureFrom,
    Measures,
    Rect,
    RowsFloor,
    walks,
)
from qapcore.problem.plan import WalkedWays
from qapcore.spaces.rows.geometry import RowGeometry

# These are shares of the floor's longer side.
MAX_CELL_SHARE = 1 / 40
MARGIN_SHARE = 1 / 19  # the margin holds the rows' names
WALL_THICKNESS_SHARE = 1 / 200
# The most cells along that side.
MAX_CELLS_ALONG = 160

# A walk over cells may differ from the true walk by this share of it plus so many cells. One that
# differs by more has missed an aisle, or has gone through a row.
MAX_DETOUR_SHARE = 0.1
MAX_DETOUR_CELLS = 6


def ground_of(geometry: RowGeometry, drawing: Ground | None) -> Ground:
    """Return the ground under the rows.

    That is the `drawing` without its marks, if there is one. Otherwise it is a floor of whole cells
    that holds the rows and a margin, with the room's outer walls.
    """
    if drawing:
        level = replace(drawing.levels[0], marks={}, links=frozenset(), outlines=None)
        return drawing._replace(levels=[level])
    floor = geometry.floor
    x, y, width, height = floor.extent
    longer_side = max(width, height)
    cell = _cell_size(longer_side, float(np.median(geometry.width)))
    margin = math.ceil(MARGIN_SHARE * longer_side / cell) * cell

    def with_margins(side: float) -> float:
        return math.ceil(side / cell - 1e-6) * cell + 2 * margin

    bounds = Rect(x - margin, y - margin, with_margins(width), with_margins(height))
    walls = floor.outer_walls(WALL_THICKNESS_SHARE * longer_side)
    return Ground([Level("Floor", bounds, walls=walls, origin=None, inside=floor.room)], cell=cell)


def _cell_size(longer_side: float, median_width: float) -> float:
    """Return the side of a cell, which is 1, 2 or 5 times a power of ten.

    A cell is no wider than the median station, unless that would make too many cells.
    """
    # Rounding down divides a size by at most 2.5.
    smallest = longer_side / MAX_CELLS_ALONG * 2.5
    wanted = max(min(MAX_CELL_SHARE * longer_side, median_width), smallest)
    power = 10.0 ** math.floor(math.log10(wanted))
    return max(digit * power for digit in (1, 2, 5) if digit * power <= wanted * 1.001)


def traffic_over_cells(
    ground: Ground, geometry: RowGeometry, fronts: Array, flow: Array, true_walks: Array
) -> WalkedWays | None:
    """Lay the trips between some fronts along the shortest walks over the ground's cells.

    `fronts` are points of the aisles, and `flow` and `true_walks` are front × front. Returns None
    if the cells are too coarse, so that the walks over them differ from the true ones.
    """
    cells = _obstacle_cells(ground, geometry.floor)
    front_cells = _cells_behind(ground, geometry.floor, fronts)
    front_cells = np.clip(front_cells, 0, np.subtract(cells.shape, 1))
    # Each of these cells becomes a location, which several fronts may share.
    location_cells, location_of = np.unique(front_cells, axis=0, return_inverse=True)
    count = len(location_cells)
    cells[location_cells[:, 0], location_cells[:, 1]] = np.arange(1, count + 1)
    names = tuple(map(str, range(count)))
    front_pairs = np.ix_(location_of.ravel(), location_of.ravel())

    measures = Measures(geometry.aisles.metric, ground.cell, None, 1.0, MeasureFrom.EDGE)
    cell_walks = walks((Floor("Floor", cells, names),), measures)
    lengths = cell_walks.distance[front_pairs]
    allowance = MAX_DETOUR_CELLS * ground.cell
    if not np.allclose(lengths, true_walks, rtol=MAX_DETOUR_SHARE, atol=allowance):
        return None

    trips = np.zeros((count, count))
    np.add.at(trips, front_pairs, flow)
    np.fill_diagonal(trips, 0)
    starts, ends, step_lengths, passes = cell_walks.traffic(names, trips)
    return WalkedWays(ground.points_of(starts), ground.points_of(ends), step_lengths, passes)


def _cells_behind(ground: Ground, floor: RowsFloor, fronts: Array) -> Array:
    """Return the row and column of the cell just behind each front. It may lie off the ground."""
    # A front's probe lies a little way into its row.
    points, probes = fronts[:, :2], fronts[:, 2:]
    to_probe = probes - points
    inward = np.where(np.abs(to_probe) > floor.tolerance, np.sign(to_probe), 0)
    behind = points + 0.499 * ground.cell * inward
    levels = np.zeros(len(fronts))
    cells = ground.cells_of(np.column_stack([levels, behind]))
    return np.rint(cells[:, 1:]).astype(int)


def _obstacle_cells(ground: Ground, floor: RowsFloor) -> Array:
    """Return the ground's grid of cells, with 0 for a free cell and WALL for the others.

    A cell is a wall if its middle lies in a row, in a wall, or outside the room.
    """
    bounds = ground.levels[0].bounds
    row_count = round(bounds.height / ground.cell)
    column_count = round(bounds.width / ground.cell)
    # `points_of` turns a level, a row and a column into a level, an x and a y.
    x = ground.points_of(np.outer(range(column_count), (0, 0, 1)))[:, 1]
    y = ground.points_of(np.outer(range(row_count), (0, 1, 0)))[:, 2]

    def cells_in(rect: Rect) -> tuple[Array, ...]:
        in_rows = (y >= rect.y) & (y <= rect.y + rect.height)
        in_columns = (x >= rect.x) & (x <= rect.x + rect.width)
        return np.ix_(in_rows, in_columns)

    cells = np.full((row_count, column_count), WALL, dtype=np.int16)
    cells[cells_in(floor.room or bounds)] = 0
    for row in floor.rows:
        cells[cells_in(row.rect)] = WALL
    for wall in floor.walls:
        cells[cells_in(wall)] = WALL
    return cells
