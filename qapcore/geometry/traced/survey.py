"""Where a floor lies in the drawing that it was traced from, and what its cells only come near."""

import base64
import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from qapcore.base import Array, units
from qapcore.geometry.traced.lines import ring
from qapcore.geometry.traced.nearby import Nearby, Strips

# A drawing at 1:100 in millimetres is one in decimetres.
METRES = units.METRES | {"dm": 0.1}
Point = tuple[float, float]
# The share of its cells that a room may gain or lose by edits, and still be the room that was traced.
SAME_ROOM = 0.1


class TracedRoom(NamedTuple):
    """`cells` and `middle`, a row and a column, are as they were traced. One found between walls has no `corners`."""

    name: str
    area: float
    corners: tuple[Point, ...]
    cells: int
    middle: Point

    def is_still(self, cells: Array) -> bool:
        is_as_large = abs(len(cells) - self.cells) <= SAME_ROOM * self.cells
        return is_as_large and bool(
            np.abs(cells.mean(axis=0) - self.middle).max() <= SAME_ROOM * self.cells**0.5
        )


@dataclass(frozen=True)
class Survey:
    """All is in the drawing's coordinates, brought from its `unit` to metres, after a clockwise `turn` in degrees.

    `corner` is the lower left one of the cells, and `zero` that of an open hall, from which its X and Y run.
    Without one, the project's coordinates are the drawing's.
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
        return np.frombuffer(self.packed_walls, dtype="<f8").reshape(-1, 2, 2)

    def in_project(self, points: Array | Point | tuple[Point, ...], cell_size: float) -> Array:
        """The project's Cell size is this one's cell, in the project's unit."""
        return np.asarray((np.asarray(points) - (self.zero or 0)) * (cell_size / self.cell))

    def redrawn(self, where: tuple[slice, slice], shape: tuple[int, ...], is_wall: bool) -> Self:
        """With the lines that follow from a rectangle of cells that is made a wall, or is cleared."""
        (top, bottom, _), (left, right, _) = (
            part.indices(size) for part, size in zip(where, shape, strict=True)
        )
        corners = self.corner + self.cell * np.array(
            [
                (x, shape[0] - y)
                for x, y in ((left, bottom), (right, bottom), (right, top), (left, top))
            ]
        )
        cleared = Nearby(self.walls).without(
            Strips(ring(corners)[:1], 0.0, (bottom - top) * self.cell)
        )
        return replace(
            self, packed_walls=packed(np.concatenate([cleared, ring(corners)[: 4 * is_wall]]))
        )

    def as_bytes(self) -> bytes:
        head = {
            name: getattr(self, name)
            for name in ("file", "unit", "corner", "cell", "rooms", "zero", "turn")
        }
        return json.dumps(head | {"walls": base64.b64encode(self.packed_walls).decode()}).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Raises ValueError if they are damaged."""

        def point(pair: list[float]) -> Point:
            x, y = map(float, pair)
            return x, y

        try:
            own = json.loads(data)
            rooms = tuple(
                TracedRoom(name, float(area), tuple(map(point, corners)), int(cells), point(middle))
                for name, area, corners, cells, middle in own["rooms"]
            )
            walls = (
                np.frombuffer(base64.b64decode(own["walls"]), dtype="<f8")
                .reshape(-1, 2, 2)
                .tobytes()
            )
            corner, zero = point(own["corner"]), own["zero"] and point(own["zero"])
            if own["unit"] not in METRES or not own["cell"] > 0:
                raise ValueError(own["unit"])
            return cls(
                own["file"],
                own["unit"],
                corner,
                float(own["cell"]),
                walls,
                rooms,
                zero=zero,
                turn=float(own["turn"]),
            )
        except (KeyError, TypeError) as error:
            raise ValueError(error) from None


def packed(walls: Array) -> bytes:
    return np.ascontiguousarray(walls, dtype="<f8").tobytes()
