"""Floors that are drawn in square cells, and what their names and cells say.

A mark is a name that is drawn in cells: a location, or a link (stairs or a lift).
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from qapcore.base import Array, limits
from qapcore.errors import InputError
from qapcore.geometry.traced.survey import Survey, TracedRoom
from qapcore.notices import Notice, Topic

FloorName = TypeVar("FloorName", bound=str | None)

# The values of cells that have no mark.
AISLE = 0
WALL = -1

_LEVEL_OF_WORD = {
    "g": 0,
    "gf": 0,
    "ground": 0,
    "basement": -1,
    "first": 1,
    "second": 2,
    "third": 3,
    "fourth": 4,
}
_LEVEL_NUMBER = re.compile(r"(?P<below_ground>(?<!\w)-|\bb|basement )?(?P<number>\d+(?:\.\d+)?)")
_LINK_WORD = re.compile(
    r"\b(?:stair(?:s|case|well|way)?|lifts?|elevators?|escalators?|ramps?"
    r"|treppe|aufzug|merdiven|asans[oö]r)\b"
)


@dataclass(frozen=True, eq=False)
class Floor:
    """One floor, drawn in square cells. Rows run from the top down.

    Each of the `cells` holds AISLE, WALL, or 1 + the index of its name in `marks`.
    `links` are the marks that are stairs or lifts.
    `picture` is a PNG or JPEG that covers the cells exactly.
    `source` names the file or sheet that the floor was read from.
    `origin` is the row and column of the top left cell on that sheet.
    `survey` is there only if the floor was traced from a drawing.

    Two floors are equal whatever their source, their origin and the order of their marks.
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
        """Make the cells read-only, since the floor is hashed."""
        self.cells.setflags(write=False)

    @property
    def traced_from(self) -> str | None:
        """The name of the drawing that the floor was traced from, or None if it was not traced."""
        return self.survey.file if self.survey else None

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        """The values that are compared and hashed, with the marks numbered in sorted order."""
        sorted_marks = sorted(self.marks)
        new_numbers = [sorted_marks.index(mark) + 1 for mark in self.marks]
        # WALL is -1, so it picks the last entry.
        renumbering = np.array([AISLE, *new_numbers, WALL], dtype=np.int16)
        return (
            self.name,
            self.cells.shape,
            renumbering[self.cells].tobytes(),
            tuple(sorted_marks),
            self.links,
            self.picture,
            self.survey,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Floor) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)


def floor_levels(floors: Iterable[FloorName]) -> dict[FloorName, float]:
    """Map the names of floors to their levels, in storeys.

    If every name states a different level, those count. Otherwise the floors are numbered from 0
    in the order of their first mention.
    """
    names = list(dict.fromkeys(floors))
    return named_levels(names) or {name: float(position) for position, name in enumerate(names)}


def named_levels(floors: Sequence[FloorName]) -> dict[FloorName, float] | None:
    """Map the names of floors to the levels they state; None unless each states a different one."""
    levels = {}
    for name in floors:
        level = _stated_level(str(name or ""))
        if level is not None:
            levels[name] = level
    return levels if len(set(levels.values())) == len(floors) else None


def _stated_level(name: str) -> float | None:
    """Return the level in a name such as "Floor 2", "B1" or "Ground", or None if it has none.

    The ground floor is 0, and basements are negative: "B1" is -1.
    """
    name = name.lower()
    match = _LEVEL_NUMBER.search(name)
    if match:
        level = float(match["number"])
        return -level if match["below_ground"] else level
    return next((_LEVEL_OF_WORD[word] for word in name.split() if word in _LEVEL_OF_WORD), None)


def names_a_link(name: str) -> bool:
    """Say whether a name has a word for stairs, a lift, an escalator or a ramp."""
    return bool(_LINK_WORD.search(name.lower().replace("_", " ")))


def link_length(name: str) -> float | None:
    """Return the distance per storey that a name such as "Lift: 8" states, or None.

    The number must end the name, after a colon or an equals sign. It is in the project's unit.
    """
    match = re.search(r"[:=] ?(\d+(?:[.,]\d+)?)$", name)
    return float(match[1].replace(",", ".")) if match else None


def cells_by_mark(floor: Floor) -> dict[str, Array]:
    """Map each of the floor's marks, in order, to the (row, column) pairs of its cells."""
    marked_cells = np.argwhere(floor.cells > 0)
    mark_numbers = floor.cells[floor.cells > 0]
    group_ends = np.cumsum(np.bincount(mark_numbers, minlength=len(floor.marks) + 1))[1:-1]
    groups = np.split(marked_cells[np.argsort(mark_numbers, kind="stable")], group_ends)
    return dict(zip(floor.marks, groups, strict=False))


def cell_mask(cells: Array) -> Array:
    """Turn (row, column) pairs into a boolean mask that just covers them."""
    mask = np.zeros(np.ptp(cells, axis=0) + 1, dtype=bool)
    mask[tuple((cells - cells.min(axis=0)).T)] = True
    return mask


def traced_rooms(floor: Floor) -> dict[str, TracedRoom]:
    """Return, by name, the rooms traced from a drawing that the user has not redrawn since."""
    if not floor.survey:
        return {}
    cells = cells_by_mark(floor)
    return {
        room.name: room
        for room in floor.survey.rooms
        if room.name in cells and room.matches(cells[room.name])
    }


def largest_rectangles(cells: Array) -> list[tuple[int, int]]:
    """List the sizes of the maximal rectangles that fit in some cells, the largest area first.

    `cells` are (row, column) pairs. A size is a width and a depth, in cells. It is maximal if no
    other size that fits is both as wide and as deep.
    """
    full_depth, full_width = (np.ptp(cells, axis=0) + 1).tolist()
    if full_depth * full_width == len(cells):
        return [(full_width, full_depth)]
    depth_by_width: dict[int, int] = {}
    # True where a column of `depth` cells begins.
    has_column = cell_mask(cells)
    for depth in range(1, full_depth + 1):
        run_edges = np.flatnonzero(np.diff(np.pad(has_column, ((0, 0), (1, 1))).ravel()))
        if not len(run_edges):
            break
        widest_run = int((run_edges[1::2] - run_edges[::2]).max())
        depth_by_width[widest_run] = depth
        has_column = has_column[1:] & has_column[:-1]
    return sorted(depth_by_width.items(), key=lambda size: -size[0] * size[1])


def drawn_locations(floors: Iterable[Floor]) -> list[str]:
    """List the names of the locations on the floors, once each and without stairs and lifts."""
    names = (mark for floor in floors for mark in floor.marks if mark not in floor.links)
    return list(dict.fromkeys(names))


def check_size(source: str, cells: int, locations: int = 0) -> None:
    """Raise InputError if the numbers of cells and locations exceed the limits for drawn floors.

    `source` names the file or floor in the message. There is a limit on `cells`, and one on
    `cells` times `locations`.
    """
    if cells > limits.FLOOR_CELLS:
        raise InputError(
            Notice(
                f"{cells:,} floor cells; the limit is {limits.FLOOR_CELLS:,}. Use larger cells.",
                where=source,
            )
        )
    if cells * locations > limits.FLOOR_CELLS_BY_LOCATIONS:
        raise InputError(
            Notice(
                f"{cells:,} floor cells × {locations:,} locations; the limit is "
                f"{limits.FLOOR_CELLS_BY_LOCATIONS:,} for the two multiplied. Use larger cells.",
                where=source,
                topic=Topic.LOCATION_COUNT,
            )
        )
