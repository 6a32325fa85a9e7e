"""Making and changing floors on a page."""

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
from qapcore.project import Project, with_settings, with_tables

Area = tuple[slice, slice]


def floor_unit(project: Project) -> str:
    return project.settings.distance_unit or "m"


def locations_in_use(project: Project) -> list[str]:
    """Those that more is known of than where they are."""
    named = {place for station in project.stations for place in station.current}
    named |= {place for rule in project.rules for place in rule.other}
    priced = project.space.placement_costs is not None
    described = {
        p.name
        for p in project.space.locations
        if replace(p, x=None, y=None, floor=None) != Location(p.name)
    }
    return [name for name in project.location_names if priced or name in named or name in described]


def with_floors(project: Project, floors: tuple[Floor, ...]) -> Project:
    """The project on these floors, whose locations replace its own. One in use that was never drawn waits to be."""
    names, drawn_before = drawn_locations(floors), drawn_locations(project.space.floors)
    names += [
        name for name in locations_in_use(project) if name not in names and name not in drawn_before
    ]
    check_size(project.name, sum(floor.cells.size for floor in floors), len(names))
    if len(names) > limits.LOCATIONS:
        raise InputError(f"{len(names):,} locations; the limit is {limits.LOCATIONS:,}.")
    known = {
        place.name: replace(place, x=None, y=None, floor=None) for place in project.space.locations
    }
    locations = tuple(known.get(name, Location(name)) for name in names)
    there = {*names, *(place.zone for place in locations)}
    stations = tuple(
        one.standing_at(place for place in one.current if place in names)
        for one in project.stations
    )
    rules = [
        rule
        if rule.distance is not None
        else replace(rule, other=tuple(name for name in rule.other if name in there))
        for rule in project.rules
    ]
    costs = project.space.placement_costs
    costs = costs and replace(costs, columns=tuple(names), values=costs.take(costs.rows, names))
    left = tuple(rule for rule in rules if rule.other)
    project = with_tables(
        replace(project, stations=stations, rules=left, sources={}),
        floors=floors,
        locations=locations,
        distances=None,
        distance_faults=(),
        placement_costs=costs,
    )
    return with_settings(project, arrangement_assumed=False)


def next_floor_name(project: Project) -> str:
    used = {floor.name for floor in project.space.floors}
    return next(name for number in count(len(used) + 1) if (name := f"Floor {number}") not in used)


def undrawn(project: Project) -> list[str]:
    drawn = set(drawn_locations(project.space.floors))
    return [name for name in locations_in_use(project) if name not in drawn]


def free_name(project: Project) -> str:
    used = {key(name) for name in (*project.location_names, *project.station_names)}
    return next(name for number in count(1) if key(name := f"L{number}") not in used)


def with_new_floor(project: Project, floor: Floor, cell_size: float) -> Project:
    project = with_settings(project, cell_size=cell_size, distance_unit=floor_unit(project))
    return with_floors(project, (*project.space.floors, floor))


def room(project: Project, rows: int, columns: int, size: int, aisle: int) -> Floor:
    """Rows of locations with aisles. The project's locations that are not drawn yet take the first of them."""
    name = next_floor_name(project)
    floor = aisle_floor(
        name,
        rows,
        columns,
        size,
        aisle,
        prefix=f"{name.split()[-1]}-" if project.space.floors else "",
    )
    waiting = undrawn(project)
    others = [mark for mark in reversed(waiting) if mark not in floor.marks]
    return replace(
        floor,
        marks=tuple(
            others.pop() if others and mark not in waiting else mark for mark in floor.marks
        ),
    )


def with_paint(
    project: Project, number: int, area: Area, paint: int | str, link: bool = False
) -> Project:
    """Paint a rectangle of one floor, as `painted` does."""
    floors = list(project.space.floors)
    if isinstance(paint, str):
        known = [*project.location_names, *(mark for floor in floors for mark in floor.links)]
        paint = next((name for name in known if key(name) == key(str(paint))), paint)
        if paint in known and link == (paint in project.location_names):
            what = "a location" if link else "stairs or a lift"
            raise InputError(f'"{paint}" already names {what}. Choose another name.')
    floors[number] = painted(floors[number], area, paint, link)
    return with_floors(project, tuple(floors))


def with_station_at(
    project: Project, number: int, cell: tuple[int, int], area: Area, name: str
) -> Project:
    """The station stands at the location in that cell or, if there is none, at a new one over the area."""
    floor, station = (
        project.space.floors[number],
        project.stations[project.station_names.index(name)],
    )
    place = floor.marks[floor.cells[cell] - 1] if floor.cells[cell] > 0 else None
    if place is None or place in floor.links:
        place = next(
            (own for own in station.current if own in undrawn(project)), free_name(project)
        )
        project = with_paint(project, number, area, place)
    if place in station.current:
        return project
    homes = (*station.current, place)
    most = project.space.most_locations(station.count)
    return with_current(project, {name: homes if most is None else homes[-most:]})


def waiting_stations(project: Project) -> list[str]:
    """Those whose current place is not on the drawing yet."""
    drawn = set(drawn_locations(project.space.floors))
    return [
        one.name for one in project.stations if sum(own in drawn for own in one.current) < one.count
    ]


def with_stairs(project: Project, name: str, x: float, y: float) -> Project:
    """For locations with X and Y. A name that is in use is moved."""
    if not key(name) or key(name) in map(key, project.location_names):
        raise InputError("Give the stairs or lift a name that no location has.")
    return with_tables(
        project, stairs=(*without_stairs(project, name).space.stairs, Stairs(name, x, y))
    )


def without_stairs(project: Project, name: str) -> Project:
    return with_tables(
        project, stairs=tuple(one for one in project.space.stairs if key(one.name) != key(name))
    )


def with_arrangement(project: Project, rows: int, columns: int, spacing: float) -> Project:
    """The project on an assumed grid of locations. Locations that it already names keep their names."""
    needed = project.space.locations_needed(project.stations)
    if not needed <= rows * columns <= limits.LOCATIONS:
        raise InputError(
            f"{rows} × {columns} must give between {needed} and {limits.LOCATIONS:,} locations."
        )
    names = (
        f"{column_letters(row)}{column + 1}" for row in range(rows) for column in range(columns)
    )
    places = project.space.locations or map(Location, names)
    locations = tuple(
        replace(
            place,
            x=position % columns * spacing,
            y=(rows - 1 - position // columns) * spacing,
            floor=None,
        )
        for position, place in enumerate(places)
    )
    project = with_settings(project, arrangement_assumed=True, distance_unit=floor_unit(project))
    return with_tables(project, locations=locations, distances=None, floors=())
