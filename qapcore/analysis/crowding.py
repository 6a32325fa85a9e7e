"""Where people pass on a drawn floor."""

from typing import NamedTuple

import numpy as np

from qapcore.analysis.savings import location_trips
from qapcore.base import SLACK, Array, cell_name, units
from qapcore.floor import AISLE, cells_by_mark, walks
from qapcore.models import Problem
from qapcore.project import Project
from qapcore.search import Layout


class Traffic(NamedTuple):
    """Each step in use: its two cells as (floor, row, column), its length, and its passes per period."""

    starts: Array
    ends: Array
    lengths: Array
    passes: Array


class Crowding(NamedTuple):
    """Passes per period through each aisle cell of each floor, and the busiest."""

    passes: list[Array]
    peak: float
    cell: tuple[int, int, int]
    spot: str


def traffic(project: Project, problem: Problem, layout: Layout) -> Traffic:
    return Traffic(
        *walks(project.floors, project.settings.measures).traffic(problem.locations, location_trips(problem, layout))
    )


def crowding(project: Project, problem: Problem, layout: Layout) -> Crowding:
    steps, grids = traffic(project, problem, layout), []
    for number, floor in enumerate(project.floors):
        here = steps.ends[:, 0] == number
        grid = np.zeros(floor.cells.shape)
        np.add.at(grid, tuple(steps.ends[here, 1:].T), steps.passes[here])
        links = [at + 1 for at, mark in enumerate(floor.marks) if mark in floor.links]
        grids.append(grid * np.isin(floor.cells, [AISLE, *links]))
    number = int(np.argmax([grid.max() for grid in grids]))
    row, column = map(int, np.unravel_index(grids[number].argmax(), grids[number].shape))
    cell = (number, row, column)
    return Crowding(grids, float(grids[number].max()), cell, _spot(project, problem, layout, cell))


def _spot(project: Project, problem: Problem, layout: Layout, cell: tuple[int, int, int]) -> str:
    floor = project.floors[cell[0]]
    gaps = {mark: np.abs(cells - cell[1:]).sum(axis=1).min() for mark, cells in cells_by_mark(floor).items()}
    nearest = min(gaps, key=gaps.__getitem__, default="the wall")
    standing = {problem.locations[k]: name for name, own in zip(problem.stations, layout, strict=True) for k in own}
    name = nearest if problem.shares else standing.get(nearest, nearest)
    address = cell_name(cell[1] + floor.origin[0], cell[2] + floor.origin[1])
    return f"beside {name} ({f'{floor.name}, ' * (len(project.floors) > 1)}cell {address})"


def verdict(before: Crowding | None, after: Crowding, per_period: str) -> str:
    new = f"{units.rounded(after.peak)} passes {per_period}, {after.spot}"
    if before is None:
        return f"The busiest spot has {new}."
    old = f"Today's has {units.rounded(before.peak)}, {before.spot}."
    if after.peak > before.peak * (1 + SLACK):
        return f"The new layout makes the peak worse: its busiest spot has {new}. {old}"
    change = "gets quieter" if after.peak < before.peak * (1 - SLACK) else "is as busy as before"
    return f"The busiest spot {change}: {new}. {old}"
