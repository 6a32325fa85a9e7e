"""Putting a project on a floor that was traced: in its rooms, in rows, or in it as an open hall."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from qapcore.base import key, units
from qapcore.changes import hall_edits, row_edits
from qapcore.changes.edits import with_current
from qapcore.changes.floor_edits import floor_unit, with_floors
from qapcore.errors import InputError
from qapcore.geometry import AISLE, WALL, Floor, Rect, Row, traced_rooms
from qapcore.geometry.traced.lines import box_of
from qapcore.geometry.traced.open_floor import OpenFloor
from qapcore.geometry.traced.survey import Survey
from qapcore.project import Project, outline_of
from qapcore.project.records import Settings, with_settings

COLUMN, INNER_WALL, OUTSIDE = "Column", "Wall", "Outside"
# In metres: the longest column, and the thickest wall.
THICKEST, SIDE_DECIMALS = 1.5, 3


def metres_in(settings: Settings, source: str) -> tuple[str, float]:
    """The project's unit once it has a drawing, and the metres in one."""
    unit = settings.distance_unit or ("ft" if settings.area_unit == "ft" else "m")
    if unit not in units.METRES:
        raise InputError(
            f'{source}: a drawing cannot be measured in the Distance unit "{unit}". Give one such as m.'
        )
    return unit, units.METRES[unit]


def with_scale_of(settings: Settings, survey: Survey) -> Settings:
    unit, metres = metres_in(settings, survey.file)
    return replace(settings, distance_unit=unit, cell_size=float(f"{survey.cell / metres:.12g}"))


def _survey(floor: Floor) -> Survey:
    assert floor.survey
    return floor.survey


def _without_walls(project: Project) -> Project:
    """Without the fixed blocks that an earlier drawing gave."""
    is_traced = project.is_open_hall and project.is_traced
    for name in project.station_names if is_traced else ():
        if re.fullmatch(rf"(?:{COLUMN}|{INNER_WALL}|{OUTSIDE}) \d+", name):
            project = hall_edits.without_outline(project, name)
    return project


def with_rooms_of(project: Project, floor: Floor) -> Project:
    """In place of an earlier tracing of that drawing. A station without a place stands in the room of its name."""
    if project.rows or project.is_open_hall:
        project = row_edits.with_rows(row_edits.without_door(_without_walls(project)), ())
        project = replace(
            project, floors=(), stations=tuple(one.standing_at(()) for one in project.stations)
        )
        project = with_settings(project, model=None, hall_width=None, hall_depth=None)
    floors = [floor if old.traced_from == floor.traced_from else old for old in project.floors]
    project = replace(project, settings=with_scale_of(project.settings, _survey(floor)))
    project = with_floors(project, (*floors, *[floor] * (floor not in floors)))
    taken = {place for one in project.stations for place in one.current} | floor.links
    homeless = (one.name for one in project.stations if not one.current)
    return with_current(
        project, {name: [name] for name in homeless if name in floor.marks and name not in taken}
    )


def _bare(floor: Floor, survey: Survey) -> Floor:
    cells = np.where(floor.cells == WALL, WALL, AISLE).astype(np.int16)
    return replace(
        floor, cells=cells, marks=(), links=frozenset(), survey=replace(survey, rooms=())
    )


def _scaled(row: Row, by: float) -> Row:
    return Row(row.name, row.x * by, row.y * by, row.length * by, row.depth * by, row.faces)


def with_rows_in(project: Project, floor: Floor, arrangement: row_edits.Arrangement) -> Project:
    """A ready arrangement, broken off at columns, inner walls and doors."""
    project, survey = row_edits.without_door(_without_walls(project)), _survey(floor)
    project = replace(project, settings=with_scale_of(project.settings, survey))
    hall, scale = OpenFloor(floor, survey), units.factor("m", floor_unit(project))
    x, y, width, depth = hall.in_cells

    def pieces(ready: Row) -> Iterator[Row]:
        row = _scaled(ready, 1 / scale)
        stretches = list(hall.free_stretches(row := replace(row, x=x + row.x, y=y + row.y)))
        for number, (start, end) in enumerate(stretches, 1):
            corner, name = row.piece(start, end - start, row.depth), f"{row.name}, part {number}"
            yield replace(
                row,
                name=name if stretches[1:] else row.name,
                x=corner.x,
                y=corner.y,
                length=end - start,
            )

    arranged = row_edits.arranged(project, arrangement, width * scale, depth * scale)
    reached = hall.reached([piece for ready in arranged for piece in pieces(ready)])
    if not (rows := [row_edits.rounded(_scaled(row, scale)) for row in reached]):
        raise InputError(f"{survey.file}: its walls leave no room for rows. Crop it to one hall.")
    project = replace(
        project, locations=(), floors=(_bare(floor, survey),), stairs=(), distances=None
    )
    project = row_edits.with_rows(replace(project, distance_faults=()), rows)
    return with_settings(
        project, model=None, arrangement_assumed=False, hall_width=None, hall_depth=None
    )


def with_hall_in(project: Project, floor: Floor, keep_size: bool = False) -> Project:
    """X and Y then run from the hall's inner corner. What stands in the hall becomes fixed blocks, and an outline
    with a station's name is where that is today.
    """
    project, survey = _without_walls(project), _survey(floor)
    project = replace(
        row_edits.with_rows(project, ()), settings=with_scale_of(project.settings, survey)
    )
    inside, scale, given = (
        OpenFloor(floor, survey),
        units.factor("m", floor_unit(project)),
        project.settings,
    )
    x, y, *sides = inside.hall
    width, depth = (round(side * scale, SIDE_DECIMALS) for side in sides)
    if keep_size:
        width, depth = given.hall_width or width, given.hall_depth or depth
    project = hall_edits.with_hall(project, width, depth)
    project = replace(project, floors=(_bare(floor, replace(survey, zero=(x, y))),), distances=None)

    def in_hall(left: float, low: float, right: float, high: float) -> Rect:
        box = (
            (np.array([left - x, low - y, right - x, high - y]) * scale)
            .round(6)
            .clip(0, (width, depth) * 2)
        )
        return Rect(*box[:2].tolist(), *(box[2:] - box[:2]).tolist())

    unplaced = {one.name for one in project.stations if one.x is None}
    for room in traced_rooms(floor).values():
        if room.name in unplaced and room.corners:
            project = hall_edits.with_outline(
                project, room.name, in_hall(*box_of(np.array(room.corners)))
            )
    fixed = [
        own
        for one in project.stations
        if one.fixed and (own := outline_of(one, given)) and own.width
    ]
    for left, low, wide, deep in inside.obstacles():
        rect = in_hall(left, low, left + wide, low + deep)
        # A pillar may be in the user's list already.
        if min(rect[2:]) > 0 and all(max(rect.gap(other)) >= 0 for other in fixed):
            kind = (
                COLUMN
                if max(wide, deep) <= THICKEST
                else INNER_WALL
                if min(wide, deep) <= THICKEST
                else OUTSIDE
            )
            used = set(map(key, project.station_names))
            name = next(name for number in count(1) if key(name := f"{kind} {number}") not in used)
            project = hall_edits.with_outline(project, name, rect)
    return project
