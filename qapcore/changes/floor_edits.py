"""Edits to a project's drawn floors, its stairs and its assumed grid, as a page makes them."""

from dataclasses import replace
from itertools import count

from qapcore.base import column_letters, key, limits
from qapcore.changes.edits import with_current
from qapcore.errors import InputError
from qapcore.geometry import (
    Floor,
    Location,
    Stairs,
    aisle_floor,
    check_size,
    drawn_locations,
    painted,
)
from qapcore.project import Project, Rule, with_settings, with_tables

# A rectangle of a floor's cells: its rows, and its columns.
CellRange = tuple[slice, slice]


def floor_unit(project: Project) -> str:
    """Return the unit in which a floor is drawn: the Distance unit, or metres if there is none."""
    return project.settings.distance_unit or "m"


def locations_in_use(project: Project) -> list[str]:
    """Return the names of the locations of which more is known than where they lie.

    A station stands there, a rule names the location, or it has a size or a zone. If the project
    has placement costs, all locations are in use.
    """
    if project.space.placement_costs is not None:
        return list(project.location_names)
    in_use = {name for station in project.stations for name in station.current}
    in_use |= {name for rule in project.rules for name in rule.other}
    in_use |= {
        location.name
        for location in project.space.locations
        if _without_point(location) != Location(location.name)
    }
    return [name for name in project.location_names if name in in_use]


def undrawn_locations(project: Project) -> list[str]:
    """Return the names of the locations that are in use, but are on no drawn floor."""
    drawn = set(drawn_locations(project.space.floors))
    return [name for name in locations_in_use(project) if name not in drawn]


def undrawn_stations(project: Project) -> list[str]:
    """Return the names of the stations that have more copies than drawn current locations."""
    drawn = set(drawn_locations(project.space.floors))
    return [
        station.name
        for station in project.stations
        if sum(location in drawn for location in station.current) < station.count
    ]


def free_location_name(project: Project) -> str:
    """Return a name for a new location: the first of L1, L2, … that no location or station has."""
    used = {key(name) for name in (*project.location_names, *project.station_names)}
    candidates = (f"L{number}" for number in count(1))
    return next(name for name in candidates if key(name) not in used)


def _next_floor_name(project: Project) -> str:
    """Return an unused name for one more floor, such as "Floor 3" if the project has two."""
    used = {floor.name for floor in project.space.floors}
    candidates = (f"Floor {number}" for number in count(len(used) + 1))
    return next(name for name in candidates if name not in used)


def _without_point(location: Location) -> Location:
    """Return the location without its X, Y and floor."""
    return replace(location, x=None, y=None, floor=None)


def with_floors(project: Project, floors: tuple[Floor, ...]) -> Project:
    """Return the project on these drawn floors, whose locations and distances replace the old ones.

    A location that is in use and was not drawn before stays, to be drawn later. Stations, rules and
    placement costs lose all other locations that are not on the floors.
    Raises InputError if the floors are too large or have too many locations.
    """
    names = drawn_locations(floors)
    names += [name for name in undrawn_locations(project) if name not in names]
    check_size(project.name, sum(floor.cells.size for floor in floors), len(names))
    if len(names) > limits.LOCATIONS:
        raise InputError(f"{len(names):,} locations; the limit is {limits.LOCATIONS:,}.")
    known = {location.name: _without_point(location) for location in project.space.locations}
    locations = tuple(known.get(name, Location(name)) for name in names)
    stations = tuple(
        station.standing_at(name for name in station.current if name in names)
        for station in project.stations
    )
    rules = _rules_limited_to(project.rules, locations)
    costs = project.space.placement_costs
    if costs:
        costs = replace(costs, columns=tuple(names), values=costs.take(costs.rows, names))
    project = with_tables(
        replace(project, stations=stations, rules=rules, sources={}),
        floors=floors,
        locations=locations,
        distances=None,
        distance_faults=(),
        placement_costs=costs,
    )
    return with_settings(project, arrangement_assumed=False)


def _rules_limited_to(rules: tuple[Rule, ...], locations: tuple[Location, ...]) -> tuple[Rule, ...]:
    """Take out of the rules all places but these locations and their zones. Drop emptied rules."""
    places = {location.name for location in locations} | {location.zone for location in locations}
    limited = []
    for rule in rules:
        other = rule.other
        names_places = rule.distance is None
        if names_places:
            other = tuple(name for name in other if name in places)
        if other:
            limited.append(replace(rule, other=other))
    return tuple(limited)


def with_new_floor(project: Project, floor: Floor, cell_size: float) -> Project:
    """Return the project with one more drawn floor, and with this Cell size for all its floors."""
    project = with_settings(project, cell_size=cell_size, distance_unit=floor_unit(project))
    return with_floors(project, (*project.space.floors, floor))


