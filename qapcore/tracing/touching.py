"""What a click on a traced wall, or in a gap, means. Lengths are in metres."""

from dataclasses import replace

import numpy as np
import shapely

from qapcore.base import Array
from qapcore.errors import InputError
from qapcore.geometry.traced.lines import along_and_left, directions, grown, lengths, turned
from qapcore.geometry.traced.nearby import clipped
from qapcore.tracing.cells import DOOR, DOOR_CELL, SHORT, Grid
from qapcore.tracing.choices import Choices, Touch
from qapcore.tracing.dots import dotted
from qapcore.tracing.trace import Traced

NEW_DOOR, THROUGH_WALL, WIDEST_GAP, STEP = 1.0, 0.55, 5.0, 0.04
# A wall is on the other side of a point if it lies within so many degrees of straight across.
OPPOSITE = 60


def touch(line: Array, metres: float, reach: float | None = None) -> Touch:
    start, end = map(tuple, (line / metres).tolist())
    return Touch(start, end, None if reach is None else reach / metres)


def _off(lines: Array, point: Array) -> Array:
    """How far the point lies beside each line. Infinite if it lies beyond an end."""
    along, left = along_and_left(point[None, None], lines)[:, 0].T
    return np.where((along >= 0) & (along <= lengths(lines)), np.abs(left), np.inf)


def _door(lines: Array, point: Array, cell: float) -> Array:
    """Along the nearest long line or, on a curve, along the dots around."""
    off = np.where(lengths(lines) > SHORT, _off(lines, point), np.inf)
    if off.min() < THROUGH_WALL:
        way = directions(lines)[off.argmin()]
    else:
        dots = dotted(lines, STEP)[0]
        near = dots[np.argsort(np.hypot(*(dots - point).T))[: round(4 * NEW_DOOR / STEP)]]
        way = np.linalg.svd(near - near.mean(axis=0), full_matrices=False)[2][0]
    return np.asarray(
        point + way * max(NEW_DOOR, cell * DOOR / DOOR_CELL) * np.array([[-0.5], [0.5]])
    )


def _across(lines: Array, point: Array) -> Array | None:
    """Return the shortest line from the nearest wall to one on the other side of the point, if that is a gap."""
    walls = shapely.multilinestrings(lines)
    nearest = shapely.get_coordinates(shapely.shortest_line(shapely.Point(point), walls))[1]
    away = directions(np.array([[nearest, point]]))[0] * 2 * WIDEST_GAP
    other_side = shapely.Polygon(
        [point, *(point + turned(away, angle) for angle in (-OPPOSITE, 0, OPPOSITE))]
    )
    gap = shapely.shortest_line(shapely.Point(nearest), walls.intersection(other_side))
    return (
        shapely.get_coordinates(gap) if gap is not None and 0 < gap.length <= WIDEST_GAP else None
    )


def opened_or_closed(traced: Traced, point: Array, slack: float) -> Choices:
    """A wall gets a door, and a gap a wall. A second click takes that back. `slack` is how far a click may miss."""
    walls, floor = traced.walls, traced.floor
    choices, metres = walls.choices, walls.metres
    for one in reversed(choices.touches):
        line = np.array([one[:2]]) * metres
        if lengths(line)[0] <= WIDEST_GAP and _off(line, point)[0] <= slack:
            return replace(
                choices, touches=tuple(other for other in choices.touches if other is not one)
            )
    grid = Grid(np.array(traced.survey.corner), traced.survey.cell, floor.cells.shape)
    if len(lines := clipped(walls.lines, grown(np.tile(point, 2), WIDEST_GAP))):
        is_beside = (_off(lines, point) <= slack) & (lengths(lines) > SHORT)
        if is_beside.any() or floor.cells[::-1][grid.at(point[None])][0] < 0:
            new = touch(_door(lines, point, grid.cell), metres, THROUGH_WALL)
            return replace(choices, touches=(*choices.touches, new))
        if (line := _across(lines, point)) is not None:
            return replace(choices, touches=(*choices.touches, touch(line, metres)))
    raise InputError("Click on a wall to open it, or in a gap between two walls to close it.")
