"""Setting rows up on a page: a room with a ready arrangement, and changes to it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from itertools import count

from qapcore.base import key, limits, units
from qapcore.changes.floor_edits import floor_unit
from qapcore.errors import InputError
from qapcore.geometry import Facing, Location, Row
from qapcore.geometry.traced.open_floor import OpenFloor
from qapcore.project import (
    DECIMALS,
    PAIR_RULES,
    Change,
    ChangeKind,
    Project,
    RuleKind,
    Station,
    hall_of,
)
from qapcore.project.records import with_settings

NORTH, SOUTH, EAST, WEST = Facing
# In metres: a row's depth if no station has one, the least aisle, and the opening that is left for a door.
USUAL_DEPTH, AISLE, DOORWAY = 2.0, 1.2, 2.0
# The share of the room's length that an island leaves free at each end.
WAY_ROUND = 0.2
DOOR, _DOORS = "Entrance", ("entrance", "door", "entry", "maindoor", "mainentrance")


class Arrangement(StrEnum):
    WALLS = "Along the walls"
    ISLAND = "Walls and an island"
    FACING = "Facing rows"


def metres(project: Project, length: float) -> float:
    """A round figure of about that length, in the project's unit."""
    return float(f"{length * units.factor('m', floor_unit(project)):.2g}")


