"""The door of a room with rows: a fixed station at a spot of its own name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from qapcore.base import key
from qapcore.geometry import Facing, Location, Rect, Row
from qapcore.geometry.traced.open_floor import OpenFloor
from qapcore.project import DECIMALS, Project, Station, with_settings, with_tables
from qapcore.spaces.rows.floor import rows_floor_of

USUAL_NAME = "Entrance"
_DOOR_KEYS = ("entrance", "door", "entry", "maindoor", "mainentrance")
# A free spot for a door is looked for at the points that cut each wall into so many parts.
_WALL_PARTS = 20


def _names_the_door(project: Project, name: str) -> bool:
    """Say whether a name is the project's Entrance, or a usual word for a door."""
    return name == project.settings.entrance or key(name) in _DOOR_KEYS


def door_of(project: Project) -> Location | None:
    """Return the spot of the project's door, or None if it has no door with an X and a Y."""
    doors = (place for place in project.space.locations if _names_the_door(project, place.name))
    return next((place for place in doors if place.x is not None), None)


def with_door(project: Project, x: float, y: float) -> Project:
    """Return the project with its door at this point.

    A station that is named like a door becomes the door, and otherwise one is added. If no program
    lists the door, each program starts and ends there.
    """
    doors = (name for name in project.station_names if _names_the_door(project, name))
    name = next(doors, USUAL_NAME)
    stations = {station.name: station for station in project.stations}
    door = stations.get(name, Station(name))
    stations[name] = replace(door, current=(name,) * door.count, positions=(), fixed=True)
    if project.programs and not any(name in program.sequence for program in project.programs):
        project = with_settings(project, entrance=name)
    other_spots = (place for place in project.space.locations if place.name != name)
    project = with_tables(project, locations=(*other_spots, Location(name, x, y)))
    return replace(project, stations=tuple(stations.values()))


def with_any_door(project: Project) -> Project:
    """Return the project with a door in a wall, as near to the wall's middle as the rows allow."""
    floor = rows_floor_of(project)
    for x, y in _points_at_walls(project, floor.extent):
        if not floor.row_over(Row(USUAL_NAME, x, y, 0.0, 0.0, Facing.NORTH)):
            return with_door(project, x, y)
    return with_door(project, floor.extent.x, floor.extent.y)


def _points_at_walls(project: Project, room: Rect) -> Iterator[Sequence[float]]:
    """Yield the points at which a door could be, best first. A traced floor has its own."""
    floors = project.space.floors
    if floors and floors[0].survey:
        survey = floors[0].survey
        spots = OpenFloor(floors[0], survey).spots()
        points = survey.in_project(spots, project.settings.cell_size or 1.0)
        yield from points.round(DECIMALS).tolist()
        return
    for part in sorted(range(1, _WALL_PARTS), key=lambda part: abs(part - _WALL_PARTS / 2)):
        share = part / _WALL_PARTS
        for across, along in ((0, share), (share, 0), (1, share), (share, 1)):
            x = round(room.x + across * room.width, DECIMALS)
            y = round(room.y + along * room.height, DECIMALS)
            yield x, y


def without_door(project: Project) -> Project:
    """Return the project without its door.

    A door that programs, flows or rules name stays, as a station without a place.
    """
    door = door_of(project)
    if door is None:
        return project
    named = {stop for program in project.programs for stop in program.sequence}
    named |= {name for rule in project.rules for name in rule.stations}
    if project.flows:
        named.update(project.flows.rows)
    stations = tuple(
        station.standing_at(()) if door.name in station.current else station
        for station in project.stations
        if station.name != door.name or station.name in named
    )
    spots = tuple(place for place in project.space.locations if place != door)
    project = with_tables(replace(project, stations=stations), locations=spots)
    if project.settings.entrance in project.station_names:
        return project
    return with_settings(project, entrance=None)


def parts_beside_door(row: Row, door: tuple[float, float], opening: float) -> Iterator[Row]:
    """Yield the row, or its parts on each side of a door that lies in it.

    `opening` is the width to leave free. A part that is shorter than half of that is dropped.
    """
    x, y, width, depth = row.rect
    door_x, door_y = door
    if not (x <= door_x <= x + width + 1e-9 and y <= door_y <= y + depth + 1e-9):
        yield row
        return
    middle = door_y - y if row.faces.axis else door_x - x
    spans = ((0, middle - opening / 2), (middle + opening / 2, row.length))
    for side, (low, high) in zip(row.faces.ends, spans, strict=True):
        if high - low >= opening / 2:
            corner = row.piece(low, high - low, row.depth)
            name = f"{row.name}, {side} part"
            yield replace(row, name=name, x=corner.x, y=corner.y, length=high - low)
