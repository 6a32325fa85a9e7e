"""What a click on a traced wall, or in a gap between walls, means. Lengths are in metres."""

from dataclasses import replace

import numpy as np
import shapely

from qapcore.base import Array
from qapcore.errors import InputError
from qapcore.geometry import WALL
from qapcore.geometry.traced.lines import along_and_left, directions, grown, lengths, turned
from qapcore.geometry.traced.nearby import clipped
from qapcore.tracing.cells import DOOR_SAFE_CELL, DOOR_WIDTH, MIN_WALL_LENGTH, CellGrid
from qapcore.tracing.choices import Choices, WallEdit
from qapcore.tracing.dots import dotted
from qapcore.tracing.trace import Traced

NEW_DOOR_WIDTH = 1.0
# How far a new door cuts to each side, so that it goes through a thick wall.
NEW_DOOR_REACH = 0.55
# The widest gap that a click closes.
MAX_GAP = 5.0
# The spacing of the points from which a curved wall's direction is found.
CURVE_STEP = 0.04
# A wall is on the other side of a point if it lies within so many degrees of straight across.
OPPOSITE_ANGLE = 60


def wall_edit(line: Array, metres: float, reach: float | None = None) -> WallEdit:
    """Return the edit that adds a wall along a line, or with a `reach` removes the walls there.

    `line` and `reach` are in metres. `metres` is the length of one of the drawing's units.
    """
    start, end = map(tuple, (line / metres).tolist())
    return WallEdit(start, end, None if reach is None else reach / metres)


def choices_after_click(traced: Traced, point: Array, slack: float) -> Choices:
    """Return the choices after a click at `point`: a wall gets a door, and a gap gets a wall.

    A click on a short earlier edit takes that edit back. `slack` is how far a click may miss.
    Raises InputError if the click is neither on a wall nor in a gap.
    """
    choices = traced.walls.choices
    clicked = _edit_at(point, choices, traced.walls.metres, slack)
    if clicked:
        edits = tuple(edit for edit in choices.wall_edits if edit is not clicked)
    else:
        edits = (*choices.wall_edits, _new_edit(traced, point, slack))
    return replace(choices, wall_edits=edits)


def _edit_at(point: Array, choices: Choices, metres: float, slack: float) -> WallEdit | None:
    """Return the latest edit within `slack` of a point that is no longer than MAX_GAP, or None."""
    for edit in reversed(choices.wall_edits):
        line = np.array([[edit.start, edit.end]]) * metres
        if lengths(line)[0] <= MAX_GAP and _sideways_distances(line, point)[0] <= slack:
            return edit
    return None


def _new_edit(traced: Traced, point: Array, slack: float) -> WallEdit:
    """Return a door for the wall at a point, or a wall for the gap there, or raise InputError."""
    metres = traced.walls.metres
    nearby = clipped(traced.walls.lines, grown(np.tile(point, 2), MAX_GAP))
    if len(nearby):
        cells = traced.floor.cells[::-1]
        grid = CellGrid(np.array(traced.survey.corner), traced.survey.cell, cells.shape)
        is_hit = (_sideways_distances(nearby, point) <= slack) & (lengths(nearby) > MIN_WALL_LENGTH)
        if is_hit.any() or cells[grid.cells_at(point[None])][0] == WALL:
            return wall_edit(_new_doorway(nearby, point, grid.cell), metres, NEW_DOOR_REACH)
        new_wall = _line_across_gap(nearby, point)
        if new_wall is not None:
            return wall_edit(new_wall, metres)
    raise InputError("Click on a wall to open it, or in a gap between two walls to close it.")


def _sideways_distances(lines: Array, point: Array) -> Array:
    """Return how far a point lies to the side of each line; infinity if it lies beyond an end."""
    along, left = along_and_left(point[None, None], lines)
    is_beside = (along[:, 0] >= 0) & (along[:, 0] <= lengths(lines))
    return np.where(is_beside, np.abs(left[:, 0]), np.inf)


def _new_doorway(walls: Array, point: Array, cell: float) -> Array:
    """Return a line centred on a point, along the wall there, and wide enough for cells of `cell`.

    It follows the nearest long line. A curved wall has none, so there it follows the principal
    axis of the nearest points on the walls.
    """
    is_long = lengths(walls) > MIN_WALL_LENGTH
    distances = np.where(is_long, _sideways_distances(walls, point), np.inf)
    if distances.min() < NEW_DOOR_REACH:
        direction = directions(walls)[distances.argmin()]
    else:
        dots, _ = dotted(walls, CURVE_STEP)
        count = round(4 * NEW_DOOR_WIDTH / CURVE_STEP)
        nearest = dots[np.argsort(np.hypot(*(dots - point).T))[:count]]
        _, _, principal_axes = np.linalg.svd(nearest - nearest.mean(axis=0), full_matrices=False)
        direction = principal_axes[0]
    width = max(NEW_DOOR_WIDTH, cell * DOOR_WIDTH / DOOR_SAFE_CELL)
    return np.asarray(point + direction * width * np.array([[-0.5], [0.5]]))


def _line_across_gap(lines: Array, point: Array) -> Array | None:
    """Return the shortest line from the wall nearest to a point to a wall on its other side.

    Returns None if there is no such wall within MAX_GAP.
    """
    walls = shapely.multilinestrings(lines)
    nearest = shapely.get_coordinates(shapely.shortest_line(shapely.Point(point), walls))[1]
    onward = directions(np.array([[nearest, point]]))[0] * 2 * MAX_GAP
    fan_tips = [point + turned(onward, angle) for angle in (-OPPOSITE_ANGLE, 0, OPPOSITE_ANGLE)]
    other_side = shapely.Polygon([point, *fan_tips])
    gap = shapely.shortest_line(shapely.Point(nearest), walls.intersection(other_side))
    if gap is None or not 0 < gap.length <= MAX_GAP:
        return None
    return np.asarray(shapely.get_coordinates(gap))
