"""Drawn floors: their levels, and how one is made and changed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from qapcore.base import Array, column_letters, key, limits, tidy
from qapcore.errors import InputError
from qapcore.geometry.traced.survey import Survey, TracedRoom

Name = TypeVar("Name", bound=str | None)
_LEVELS = {
    "g": 0,
    "gf": 0,
    "ground": 0,
    "basement": -1,
    "first": 1,
    "second": 2,
    "third": 3,
    "fourth": 4,
}
_LINK = re.compile(
    r"\b(?:stair(?:s|case|well|way)?|lifts?|elevators?|escalators?|ramps?|treppe|aufzug|merdiven|asans[oö]r)\b"
)
AISLE, WALL = 0, -1


@dataclass(frozen=True, eq=False)
class Floor:
    """A drawing in square cells. Each holds AISLE, WALL, or 1 + the index of its name in `marks`.

    `links` are the marks that are stairs or lifts. `picture` is a PNG or JPEG that covers the cells exactly.
    `source` and `origin` say where the top left cell was read from. One that was traced from a drawing has a
    `survey`.
    """

    name: str
    cells: Array
    marks: tuple[str, ...] = ()
    links: frozenset[str] = frozenset()
    picture: bytes | None = field(default=None, repr=False)
    source: str = ""
    origin: tuple[int, int] = (0, 0)
    survey: Survey | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self.cells.setflags(write=False)

    @property
    def traced_from(self) -> str | None:
        return self.survey.file if self.survey else None

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        in_order = sorted(self.marks)
        renumbered = np.array(
            [AISLE, *(in_order.index(mark) + 1 for mark in self.marks), WALL], dtype=np.int16
        )
        cells = (self.cells.shape, renumbered[self.cells].tobytes(), tuple(in_order))
        return self.name, *cells, self.links, self.picture, self.survey

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Floor) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)


def floor_levels(floors: Iterable[Name]) -> dict[Name, float]:
    """Each floor's level: the number in its name if every floor has its own, else the order of mention."""
    names = list(dict.fromkeys(floors))
    return named_levels(names) or {floor: float(position) for position, floor in enumerate(names)}


def named_levels(floors: Sequence[Name]) -> dict[Name, float] | None:
    """None unless each name gives a level of its own."""
    levels = {floor: level for floor in floors if (level := _level(str(floor or ""))) is not None}
    return levels if len(set(levels.values())) == len(floors) else None


def _level(name: str) -> float | None:
    name = name.lower()
    if match := re.search(r"((?<!\w)-|\bb|basement )?(\d+(?:\.\d+)?)", name):
        return -float(match[2]) if match[1] else float(match[2])
    return next((_LEVELS[word] for word in name.split() if word in _LEVELS), None)


def names_a_link(name: str) -> bool:
    return bool(_LINK.search(name.lower().replace("_", " ")))


def link_length(name: str) -> float | None:
    """The distance for each floor that a mark such as "Lift: 8" states."""
    match = re.search(r"[:=] ?(\d+(?:[.,]\d+)?)$", name)
    return float(match[1].replace(",", ".")) if match else None


def cells_by_mark(floor: Floor) -> dict[str, Array]:
    """The (row, column) pairs of each name."""
    marked = np.argwhere(floor.cells > 0)
    numbers = floor.cells[floor.cells > 0]
    ends = np.cumsum(np.bincount(numbers, minlength=len(floor.marks) + 1))[1:-1]
    groups = np.split(marked[np.argsort(numbers, kind="stable")], ends)
    return dict(zip(floor.marks, groups, strict=False))


def traced_rooms(floor: Floor) -> dict[str, TracedRoom]:
    """Those that have not been drawn anew since."""
    rooms, cells = (floor.survey.rooms, cells_by_mark(floor)) if floor.survey else ((), {})
    return {
        room.name: room for room in rooms if room.name in cells and room.is_still(cells[room.name])
    }


def largest_rectangles(cells: Array) -> list[tuple[int, int]]:
    """The width and depth of each rectangle of these cells that no other holds, the largest first."""
    deep, wide = (np.ptp(cells, axis=0) + 1).tolist()
    if deep * wide == len(cells):
        return [(wide, deep)]
    free = np.zeros((deep, wide), dtype=bool)
    free[tuple((cells - cells.min(axis=0)).T)] = True
    deepest: dict[int, int] = {}
    for depth in range(1, deep + 1):
        edges = np.flatnonzero(np.diff(np.pad(free, ((0, 0), (1, 1))).ravel()))
        if not len(edges):
            break
        deepest[int((edges[1::2] - edges[::2]).max())] = depth
        free = free[1:] & free[:-1]
    return sorted(deepest.items(), key=lambda sides: -sides[0] * sides[1])


def drawn_locations(floors: Iterable[Floor]) -> list[str]:
    return list(
        dict.fromkeys(mark for floor in floors for mark in floor.marks if mark not in floor.links)
    )


def check_size(source: str, cells: int, locations: int = 0) -> None:
    if cells > limits.FLOOR_CELLS:
        raise InputError(
            f"{source}: {cells:,} floor cells; the limit is {limits.FLOOR_CELLS:,}. Use larger cells."
        )
    if cells * locations > limits.FLOOR_CELLS_BY_LOCATIONS:
        limit = f"the limit is {limits.FLOOR_CELLS_BY_LOCATIONS:,} for the two multiplied"
        raise InputError(
            f"{source}: {cells:,} floor cells × {locations:,} locations; {limit}. Use larger cells."
        )


def aisle_floor(
    name: str, rows: int, columns: int, size: int, aisle: int, prefix: str = ""
) -> Floor:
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


def painted(
    floor: Floor, where: tuple[slice, slice], paint: int | str, link: bool = False
) -> Floor:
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
    survey = floor.survey
    if survey and cells[where].size and (paint == WALL or (cells[where] == WALL).any()):
        survey = survey.redrawn(where, cells.shape, is_wall=paint == WALL)
    cells[where] = paint
    kept = np.unique(cells[cells > 0])
    cells[cells > 0] = np.searchsorted(kept, cells[cells > 0]) + 1
    names = tuple(marks[number - 1] for number in kept)
    return replace(
        floor, cells=cells, marks=names, links=frozenset(links & set(names)), survey=survey
    )