def new_aisle_floor(project: Project, rows: int, columns: int, size: int, aisle: int) -> Floor:
    """Return a new floor for the project, with a grid of square locations and aisles between them.

    `rows` and `columns` count locations. `size` is a location's side and `aisle` an aisle's width,
    both in cells. The project's `undrawn_locations` give their names to the first of the grid's.
    """
    name = _next_floor_name(project)
    floor_number = name.split()[-1]
    prefix = f"{floor_number}-" if project.space.floors else ""
    floor = aisle_floor(name, rows, columns, size, aisle, prefix=prefix)
    undrawn_names = undrawn_locations(project)
    # An undrawn location that has the name of one in the grid stays where that name is.
    names_to_place = (name for name in undrawn_names if name not in floor.marks)
    marks = tuple(
        mark if mark in undrawn_names else next(names_to_place, mark) for mark in floor.marks
    )
    return replace(floor, marks=marks)


def with_paint(
    project: Project, number: int, area: CellRange, paint: int | str, link: bool = False
) -> Project:
    """Return the project with a rectangle of cells painted over, on the floor with index `number`.

    `paint` is WALL, AISLE, or the name of a location; with `link`, it names stairs or a lift.
    Raises InputError if that would give one name to both a location and stairs.
    """
    floors = list(project.space.floors)
    if isinstance(paint, str):
        paint = _checked_mark(project, paint, link)
    floors[number] = painted(floors[number], area, paint, link)
    return with_floors(project, tuple(floors))


def _checked_mark(project: Project, name: str, is_link: bool) -> str:
    """Return a name to paint, spelt as the project spells it if it is known.

    `is_link` says that it is to name stairs or a lift, and no location. Raises InputError if it
    already names the other of the two.
    """
    links = [link for floor in project.space.floors for link in floor.links]
    for known in (*project.location_names, *links):
        if key(known) != key(name):
            continue
        is_location = known in project.location_names
        if is_link and is_location:
            raise InputError(f'"{known}" already names a location. Choose another name.')
        if not is_link and not is_location:
            raise InputError(f'"{known}" already names stairs or a lift. Choose another name.')
        return known
    return name


def with_station_at(
    project: Project, number: int, cell: tuple[int, int], area: CellRange, name: str
) -> Project:
    """Return the project with the named station put at a (row, column) of the floor `number`.

    If no location is drawn in that cell, one is painted over the `area`: an undrawn location of
    the station, or else a new one. A station that then has too many locations leaves its first.
    """
    floor = project.space.floors[number]
    station = project.stations[project.station_names.index(name)]
    location = floor.marks[floor.cells[cell] - 1] if floor.cells[cell] > 0 else None
    if location is None or location in floor.links:
        undrawn_names = undrawn_locations(project)
        undrawn_homes = [home for home in station.current if home in undrawn_names]
        location = undrawn_homes[0] if undrawn_homes else free_location_name(project)
        project = with_paint(project, number, area, location)
    if location in station.current:
        return project
    homes = (*station.current, location)
    most = project.space.most_locations(station.count)
    if most is not None:
        homes = homes[-most:]
    return with_current(project, {name: homes})


def with_stairs(project: Project, name: str, x: float, y: float) -> Project:
    """Return the project with the named stairs or lift added at a point, or moved there.

    Such stairs serve locations that have X and Y. Raises InputError if the name is blank or is
    that of a location.
    """
    if not key(name) or key(name) in map(key, project.location_names):
        raise InputError("Give the stairs or lift a name that no location has.")
    others = without_stairs(project, name).space.stairs
    return with_tables(project, stairs=(*others, Stairs(name, x, y)))


def without_stairs(project: Project, name: str) -> Project:
    """Return the project with the named stairs or lift taken out of its list of stairs."""
    others = tuple(stairs for stairs in project.space.stairs if key(stairs.name) != key(name))
    return with_tables(project, stairs=others)


def with_arrangement(project: Project, rows: int, columns: int, spacing: float) -> Project:
    """Return the project on an assumed grid of locations, in place of its distances and floors.

    The project's locations fill the grid from the top left, `spacing` apart. If it has none, the
    whole grid gets new ones, named A1, A2 and so on.
    Raises InputError if the grid has too few or too many locations.
    """
    needed = project.space.locations_needed(project.stations)
    if not needed <= rows * columns <= limits.LOCATIONS:
        raise InputError(
            f"{rows} × {columns} must give between {needed} and {limits.LOCATIONS:,} locations."
        )
    locations = project.space.locations
    if not locations:
        locations = tuple(
            Location(f"{column_letters(row)}{column + 1}")
            for row in range(rows)
            for column in range(columns)
        )
    arranged = []
    for index, location in enumerate(locations):
        row, column = divmod(index, columns)
        y = (rows - 1 - row) * spacing
        arranged.append(replace(location, x=column * spacing, y=y, floor=None))
    project = with_settings(project, arrangement_assumed=True, distance_unit=floor_unit(project))
    return with_tables(project, locations=tuple(arranged), distances=None, floors=())
