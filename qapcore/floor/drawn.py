"""Drawn floors: their levels, their faults, and how one is made and changed."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from qapcore.base import limits
from qapcore.base.names import cell_name, column_letters, key, tidy
from qapcore.base.numbers import Array
from qapcore.errors import InputError
from qapcore.project.records import AISLE, WALL, Floor, Location, Project

Name = TypeVar("Name", bound=str | None)
_LEVELS = {"g": 0, "gf": 0, "ground": 0, "basement": -1, "first": 1, "second": 2, "third": 3, "fourth": 4}


class FloorFault(NamedTuple):
    """`cell` is (row, column) on the floor with index `floor`."""

    message: str
    floor: int
    cell: tuple[int, int]


def fault_at(floors: tuple[Floor, ...], index: int, cell: Iterable[int], message: str) -> FloorFault:
    floor, (row, column) = floors[index], map(int, cell)
    address = cell_name(row + floor.origin[0], column + floor.origin[1])
    return FloorFault(f"{floor.source or floor.name}, {address}: {message}", index, (row, column))


def floor_levels(floors: Iterable[Name]) -> dict[Name, float]:
    """Each floor's level: the number in its name if every floor has its own, else the order of mention."""
    levels = {floor: _level(str(floor or "")) for floor in floors}
    numbered = {floor: level for floor, level in levels.items() if level is not None}
    if len(set(numbered.values())) == len(levels):
        return numbered
    return {floor: float(position) for position, floor in enumerate(levels)}


def _level(name: str) -> float | None:
    name = name.lower()
    if match := re.search(r"((?<!\w)-|\bb|basement )?(\d+(?:\.\d+)?)", name):
        return -float(match[2]) if match[1] else float(match[2])
    return next((_LEVELS[word] for word in name.split() if word in _LEVELS), None)


def link_length(name: str) -> float | None:
    """The distance for each floor that a mark such as "Lift: 8" states."""
    match = re.search(r"[:=] ?(\d+(?:[.,]\d+)?)$", name)
    return float(match[1].replace(",", ".")) if match else None


def cells_by_mark(floor: Floor) -> dict[str, Array]:
    """The (row, column) pairs of each name."""
    marked = np.argwhere(floor.cells > 0)
    numbers = floor.cells[floor.cells > 0]
    groups = np.split(
        marked[np.argsort(numbers, kind="stable")],
        np.cumsum(np.bincount(numbers, minlength=len(floor.marks) + 1))[1:-1],
    )
    return dict(zip(floor.marks, groups, strict=False))


def drawn_locations(floors: Iterable[Floor]) -> list[str]:
    return list(dict.fromkeys(mark for floor in floors for mark in floor.marks if mark not in floor.links))


def check_size(source: str, cells: int, locations: int = 0) -> None:
    if cells > limits.FLOOR_CELLS:
        raise InputError(f"{source}: {cells:,} floor cells; the limit is {limits.FLOOR_CELLS:,}. Use larger cells.")
    if cells * locations > limits.FLOOR_CELLS_BY_LOCATIONS:
        raise InputError(
            f"{source}: {cells:,} floor cells × {locations:,} locations; the limit is "
            f"{limits.FLOOR_CELLS_BY_LOCATIONS:,} for the two multiplied. Use larger cells."
        )


def drawing_faults(project: Project) -> list[FloorFault]:
    """What is wrong before anyone walks: missing measures, and names drawn twice or not at all."""
    from scipy import ndimage

    floors, settings = project.floors, project.settings
    faults = []
    if settings.cell_size is None:
        faults.append(fault_at(floors, 0, (0, 0), "a floor is drawn, so the Settings sheet needs a Cell size."))
    first_seen: dict[str, str] = {}
    for index, floor in enumerate(floors):
        for mark, cells in cells_by_mark(floor).items():
            corner = cells.min(axis=0)
            box = np.zeros(cells.max(axis=0) - corner + 1, dtype=bool)
            box[tuple((cells - corner).T)] = True
            blocks, count = ndimage.label(box)
            here = fault_at(floors, index, cells[0], "").message.removesuffix(": ")
            if count > 1:
                cell = np.argwhere(blocks == 2)[0] + corner
                faults.append(fault_at(floors, index, cell, f'"{mark}" is drawn in two places; the other is {here}.'))
            elif mark in first_seen and mark not in floor.links:
                message = f'"{mark}" is drawn in two places; the other is {first_seen[mark]}.'
                faults.append(fault_at(floors, index, cells[0], message))
            elif mark in first_seen and settings.floor_height is None and link_length(mark) is None:
                message = f'"{mark}" joins two floors, so the Settings sheet needs a Floor height.'
                faults.append(fault_at(floors, index, cells[0], message))
            first_seen.setdefault(mark, here)
    missing = [name for name in project.location_names if name not in first_seen]
    return faults + [
        fault_at(floors, 0, (0, 0), f'the location "{name}" is not drawn on any floor.') for name in missing
    ]


