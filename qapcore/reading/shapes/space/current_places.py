"""Working out where each station stands now.

The sources are, in this order, the list of stations, the list of locations, and a location that
has the station's name, as on a drawing.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from qapcore.base import listed
from qapcore.geometry import drawn_locations
from qapcore.notices import Notice, Topic
from qapcore.project import Project, Space, Station
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.roles.columns import mostly
from qapcore.reading.shapes import lists
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.shapes.space.sizes import Sizes
from qapcore.reading.space_reader import reader_of
from qapcore.reading.tables import DASHES, Table, TableKind, is_number, plain_words, text_of

# The last alternative is empty, and matches a blank.
_VACANT = re.compile(
    r"(?:empty|vacant|free|none|unused|spare|available|leer|frei|libre|vacio|vide|n a)(?: room)?|"
)
# A column says what stands in each location if at least this share of its names are stations.
_MIN_STATION_SHARE = 0.6
_MAX_NAMESAKES_LISTED = 3


class Occupant(NamedTuple):
    """A station that a list of locations puts in a location, and the address of that cell."""

    station: str
    location: str
    where: str


def occupants(table: Table, stations: Register, diagnostics: Diagnostics) -> Iterator[Occupant]:
    """Yield the stations that a list of locations says stand in each location now.

    If no column has that role, a column of stations' names gets it, under any header. A name that
    the list of stations lacks adds a warning, and leaves its location free.
    """
    if "current station" not in table.chosen_roles and not table.columns_with("current station"):
        _find_occupant_column(table, stations, diagnostics)
    location_names = table.names("location", diagnostics)
    if not table.columns_with("current station"):
        return
    for position, text in enumerate(table.names("current station", diagnostics)):
        if text in DASHES:
            continue
        where = table.where_role("current station", position)
        names = split_listed(text, stations.find) if re.search("[,;+/]", text) else [text]
        for name in names:
            is_known = bool(stations.find(name))
            if not is_known and _says_vacant(name):
                continue
            if is_known or not stations.listed_in:
                yield Occupant(stations.resolve(name, where), location_names[position], where)
            else:
                diagnostics.warn(
                    where,
                    f'"{name}" is not in {stations.listed_in}, so its location counts as free.'
                    f"{stations.hint(name)}",
                )


def _says_vacant(value: object) -> bool:
    """Say whether a cell is blank, or has a word such as "empty" or "free"."""
    return bool(_VACANT.fullmatch(plain_words(value)))


def _find_occupant_column(table: Table, stations: Register, diagnostics: Diagnostics) -> None:
    """Give the role "current station" to the first free column of stations' names, and warn."""
    for column in table.free_columns:
        names = [text_of(value) for value in column.head if not _says_vacant(value)]
        if (
            len(names) > 1
            and mostly(names, stations.find, _MIN_STATION_SHARE)
            and not all(map(str.isdigit, names))
        ):
            table.give_role("current station", column)
            diagnostics.warn(
                table.where(column), f'"{table.name_of(column)}" was read as what stands there now.'
            )
            return


def unplaced_fault(project: Project, name: str) -> str:
    """Return the error for a station that is fixed, but has no place."""
    return f'"{name}" is fixed, but has no {reader_of(project.space).place_columns}.'


def with_stations(
    project: Project,
    found: DetectedTables,
    stations: Register,
    locations: Register,
    stated: list[Occupant],
    sizes: Sizes,
    diagnostics: Diagnostics,
) -> Project:
    """Return the project with all registered stations, each at the place where it stands now.

    A station's figures come from the lists of stations that were `found`, and one that no list has
    gets the defaults. `stated` holds what the lists of locations say stands in each.
    """
    # The station that fills each location.
    taken: dict[str, str] = {}
    tables = found.of(TableKind.STATIONS)
    listed_stations = {}
    for table in tables:
        for station in lists.read_stations(table, locations, project, taken, sizes, diagnostics):
            listed_stations[station.name] = station
    all_stations = []
    for name in stations.first_seen:
        station = listed_stations.get(name, Station(name))
        all_stations.append(_at_stated_places(station, stated, project.space, taken, diagnostics))
    all_stations = _at_namesakes(all_stations, project.space, found, locations, taken, diagnostics)

    reader = reader_of(project.space)
    project = replace(project, stations=tuple(all_stations))
    for table in tables:
        project = reader.with_further_places(project, table, locations, sizes, diagnostics)
    return _check_fixed_stations(project, found, diagnostics)


