"""The plan of stations at given locations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from qapcore.base import SLACK, Array, averaging_matrix
from qapcore.geometry import Ground, Rect, walks
from qapcore.geometry.traced.outlines import loops_around, rectangles_in
from qapcore.problem.claims import Claims
from qapcore.problem.plan import Footprint, Plan, Room, Shape, WalkedWays
from qapcore.spaces.locations.places import occupancy

if TYPE_CHECKING:
    from qapcore.spaces.locations.model import LocationsModel  # noqa: F401


class LocationsPlan(Plan["LocationsModel"]):
    """A layout in which each station is drawn in the rooms of its locations."""

    @property
    def ground(self) -> Ground:
        """The floors that the locations lie on."""
        return self.space.ground

    @property
    def occupancy(self) -> tuple[Array, Array]:
        """Each station, once for each location that it takes, and those locations."""
        return occupancy(self.layout)

    @cached_property
    def distance(self) -> Array:
        """The mean distance between the locations of each two stations."""
        return self.space.lengths(self.layout, mean=True)

    @cached_property
    def rooms(self) -> list[Room]:
        """Each location with its rectangles, and the stations that stand there."""
        holds: list[list[int]] = [[] for _ in self.space.locations]
        for station, place in enumerate(self.layout):
            for location in place:
                holds[location].append(station)
        parts = {
            name: [Footprint(number, rect) for rect in rects]
            for number, level in enumerate(self.ground.levels)
            for name, rects in level.marks.items()
        }
        area = self.space.area.tolist()
        rooms = []
        for location, name in enumerate(self.space.locations):
            areas = tuple(area[station] for station in holds[location])
            room = Room(name, parts[name], (location,), tuple(holds[location]), areas)
            rooms.append(self.furnished(room, location))
        return rooms

    def furnished(self, room: Room, location: int) -> Room:
        """Add to a location's room what the model shows of it, such as its capacity."""
        return room

    @property
    def footprints(self) -> list[list[Footprint]]:
        """The rectangles of each station's rooms."""
        return [
            [part for location in place for part in self.rooms[location].parts]
            for place in self.layout
        ]

    @property
    def outlines(self) -> list[list[Footprint]] | None:
        """The true rectangles of each station's locations. One with only X and Y is a point."""
        if self.ground.cell:
            if not self.ground.to_scale:
                return None
            return [
                [part for location in place for part in self._true_parts(self.rooms[location])]
                for place in self.layout
            ]
        parts = []
        for point, room in zip(self.space.points, self.rooms, strict=True):
            if point.x is None or point.y is None or self.space.floor_is_assumed:
                return None
            rect = Rect(point.x, point.y, 0, 0).resized(point.width or 0, point.depth or 0)
            parts.append(Footprint(room.parts[0].level, rect))
        return [[parts[location] for location in place] for place in self.layout]

    def _traced_corners(self, room: Room) -> Array | None:
        """Return the corners that a drawing gave a room, or None if it was not traced."""
        outlines = self.ground.levels[room.parts[0].level].outlines
        return outlines.get(room.name) if outlines else None

    def _true_parts(self, room: Room) -> Sequence[Footprint]:
        """Return a room's traced rectangles, or its cells if it has none or its walls slant."""
        corners = self._traced_corners(room)
        rects = None if corners is None else rectangles_in(corners)
        if not rects:
            return room.parts
        return [Footprint(room.parts[0].level, rect) for rect in rects]

    @property
    def shapes(self) -> Sequence[Sequence[Shape]]:
        """The outline of each of a station's rooms, in one piece where the floor is drawn."""
        if not (self.ground.cell and self.ground.to_scale):
            return super().shapes
        return [[self._shape(self.rooms[location]) for location in place] for place in self.layout]

    def _shape(self, room: Room) -> Shape:
        """Return the outline of a drawn room: as traced, or else around its cells."""
        level, largest = self._true_parts(room)[0]
        corners = self._traced_corners(room)
        if corners is None:
            return Shape(level, loops_around([part.rect for part in room.parts]), largest)
        return Shape(level, [corners], largest)

    def traffic(self, flow: Array) -> WalkedWays | None:
        """Lay the trips along the shortest walks, if a drawn floor gives the distances."""
        space = self.space
        if space.tabled or not space.floors:
            return None
        shares = averaging_matrix(*self.occupancy, space.size)
        between_locations = np.asarray((shares.T @ (shares.T @ flow).T).T)
        ways = walks(space.floors, space.measures)
        starts, ends, lengths, passes = ways.traffic(space.locations, between_locations)
        points_of = self.ground.points_of
        return WalkedWays(points_of(starts), points_of(ends), lengths, passes)

    def _over_places(self, combine: np.ufunc, values: Array) -> Array:
        """Combine values whose last axis is by location over the locations of each station."""
        stations, locations = self.occupancy
        starts = np.searchsorted(stations, range(len(self.layout)))
        return combine.reduceat(values[..., locations], starts, axis=-1)

    def can_trade(self) -> Array:
        """Say, station × station, whether the first fits and is allowed where the second is."""
        is_allowed = self._over_places(np.logical_and, self.space.allowed)
        return np.asarray(is_allowed & (self.space.area[:, None] <= self.vacated()))

    def vacated(self) -> Array:
        """Return for each station the largest area that could take its place."""
        return self._over_places(np.add, self.space.capacity) * (1 + SLACK)

    def claims(self, after: Self) -> Claims:
        """Make each location a piece of space that holds one station."""
        stations, locations = self.space.size
        return Claims(self.layout, after.layout, size=np.ones(stations), room=np.ones(locations))
