"""A location that a scenario adds. How its place is given depends on where the distances come from."""

import re
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum

import numpy as np

from qapcore.base import column_letters, known_name, limits
from qapcore.errors import InputError
from qapcore.geometry import AISLE, Facing, Floor, Location, Row, painted
from qapcore.project import Change, Matrix, Project, Size, distance_matrix, hall_of
from qapcore.spaces import model_of


class Siting(Enum):
    """What the Items hold."""

    BESIDE = (
        "the location that it is reached from, and the distance to that; then X and Y, if you like"
    )
    CELLS = "its cells, such as C4:E6; then the floor, if there are several"
    POINT = "its X and Y; then the floor, if there are several"
    ROW = "the row's X, Y, Length and Depth, and the way that it faces"


def siting(project: Project) -> Siting:
    if project.rows:
        return Siting.ROW
    return Siting.BESIDE if project.distances else Siting.CELLS if project.floors else Siting.POINT


def _misgiven(project: Project) -> InputError:
    return InputError(f"a new location needs, as its Items, {siting(project).value}.")


def figures(texts: Sequence[str]) -> list[float]:
    """None of them, unless all are numbers."""
    try:
        numbers = [float(text.replace(",", ".")) for text in texts]
    except ValueError:
        return []
    return numbers if all(abs(one) <= limits.LARGEST_NUMBER for one in numbers) else []


def _numbers(project: Project, texts: Sequence[str], count: int) -> list[float]:
    if len(numbers := figures(texts)) != count:
        raise _misgiven(project)
    return numbers


def _floor(project: Project, given: Sequence[str], floors: Sequence[str | None]) -> str | None:
    if len(given) > 1 or (not given and len(set(floors)) > 1):
        raise _misgiven(project)
    return known_name(given[0], floors, "floor") if given else next(iter(floors), None)


def _beside(project: Project, new: Location, where: Sequence[str]) -> Project:
    """Every walk to it passes its neighbour."""
    names, (away, *point) = (
        project.location_names,
        _numbers(project, where[1:], 3 if where[2:] else 1),
    )
    neighbour = names.index(known_name(where[0], names, "location"))
    if away < 0:
        raise _misgiven(project)
    order = [*range(len(names)), neighbour]
    table = distance_matrix(project)[np.ix_(order, order)]
    table[-1, :] += away
    table[:, -1] += away
    table[-1, -1] = 0
    x, y = point or (None, None)
    new, names = (
        replace(new, x=x, y=y, floor=project.locations[neighbour].floor),
        (*names, new.name),
    )
    return replace(
        project, locations=(*project.locations, new), distances=Matrix(names, names, table)
    )


def cells_of(text: str, floor: Floor) -> tuple[slice, slice] | None:
    """The rows and columns of a range such as C4:E6, if it lies on the floor."""
    rows, columns = floor.cells.shape
    letters = {column_letters(column): column for column in range(columns)}
    corners = [
        re.fullmatch(r"([A-Z]+)(\d{1,9})", corner.strip().upper()) for corner in text.split(":")
    ]
    if not all(
        corner and corner[1] in letters and 1 <= int(corner[2]) <= rows for corner in corners
    ):
        return None
    down, across = zip(
        *((int(corner[2]) - 1, letters[corner[1]]) for corner in corners if corner), strict=True
    )
    return slice(min(down), max(down) + 1), slice(min(across), max(across) + 1)


def _in_cells(project: Project, new: Location, where: Sequence[str]) -> Project:
    floors = [floor.name for floor in project.floors]
    number = floors.index(_floor(project, where[1:], floors) or "")
    floor = project.floors[number]
    if (area := cells_of(where[0], floor)) is None:
        raise _misgiven(project)
    if (floor.cells[area] != AISLE).any():
        raise InputError(
            f'"{new.name}" would cover a wall, stairs or another location, in {where[0]}.'
        )
    drawn = (
        *project.floors[:number],
        painted(floor, area, new.name),
        *project.floors[number + 1 :],
    )
    return replace(project, locations=(*project.locations, new), floors=drawn)


def _at_point(project: Project, new: Location, where: Sequence[str]) -> Project:
    (x, y), floor = (
        _numbers(project, where[:2], 2),
        _floor(project, where[2:], [one.floor for one in project.locations]),
    )
    return replace(project, locations=(*project.locations, replace(new, x=x, y=y, floor=floor)))


def _with_row(project: Project, name: str, where: Sequence[str]) -> Project:
    x, y, length, depth = _numbers(project, where[:-1], 4)
    if min(length, depth) <= 0 or where[-1].lower() not in tuple(Facing):
        raise _misgiven(project)
    project = replace(
        project, rows=(*project.rows, Row(name, x, y, length, depth, Facing(where[-1].lower())))
    )
    if faults := [fault for row, fault in hall_of(project).faults() if row == name]:
        raise InputError(faults)
    return project


def with_location(project: Project, name: str, area: float | None, where: Sequence[str]) -> Project:
    """It has the zone and the placement costs of the location that is nearest to it."""
    if not where:
        raise _misgiven(project)
    if siting(project) == Siting.ROW:
        return _with_row(project, name, where)
    if len(project.locations) >= limits.LOCATIONS:
        raise InputError(
            f"there would be more than {limits.LOCATIONS:,} locations, which is the limit."
        )
    if (sized := model_of(project).sized) and area is None and siting(project) != Siting.CELLS:
        raise InputError(f'the new location "{name}" needs its capacity.')
    place = {Siting.BESIDE: _beside, Siting.CELLS: _in_cells, Siting.POINT: _at_point}[
        siting(project)
    ]
    project = place(
        project, Location(name, capacity=area) if sized else Location(name, area=area), where
    )
    *others, new = project.locations
    costs = project.placement_costs
    if costs or any(one.zone for one in others):
        nearest = others[int(distance_matrix(project)[-1, :-1].argmin())]
        new, columns = replace(new, zone=nearest.zone), [*project.location_names[:-1], nearest.name]
        costs = costs and Matrix(
            costs.rows, project.location_names, costs.take(costs.rows, columns)
        )
    return replace(project, locations=(*others, new), placement_costs=costs, sources={})


def described(project: Project, change: Change) -> str:
    """What follows "is added". The Items may come from a file, and be too few."""
    unit = f" {project.settings.distance_unit}" if project.settings.distance_unit else ""
    parts = {
        Siting.BESIDE: [" beyond {}", f", {{}}{unit} further on"],
        Siting.CELLS: [" in the cells {}", " of {}"],
        Siting.POINT: [" at X {}", f", Y {{}}{unit}", ", on floor {}"],
        Siting.ROW: [
            " as a row at X {}",
            f", Y {{}}{unit}",
            f", {{}}{unit} long",
            f" and {{}}{unit} deep",
            ", facing {}",
        ],
    }[siting(project)]
    area = (
        ""
        if change.number is None
        else f", with an area of {Size(change.number).area_wording(project.settings)}"
    )
    return (
        "".join(part.replace("{}", item) for part, item in zip(parts, change.items, strict=False))
        + area
    )
