"""Ready arrangements of rows in a rectangular room."""

import math
from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum

from qapcore.base import limits, units
from qapcore.changes.floor_edits import floor_unit
from qapcore.errors import InputError
from qapcore.geometry import Facing, Row
from qapcore.project import Project

USUAL_DEPTH_METRES = 2.0  # of a row, if no station has a depth
LEAST_AISLE_METRES = 1.2
# The share of the room's length that an island leaves free at each end.
ISLAND_END_SHARE = 0.2
# What each direction becomes when X and Y are exchanged.
_MIRRORED = {
    Facing.NORTH: Facing.EAST,
    Facing.EAST: Facing.NORTH,
    Facing.SOUTH: Facing.WEST,
    Facing.WEST: Facing.SOUTH,
}


class Arrangement(StrEnum):
    """The ready arrangements. The values label the choice on the page."""

    WALLS = "Along the walls"
    ISLAND = "Walls and an island"
    FACING = "Facing rows"


def from_metres(project: Project, metres: float) -> float:
    """Return a round figure of about this length, in the project's unit."""
    return float(f"{metres * units.factor('m', floor_unit(project)):.2g}")


def arranged(project: Project, arrangement: Arrangement, width: float, depth: float) -> list[Row]:
    """Return the rows of an arrangement, in a room of this size.

    They run along the room's longer side, and are as deep as the deepest station if the room
    allows. Raises InputError if the room is too narrow for any rows.
    """
    short, long = sorted((width, depth))
    aisle = from_metres(project, LEAST_AISLE_METRES)
    aisles = 2 if arrangement == Arrangement.ISLAND else 1
    depths = [station.depth for station in project.stations if station.depth]
    wanted = max(depths, default=from_metres(project, USUAL_DEPTH_METRES))
    row_depth = min(wanted, math.floor(10 * (short / aisles - aisle) / 2) / 10)
    if row_depth <= 0:
        raise InputError(
            f"A room that is {units.number(short)} {floor_unit(project)} across "
            "has no space for that."
        )
    rows = list(_along_x(arrangement, long, short, row_depth, aisle))
    sides = {"low": "south", "high": "north", "start": "west", "end": "east"}
    if depth > width:
        rows = [replace(row, x=row.y, y=row.x, faces=_MIRRORED[row.faces]) for row in rows]
        sides = {"low": "west", "high": "east", "start": "south", "end": "north"}
    return [replace(row, name=row.name.format(**sides).capitalize()) for row in rows]


def _along_x(
    arrangement: Arrangement, width: float, depth: float, row_depth: float, aisle: float
) -> Iterator[Row]:
    """Yield the rows for a room that is at least as wide as it is deep.

    Their names say "{low}" and "{high}" for its long sides, and "{start}" and "{end}" for the
    short ones.
    """
    yield Row("{low} wall", 0, 0, width, row_depth, Facing.NORTH)
    yield Row("{high} wall", 0, depth - row_depth, width, row_depth, Facing.SOUTH)
    if arrangement == Arrangement.WALLS:
        length = depth - 2 * row_depth - 2 * aisle
        if length > 0 and width >= 2 * row_depth + aisle:
            y = row_depth + aisle
            yield Row("{start} wall", 0, y, length, row_depth, Facing.EAST)
            yield Row("{end} wall", width - row_depth, y, length, row_depth, Facing.WEST)
        return
    islands = 1
    free_end = ISLAND_END_SHARE * width
    if arrangement == Arrangement.FACING:
        fitting = math.floor((depth + 1e-9) / (2 * row_depth + aisle)) - 1
        islands = min(fitting, limits.ROWS_ON_FLOOR // 2 - 1)
        free_end = min(1.5 * aisle, free_end)
    length = width - 2 * free_end
    for number in range(1, islands + 1):
        # An island is two rows that stand back to back.
        backs = round(depth * number / (islands + 1), 1)
        name = f"Island {number}" if islands > 1 else "Island"
        yield Row(f"{name} {{low}}", free_end, backs - row_depth, length, row_depth, Facing.SOUTH)
        yield Row(f"{name} {{high}}", free_end, backs, length, row_depth, Facing.NORTH)
