"""Where a traced floor lies in its drawing, with the true walls and rooms behind its cells."""

import base64
import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from qapcore.base import Array, units
from qapcore.geometry.traced.lines import ring
from qapcore.geometry.traced.nearby import LineIndex, Strips

Point = tuple[float, float]

# The metres in each unit of a drawing. A drawing at 1:100 in millimetres is one in decimetres.
METRES = units.METRES | {"dm": 0.1}
# The share by which edits may resize or shift a room while it stays the room that was traced.
SAME_ROOM_TOLERANCE = 0.1
_PACKED_TYPE = "<f8"


class TracedRoom(NamedTuple):
    """A room as it was when it was traced.

    `area` is in square metres.
    `corners` are its outline in metres. They are empty for a room that was found between walls.
    `cells` is the number of cells that it got, and `middle` is their mean row and column.
    """

    name: str
    area: float
    corners: tuple[Point, ...]
    cells: int
    middle: Point

    def matches(self, cells: Array) -> bool:
        """Say whether these (row, column) pairs have about the size and place that were traced.

        The number of cells may differ by SAME_ROOM_TOLERANCE of the traced number, and their
        middle by that share of the side of a square with as many cells.
        """
        if abs(len(cells) - self.cells) > SAME_ROOM_TOLERANCE * self.cells:
            return False
        shift = np.abs(cells.mean(axis=0) - self.middle).max()
        return bool(shift <= SAME_ROOM_TOLERANCE * self.cells**0.5)


@dataclass(frozen=True)
class Survey:
    """What a traced floor keeps of its drawing.

    All coordinates are the drawing's, converted from its `unit` to metres, after a clockwise
    `turn` in degrees.

    `file` is the name of the drawing.
    `corner` is the lower left corner of the floor's cells, and `cell` is a cell's side.
    `packed_walls` are the walls' lines as bytes, so that a survey can be compared and hashed.
    `zero` is the lower left corner of an open hall, from which the project's X and Y run. Without
    one, they run from the drawing's origin.
    """

    file: str
    unit: str
    corner: Point
    cell: float
    packed_walls: bytes = field(repr=False)
    rooms: tuple[TracedRoom, ...] = field(default=(), repr=False)
    zero: Point | None = None
    turn: float = 0.0

    @cached_property
    def walls(self) -> Array:
        """The true lines of the walls, as line × end × axis."""
        return _unpack_lines(self.packed_walls)

    def in_project(self, points: Array | Point | tuple[Point, ...], cell_size: float) -> Array:
        """Convert points from the survey's metres to the project's coordinates.

        `cell_size` is the project's Cell size, which is `cell` in the project's unit.
        """
        origin = self.zero if self.zero else 0
        return np.asarray((np.asarray(points) - origin) * (cell_size / self.cell))

    def redrawn(self, where: tuple[slice, slice], shape: tuple[int, ...], is_wall: bool) -> Self:
        """Return the survey after a rectangle of cells is made a wall, or is cleared.

        `where` gives the rows and columns, on a floor whose cells have `shape`. The walls' lines
        in the rectangle are removed. With `is_wall`, the rectangle's outline takes their place.
        """
        row_count, column_count = shape
        first_row, end_row, _ = where[0].indices(row_count)
        left, right, _ = where[1].indices(column_count)
        # Rows run down, and y runs up.
        bottom, top = row_count - end_row, row_count - first_row
        corners_in_cells = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
        outline = ring(self.corner + self.cell * corners_in_cells)
        rectangle = Strips(outline[:1], right=0.0, left=(top - bottom) * self.cell)
        walls = LineIndex(self.walls).without(rectangle)
        if is_wall:
            walls = np.concatenate([walls, outline])
        return replace(self, packed_walls=pack_lines(walls))

    def as_bytes(self) -> bytes:
        """Encode the survey as JSON, to be saved."""
        saved = {
            "file": self.file,
            "unit": self.unit,
            "corner": self.corner,
            "cell": self.cell,
            "rooms": self.rooms,
            "zero": self.zero,
            "turn": self.turn,
            "walls": base64.b64encode(self.packed_walls).decode(),
        }
        return json.dumps(saved).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Decode a survey that `as_bytes` encoded. Raises ValueError if the data are damaged."""
        try:
            saved = json.loads(data)
            rooms = tuple(
                TracedRoom(
                    name, float(area), tuple(map(_point, corners)), int(cells), _point(middle)
                )
                for name, area, corners, cells, middle in saved["rooms"]
            )
            walls = _unpack_lines(base64.b64decode(saved["walls"]))
            if saved["unit"] not in METRES or not saved["cell"] > 0:
                raise ValueError(saved["unit"])
            return cls(
                file=saved["file"],
                unit=saved["unit"],
                corner=_point(saved["corner"]),
                cell=float(saved["cell"]),
                packed_walls=pack_lines(walls),
                rooms=rooms,
                zero=_point(saved["zero"]) if saved["zero"] else None,
                turn=float(saved["turn"]),
            )
        except (KeyError, TypeError) as error:
            raise ValueError(error) from None


def pack_lines(lines: Array) -> bytes:
    """Return lines as bytes that are the same on every computer."""
    return np.ascontiguousarray(lines, dtype=_PACKED_TYPE).tobytes()


def _unpack_lines(data: bytes) -> Array:
    """Return the lines that `pack_lines` packed. Raises ValueError if the length does not fit."""
    return np.frombuffer(data, dtype=_PACKED_TYPE).reshape(-1, 2, 2)


def _point(pair: list[float]) -> Point:
    """Convert a saved list to an x and y. Raises ValueError unless it has two entries."""
    x, y = map(float, pair)
    return x, y
