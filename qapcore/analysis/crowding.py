"""Count how often people pass each cell of a floor, and find the busiest spot."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array, cell_name, units
from qapcore.geometry import Ground
from qapcore.problem import Plan, Problem, WalkedWays
from qapcore.search import Layout


@dataclass(frozen=True, eq=False)
class Crowding:
    """How often people pass each aisle cell in one layout.

    `passes` has a grid of rows × columns for each level, in passes per period.
    `peak` is the passes through the busiest cell.
    `cell` is the level, row and column of the busiest cell.
    `spot` says where that cell is, such as "beside Lathe".
    """

    passes: list[Array]
    peak: float
    cell: tuple[int, int, int]
    spot: str


class _Landmark(NamedTuple):
    """A station or a mark on the floor, with the first and last rows and columns that it covers."""

    name: str
    top: int
    left: int
    bottom: int
    right: int

    def cells_from(self, row: int, column: int) -> int:
        """Return the rows plus the columns that lie between a cell and this landmark."""
        rows = max(self.top - row, row - self.bottom, 0)
        columns = max(self.left - column, column - self.right, 0)
        return rows + columns


def crowding(problem: Problem, layout: Layout) -> Crowding | None:
    """Count the passes through each cell in a layout, and find the busiest cell.

    Returns None if the problem has only wishes, or if its plan does not know which way people walk.
    """
    plan = problem.plan(layout)
    if problem.wishes and problem.wishes.are_alone:
        return None
    traffic = plan.traffic(problem.trips(layout))
    if traffic is None:
        return None
    cells, passes = _entered_cells(plan.ground, traffic)
    grids = []
    for level in range(len(plan.ground.levels)):
        on_level = cells[:, 0] == level
        grids.append(_grid_of_passes(problem, plan, level, cells[on_level, 1:], passes[on_level]))
    busiest_level = int(np.argmax([grid.max() for grid in grids]))
    grid = grids[busiest_level]
    row, column = np.unravel_index(grid.argmax(), grid.shape)
    cell = (busiest_level, int(row), int(column))
    return Crowding(grids, float(grid.max()), cell, _describe_cell(problem, plan, cell))


def _entered_cells(ground: Ground, traffic: WalkedWays) -> tuple[Array, Array]:
    """Return the cells that the traffic's straight stretches enter, and the passes into each.

    A cell is a row of (level, row, column), and is listed once for each stretch that enters it.
    A climb to another level enters only the cell at its end.
    """
    starts = ground.cells_of(traffic.starts)
    ends = ground.cells_of(traffic.ends)
    is_flat = starts[:, 0] == ends[:, 0]
    lengths = np.abs(np.rint(ends) - np.rint(starts)).max(axis=1)
    cell_counts = np.where(is_flat, lengths, 1).astype(int)
    # From here on the arrays have an item for each cell that is entered.
    stretch = np.repeat(np.arange(len(cell_counts)), cell_counts)
    cells_to_go = cell_counts.cumsum()[stretch] - 1 - np.arange(len(stretch))
    share_to_go = cells_to_go / cell_counts[stretch]
    positions = ends[stretch] - share_to_go[:, None] * (ends - starts)[stretch]
    return np.rint(positions).astype(int), traffic.passes[stretch]


def _grid_of_passes(problem: Problem, plan: Plan, level: int, cells: Array, passes: Array) -> Array:
    """Add up the `passes` into the (row, column) `cells` of one level, as a grid.

    Cells under a station or a mark count as zero, unless that is a link between levels.
    """
    floor = plan.ground.levels[level]
    _, _, width, height = floor.bounds
    grid = np.zeros([math.ceil(side / plan.ground.cell * (1 - SLACK)) for side in (height, width)])
    rows, columns = np.clip(cells, 0, np.array(grid.shape) - 1).T
    np.add.at(grid, (rows, columns), passes)
    for name, top, left, bottom, right in _landmarks(problem, plan, level):
        if name not in floor.links:
            grid[max(top, 0) : bottom + 1, max(left, 0) : right + 1] = 0
    return grid


def _landmarks(problem: Problem, plan: Plan, level: int) -> list[_Landmark]:
    """Return a landmark for each rectangle of a level's marks, and of stations outside rooms."""
    named_rects = []
    for name, rects in plan.ground.levels[level].marks.items():
        named_rects += [(name, rect) for rect in rects]
    for station, footprint in plan.outside_rooms():
        if footprint.level == level:
            named_rects.append((problem.stations[station], footprint.rect))
    # Each rectangle gives two points: its top left corner, and its bottom right one.
    corners = np.array(
        [(level, x, y + height, level, x + width, y) for _, (x, y, width, height) in named_rects]
    )
    edges = plan.ground.cells_of(corners.reshape(-1, 3))[:, 1:].reshape(-1, 4)
    boxes = np.hstack([np.ceil(edges[:, :2]), np.floor(edges[:, 2:])]).astype(int).tolist()
    return [_Landmark(name, *box) for (name, _), box in zip(named_rects, boxes, strict=True)]


def _describe_cell(problem: Problem, plan: Plan, cell: tuple[int, int, int]) -> str:
    """Return where a (level, row, column) cell is, such as "beside Lathe (cell C4)".

    A room that one station has to itself goes by that station's name. The cell's name is given
    only on a level that has an origin in a sheet.
    """
    level, row, column = cell
    landmarks = _landmarks(problem, plan, level)
    name = "the wall"
    if landmarks:
        name = min(landmarks, key=lambda landmark: landmark.cells_from(row, column)).name
    occupants = {}
    for room in plan.rooms:
        if room.holds and not room.shared:
            occupants[room.name] = problem.stations[room.holds[-1]]
    beside = f"beside {occupants.get(name, name)}"

    floor = plan.ground.levels[level]
    if not floor.origin:
        return beside
    address = f"cell {cell_name(row + floor.origin[0], column + floor.origin[1])}"
    if len(plan.ground.levels) > 1:
        address = f"{floor.name}, {address}"
    return f"{beside} ({address})"


def verdict(before: Crowding | None, after: Crowding, per_period: str) -> str:
    """Return sentences that compare the busiest spots before and after the moves.

    `before` is None without a current layout. `per_period` is such as "per week".
    """
    new = f"{units.rounded(after.peak)} passes {per_period}, {after.spot}"
    if before is None:
        return f"The busiest spot has {new}."
    old = f"Before the moves it has {units.rounded(before.peak)}, {before.spot}."
    if after.peak > before.peak * (1 + SLACK):
        return f"The new layout makes the peak worse: its busiest spot has {new}. {old}"
    change = "gets quieter" if after.peak < before.peak * (1 - SLACK) else "is as busy as before"
    return f"The busiest spot {change}: {new}. {old}"
