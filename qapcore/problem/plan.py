"""A layout on the ground: all that savings, crowding, the move plan, charts and reports know of a model's space."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.geometry import Ground, Rect, Row
from qapcore.geometry.traced.outlines import corners_around
from qapcore.search import Layout, Place

Planned = TypeVar("Planned")


class Footprint(NamedTuple):
    level: int
    rect: Rect


class Shape(NamedTuple):
    """A footprint as closed outlines, the outer first, and the rectangle that bears the name."""

    level: int
    loops: Sequence[Array]
    rect: Rect


class Room(NamedTuple):
    """A location that is given, and the stations that it `holds`, which are drawn inside it.

    `place` is what a station gets that is put there by hand. Without a capacity, one station fills the room.
    """

    name: str
    parts: Sequence[Footprint]
    place: Place
    holds: tuple[int, ...] = ()
    capacity: float | None = None
    shared: bool = False
    zone: int | None = None


class Caption(NamedTuple):
    """What is written on a station, and the room that the text may take. A door's lies outside the rest.

    A `detail` follows on a line of its own, where there is room. Small text may take the `spare` room.
    """

    text: str
    room: Rect
    is_outside: bool = False
    detail: str = ""
    spare: Rect | None = None


class Traffic(NamedTuple):
    """Straight stretches of people's ways from door to door: both ends as (level, x, y), the length, and the passes."""

    starts: Array
    ends: Array
    lengths: Array
    passes: Array


class Claims(NamedTuple):
    """Numbered pieces of space: those that each station takes before and after a move.

    A piece has so much `room`, and a station takes its `size` of each. Those that belong `together` move at once.
    """

    before: Layout
    after: Layout
    size: Array
    room: Array
    together: Sequence[Sequence[int]] = ()

    def load(self, taken: Sequence[Sequence[int]]) -> Array:
        """How much of each piece is used while the stations take these."""
        sizes = np.repeat(self.size, list(map(len, taken)))
        return np.bincount(
            np.array([piece for own in taken for piece in own], dtype=int), sizes, len(self.room)
        )

    @classmethod
    def of_pairs(cls, pairs: Sequence[tuple[int, int]], stations: int) -> "Claims":
        """A piece for each pair, of which the first must leave before the second can come."""
        ends = np.array(pairs).reshape(-1, 2).T
        leaving, coming = (
            tuple(tuple(np.flatnonzero(end == i).tolist()) for i in range(stations)) for end in ends
        )
        return cls(leaving, coming, size=np.ones(stations), room=np.ones(len(pairs)))


@dataclass(frozen=True, eq=False)
class Plan(ABC, Generic[Planned]):
    """Made often, so each part is worked out only when it is asked for. A station may lack a place."""

    problem: Planned
    layout: Layout

    @property
    @abstractmethod
    def ground(self) -> Ground: ...

    @property
    @abstractmethod
    def footprints(self) -> Sequence[Sequence[Footprint]]:
        """Each station's rectangles, with the one that bears its name first."""

    @property
    @abstractmethod
    def distance(self) -> Array:
        """Station × station: the length of one trip."""

    @property
    def scored(self) -> Array:
        """What the cost counts for one trip."""
        return self.distance

    @property
    def gaps(self) -> Array:
        """Station × station: how far apart they are, to tell neighbours by."""
        return self.distance

    @property
    def rooms(self) -> Sequence[Room]:
        return ()

    @property
    def targets(self) -> Sequence[Room]:
        """Where the keyboard stops with a station, besides the other stations."""
        return self.rooms

    @property
    def rows(self) -> Sequence[Row]:
        return ()

    @property
    def captions(self) -> Mapping[int, Caption]:
        """For the stations that do not just bear their name."""
        return {}

    @property
    def outlines(self) -> Sequence[Sequence[Footprint]] | None:
        """The footprints as they truly are, where those are only drawn so. None if the space has no geometry."""
        return self.footprints

    @property
    def shapes(self) -> Sequence[Sequence[Shape]]:
        """The outlines in one piece for each place. There are none if the space has no geometry."""
        return [
            [Shape(level, [corners_around(rect)], rect) for level, rect in own]
            for own in self.outlines or ()
        ]

    @property
    def zones(self) -> Sequence[str]:
        """The names of the rooms' zones."""
        return ()

    def outside_rooms(self) -> list[tuple[int, Footprint]]:
        housed = {station for room in self.rooms for station in room.holds}
        return [
            (i, part) for i, own in enumerate(self.footprints) if i not in housed for part in own
        ]

    def facing(self, station: int) -> tuple[float, float] | None:
        """The way that its front looks, if it has one."""
        return None

    def place_at(self, level: int, point: tuple[float, float]) -> Place:
        """What a station is given that is dropped there. Empty if there is no place."""
        holding = (
            room
            for room in self.rooms
            for own, rect in room.parts
            if own == level and rect.holds(point)
        )
        return next((room.place for room in holding), ())

    def traffic(self, flow: Array) -> Traffic | None:
        """None if only the lengths of the walks are known, and not their ways."""
        return None

    def trades(self) -> tuple[Array, Array]:
        """Station × station: what the first pays for standing in the second's place, and whether it may."""
        return np.zeros(self.distance.shape), np.ones(self.distance.shape, dtype=bool)

    def claims(self, after: Self) -> Claims:
        """A piece of space lies wherever one station's new footprint overlaps another's old one."""
        old, new = (
            [(i, *part) for i, own in enumerate(plan.footprints) for part in own]
            for plan in (self, after)
        )
        pieces = [
            (i, j)
            for (i, level, rect), (j, new_level, new_rect) in itertools.product(old, new)
            if i != j
            and level == new_level
            and max(rect.gap(new_rect)) < -SLACK * (rect.width + rect.height)
        ]
        return Claims.of_pairs(pieces, len(self.layout))
