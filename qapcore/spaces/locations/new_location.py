"""A location that a scenario adds. How it is placed depends on where the distances come from."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum

import numpy as np

from qapcore.base import column_letters, known_name, limits
from qapcore.changes.checks import figures, new_location_name, wrong_location_items
from qapcore.changes.wording import location_wording
from qapcore.errors import InputError
from qapcore.geometry import AISLE, Floor, Location, painted
from qapcore.notices import Notice, Topic
from qapcore.project import Change, Matrix, Project, Settings, Space, distance_matrix, with_tables


class Siting(Enum):
    """The ways to place a new location. Each value says what the change's Items hold."""

    BESIDE = (
        "the location that it is reached from, and the distance to that; then X and Y, if you like"
    )
    CELLS = "its cells, such as C4:E6; then the floor, if there are several"
    POINT = "its X and Y; then the floor, if there are several"


# The words for each of the Items.
_PHRASES = {
    Siting.BESIDE: (" beyond {item}", ", {item}{unit} further on"),
    Siting.CELLS: (" in the cells {item}", " of {item}"),
    Siting.POINT: (" at X {item}", ", Y {item}{unit}", ", on floor {item}"),
}


def siting(space: Space) -> Siting:
    """Return the way in which a new location is placed in this space."""
    if space.distances:
        return Siting.BESIDE
    return Siting.CELLS if space.floors else Siting.POINT


def described(space: Space, change: Change, settings: Settings) -> str:
    """Return the words that follow "is added", for a change that adds a location."""
    return location_wording(_PHRASES[siting(space)], change, settings)


def with_location(
    project: Project, change: Change, new_location: Callable[[str, float | None], Location]
) -> Project:
    """Return the project with the location that a change adds, or raise InputError.

    `new_location` makes the location from its name and the change's Number. It is placed by the
    Items, and gets the zone and the placement costs of the location that is nearest to it.
    """
    name = new_location_name(project, change.name)
    if not change.items:
        raise _wrong_items(project)
    if len(project.space.locations) >= limits.LOCATIONS:
        raise InputError(
            Notice(
                f"there would be more than {limits.LOCATIONS:,} locations, which is the limit.",
                topic=Topic.LOCATION_COUNT,
            )
        )
    placers = {Siting.BESIDE: _beside, Siting.CELLS: _in_cells, Siting.POINT: _at_point}
    place = placers[siting(project.space)]
    project = place(project, new_location(name, change.number), change.items)
    return replace(_with_last_like_nearest(project), sources={})


def _with_last_like_nearest(project: Project) -> Project:
    """Give the last location the zone and the placement costs of the one nearest to it."""
    *others, new = project.space.locations
    costs = project.space.placement_costs
    if not costs and not any(location.zone for location in others):
        return project
    nearest = others[int(distance_matrix(project)[-1, :-1].argmin())]
    if costs:
        columns = [*project.location_names[:-1], nearest.name]
        costs = Matrix(costs.rows, project.location_names, costs.take(costs.rows, columns))
    locations = (*others, replace(new, zone=nearest.zone))
    return with_tables(project, locations=locations, placement_costs=costs)


def _wrong_items(project: Project) -> InputError:
    """Return the error that says what the Items must hold in this project."""
    return wrong_location_items(siting(project.space).value)


def _numbers(project: Project, texts: Sequence[str], count: int) -> list[float]:
    """Return the texts as numbers. Raises InputError unless they are just `count` numbers."""
    numbers = figures(texts)
    if len(numbers) != count:
        raise _wrong_items(project)
    return numbers


def _floor_name(project: Project, given: Sequence[str], floors: Sequence[str | None]) -> str | None:
    """Return the floor that the `given` items name. They may be empty if there is only one."""
    if len(given) > 1 or (not given and len(set(floors)) > 1):
        raise _wrong_items(project)
    if given:
        return known_name(given[0], floors, "floor")
    return next(iter(floors), None)


def _beside(project: Project, new: Location, items: Sequence[str]) -> Project:
    """Add a location to the table of distances. Every walk to it passes its neighbour."""
    names = project.location_names
    extra_distance, *point = _numbers(project, items[1:], 3 if len(items) > 2 else 1)
    neighbour = names.index(known_name(items[0], names, "location"))
    if extra_distance < 0:
        raise _wrong_items(project)
    order = [*range(len(names)), neighbour]
    table = distance_matrix(project)[np.ix_(order, order)]
    table[-1, :] += extra_distance
    table[:, -1] += extra_distance
    table[-1, -1] = 0
    locations = project.space.locations
    x, y = point or (None, None)
    new = replace(new, x=x, y=y, floor=locations[neighbour].floor)
    names = (*names, new.name)
    return with_tables(project, locations=(*locations, new), distances=Matrix(names, names, table))


def cells_of(text: str, floor: Floor) -> tuple[slice, slice] | None:
    """Return the rows and columns of a range such as C4:E6, or None if it is not on the floor."""
    row_count, column_count = floor.cells.shape
    column_of = {column_letters(column): column for column in range(column_count)}
    rows = []
    columns = []
    for corner in text.split(":"):
        cell = re.fullmatch(r"([A-Z]+)(\d{1,9})", corner.strip().upper())
        if not (cell and cell[1] in column_of and 1 <= int(cell[2]) <= row_count):
            return None
        rows.append(int(cell[2]) - 1)
        columns.append(column_of[cell[1]])
    return slice(min(rows), max(rows) + 1), slice(min(columns), max(columns) + 1)


def _in_cells(project: Project, new: Location, items: Sequence[str]) -> Project:
    """Draw a location on the free cells that the items name."""
    floors = list(project.space.floors)
    names = [floor.name for floor in floors]
    index = names.index(_floor_name(project, items[1:], names) or "")
    cells = cells_of(items[0], floors[index])
    if cells is None:
        raise _wrong_items(project)
    if (floors[index].cells[cells] != AISLE).any():
        raise InputError(
            f'"{new.name}" would cover a wall, stairs or another location, in {items[0]}.'
        )
    floors[index] = painted(floors[index], cells, new.name)
    return with_tables(project, locations=(*project.space.locations, new), floors=tuple(floors))


def _at_point(project: Project, new: Location, items: Sequence[str]) -> Project:
    """Add a location at the X and Y, and on the floor, that the items give."""
    locations = project.space.locations
    x, y = _numbers(project, items[:2], 2)
    floor = _floor_name(project, items[2:], [location.floor for location in locations])
    return with_tables(project, locations=(*locations, replace(new, x=x, y=y, floor=floor)))