def _at_stated_places(
    station: Station,
    stated: list[Occupant],
    space: Space,
    taken: dict[str, str],
    diagnostics: Diagnostics,
) -> Station:
    """Return the station with the locations added at which the lists of locations put it.

    What the list of stations says comes first. So a location is left out, with a warning, if the
    station has all the locations it may, or if another fills it. `taken` gains the new locations.
    """
    max_locations = space.most_locations(station.count)
    for name, location, where in stated:
        if name != station.name or location in station.current:
            continue
        if max_locations is not None and len(station.current) >= max_locations:
            diagnostics.warn(
                where,
                f'"{name}" already stands at "{station.current[0]}", '
                f'so "{location}" counts as free. If there are several, give it a Count.',
            )
        elif location in taken and space.filled_by([location]):
            diagnostics.warn(
                where,
                f'"{taken[location]}" already stands at "{location}", '
                f'so "{name}" was not put there.',
            )
        else:
            station = replace(station, current=(*station.current, location))
            taken[location] = name
    return station


def _at_namesakes(
    stations: list[Station],
    space: Space,
    found: DetectedTables,
    locations: Register,
    taken: dict[str, str],
    diagnostics: Diagnostics,
) -> list[Station]:
    """Return the stations, with each unplaced one put at the free location that has its name.

    This holds for a location on a drawing, and for all locations if the distances are given
    between the stations themselves. The stations of a saved project stay as they are.
    """
    namesakes = {}
    for station in stations:
        location = None if station.current else locations.find(station.name)
        if location and location not in taken:
            namesakes[station.name] = location
    drawn = set(drawn_locations(space.floors))
    all_have_namesakes = len(namesakes) == len(stations) and not all(map(is_number, namesakes))
    has_other_locations = found.of(TableKind.LOCATIONS) or found.borrows_floor
    locations_are_stations = all_have_namesakes and not has_other_locations
    if locations_are_stations and stations and not drawn:
        diagnostics.warnings.append(
            "The locations are named like the stations, so each is taken to stand at its own: "
            f"{listed(namesakes, _MAX_NAMESAKES_LISTED)}."
        )
    if found.is_saved_project:
        return stations

    placed = []
    for station in stations:
        location = namesakes.get(station.name)
        if location and (locations_are_stations or location in drawn):
            station = replace(station, current=(location,))
        placed.append(station)

    vacant = reader_of(space).free_marks(sorted(drawn - {*namesakes.values(), *taken}))
    if vacant and not drawn.isdisjoint(namesakes.values()):
        diagnostics.warn(
            space.floors[0].source,
            f"no station has the name {listed(vacant)}, so a station may be moved there. "
            "Draw as a wall what is not free.",
        )
    return placed


def _check_fixed_stations(
    project: Project, found: DetectedTables, diagnostics: Diagnostics
) -> Project:
    """Report each fixed station that has no place, and return the project with those set free.

    A place in the open project counts too. The report is a warning if the list has a column
    Movable, or if the space lets the place be given later. Otherwise it is an error.
    """
    unplaced = {
        station.name for station in project.stations if station.fixed and not station.current
    }
    if found.open_project:
        unplaced -= {station.name for station in found.open_project.stations if station.current}
    reader = reader_of(project.space)
    for table in found.of(TableKind.STATIONS):
        advice = reader.advice_for_unplaced(table, found)
        for position, name in enumerate(table.names("station", Diagnostics())):
            if name not in unplaced:
                continue
            if table.columns_with("movable"):
                diagnostics.warn(
                    table.where_role("movable", position),
                    Notice(
                        f'"{name}" cannot move, but nothing says where it is now. '
                        "Say so, and fix it there.",
                        topic=Topic.FIXED_WITHOUT_PLACE,
                        subject=[name],
                    ),
                )
            elif advice:
                diagnostics.warn(
                    table.where_role("fixed", position),
                    Notice(
                        f'"{name}" is fixed, but has no place yet. {advice}',
                        topic=Topic.FIXED_WITHOUT_PLACE,
                        subject=[name],
                    ),
                )
            else:
                where = table.where_role("fixed", position)
                diagnostics.error(where, unplaced_fault(project, name))
    stations = tuple(
        station.standing_at(()) if station.name in unplaced else station
        for station in project.stations
    )
    return replace(project, stations=stations)
