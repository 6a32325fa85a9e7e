"""A layout on the ground: all that savings, crowding, steps, charts and reports know of a space."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, Self

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.geometry import Ground, Rect, Row
from qapcore.geometry.traced.outlines import corners_around
from qapcore.problem.claims import Claims
from qapcore.problem.placer import Model
from qapcore.search import Layout, Place


class Footprint(NamedTuple):
    """A rectangle of floor that a station or a location takes, and the number of that floor."""

    level: int
    rect: Rect


class Shape(NamedTuple):
    """The floor that a station takes at one place, as one figure."""

    level: int
    # Closed outlines as arrays of corners: the outer one first, then any holes.
    loops: Sequence[Array]
    # The rectangle that bears the station's name.
    rect: Rect


class Room(NamedTuple):
    """A location as it is drawn, with the stations that are drawn inside it."""

    name: str
    parts: Sequence[Footprint]
    # The place that a station gets when it is put here by hand.
    place: Place
    # The numbers of the stations that stand here.
    holds: tuple[int, ...] = ()
    # The area that each of those stations takes.
    areas: tuple[float, ...] = ()
    # The area that it holds. Without a capacity, one station fills the room.
    capacity: float | None = None
    # Whether it is drawn as divided among its stations.
    shared: bool = False
    # The number of its zone among the plan's `zones`.
    zone: int | None = None


class Caption(NamedTuple):
    """What is written on a station in a plan."""

    # What follows the name of the project's station, such as " (2)" or " ×3". With None, nothing
    # is written, since the copy beside this one bears the caption of both.
    suffix: str | None
    # The rectangle that the text may take.
    room: Rect
    # Whether that rectangle lies outside the rest of the plan, as a door's does.
    is_outside: bool = False
    # A second line, which is written where there is room for it.
    detail: str = ""
    # A larger rectangle that small text may take.
    spare: Rect | None = None


class WalkedWays(NamedTuple):
    """The straight stretches of people's ways. Each array has one row for each stretch."""

    # Both ends as level, x and y.
    starts: Array
    ends: Array
    lengths: Array
    # How often the stretch is walked in a period.
    passes: Array


class Listing(NamedTuple):
    """A table of where each station goes, for the people who carry the layout out."""

    header: tuple[str, ...]
    rows: list[tuple[str | float | None, ...]]
    # The headers of the columns that hold lengths in the distance unit.
    length_columns: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Plan(ABC, Generic[Model]):
    """One layout in its space, with footprints and distances. A station may lack a place.

    A plan is made for each layout that is costed, so each part is worked out only on demand.
    """

    space: Model
    layout: Layout

    @property
    @abstractmethod
    def ground(self) -> Ground:
        """The floors, with their walls, that the layout stands on."""

    @property
    @abstractmethod
    def footprints(self) -> Sequence[Sequence[Footprint]]:
        """Each station's rectangles as they are drawn, with the one that bears its name first."""

    @property
    @abstractmethod
    def distance(self) -> Array:
        """The length of one trip, station × station. It is 0 for a station without a place."""

    @property
    def scored(self) -> Array:
        """The length that the cost counts for one trip, station × station."""
        return self.distance

    @property
    def gaps(self) -> Array:
        """How far apart stations are when it comes to telling neighbours, station × station."""
        return self.distance

    @property
    def occupancy(self) -> tuple[Array, Array]:
        """The stations and the locations that they take, as two parallel arrays of numbers."""
        return np.zeros(0, dtype=int), np.zeros(0, dtype=int)

    @property
    def rooms(self) -> Sequence[Room]:
        """The given locations, if the space has any to draw."""
        return ()

    @property
    def targets(self) -> Sequence[Room]:
        """The places at which the arrow keys stop with a station, besides the other stations."""
        return self.rooms

    @property
    def rows(self) -> Sequence[Row]:
        """The strips of floor that are drawn under the stations, if the space has any."""
        return ()

    @property
    def captions(self) -> Mapping[int, Caption]:
        """The captions of those stations that do not simply bear their name."""
        return {}

    @property
    def outlines(self) -> Sequence[Sequence[Footprint]] | None:
        """Each station's rectangles at their true size, or None if the space has no geometry."""
        return self.footprints

    @property
    def shapes(self) -> Sequence[Sequence[Shape]]:
        """Each station's outlines, with one figure for each place. Empty without geometry."""
        return [
            [Shape(level, [corners_around(rect)], rect) for level, rect in parts]
            for parts in self.outlines or ()
        ]

    @property
    def zones(self) -> Sequence[str]:
        """The names of the rooms' zones."""
        return ()

    def outside_rooms(self) -> list[tuple[int, Footprint]]:
        """List each footprint whose station no room holds, with that station's number."""
        housed = {station for room in self.rooms for station in room.holds}
        return [
            (station, part)
            for station, parts in enumerate(self.footprints)
            if station not in housed
            for part in parts
        ]

    def facing(self, station: int) -> tuple[float, float] | None:
        """Return the direction in which a station's front looks, or None if it has no front."""
        return None

    def place_at(self, level: int, point: tuple[float, float]) -> Place:
        """Return the place for a station that is dropped at a point. Empty if there is none."""
        for room in self.rooms:
            if any(part.level == level and part.rect.contains(point) for part in room.parts):
                return room.place
        return ()

    def traffic(self, flow: Array) -> WalkedWays | None:
        """Lay station × station trips along their ways. None if only their lengths are known."""
        return None

    def can_trade(self) -> Array:
        """Say, station × station, whether the first may take the place that the second has."""
        return np.ones(self.distance.shape, dtype=bool)

    def price_of_trades(self, prices: Array) -> Array:
        """Return, station × station, what the first would pay for the place that the second has.

        `prices` is station × location.
        """
        stations, locations = self.occupancy
        total = np.zeros(self.distance.shape)
        np.add.at(total.T, stations, prices.T[locations])
        return total

    def claims(self, after: Self) -> Claims:
        """Work out which stations must leave before others can come, on the way to a new plan.

        A piece of space lies wherever one station's new footprint overlaps another's old one.
        """
        pairs = []
        old_parts, new_parts = _numbered_parts(self), _numbered_parts(after)
        for (leaving, old), (coming, new) in itertools.product(old_parts, new_parts):
            tolerance = SLACK * (old.rect.width + old.rect.height)
            is_on_top = old.level == new.level and old.rect.overlaps(new.rect, tolerance)
            if leaving != coming and is_on_top:
                pairs.append((leaving, coming))
        return Claims.of_pairs(pairs, len(self.layout))

    def listing(self, titles: Mapping[str, str | None]) -> Listing:
        """Tabulate where each station goes. `titles` has the long name of each original station."""
        space = self.space
        rows: list[tuple[str | float | None, ...]] = []
        for station, (home, place) in enumerate(zip(space.home, self.layout, strict=True)):
            today = ", ".join(space.leaving.get(station) or space.names(home))
            if not today:
                moves = ""
            elif home == place:
                moves = "no"
            else:
                moves = "yes"
            title = titles[space.originals[station]]
            rows.append((space.stations[station], title, today, space.describe(place), moves))
        return Listing(("Station", "Name", "Current location", "New location", "Moves"), rows)


def _numbered_parts(plan: Plan) -> list[tuple[int, Footprint]]:
    """List every footprint of a plan with the number of its station."""
    return [(station, part) for station, parts in enumerate(plan.footprints) for part in parts]
