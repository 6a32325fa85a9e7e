"""Where people pass on a floor whose ways are known."""

import math
from dataclasses import dataclass

import numpy as np

from qapcore.base import SLACK, Array, cell_name, units
from qapcore.geometry import Ground
from qapcore.problem import Plan, Problem, Traffic
from qapcore.search import Layout


@dataclass(frozen=True, eq=False)
class Crowding:
    """Passes per period through each aisle cell of each floor, and the busiest."""

    passes: list[Array]
    peak: float
    cell: tuple[int, int, int]
    spot: str


def crowding(problem: Problem, layout: Layout) -> Crowding | None:
    """None if the plan does not know which way people walk."""
    plan = problem.plan(layout)
    if (problem.wishes and problem.wishes.are_alone) or (
        traffic := plan.traffic(problem.trips(layout))
    ) is None:
        return None
    (cells, passes), grids = _entered(plan.ground, traffic), []
    for number, level in enumerate(plan.ground.levels):
        grid = np.zeros(
            [math.ceil(side / plan.ground.cell * (1 - SLACK)) for side in level.bounds[:1:-1]]
        )
        here = cells[:, 0] == number
        np.add.at(
            grid, tuple(np.clip(cells[here, 1:], 0, np.array(grid.shape) - 1).T), passes[here]
        )
        for name, (top, left, bottom, right) in _standing(problem, plan, number):
            if name not in level.links:
                grid[max(top, 0) : bottom + 1, max(left, 0) : right + 1] = 0
        grids.append(grid)
    number = int(np.argmax([grid.max() for grid in grids]))
    row, column = map(int, np.unravel_index(grids[number].argmax(), grids[number].shape))
    cell = (number, row, column)
    return Crowding(grids, float(grids[number].max()), cell, _spot(problem, plan, cell))


def _entered(ground: Ground, traffic: Traffic) -> tuple[Array, Array]:
    """Each cell that a stretch enters, and its passes. A climb enters only the cell at its end."""
    starts, ends = ground.cells_of(traffic.starts), ground.cells_of(traffic.ends)
    counts = np.where(
        starts[:, 0] == ends[:, 0], np.abs(np.rint(ends) - np.rint(starts)).max(axis=1), 1
    ).astype(int)
    stretch = np.repeat(np.arange(len(counts)), counts)
    still_to_go = (counts.cumsum()[stretch] - 1 - np.arange(len(stretch))) / counts[stretch]
    return np.rint(ends[stretch] - still_to_go[:, None] * (ends - starts)[stretch]).astype(
        int
    ), traffic.passes[stretch]


def _standing(problem: Problem, plan: Plan, number: int) -> list[tuple[str, list[int]]]:
    """The marks and stations of one level, each with the top, left, bottom and right of the cells that it covers."""
    named = [
        (name, rect) for name, rects in plan.ground.levels[number].marks.items() for rect in rects
    ]
    named += [
        (problem.stations[i], rect) for i, (level, rect) in plan.outside_rooms() if level == number
    ]
    corners = np.array(
        [(number, x, y + tall, number, x + wide, y) for _, (x, y, wide, tall) in named]
    )
    edges = plan.ground.cells_of(corners.reshape(-1, 3))[:, 1:].reshape(-1, 4)
    covered = np.hstack([np.ceil(edges[:, :2]), np.floor(edges[:, 2:])]).astype(int).tolist()
    return [(name, box) for (name, _), box in zip(named, covered, strict=True)]


def _spot(problem: Problem, plan: Plan, cell: tuple[int, int, int]) -> str:
    (number, row, column), levels = cell, plan.ground.levels
    gaps = (
        (max(top - row, row - bottom, 0) + max(left - column, column - right, 0), name)
        for name, (top, left, bottom, right) in _standing(problem, plan, number)
    )
    nearest = min(gaps, key=lambda gap: gap[0], default=(0, "the wall"))[1]
    alone = {
        room.name: problem.stations[i] for room in plan.rooms if not room.shared for i in room.holds
    }
    floor = f"{levels[number].name}, " if len(levels) > 1 else ""
    origin, beside = levels[number].origin, f"beside {alone.get(nearest, nearest)}"
    return (
        f"{beside} ({floor}cell {cell_name(row + origin[0], column + origin[1])})"
        if origin
        else beside
    )


def verdict(before: Crowding | None, after: Crowding, per_period: str) -> str:
    new = f"{units.rounded(after.peak)} passes {per_period}, {after.spot}"
    if before is None:
        return f"The busiest spot has {new}."
    old = f"Before the moves it has {units.rounded(before.peak)}, {before.spot}."
    if after.peak > before.peak * (1 + SLACK):
        return f"The new layout makes the peak worse: its busiest spot has {new}. {old}"
    change = "gets quieter" if after.peak < before.peak * (1 - SLACK) else "is as busy as before"
    return f"The busiest spot {change}: {new}. {old}"