def aisle_floor(name: str, rows: int, columns: int, size: int, aisle: int, prefix: str = "") -> Floor:
    """A walled room with rows of square locations, `size` cells wide, and an aisle between all of them."""
    pitch = size + aisle
    shape = (rows * pitch + aisle + 2, columns * pitch + aisle + 2)
    check_size(name, shape[0] * shape[1], rows * columns)
    cells = np.pad(np.zeros((shape[0] - 2, shape[1] - 2), dtype=np.int16), 1, constant_values=WALL)
    marks = []
    for row, column in np.ndindex(rows, columns):
        top, left = 1 + aisle + row * pitch, 1 + aisle + column * pitch
        marks.append(f"{prefix}{column_letters(row)}{column + 1}")
        cells[top : top + size, left : left + size] = len(marks)
    return Floor(name, cells, tuple(marks))


def painted(floor: Floor, where: tuple[slice, slice], paint: int | str, link: bool = False) -> Floor:
    """The floor with a rectangle made WALL, AISLE, or a named location or link. A name is moved, not doubled."""
    cells, marks = floor.cells.copy(), list(floor.marks)
    links = set(floor.links)
    if isinstance(paint, str):
        name = next((mark for mark in marks if key(mark) == key(paint)), tidy(paint))
        if name.strip("#.") == "":
            raise InputError("Give the location a name other than # or a full stop.")
        marks += [name] * (name not in marks)
        links = links | {name} if link else links - {name}
        paint = marks.index(name) + 1
        cells[cells == paint] = AISLE
    cells[where] = paint
    kept = np.unique(cells[cells > 0])
    cells[cells > 0] = np.searchsorted(kept, cells[cells > 0]) + 1
    names = tuple(marks[number - 1] for number in kept)
    return replace(floor, cells=cells, marks=names, links=frozenset(links & set(names)))


def locations_in_use(project: Project) -> list[str]:
    """Those that more is known of than where they are."""
    named = {place for station in project.stations for place in station.current}
    named |= {place for rule in project.rules for place in rule.other}
    priced = project.placement_costs is not None
    return [p.name for p in project.locations if priced or p.name in named or p.capacity is not None or p.zone]


def with_floors(project: Project, floors: tuple[Floor, ...]) -> Project:
    """The project on these floors, whose locations replace its own. One in use that was never drawn waits to be."""
    names, drawn_before = drawn_locations(floors), drawn_locations(project.floors)
    names += [name for name in locations_in_use(project) if name not in names and name not in drawn_before]
    check_size(project.name, sum(floor.cells.size for floor in floors), len(names))
    if len(names) > limits.LOCATIONS:
        raise InputError(f"{len(names):,} locations; the limit is {limits.LOCATIONS:,}.")
    known = {place.name: replace(place, x=None, y=None, floor=None) for place in project.locations}
    locations = tuple(known.get(name, Location(name)) for name in names)
    there = {*names, *(place.zone for place in locations)}
    stations = []
    for station in project.stations:
        current = tuple(place for place in station.current if place in names)
        stations.append(replace(station, current=current, fixed=station.fixed and bool(current)))
    rules = [
        rule if rule.distance is not None else replace(rule, other=tuple(name for name in rule.other if name in there))
        for rule in project.rules
    ]
    costs = project.placement_costs
    return replace(
        project,
        floors=floors,
        locations=locations,
        stations=tuple(stations),
        rules=tuple(rule for rule in rules if rule.other),
        placement_costs=costs and replace(costs, columns=tuple(names), values=costs.take(costs.rows, names)),
        distances=None,
        distance_faults=(),
        sources={},
        settings=replace(project.settings, arrangement_assumed=False),
    )
