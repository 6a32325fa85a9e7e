"""Using a traced floor as an open hall."""

import re
from dataclasses import replace
from itertools import count

import numpy as np

from qapcore.base import key, units
from qapcore.changes.floor_edits import floor_unit
from qapcore.changes.traced_floors import survey_of, walls_only, with_scale_of
from qapcore.geometry import Floor, Rect, traced_rooms
from qapcore.geometry.traced.lines import box_of
from qapcore.geometry.traced.open_floor import OpenFloor
from qapcore.project import Project, with_tables
from qapcore.spaces.hall import edits
from qapcore.spaces.hall.regions import ruled_parts
from qapcore.spaces.rows.edits import with_rows

# What the fixed blocks from a drawing are called. Each name is followed by a number.
COLUMN = "Column"
INNER_WALL = "Wall"
OUTSIDE = "Outside"
# The longest side of a column, and the thickness of the thickest wall.
THICKEST_METRES = 1.5
HALL_SIDE_DECIMALS = 3
BLOCK_DECIMALS = 6


def is_obstacle_name(name: str) -> bool:
    """Say whether a station is named like the fixed blocks that a drawing gives."""
    return bool(re.fullmatch(rf"(?:{COLUMN}|{INNER_WALL}|{OUTSIDE}) \d+", name))


def with_hall_in(project: Project, floor: Floor, keep_size: bool = False) -> Project:
    """Return the project in the open hall that a traced floor shows.

    X and Y then run from the hall's inner corner. What stands in the hall becomes fixed blocks,
    and an outline with a station's name is where that station is today. With `keep_size`, a Hall
    width or Hall depth that is given holds in place of the drawing's.
    """
    survey = survey_of(floor)
    project = _without_rows(project.space.without_traced_stations(project))
    project = replace(project, settings=with_scale_of(project.settings, survey))
    inside = OpenFloor(floor, survey)
    scale = units.factor("m", floor_unit(project))
    x, y, *sides = inside.hall
    width, depth = (round(side * scale, HALL_SIDE_DECIMALS) for side in sides)
    if keep_size:
        width = project.settings.hall_width or width
        depth = project.settings.hall_depth or depth
    project = edits.with_hall(project, width, depth)
    drawing = walls_only(floor, replace(survey, zero=(x, y)))
    project = with_tables(project, floors=(drawing,), distances=None)

    def in_hall(left: float, bottom: float, right: float, top: float) -> Rect:
        """Turn the edges of a box in the drawing into a rectangle within the hall."""
        edges = np.array([left - x, bottom - y, right - x, top - y]) * scale
        edges = edges.round(BLOCK_DECIMALS).clip(0, (width, depth, width, depth))
        return Rect(*edges[:2].tolist(), *(edges[2:] - edges[:2]).tolist())

    unplaced = {station.name for station in project.stations if station.x is None}
    for room in traced_rooms(floor).values():
        if room.name in unplaced and room.corners:
            outline = in_hall(*box_of(np.array(room.corners)))
            project = edits.with_outline(project, room.name, outline)
    fixed = edits.fixed_outlines(project)
    for left, bottom, across, along in inside.obstacles():
        rect = in_hall(left, bottom, left + across, bottom + along)
        # A pillar may be in the user's list already.
        is_new = not any(rect.overlaps(other) for other in fixed)
        if min(rect.width, rect.height) > 0 and is_new:
            project = edits.with_outline(project, _obstacle_name(project, across, along), rect)
    return project


def _without_rows(project: Project) -> Project:
    """Return the project without rows and the rules on them. Rules on parts of the hall stay."""
    # Rules lose every name that is neither a location's nor renamed.
    return with_rows(project, (), renamed={name: name for name in ruled_parts(project)})


def _obstacle_name(project: Project, width: float, depth: float) -> str:
    """Return an unused name for a column, wall or cut-out corner with these sides, in metres."""
    if max(width, depth) <= THICKEST_METRES:
        noun = COLUMN
    elif min(width, depth) <= THICKEST_METRES:
        noun = INNER_WALL
    else:
        noun = OUTSIDE
    used = set(map(key, project.station_names))
    names = (f"{noun} {number}" for number in count(1))
    return next(name for name in names if key(name) not in used)
