"""Setting rows up on a page: a room with a ready arrangement, and changes to it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from qapcore.base import key, limits
from qapcore.changes.floor_edits import floor_unit
from qapcore.changes.locations import following_locations
from qapcore.errors import InputError
from qapcore.geometry import Facing, Floor, Row
from qapcore.project import DECIMALS, Project, Settings, Station, with_settings, with_tables
from qapcore.spaces.rows.arrangements import Arrangement, arranged, from_metres
from qapcore.spaces.rows.doors import parts_beside_door, with_door, without_door
from qapcore.spaces.rows.floor import rows_of

DOOR_OPENING_METRES = 2.0


def rounded(row: Row) -> Row:
    """Return the row with its figures rounded, so that they survive a spreadsheet."""
    figures = (row.x, row.y, row.length, row.depth)
    x, y, length, depth = (round(float(figure), DECIMALS) for figure in figures)
    return Row(row.name, x, y, length, depth, row.faces)


def with_room(
    project: Project, width: float, depth: float, arrangement: Arrangement, door: Facing | None
) -> Project:
    """Return the project in a room with a ready arrangement, in place of the floor that it had.

    `door` is the wall in whose middle the door is, or None for no door.
    """
    rows = arranged(project, arrangement, width, depth)
    middles = {
        Facing.WEST: (0.0, depth / 2),
        Facing.EAST: (width, depth / 2),
        Facing.SOUTH: (width / 2, 0.0),
        Facing.NORTH: (width / 2, depth),
    }
    if door:
        opening = from_metres(project, DOOR_OPENING_METRES)
        rows = [part for row in rows for part in parts_beside_door(row, middles[door], opening)]
    project = with_only_rows(without_door(project), rows, floors=())
    project = with_settings(
        project, hall_width=width, hall_depth=depth, distance_unit=floor_unit(project)
    )
    return with_door(project, *middles[door]) if door else project


def with_only_rows(project: Project, rows: Sequence[Row], floors: tuple[Floor, ...]) -> Project:
    """Return the project with these rows and drawn floors, and no other locations or distances."""
    project = with_tables(
        project, locations=(), floors=floors, stairs=(), distances=None, distance_faults=()
    )
    project = with_rows(project, [rounded(row) for row in rows])
    return with_settings(project, model=None, arrangement_assumed=False)


def with_rows(
    project: Project, rows: Sequence[Row], renamed: Mapping[str, str] | None = None
) -> Project:
    """Return the project with these rows. Raises InputError for too many, or for equal names.

    Stations, rules and scenarios follow a row that is `renamed`, from its old name to the new one.
    Stations and rules lose a row that is gone.
    """
    if len(rows) > limits.ROWS_ON_FLOOR:
        raise InputError(f"{len(rows):,} rows; the limit is {limits.ROWS_ON_FLOOR:,}.")
    project = with_tables(project, rows=tuple(rows))
    if len(set(map(key, project.location_names))) < len(project.location_names):
        raise InputError("Each row needs a name of its own.")
    return following_locations(project, renamed)


def without_rows_and_door(project: Project) -> Project:
    """Return the project without any rows or door, and without the rules about those."""
    return with_rows(without_door(project), ())


def with_edited_rows(project: Project, rows: Sequence[Row]) -> Project:
    """Return the project with the rows of an edited table.

    If no line was added or deleted, a row that is renamed keeps its stations, and a row at a wall
    stays there as its depth changes.
    """
    old_rows = rows_of(project)
    if len(rows) != len(old_rows):
        return with_rows(project, rows)
    pairs = list(zip(old_rows, rows, strict=True))
    names = {row.name for row in rows}
    renamed = {old.name: new.name for old, new in pairs if old.name not in names}
    kept_at_walls = [_kept_at_wall(old, new, project.settings) for old, new in pairs]
    return with_rows(project, kept_at_walls, renamed)


def _kept_at_wall(old: Row, new: Row, settings: Settings) -> Row:
    """Move a row of which only the depth changed, so that its back stays at the far wall."""
    if old.faces.sign > 0 or replace(old, depth=new.depth) != new:
        return new
    east, north = settings.hall_width, settings.hall_depth
    if old.faces == Facing.WEST and east and math.isclose(old.x + old.depth, east):
        return rounded(replace(new, x=east - new.depth))
    if old.faces == Facing.SOUTH and north and math.isclose(old.y + old.depth, north):
        return rounded(replace(new, y=north - new.depth))
    return new


def next_row_name(project: Project) -> str:
    """Return an unused name for a new row, such as "Row 3"."""
    used = set(map(key, project.location_names))
    names = (f"Row {number}" for number in count(len(rows_of(project)) + 1))
    return next(name for name in names if key(name) not in used)


def without_width(project: Project) -> list[Station]:
    """Return the stations that still need a width. One that stands at a spot needs none."""
    spots = {place.name for place in project.space.locations}
    return [
        station
        for station in project.stations
        if not station.width and not spots.intersection(station.current)
    ]


def with_sizes(project: Project, sizes: Mapping[str, tuple[float | None, float | None]]) -> Project:
    """Return the project in which each named station has that width and depth."""
    stations = []
    for station in project.stations:
        width, depth = sizes.get(station.name, (station.width, station.depth))
        stations.append(replace(station, width=width, depth=depth))
    return replace(project, stations=tuple(stations))


def with_rows_from(project: Project, words: Mapping[str, str], rows: Mapping[str, str]) -> Project:
    """Return the project with the stations in the rows that the user's words mean.

    `words` has the word for where each station is, and `rows` the row that each word means. A row
    that only one word means takes that word as its name, unless a location has it already.
    """
    homes = {name: rows[word] for name, word in words.items() if word in rows}
    stations = []
    for station in project.stations:
        if station.name in homes:
            stations.append(station.standing_at([homes[station.name]] * station.count))
        else:
            stations.append(station)
    meant = list(rows.values())
    taken = set(map(key, project.location_names))
    renamed = {
        row: word for word, row in rows.items() if meant.count(row) == 1 and key(word) not in taken
    }
    named = [replace(row, name=renamed.get(row.name, row.name)) for row in rows_of(project)]
    return with_rows(replace(project, stations=tuple(stations)), named, renamed)
