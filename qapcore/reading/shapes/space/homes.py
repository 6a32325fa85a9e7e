"""Where each station stands now, by its own list, by the list of locations, or by its name on a drawing."""

import re
from collections.abc import Iterator
from dataclasses import replace

from qapcore.base import listed
from qapcore.geometry import drawn_locations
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

_VACANT = re.compile(
    r"(?:empty|vacant|free|none|unused|spare|available|leer|frei|libre|vacio|vide|n a)(?: room)?|"
)
Occupant = tuple[str, str, str]  # a station, its location, and the cell that says so


def occupants(table: Table, stations: Register, diagnostics: Diagnostics) -> Iterator[Occupant]:
    """From a list of locations. Under any header, a column of the stations' names says who is in each."""
    for column in (
        table.free_columns
        if "current station" not in table.chosen_roles and not table.columns_with("current station")
        else ()
    ):
        names = [
            text_of(value) for value in column.head if not _VACANT.fullmatch(plain_words(value))
        ]
        if (
            len(names) > 1
            and mostly(names, stations.find, 0.6)
            and not all(map(str.isdigit, names))
        ):
            table.give_role("current station", column)
            diagnostics.warn(
                table.where(column), f'"{table.name_of(column)}" was read as what stands there now.'
            )
            break
    places = table.names("location", diagnostics)
    for at, text in enumerate(
        table.names("current station", diagnostics) if table.columns_with("current station") else ()
    ):
        where = table.where_role("current station", at)
        names = split_listed(text, stations.find) if re.search("[,;+/]", text) else [text]
        for name in names if text not in DASHES else ():
            if stations.find(name) or not (
                stations.listed_in or _VACANT.fullmatch(plain_words(name))
            ):
                yield stations.resolve(name, where), places[at], where
            elif not _VACANT.fullmatch(plain_words(name)):
                fault = f'"{name}" is not in {stations.listed_in}, so its location counts as free.'
                diagnostics.warn(where, fault + stations.hint(name))


def _with_occupants(
    station: Station,
    stated: list[Occupant],
    space: Space,
    taken: dict[str, str],
    diagnostics: Diagnostics,
) -> Station:
    """What the list of stations says comes first."""
    most = space.most_locations(station.count)
    for name, place, where in stated:
        if name != station.name or place in station.current:
            continue
        if most is not None and len(station.current) >= most:
            fault = (
                f'"{name}" already stands at "{station.current[0]}", so "{place}" counts as free.'
            )
            diagnostics.warn(where, f"{fault} If there are several, give it a Count.")
        elif place in taken and space.filled_by([place]):
            diagnostics.warn(
                where,
                f'"{taken[place]}" already stands at "{place}", so "{name}" was not put there.',
            )
        else:
            station, taken[place] = replace(station, current=(*station.current, place)), name
    return station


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
    taken: dict[str, str] = {}
    tables = found.of(TableKind.STATIONS)
    reader = reader_of(project.space)
    read = (
        lists.read_stations(table, locations, project, taken, sizes, diagnostics)
        for table in tables
    )
    given = {station.name: station for own in read for station in own}
    everyone = [given.get(name, Station(name)) for name in stations.first_seen]
    everyone = [
        _with_occupants(station, stated, project.space, taken, diagnostics) for station in everyone
    ]
    # A drawing, or distances between the stations themselves, say where each stands now.
    unplaced = (station.name for station in everyone if not station.current)
    namesakes = {
        name: place for name in unplaced if (place := locations.find(name)) and place not in taken
    }
    drawn = set(drawn_locations(project.space.floors))
    all_named = len(namesakes) == len(everyone) and not all(map(is_number, namesakes))
    between_stations = all_named and not (found.of(TableKind.LOCATIONS) or found.borrows_floor)
    if between_stations and everyone and not drawn:
        text = "The locations are named like the stations, so each is taken to stand at its own"
        diagnostics.warnings.append(f"{text}: {listed(namesakes, 3)}.")
    for at, station in enumerate(everyone):
        if (
            station.name in namesakes
            and not found.literal
            and (between_stations or namesakes[station.name] in drawn)
        ):
            everyone[at] = replace(station, current=(namesakes[station.name],))
    vacant = reader.free_marks(sorted(drawn - {*namesakes.values(), *taken}))
    if vacant and drawn & set(namesakes.values()) and not found.literal:
        text = f"no station has the name {listed(vacant)}, so a station may be moved there."
        diagnostics.warn(project.space.floors[0].source, f"{text} Draw as a wall what is not free.")
    project = replace(project, stations=tuple(everyone))
    for table in tables:
        project = reader.with_further_places(project, table, locations, sizes, diagnostics)
    placed = (
        {one.name for one in found.open_project.stations if one.current}
        if found.open_project
        else set()
    )
    homeless = {
        station.name for station in project.stations if station.fixed and not station.current
    } - placed
    for table in tables:
        advice = reader.advice_for_unplaced(table, found)
        for at, name in enumerate(table.names("station", Diagnostics())):
            if name in homeless and table.columns_with("movable"):
                text = f'"{name}" cannot move, but nothing says where it is now. Say so, and fix it there.'
                diagnostics.warn(table.where_role("movable", at), text)
            elif name in homeless and advice:
                text = f'"{name}" is fixed, but has no place yet. {advice}'
                diagnostics.warn(table.where_role("fixed", at), text)
            elif name in homeless:
                diagnostics.error(table.where_role("fixed", at), unplaced_fault(project, name))
    return replace(
        project,
        stations=tuple(
            one.standing_at(()) if one.name in homeless else one for one in project.stations
        ),
    )