def _along_x(
    arrangement: Arrangement, width: float, depth: float, deep: float, aisle: float
) -> Iterator[Row]:
    """For a room that is at least as wide as it is deep. The names say "{low}" and "{high}" for its long sides."""
    yield Row("{low} wall", 0, 0, width, deep, NORTH)
    yield Row("{high} wall", 0, depth - deep, width, deep, SOUTH)
    if arrangement == Arrangement.WALLS:
        if (length := depth - 2 * deep - 2 * aisle) > 0 and width >= 2 * deep + aisle:
            yield Row("{start} wall", 0, deep + aisle, length, deep, EAST)
            yield Row("{end} wall", width - deep, deep + aisle, length, deep, WEST)
        return
    islands = (
        1
        if arrangement == Arrangement.ISLAND
        else math.floor((depth + 1e-9) / (2 * deep + aisle)) - 1
    )
    islands = min(islands, limits.ROWS_ON_FLOOR // 2 - 1)
    end = (
        WAY_ROUND * width
        if arrangement == Arrangement.ISLAND
        else min(1.5 * aisle, WAY_ROUND * width)
    )
    for number in range(1, islands + 1):
        seam, name = (
            round(depth * number / (islands + 1), 1),
            f"Island {number}" if islands > 1 else "Island",
        )
        yield Row(f"{name} {{low}}", end, seam - deep, width - 2 * end, deep, SOUTH)
        yield Row(f"{name} {{high}}", end, seam, width - 2 * end, deep, NORTH)


def arranged(project: Project, arrangement: Arrangement, width: float, depth: float) -> list[Row]:
    """The rows run along the room's longer side, and are as deep as the deepest station if the room allows."""
    turned, aisle, aisles = (
        depth > width,
        metres(project, AISLE),
        2 if arrangement == Arrangement.ISLAND else 1,
    )
    (short, long), rows = sorted((width, depth)), []
    deep = max(
        (one.depth for one in project.stations if one.depth), default=metres(project, USUAL_DEPTH)
    )
    if (deep := min(deep, math.floor(10 * (short / aisles - aisle) / 2) / 10)) <= 0:
        raise InputError(
            f"A room that is {units.number(short)} {floor_unit(project)} across has no space for that."
        )
    sides = dict(zip(("low", "high", "start", "end"), (*NORTH.ends, *EAST.ends), strict=True))
    sides = sides if turned else dict(zip(sides, (*EAST.ends, *NORTH.ends), strict=True))
    mirrored = {NORTH: EAST, EAST: NORTH, SOUTH: WEST, WEST: SOUTH}
    for row in _along_x(arrangement, long, short, deep, aisle=aisle):
        row = replace(row, x=row.y, y=row.x, faces=mirrored[row.faces]) if turned else row
        rows.append(replace(row, name=row.name.format(**sides).capitalize()))
    return rows


def _past_door(row: Row, door: Location, opening: float) -> Iterator[Row]:
    """A row at the door's wall becomes one on each side of it."""
    x, y, wide, tall = row.rect
    across, along = door.x or 0.0, door.y or 0.0
    if not (x <= across <= x + wide + 1e-9 and y <= along <= y + tall + 1e-9):
        yield row
        return
    at = along - y if row.faces.axis else across - x
    for side, (low, high) in zip(
        row.faces.ends, ((0, at - opening / 2), (at + opening / 2, row.length)), strict=True
    ):
        if high - low >= opening / 2:
            corner = row.piece(low, high - low, row.depth)
            yield replace(
                row, name=f"{row.name}, {side} part", x=corner.x, y=corner.y, length=high - low
            )


def rounded(row: Row) -> Row:
    x, y, length, depth = (
        round(float(figure), DECIMALS) for figure in (row.x, row.y, row.length, row.depth)
    )
    return Row(row.name, x, y, length, depth, row.faces)


def with_room(
    project: Project, width: float, depth: float, arrangement: Arrangement, door: Facing | None
) -> Project:
    """It replaces the floor that the project had. `door` is the wall in whose middle the door is."""
    rows, project = arranged(project, arrangement, width, depth), without_door(project)
    if door:
        middles = {
            WEST: (0.0, depth / 2),
            EAST: (width, depth / 2),
            SOUTH: (width / 2, 0.0),
            NORTH: (width / 2, depth),
        }
        spot = Location(DOOR, *middles[door])
        rows = [part for row in rows for part in _past_door(row, spot, metres(project, DOORWAY))]
    kept = replace(project, locations=(), floors=(), stairs=(), distances=None, distance_faults=())
    project = with_rows(kept, list(map(rounded, rows)))
    size = {"hall_width": width, "hall_depth": depth, "distance_unit": floor_unit(project)}
    project = with_settings(project, model=None, arrangement_assumed=False, **size)
    return with_door(project, *middles[door]) if door else project


def with_rows(
    project: Project, rows: Sequence[Row], renamed: Mapping[str, str] | None = None
) -> Project:
    """Stations, rules and scenarios follow a row that is `renamed`. The first two lose one that is gone."""
    if len(rows) > limits.ROWS_ON_FLOOR:
        raise InputError(f"{len(rows):,} rows; the limit is {limits.ROWS_ON_FLOOR:,}.")
    changed = replace(project, rows=tuple(rows), sources={})
    names = {name: name for name in changed.location_names} | dict(renamed or {})
    if len(set(map(key, changed.location_names))) < len(changed.location_names):
        raise InputError("Each row needs a name of its own.")

    def spelt(places: Sequence[str]) -> tuple[str, ...]:
        return tuple(names[place] for place in places if place in names)

    def moved(station: Station) -> Station:
        current = spelt(station.current)
        return (
            replace(station, current=current)
            if len(current) == len(station.current)
            else station.standing_at(current)
        )

    rules = [
        rule if rule.kind in PAIR_RULES else replace(rule, other=spelt(rule.other))
        for rule in project.rules
    ]
    costs = project.placement_costs
    costs = costs and replace(costs, columns=tuple(names.get(name, name) for name in costs.columns))
    costs = costs and replace(
        costs, columns=changed.location_names, values=costs.take(costs.rows, changed.location_names)
    )
    left = tuple(rule for rule in rules if rule.other)

    def followed(change: Change) -> Change:
        if change.kind == ChangeKind.CLOSE_LOCATION:
            return replace(change, name=names.get(change.name, change.name))
        is_about_places = change.kind in (RuleKind.ONLY_AT, RuleKind.NEVER_AT)
        return (
            replace(change, items=tuple(names.get(one, one) for one in change.items))
            if is_about_places
            else change
        )

    scenarios = (
        replace(one, changes=tuple(map(followed, one.changes))) for one in project.scenarios
    )
    changed = replace(changed, scenarios=tuple(scenarios))
    return replace(
        changed, stations=tuple(map(moved, project.stations)), rules=left, placement_costs=costs
    )


def with_edited_rows(project: Project, rows: Sequence[Row]) -> Project:
    """A row that keeps its line in the table keeps its stations. One at a wall stays there as its depth changes."""
    if len(rows) != len(project.rows):
        return with_rows(project, rows)
    new, settings = [], project.settings
    for old, row in zip(project.rows, rows, strict=True):
        corner, wall = ("x", settings.hall_width) if old.faces.axis else ("y", settings.hall_depth)
        is_at_far_wall = wall and math.isclose(getattr(old, corner) + old.depth, wall)
        if is_at_far_wall and old.faces.sign < 0 and replace(old, depth=row.depth) == row:
            row = rounded(replace(row, **{corner: (wall or 0) - row.depth}))  # type: ignore[arg-type]
        new.append(row)
    still_there = {row.name for row in rows}
    renamed = {
        old.name: row.name
        for old, row in zip(project.rows, rows, strict=True)
        if old.name not in still_there
    }
    return with_rows(project, new, renamed)


def next_row_name(project: Project) -> str:
    used = set(map(key, project.location_names))
    return next(
        name for number in count(len(project.rows) + 1) if key(name := f"Row {number}") not in used
    )


def with_door(project: Project, x: float, y: float) -> Project:
    """A station that is called so becomes the door. If no program lists it, each starts and ends there."""
    doors = (
        one.name
        for one in project.stations
        if one.name == project.settings.entrance or key(one.name) in _DOORS
    )
    name = next(doors, DOOR)
    stations = {one.name: one for one in project.stations}
    door = stations.get(name, Station(name))
    stations[name] = replace(door, current=(name,) * door.count, positions=(), fixed=True)
    spots = (*(place for place in project.locations if place.name != name), Location(name, x, y))
    is_listed = (
        any(name in program.sequence for program in project.programs) or not project.programs
    )
    project = project if is_listed else with_settings(project, entrance=name)
    return replace(project, stations=tuple(stations.values()), locations=spots)


def with_any_door(project: Project) -> Project:
    """At a wall, as near to its middle as the rows allow."""
    hall = hall_of(project)
    (x, y, wide, tall), shares = (
        hall.extent,
        sorted(range(1, 20), key=lambda share: abs(share - 10)),
    )
    places: Iterable[Sequence[float]] = (
        (round(x + across * wide, DECIMALS), round(y + along * tall, DECIMALS))
        for share in shares
        for across, along in ((0, share / 20), (share / 20, 0), (1, share / 20), (share / 20, 1))
    )
    if project.floors and (survey := project.floors[0].survey):
        spots = survey.in_project(
            OpenFloor(project.floors[0], survey).spots(), project.settings.cell_size or 1.0
        )
        places = spots.round(DECIMALS).tolist()
    free = (
        place
        for place in places
        if not hall.row_over(Row(DOOR, place[0], place[1], 0.0, 0.0, NORTH))
    )
    return with_door(project, *next(free, (x, y)))


def door_of(project: Project) -> Location | None:
    doors = (
        place
        for place in project.locations
        if place.name == project.settings.entrance or key(place.name) in _DOORS
    )
    return next((place for place in doors if place.x is not None), None)


def without_door(project: Project) -> Project:
    """One that programs, flows or rules name stays, as a station without a place."""
    if (door := door_of(project)) is None:
        return project
    named = {stop for program in project.programs for stop in program.sequence}
    named |= {name for rule in project.rules for name in rule.stations} | {
        *(project.flows.rows if project.flows else ())
    }
    stations = (
        one.standing_at(()) if door.name in one.current else one for one in project.stations
    )
    left = tuple(one for one in stations if one.name != door.name or one.name in named)
    project = replace(
        project,
        stations=left,
        locations=tuple(place for place in project.locations if place != door),
    )
    return (
        project
        if project.settings.entrance in project.station_names
        else with_settings(project, entrance=None)
    )


def without_width(project: Project) -> list[Station]:
    spots = {place.name for place in project.locations}
    return [
        one for one in project.stations if not one.width and not spots.intersection(one.current)
    ]


def with_sizes(project: Project, sizes: Mapping[str, tuple[float | None, float | None]]) -> Project:
    """Each named station gets that width and depth."""
    sized = (
        replace(one, width=own[0], depth=own[1]) if (own := sizes.get(one.name)) else one
        for one in project.stations
    )
    return replace(project, stations=tuple(sized))


def with_rows_from(project: Project, words: Mapping[str, str], rows: Mapping[str, str]) -> Project:
    """`words` has the user's word for where each station is, and `rows` the row that a word means.

    A row that one word means takes that word as its name.
    """
    homes = {name: rows[word] for name, word in words.items() if word in rows}
    stations = (
        one.standing_at([homes[one.name]] * one.count) if one.name in homes else one
        for one in project.stations
    )
    meant, taken = list(rows.values()), set(map(key, project.location_names))
    renamed = {
        row: word for word, row in rows.items() if meant.count(row) == 1 and key(word) not in taken
    }
    named = [replace(row, name=renamed.get(row.name, row.name)) for row in project.rows]
    return with_rows(replace(project, stations=tuple(stations)), named, renamed)
