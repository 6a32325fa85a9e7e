"""A project's rows, and the floor that they lie on."""

from collections.abc import Iterator

from qapcore.errors import InputError
from qapcore.geometry import Facing, Ground, Level, Rect, Row, RowsFloor, drawn_ground
from qapcore.geometry.traced.open_floor import walls_beside
from qapcore.notices import Notice
from qapcore.project import Project


def rows_of(project: Project) -> tuple[Row, ...]:
    """Return the project's rows. There are none if it has another kind of space."""
    return tuple(project.space.own_tables.get("rows", ()))


def drawing_of(project: Project) -> Ground | None:
    """Return the drawn floor that the rows lie on, or None if no floor is drawn.

    Raises InputError if several are drawn, or if the Cell size is missing.
    """
    floors = project.space.floors
    if not floors:
        return None
    source = floors[0].source or project.name
    if len(floors) > 1:
        raise InputError(
            Notice(f"rows lie on one floor, but {len(floors)} are drawn.", where=source)
        )
    if project.settings.cell_size is None:
        raise InputError(
            Notice("a floor is drawn, so the Settings sheet needs a Cell size.", where=source)
        )
    return drawn_ground(floors, project.settings.cell_size)


def rows_floor_of(project: Project) -> RowsFloor:
    """Return the project's rows with their room, its walls, and the spots outside the rows.

    Raises InputError if the room or a spot is not given in full.
    """
    drawing = drawing_of(project)
    level = drawing.levels[0] if drawing else None
    room = level.bounds if level else _stated_room(project)
    rows = rows_of(project)
    walls = tuple(level.walls) if level else ()
    survey = project.space.floors[0].survey if drawing else None
    if drawing and survey:
        true_walls = survey.in_project(survey.walls, drawing.cell)
        walls = walls_beside(rows, walls, true_walls, drawing.cell)
    spots = tuple(_spots(project, level))
    return RowsFloor(rows, spots, room, walls, unit=project.settings.distance_unit)


def _stated_room(project: Project) -> Rect | None:
    """Return the room that the settings give, or None. Raises InputError if a side is missing."""
    width = project.settings.hall_width
    depth = project.settings.hall_depth
    if width and depth:
        return Rect(0.0, 0.0, width, depth)
    if width or depth:
        raise InputError(
            Notice(
                "the Settings sheet needs both Hall width and Hall depth, or neither.",
                where=project.name,
            )
        )
    return None


def _spots(project: Project, level: Level | None) -> Iterator[Row]:
    """Yield each location outside the rows at which a station stands, as a row without a size."""
    in_use = {place for station in project.stations for place in station.current}
    for place in project.space.locations:
        if place.name not in in_use:
            continue
        if level and place.name in level.marks:
            yield Row(place.name, *level.marks[place.name][0].centre, 0.0, 0.0, Facing.NORTH)
        elif place.x is None or place.y is None:
            raise InputError(
                Notice(f'"{place.name}" is no row, so it needs an X and a Y.', where=project.name)
            )
        else:
            yield Row(place.name, place.x, place.y, 0.0, 0.0, Facing.NORTH)
