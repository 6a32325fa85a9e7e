"""The plan of stations at given locations."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from qapcore.base import SLACK, Array, averaging
from qapcore.geometry import Ground, Rect, walks
from qapcore.geometry.traced.outlines import loops_around, rectangles_in
from qapcore.problem.plan import Claims, Footprint, Plan, Room, Shape, Traffic
from qapcore.spaces.locations.problem import Assignment, occupancy


class AssignedPlan(Plan[Assignment]):
    @property
    def ground(self) -> Ground:
        return self.problem.ground

    @cached_property
    def rooms(self) -> list[Room]:
        holds: list[list[int]] = [[] for _ in self.problem.locations]
        for station, place in zip(*(part.tolist() for part in occupancy(self.layout)), strict=True):
            holds[place].append(station)
        marks = (
            (number, *mark)
            for number, level in enumerate(self.ground.levels)
            for mark in level.marks.items()
        )
        parts = {name: [Footprint(number, rect) for rect in rects] for number, name, rects in marks}
        names = enumerate(self.problem.locations)
        return [
            Room(name, parts[name], place=(at,), holds=tuple(holds[at]), **self.traits(at))
            for at, name in names
        ]

    def traits(self, location: int) -> dict[str, Any]:
        """What a model adds to each room."""
        return {}

    @property
    def footprints(self) -> list[list[Footprint]]:
        return [[part for at in place for part in self.rooms[at].parts] for place in self.layout]

    @property
    def outlines(self) -> list[list[Footprint]] | None:
        """A location that has only X and Y is a point."""
        points = self.problem.points
        if self.ground.cell:
            true = [
                [part for at in place for part in self._true_parts(self.rooms[at])]
                for place in self.layout
            ]
            return true if self.ground.to_scale else None
        if (
            any(place.x is None or place.y is None for place in points)
            or self.problem.floor_is_assumed
        ):
            return None
        rects = [
            Rect(one.x or 0, one.y or 0, 0, 0).resized(one.width or 0, one.depth or 0)
            for one in points
        ]
        return [
            [Footprint(self.rooms[at].parts[0].level, rects[at]) for at in place]
            for place in self.layout
        ]

    def _traced(self, room: Room) -> Array | None:
        return (self.ground.levels[room.parts[0].level].outlines or {}).get(room.name)

    def _true_parts(self, room: Room) -> Sequence[Footprint]:
        """A room with slanting walls keeps its cells."""
        rects = None if (corners := self._traced(room)) is None else rectangles_in(corners)
        return [Footprint(room.parts[0].level, rect) for rect in rects] if rects else room.parts

    @property
    def shapes(self) -> Sequence[Sequence[Shape]]:
        def shape(room: Room) -> Shape:
            (level, largest), corners = self._true_parts(room)[0], self._traced(room)
            return Shape(
                level,
                loops_around([part.rect for part in room.parts]) if corners is None else [corners],
                largest,
            )

        is_drawn = self.ground.cell and self.ground.to_scale
        return (
            [[shape(self.rooms[at]) for at in place] for place in self.layout]
            if is_drawn
            else super().shapes
        )

    @cached_property
    def distance(self) -> Array:
        return self.problem.lengths(self.layout, mean=True)

    def _between_locations(self, flow: Array) -> Array:
        spots = averaging(*occupancy(self.layout), self.problem.size)
        return np.asarray((spots.T @ (spots.T @ flow).T).T)

    def traffic(self, flow: Array) -> Traffic | None:
        problem = self.problem
        if problem.tabled or not problem.floors:
            return None
        starts, ends, *rest = walks(problem.floors, problem.measures).traffic(
            problem.locations, self._between_locations(flow)
        )
        return Traffic(self.ground.points_of(starts), self.ground.points_of(ends), *rest)

    def over_places(self, combine: np.ufunc, values: Array) -> Array:
        """Values for each location, combined over each station's locations."""
        stations, places = occupancy(self.layout)
        return combine.reduceat(
            values[..., places], np.searchsorted(stations, range(len(self.layout))), axis=-1
        )

    def trades(self) -> tuple[Array, Array]:
        allowed = self.over_places(np.logical_and, self.problem.allowed)
        fitting = self.problem.area[:, None] <= self.vacated()
        return self.over_places(np.add, self.problem.placement), allowed & fitting

    def vacated(self) -> Array:
        """The largest area that could take each station's place."""
        return self.over_places(np.add, self.problem.capacity) * (1 + SLACK)

    def claims(self, after: Self) -> Claims:
        size, room = map(np.ones, self.problem.size)
        return Claims(self.layout, after.layout, size=size, room=room)
