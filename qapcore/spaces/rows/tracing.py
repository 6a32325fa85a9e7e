"""Laying rows out on a traced floor."""

from collections.abc import Iterator
from dataclasses import replace

from qapcore.base import units
from qapcore.changes.floor_edits import floor_unit
from qapcore.changes.traced_floors import survey_of, walls_only, with_scale_of
from qapcore.errors import InputError
from qapcore.geometry import Floor, Row
from qapcore.geometry.traced.open_floor import OpenFloor
from qapcore.notices import Notice
from qapcore.project import Project, with_settings
from qapcore.spaces.rows.arrangements import Arrangement, arranged
from qapcore.spaces.rows.doors import without_door
from qapcore.spaces.rows.edits import with_only_rows


def with_rows_in(project: Project, floor: Floor, arrangement: Arrangement) -> Project:
    """Return the project with a ready arrangement of rows on a traced floor.

    The rows are broken off at columns, inner walls and doors. Raises InputError if none is left.
    """
    survey = survey_of(floor)
    project = without_door(project.space.without_traced_stations(project))
    project = replace(project, settings=with_scale_of(project.settings, survey))
    inside = OpenFloor(floor, survey)
    # The drawing is in metres, and the project in its own unit.
    scale = units.factor("m", floor_unit(project))
    x, y, width, depth = inside.in_cells
    parts: list[Row] = []
    for ready in arranged(project, arrangement, width * scale, depth * scale):
        row = _scaled(ready, 1 / scale)
        parts += _free_parts(inside, replace(row, x=x + row.x, y=y + row.y))
    rows = [_scaled(row, scale) for row in inside.reached(parts)]
    if not rows:
        raise InputError(
            Notice("its walls leave no room for rows. Crop it to one hall.", where=survey.file)
        )
    project = with_only_rows(project, rows, floors=(walls_only(floor, survey),))
    return with_settings(project, hall_width=None, hall_depth=None)


def _scaled(row: Row, factor: float) -> Row:
    """Return the row with its corner and its size multiplied by a factor."""
    x, y, length, depth = (figure * factor for figure in (row.x, row.y, row.length, row.depth))
    return Row(row.name, x, y, length, depth, row.faces)


def _free_parts(inside: OpenFloor, row: Row) -> Iterator[Row]:
    """Yield the parts of a row in which nothing stands. If there are several, they are numbered."""
    stretches = list(inside.free_stretches(row))
    for number, (start, end) in enumerate(stretches, 1):
        corner = row.piece(start, end - start, row.depth)
        name = f"{row.name}, part {number}" if len(stretches) > 1 else row.name
        yield replace(row, name=name, x=corner.x, y=corner.y, length=end - start)
